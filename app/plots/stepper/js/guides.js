// What lies under the picks: axes or a lens's rings, the local GP, and its SD as a backdrop.
import {ACCENT, NEUTRAL, ROUND_TICKS, SHORT_TICKS} from "../style.py"
import {intervalOf, latest, mix, rowOf} from "./format.js"
import {Lens} from "./projection.js"

const TICK_ROOM = 70 // px
const LETTER = 6 // px
const BACKDROP_GRAIN = 2 // px
const BACKDROP_BANDS = 12
export const SD_RAMPS = {false: ["#fffbe6", "#3d3554"], true: ["#17151f", "#d9d2ae"]} // by darkness

const tickText = new Function("tick", "ticks", SHORT_TICKS)
const roundValues = new Function("low", "high", "count", "log", ROUND_TICKS)
const withScales = (labels, {log}) => labels.map((label, axis) => label + (log[axis] ? " (log scale)" : ""))

/** A category's labels from `low` to `high`, as [position, words]. Where they are crowded, only some. */
function levelTicks({labels, cuts}, low, high, pixels) {
  const shown = [...labels.keys()].filter((position) => position >= low && position <= high)
  const room = pixels / (high - low)
  const needed = (texts) => LETTER * (Math.max(...shown.map((position) => texts[position].length)) + 1)
  const texts = cuts.find((cut) => needed(cut) <= room) ?? cuts.at(-2)
  return shown.filter((_, i) => i % Math.ceil(needed(texts) / room) === 0).map((position) => [position, texts[position]])
}

function numberTicks(low, high, pixels, log) {
  const ticks = roundValues(low, high, Math.max(pixels / TICK_ROOM, 2), log)
  return ticks.map((tick) => [tick, tickText(tick, log ? [tick, 0] : ticks)])
}

export function drawAxes(pen, projection, {labels, levels}, {ink, muted, rule}) {
  const {left, top, width, height} = projection.frame
  const [right, bottom] = [left + width, top + height]
  const [lows, highs] = [projection.dataAt(left, bottom), projection.dataAt(right, top)]
  pen.line([[left, top], [right, top], [right, bottom], [left, bottom], [left, top]], {stroke: rule})
  for (const axis of [0, 1]) {
    const span = [lows[axis], highs[axis], [width, height][axis]]
    for (const [tick, words] of levels[axis] ? levelTicks(levels[axis], ...span) : numberTicks(...span, projection.log[axis])) {
      const at = projection.toScreen(...lows.with(axis, tick))[axis]
      pen.line(axis ? [[left - 3, at], [left, at]] : [[at, bottom], [at, bottom + 3]], {stroke: muted})
      const nearEnd = axis ? at < top + 3 * words.length : at > right - 3 * words.length
      const look = {colour: muted, upright: Boolean(axis), align: nearEnd ? "right" : "center"}
      pen.text(words, ...(axis ? [left - 10, at] : [at, bottom + 11]), look)
    }
  }
  const [across, up] = withScales(labels, projection)
  pen.text(across, left + width / 2, bottom + 24, {colour: ink, size: 12})
  pen.text(up, 9, top + height / 2, {colour: ink, size: 12, upright: true})
}

/** The edge of the core and that of the lens. Their distances stand in the key, clear of the picks. */
export function drawRings(pen, lens, labels, {muted, paper}) {
  const {width, height} = lens.frame
  const [across, up] = withScales(labels, lens)
  for (const distance of [lens.core, lens.reach]) pen.circle(...lens.ring(distance), {stroke: muted, dash: [2, 3]})
  pen.text(`${across} →`, width - 4, height - 8, {colour: muted, size: 12, align: "right", halo: paper})
  pen.text(`${up} →`, 9, height - 4, {colour: muted, size: 12, align: "left", upright: true, halo: paper})
}

/** Hairs through x, which the chips would otherwise hide; or the path, which goes over them. */
export function drawTarget(pen, projection, {view, target, curves}) {
  const points = Array.from(target.x, (x, i) => projection.toScreen(x, target.y[i]))
  const {left, top, width, height} = projection.frame
  if (view === "path" && points.length > 1) return pen.line(curves ? points.map(([x]) => [x, top + height - 3]) : points, {stroke: `${ACCENT}c0`, width: 2.5})
  const [[x, y]] = points
  pen.line([[x, top], [x, top + height]], {stroke: ACCENT, width: 1.2})
  if (!curves) pen.line([[left, y], [left + width, y]], {stroke: ACCENT, width: 1.2})
}

