// The table of picks and the glossary, which are folded away below the first screen.
import {MEANINGS} from "./criterion.js"
import {escapeHtml, formatNumber, formatWithin, nameOf, positionIn} from "./format.js"
import {signed, weightsAt} from "./weights.js"

const cells = (tag, values) => values.map((value) => `<${tag}>${value}</${tag}>`).join("")

export const FOLDS_HTML = `
  <details class="picks"><summary>Table of picks</summary><div tabindex="0" role="group" aria-label="Table of picks"></div></details>
  <details><summary>Symbols</summary><dl>
    ${Object.entries(MEANINGS).map(([name, meaning]) => `<dt>${name}</dt><dd>${meaning}</dd>`).join("")}
  </dl></details>`

export function picksHtml(scene, {labels, limits, log, levels}, step) {
  const {designs, pool, n, lineWord} = scene
  const weights = designs[0].weights && designs.map((design) => weightsAt(design, scene, step))
  const headings = [lineWord, ...labels, ...pool.categories.map(({name}) => name), "distance", ...(weights ? ["weight"] : [])].map(escapeHtml)
  const place = (axis, site) => {
    const value = pool["xy"[axis]][site]
    if (levels[axis]) return escapeHtml(levels[axis].labels[positionIn(levels[axis], value)])
    return formatWithin(value, (log[axis] ? value : limits[axis][1] - limits[axis][0]) / 10)
  }
  const rows = Array.from({length: Math.min(step, n)}, (_, i) => {
    const values = designs.flatMap(({sites}, which) => {
      const site = sites[i]
      if (site === undefined) return headings.map(() => "")
      const weight = weights ? [signed(weights[which].get(site) ?? 0)] : []
      const others = pool.categories.map(({labels, positions}) => escapeHtml(labels[positions[site]]))
      return [pool.line[site], place(0, site), place(1, site), ...others, formatNumber(pool.distance[site]), ...weight]
    })
    return `<tr><th>${i + 1}</th>${cells("td", values)}</tr>`
  })
  const methods = designs.map((design) => `<th colspan="${headings.length}">${nameOf(design)}</th>`)
  const names = designs.map(() => cells("th", headings))
  return `<table class="sites"><caption>The latest comes first.</caption>
    <thead><tr><td></td>${methods.join("")}</tr><tr><th>pick</th>${names.join("")}</tr></thead>
    <tbody>${rows.reverse().join("")}</tbody></table>`
}
