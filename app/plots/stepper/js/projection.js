// From the data's units to a panel's pixels: at true scale, or under a lens.
import {extent} from "./format.js"

const CLOSE_UP_SHARE = 0.6 // of the picks, nearest first
const AXIS_ROOM = [36, 32] // px, left and below
const PADDING = 15 // px round the outermost picks
const CORE_REACH = 1.12 // times the radius of the nearest-neighbour design
const CORE_SHARE = 0.64 // of the lens's radius
const LEAST_LENS = 1.8 // picks that reach less than this many core radii need no lens

/** Maps the plane, in which logged inputs are logarithms, onto `frame`. */
class Projection {
  constructor(log, frame) {
    Object.assign(this, {log, frame})
    this.magnified = {by: 1, shift: [0, 0]} // the visitor's own zoom, on top
  }

  toPlane(point) {
    return point.map((value, axis) => (this.log[axis] ? Math.log(value) : value))
  }

  toScreen(x, y) {
    const {by, shift} = this.magnified
    const [across, down] = this.place(this.log[0] ? Math.log(x) : x, this.log[1] ? Math.log(y) : y)
    return [across * by + shift[0], down * by + shift[1]]
  }

  planeAt(across, down) {
    const {by, shift} = this.magnified
    return this.unplace((across - shift[0]) / by, (down - shift[1]) / by)
  }

  dataAt(across, down) {
    return this.planeAt(across, down).map((value, axis) => (this.log[axis] ? Math.exp(value) : value))
  }

  /** The edge of what is shown, in the data's units. */
  outline() {
    const {left, top, width, height} = this.frame
    return [[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]].map(([u, v]) => this.dataAt(left + u * width, top + v * height))
  }

  /** Zooms about a pixel, or only moves it `to` another. The frame stays covered. */
  magnify(factor, pixel, to = pixel) {
    const {by: before, shift} = this.magnified
    const by = Math.min(Math.max(before * factor, 1), 50)
    const {left, top, width, height} = this.frame
    const edges = [[left, left + width], [top, top + height]]
    const moved = edges.map(([low, high], axis) => {
      const wanted = to[axis] - ((pixel[axis] - shift[axis]) * by) / before
      return Math.min(Math.max(wanted, high * (1 - by)), low * (1 - by))
    })
    this.magnified = {by, shift: moved}
  }
}

class TrueScale extends Projection {
  /** Shows `points`; with equal aspect in the model's own distance, if there are `lengths`. */
  constructor({log, limits, levels}, [width, height], points, lengths, padding) {
    super(log, {left: AXIS_ROOM[0], top: 1, width: width - AXIS_ROOM[0] - 1, height: height - AXIS_ROOM[1] - 1})
    const room = [this.frame.width, this.frame.height].map((side) => Math.max(side - 2 * padding, 1))
    const plane = points.map((point) => this.toPlane(point))
    const toWholeLabels = ([low, high]) => [Math.round(low) - 0.5, -Math.round(-high) + 0.5]
    const boxes = [0, 1].map((axis) => extent(plane.map((point) => point[axis]))).map((box, axis) => (levels[axis] ? toWholeLabels(box) : box))
    const [lows, highs] = [0, 1].map((end) => this.toPlane(limits.map((limit) => limit[end])))
    const whole = highs.map((high, axis) => high - lows[axis])
    this.middle = boxes.map(([low, high]) => (low + high) / 2)
    this.units = boxes.map(([low, high], axis) => (high - low || whole[axis]) / room[axis]) // per pixel
    if (lengths === null) return
    const common = Math.max(...this.units.map((unit, axis) => unit / lengths[axis]))
    // An input that hardly matters would otherwise shrink to a line.
    this.units = this.units.map((unit, axis) =>
      Math.min(common * lengths[axis], Math.max(unit, (3 * whole[axis]) / room[axis])))
  }

  place(u, v) {
    const {frame: {left, top, width, height}, middle, units} = this
    return [left + width / 2 + (u - middle[0]) / units[0], top + height / 2 - (v - middle[1]) / units[1]]
  }

  unplace(across, down) {
    const {frame: {left, top, width, height}, middle, units} = this
    return [middle[0] + (across - left - width / 2) * units[0], middle[1] - (down - top - height / 2) * units[1]]
  }
}

/** Directions from x are true. So are distances within `core`; beyond it they grow as a logarithm. */
export class Lens extends Projection {
  constructor({log}, [width, height], x, lengths, core, reach) {
    super(log, {left: 0, top: 0, width, height})
    Object.assign(this, {lengths, core, reach, centre: this.toPlane(x)})
    const radius = Math.min(width, height) / 2 - PADDING + 1
    this.pixelsPerUnit = (CORE_SHARE * radius) / core
    const ring = core * (1 / CORE_SHARE - 1)
    this.knee = ring // solves ring = knee log(1 + (reach − core) / knee)
    for (let i = 0; i < 40; i++) this.knee = ring / Math.log1p((reach - core) / this.knee)
  }