/** Points that are equally correlated with x. Only the shape is true: it is drawn to fit. */
export function drawEllipse(pen, projection, {target}, {semiAxes}, look) {
  const middle = target.x.length >> 1
  const [x, y] = projection.toScreen(target.x[middle], target.y[middle])
  const [here, beside] = [projection.planeAt(x, y), projection.planeAt(x + 1, y - 1)]
  const radii = [0, 1].map((axis) => semiAxes[axis] / (beside[axis] - here[axis]))
  const {width, height} = projection.frame
  const longest = projection instanceof Lens ? projection.ring(projection.reach / 2)[2] : 0.42 * Math.min(width, height)
  const [across, up] = radii.map((radius) => (radius * longest) / Math.max(...radii))
  pen.context.beginPath()
  pen.context.ellipse(x, y, across, up, 0, 0, 2 * Math.PI)
  pen.finish(look)
}

/** The local GP over one input. */
export function drawCurves(pen, projection, {curves, n, fits, logResponse}, designs, step) {
  const along = (values) => Array.from(curves.x, (x, i) => projection.toScreen(x, values[i]))
  for (const {name, colour, keySizes} of designs) {
    const row = step > n && fits ? keySizes.length : latest(keySizes, step)
    const [mean, margin] = ["mean", "margin"].map((part) => rowOf(curves.designs[name][part], curves.x.length, row))
    const edge = (side) => along(mean.map((middle, i) => intervalOf(middle, margin[i], logResponse)[Number(side > 0)]))
    pen.line([...edge(1), ...edge(-1).reverse()], {fill: `${colour}38`})
    pen.line(along(mean), {stroke: colour, width: 2.2})
  }
  if (curves.truth) pen.line(along(curves.truth), {stroke: NEUTRAL, width: 1.5, dash: [5, 4]})
}

/** Interpolates the server's grid under each few pixels, in bands like a contour map. */
export function drawBackdrop(pen, projection, {levels}, {box, cells, designs}, {name, keySizes}, step, {dark}) {
  const grid = rowOf(designs[name], cells[0] * cells[1], latest(keySizes, step))
  const {left, top, width, height} = projection.frame
  const image = new ImageData(Math.ceil(width / BACKDROP_GRAIN), Math.ceil(height / BACKDROP_GRAIN))
  const channels = (colour) => [...colour.match(/\d+/g).map(Number), 255]
  const bands = Array.from({length: BACKDROP_BANDS}, (_, i) => channels(mix(...SD_RAMPS[dark], i / (BACKDROP_BANDS - 1))))
  const [first, last] = [0, 1].map((end) => projection.toPlane(box.map((side) => side[end])))
  const placeOn = (axis, at) => (levels[axis] ? Math.round(at[axis]) : ((at[axis] - first[axis]) / (last[axis] - first[axis])) * (cells[axis] - 1))
  const inRow = (corner, share) => (1 - share) * (grid[corner] ?? 0) + share * (grid[corner + 1] ?? 0)
  for (let pixel = 0; pixel < image.width * image.height; pixel++) {
    const at = projection.planeAt(
      left + ((pixel % image.width) + 0.5) * BACKDROP_GRAIN, top + (Math.floor(pixel / image.width) + 0.5) * BACKDROP_GRAIN)
    const [u, v] = [placeOn(0, at), placeOn(1, at)]
    if (!(u >= 0 && v >= 0 && u <= cells[0] - 1 && v <= cells[1] - 1)) continue
    const [corner, s, t] = [Math.floor(v) * cells[0] + Math.floor(u), u % 1, v % 1]
    const value = (1 - t) * inRow(corner, s) + t * inRow(corner + cells[0], s)
    image.data.set(bands[Math.floor((value / 256) * BACKDROP_BANDS)], 4 * pixel)
  }
  const sheet = Object.assign(document.createElement("canvas"), {width: image.width, height: image.height})
  sheet.getContext("2d").putImageData(image, 0, 0)
  pen.context.save()
  if (projection instanceof Lens) {
    pen.circle(...projection.ring(1.15 * projection.reach), {})
    pen.context.clip()
  }
  pen.context.drawImage(sheet, left, top, image.width * BACKDROP_GRAIN, image.height * BACKDROP_GRAIN)
  pen.context.restore()
}
