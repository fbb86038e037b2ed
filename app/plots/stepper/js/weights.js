// The kriging weights at the step on show: as discs in a panel, and as the heaviest runs in words.
import {WEIGHT_COLOURS} from "../style.py"
import {escapeHtml, formatNumber, formatPercent, formatWithin, listed, nameOf, rowOf} from "./format.js"
import {standing} from "./scores.js"

const [SMALLEST_DISC, LARGEST_DISC] = [1.6, 11] // px
const NOTABLE = 0.1 // of the 95% margin: a smaller offset is not worth a word

/** The row of a design's tables of weights. */
function rowAt(design, scene, step) {
  const {size, finished} = standing(design, scene, step)
  return finished ? design.weights.sum.length - 1 : size - scene.n0
}

/** By place in the pool, for the sites that have joined the design. */
export function weightsAt(design, scene, step) {
  const {sites, values} = design.weights
  const row = rowOf(values, sites.length, rowAt(design, scene, step))
  return new Map(Array.from(sites, (site, i) => [site, row[i]]).filter(([, weight]) => weight !== 0))
}

/** One scale serves all the panels. */
export function heaviestWeight(scene, step) {
  return Math.max(...scene.designs.map((design) => Math.max(0, ...Array.from(weightsAt(design, scene, step).values(), Math.abs))))
}

export const signed = (weight) => (weight > 0 ? "+" : "") + formatNumber(weight, 3, -4)

/** Areas are in proportion to the weights. A negative one is hollow too, so that no colour is needed. */
export function drawWeights(pen, spots, weights, heaviest, theme) {
  const discs = [...weights].sort(([, a], [, b]) => Math.abs(b) - Math.abs(a))
  for (const [site, weight] of discs.filter(([site]) => spots[site].visible)) {
    const radius = Math.max(LARGEST_DISC * Math.sqrt(Math.abs(weight) / heaviest), SMALLEST_DISC)
    const look = weight > 0
      ? {fill: `${WEIGHT_COLOURS.positive}c0`, stroke: theme.paper, width: 0.6}
      : {fill: `${WEIGHT_COLOURS.negative}30`, stroke: WEIGHT_COLOURS.negative, width: 1.6}
    pen.circle(spots[site].x, spots[site].y, radius, look)
  }
}

export function weightsKey(scene, step) {
  const {positive, negative} = WEIGHT_COLOURS
  const signs = `<b style="color:${positive}">●</b> positive <b style="color:${negative}">○</b> negative weight`
  return `${signs}, by area, up to ${formatNumber(heaviestWeight(scene, step), 2)}`
}

function heaviestTable(design, scene, step) {
  const {count, heaviest} = design.weights
  const [lines, weights, ys, anchors, errors] = ["line", "weight", "y", "anchor", "error"].map((name) => heaviest[name] && rowOf(heaviest[name], count, rowAt(design, scene, step)))
  const spread = Math.max(...ys) - Math.min(...ys)
  const response = (cell) => (scene.response === null ? "" : cell)
  const known = (i) => (errors ? `<span title="Its known error"> ± ${formatNumber(errors[i], 2)}</span>` : "")
  const rows = Array.from(lines, (line, i) => weights[i] === 0 ? "" : `<tr>
    <td>${anchors[i] && scene.anchors < scene.runs ? "◆ " : ""}${line}</td><td>${signed(weights[i])}</td>${response(`<td>${formatWithin(ys[i], spread)}${known(i)}</td>`)}</tr>`)
  return `<table data-method="${design.name}"><tr><th>${nameOf(design)} ${escapeHtml(scene.lineWord)}</th><th>weight</th>
    ${response(`<th><span>${escapeHtml(scene.response ?? "")}</span></th>`)}</tr>${rows.join("")}</table>`
}

function weightsSentence(scene, step) {
  const {designs, anchors, runs, logResponse} = scene
  const of = (name) => (design) => design.weights[name][rowAt(design, scene, step)]
  const each = (words) => listed(designs.map((design) => `${words(design)}${designs.length > 1 ? `&nbsp;for&nbsp;${nameOf(design)}` : ""}`))
  const share = (design) => `<b>${formatPercent(of("anchorShare")(design))}</b>`
  const onModelScale = ({mean, margin}) => (logResponse ? Math.log1p(margin / mean) : margin)
  const isPulled = designs.some((design) => Math.abs(of("offset")(design)) > NOTABLE * onModelScale(standing(design, scene, step)))
  const centre = logResponse ? "the log of the median" : "the mean"
  const pull = isPulled ? ` So far from the runs, ${centre} is then drawn toward theirs, by ${each((design) => signed(of("offset")(design)))}.` : ""
  const ofLogs = logResponse ? " The weights combine the responses’ logarithms." : ""
  if (anchors === runs) return `Every run is an anchor, so the picks change no weight.${ofLogs}${pull}`
  if (anchors) return `The anchors ◆ hold ${each(share)} of the weights’ total size, and the local sites the rest.${ofLogs}${pull}`
  const sum = logResponse ? "The log of the median is the sum of weight × log response." : "The mean is the sum of weight × response."
  return `${sum} The weights add up to ${each((design) => formatNumber(of("sum")(design), 4))}.${pull}`
}

/** A heading, and what stands under it. */
export function weightsExplanation(scene, step) {
  if (!scene.designs[0].weights) return ["The heaviest runs", ""]
  const tables = scene.designs.map((design) => heaviestTable(design, scene, step))
  return ["The heaviest runs", `<div class="heaviest">${tables.join("")}</div><p class="shares">${weightsSentence(scene, step)}</p>`]
}