  radiusOf(distance) {
    const {core, knee} = this
    return this.pixelsPerUnit * (distance <= core ? distance : core + knee * Math.log1p((distance - core) / knee))
  }

  /** The centre and the radius, on the screen, of the points at this distance from x. */
  ring(distance) {
    const {frame, magnified: {by, shift}} = this
    return [(frame.width / 2) * by + shift[0], (frame.height / 2) * by + shift[1], this.radiusOf(distance) * by]
  }

  outline() {
    if (this.magnified.by > 1) return super.outline()
    const [x, y, radius] = this.ring(this.reach)
    return Array.from({length: 49}, (_, i) => this.dataAt(x + radius * Math.cos((i * Math.PI) / 24), y + radius * Math.sin((i * Math.PI) / 24)))
  }

  place(u, v) {
    const {centre, lengths, frame} = this
    const [right, up] = [(u - centre[0]) / lengths[0], (v - centre[1]) / lengths[1]]
    const distance = Math.hypot(right, up)
    const scale = distance && this.radiusOf(distance) / distance
    return [frame.width / 2 + right * scale, frame.height / 2 - up * scale]
  }

  unplace(across, down) {
    const {centre, lengths, frame, core, knee} = this
    const [right, up] = [across - frame.width / 2, frame.height / 2 - down]
    const radius = Math.hypot(right, up)
    const plain = radius / this.pixelsPerUnit
    const scale = radius && (plain <= core ? plain : core + knee * Math.expm1((plain - core) / knee)) / radius
    return [centre[0] + right * scale * lengths[0], centre[1] + up * scale * lengths[1]]
  }
}

/** The sites that the panels must hold, nearest first. A player may pick any candidate. */
function sitesToShow({view, pool, designs}) {
  return view === "game" ? [...pool.x.keys()] : designs.flatMap(({sites}) => [...sites]).sort((a, b) => a - b)
}

export const coreOf = ({pool, n}) => CORE_REACH * pool.distance[n - 1]

export function needsLens(scene) {
  const [core, reach] = [coreOf(scene), scene.pool.distance[sitesToShow(scene).at(-1)]]
  return scene.lengths !== null && scene.view !== "path" && core > 0 && reach > LEAST_LENS * core
}

/** One projection for all the panels, each of `size` pixels. */
export function project(scene, space, size, zoom) {
  const {pool, target, lengths, curves} = scene
  if (scene.view === "sandbox") return new TrueScale(space, size, wholeCorners(space), null, PADDING)
  let sites = sitesToShow(scene)
  if (zoom === "all" && needsLens(scene)) {
    return new Lens(space, size, [target.x[0], target.y[0]], lengths, coreOf(scene), pool.distance[sites.at(-1)])
  }
  if (zoom === "close") sites = sites.slice(0, scene.view === "game" ? 2 * scene.n : Math.ceil(sites.length * CLOSE_UP_SHARE))
  const points = [...Array.from(target.x, (x, i) => [x, target.y[i]]), ...sites.map((site) => [pool.x[site], pool.y[site]])]
  if (curves !== null) points.push(...curveCorners(scene, space, zoom === "close" ? extent(points.map(([x]) => x)) : extent(curves.x)))
  return new TrueScale(space, size, points, lengths, curves ? 0 : PADDING)
}

/** The whole box, which stays put while runs come and go. Over one input, with room for the band. */
function wholeCorners({flat, log, limits: [[left, right], heights], surface}) {
  const [low, high] = flat ? widened(extent(surface), 1 / 2, log[1], 1) : heights
  return [[left, low], [right, high]]
}

/** By a `share` of its length at each end; of `least`, if it has none. */
function widened([low, high], share, log, least = 0) {
  if (log) return widened([Math.log(low), Math.log(high)], share, false, least).map(Math.exp)
  return [low - share * (high - low || least), high + share * (high - low || least)]
}

/** Over one input: the runs between `left` and `right`, with room for the band round them. */
function curveCorners({pool, response}, {log}, [left, right]) {
  const heights = pool.y.filter((_, site) => pool.x[site] >= left && pool.x[site] <= right)
  if (response === null) return [[left, -2], [right, 2]]
  const [low, high] = widened(extent(heights.length ? heights : pool.y), 1 / 3, log[1])
  return [[left, low], [right, high]]
}
