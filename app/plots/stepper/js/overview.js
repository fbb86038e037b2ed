// The map of the whole input space, on which x is placed or a path is drawn.
import {bokeh} from "../bokeh_internals.js"
import {ACCENT, NEUTRAL, SEQUENTIAL} from "../style.py"
import {Figure, field, fill, make, points, shortTicks} from "./figures.js"
import {roundedPoint} from "./format.js"

const MOST_CORNERS = 40
const FEW_ANCHORS = 100 // more, at full size, would hide the map
const KEY_STRIDE = 1 / 40 // of an axis
const KEY_MOVES = {ArrowLeft: ["x", -1], ArrowRight: ["x", 1], ArrowDown: ["y", -1], ArrowUp: ["y", 1]}

export class Overview extends Figure {
  /** `send(kind, ...numbers)` tells the server; it is null in a saved page. */
  constructor(element, log, send) {
    super(element, {name: "map", log})
    this.send = send
    this.stroke = null // the points of a drag that is under way
    this.plot.setv({min_border_left: 30, min_border_right: 3, toolbar_location: null})
    this.plot.title.offset = -20
    for (const axis of this.axes) axis.setv({axis_label_standoff: 0, major_label_standoff: 1, major_label_policy: make("NoOverlap")})
    this.axes[1].major_label_orientation = "vertical" // which leaves the width to the map
    if (log.includes("x")) this.axes[0].ticker.desired_num_ticks = 2 // their labels are long
    this.mapper = make("LinearColorMapper", {palette: SEQUENTIAL, low: 0, high: 1})
    const box = {image: field("image"), x: field("x"), y: field("y"), dw: field("dw"), dh: field("dh")}
    this.image = this.layer("Image", {...box, color_mapper: this.mapper})
    this.curve = this.layer("Line", {line_color: NEUTRAL})
    this.runs = this.layer("Scatter", {fill_color: field("value", this.mapper), line_color: "#0005", line_width: 0.5})
    this.anchors = this.layer("Scatter", {marker: "diamond", fill_color: "white", line_color: "black"})
    this.lattice = this.layer("Scatter", {fill_color: "white", line_color: "black"})
    this.patch = ["#000", "#fff"].map((line_color, top) => this.layer("Line", {line_color, line_width: top ? 1.3 : 3}))
    this.path = this.layer("Line", {line_color: ACCENT, line_width: 3})
    this.target = this.layer("Scatter", {size: 12, fill_color: ACCENT, line_color: "white", line_width: 2})
    this.addColourBar(this.mapper, {ticker: make("BasicTicker", {desired_num_ticks: 4}), formatter: shortTicks()})
    if (send !== null) this.listen()
  }

  listen() {
    const {plot} = this
    let isFinger = false // whose drag scrolls the page, unless it draws a path
    this.element.addEventListener("pointerdown", ({pointerType}) => (isFinger = pointerType === "touch"), {capture: true})
    plot.on_event("tap", (event) => this.inside(event) && this.tap(event))
    plot.on_event("panstart", (event) => (this.stroke = this.inside(event) && (this.drawsPath || !isFinger) ? [this.locate(event)] : null))
    plot.on_event("pan", (event) => this.stroke && this.drag(event))
    plot.on_event("panend", () => this.stroke && this.release())
    this.element.onkeydown = (event) => this.press(event)
  }

  /** The arrow keys move x. For a path they move its marker, and Enter makes that a corner. */
  press(event) {
    const move = KEY_MOVES[event.key]
    if (!move && event.key !== "Enter") return
    event.preventDefault()
    let [point] = points(this.target.data_source.data)
    if (move) {
      const [axis, direction] = move
      const [low, high] = this.map.limits["xy".indexOf(axis)]
      const share = direction * (this.map.lattice?.stride ?? KEY_STRIDE)
      if (this.map.levels["xy".indexOf(axis)]) point[axis] += direction * Math.max(Math.round((this.map.lattice?.stride ?? 0) * (high - low)), 1)
      else point[axis] = this.log.includes(axis) ? point[axis] * (high / low) ** share : point[axis] + share * (high - low)
      point = this.locate(point)
    }
    if (this.drawsPath && move) fill(this.target, [point])
    else this.tap(point)
  }

  draw(map) {
    if (map.levels.some(Boolean) || this.map?.levels.some(Boolean)) map.levels.forEach((levels, axis) => this.showLevels(axis, levels))
    this.map = map
    this.element.classList.toggle("flat", map.flat)
    const [[left, right], [bottom, top]] = map.limits
    const filled = map.surface !== null && !map.flat
    const pad = filled ? 0 : 0.03
    map.limits.forEach(([low, high], axis) => {
      const beyond = (end, other) => (map.log[axis] ? end * (end / other) ** pad : end + pad * (end - other))
      this.plot[`${"xy"[axis]}_range`].setv({start: beyond(low, high), end: beyond(high, low)})
    })
    this.mapper.setv({low: map.colourLimits[0], high: map.colourLimits[1]})
    this.bar.setv({title: map.title, visible: map.coloured})
    const surface = map.surface ?? []
    const across = (i) => left + ((i + 0.5) / surface.length) * (right - left)
    fill(this.curve, map.flat ? Array.from(surface, (y, i) => ({x: across(i), y})) : [])
    const cells = Math.sqrt(surface.length)
    const image = filled && bokeh.image(surface, [cells, cells])
    fill(this.image, filled ? [{image, x: left, y: bottom, dw: right - left, dh: top - bottom}] : [])
    this.runs.glyph.setv({
      size: map.runs.x.length > 500 ? 2.5 : 4.5,
      fill_color: map.coloured ? field("value", this.mapper) : NEUTRAL,
    })
    this.runs.data_source.data = map.runs
    // Where a click snaps to, on a published site. Over one input they are ticks along the foot.
    this.lattice.glyph.setv(map.flat ? {marker: "dash", angle: Math.PI / 2, size: 10, line_color: NEUTRAL, line_width: 1} : {marker: "plus", angle: 0, size: filled ? 5.5 : 7, line_color: "black", line_width: filled ? 0.4 : 0.9})
    fill(this.lattice, (map.lattice?.places ?? []).map(([x, y = bottom]) => ({x, y})))
    this.anchors.glyph.setv(map.anchors.x.length > FEW_ANCHORS ? {size: 3, line_width: 0.25} : {size: 6, line_width: 0.6})
    // Where most runs are anchors, marking them would only hide the runs.
    fill(this.anchors, !map.flat && (filled || 2 * map.anchors.x.length < map.runs.x.length) ? points(map.anchors) : [])
  }

  show({view, target}) {
    this.drawsPath = view === "path"
    this.element.style.touchAction = this.drawsPath ? "none" : "pan-y"
    const advice = this.drawsPath ? "Drag to draw a path" : "Click to move x"
    this.label(this.send ? advice : "Where the designs lie", this.map.labels)
    if (this.stroke !== null) return // the pointer is ahead of the server
    fill(this.path, this.drawsPath ? points(target) : [])
    const [marked, wanted] = [points(this.target.data_source.data)[0], points(target).at(-1)]
    if (marked?.x !== wanted.x || marked.y !== wanted.y) fill(this.target, [wanted])
  }

  /** Outlines the part of the map that the panels magnify. */
  showPatch(corners) {
    const outline = corners.map(([x, y]) => ({x, y}))
    const key = JSON.stringify(outline)
    if (key !== this.outlined) for (const layer of this.patch) fill(layer, outline)
    this.outlined = key
  }

  inside({x, y}) {
    const {x_range, y_range} = this.plot
    return this.map && x >= x_range.start && x <= x_range.end && y >= y_range.start && y <= y_range.end
  }

  locate(event) {
    const [x, y] = roundedPoint(this.map, [event.x, event.y])
    return {x, y}
  }

  numbers(points) {
    return points.flatMap(({x, y}) => (this.map.flat ? [x] : [x, y]))
  }

  tap(event) {
    const point = this.locate(event)
    if (this.drawsPath) return this.send("corner", ...this.numbers([point]))
    fill(this.target, [point])
    this.send("move", ...this.numbers([point]))
  }

  drag(event) {
    if (!this.drawsPath) return this.tap(event)
    this.stroke.push(this.locate(event))
    fill(this.path, this.stroke)
    fill(this.target, this.stroke.slice(-1))
  }

  release() {
    const stroke = this.stroke
    this.stroke = null
    if (stroke.length < 2) return
    const every = Math.ceil(stroke.length / (MOST_CORNERS - 1))
    const corners = stroke.filter((_, i) => i % every === 0 || i === stroke.length - 1)
    this.send("path", ...this.numbers(corners))
  }
}
