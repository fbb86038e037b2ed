// The small charts: charts.py says what is in them.
import {bokeh} from "../bokeh_internals.js"
import {ACCENT} from "../style.py"
import {Figure, field, fill, points} from "./figures.js"
import {extent, latest, rowOf} from "./format.js"

const MARGIN = 0.05 // of an axis
const KEY_MARGIN = 0.25 // for each line of the key
const KEY_ENTRIES = 3 // on a line

export class Chart extends Figure {
  constructor(element, log) {
    super(element, {name: "chart", log, tools: ["PanTool", "BoxZoomTool", "ResetTool"]})
    const outlines = {xs: field("x"), ys: field("y")}
    this.addGrid()
    this.bands = this.layer("Patches", {...outlines, fill_color: field("colour"), fill_alpha: 0.2, line_color: null})
    this.lines = this.layer("MultiLine", {
      ...outlines,
      line_color: field("colour"),
      line_dash: field("dash"),
      line_width: field("width"),
    })
    this.dots = this.layer("Scatter", {marker: field("marker"), size: field("size"), fill_color: field("colour"), line_color: null})
    this.cursor = bokeh.make("Span", {dimension: "height", line_color: ACCENT, line_alpha: 0.7})
    this.plot.add_layout(this.cursor)
    this.addKey()
  }

  draw(chart, step) {
    const shapes = [...chart.bands, ...chart.lines, ...chart.dots]
    const last = Math.max(...shapes.map(({x}) => x.at(-1) ?? 0)) // not every chart has the step that fits θ
    this.cursor.setv({visible: chart.cursor, location: chart.cursor ? Math.min(step, last) : null})
    const frame = String(shapes.map(({steps}) => steps && latest(steps, step)))
    if (chart === this.drawn && frame === this.frame) return
    const now = (shape) => (shape.steps ? {...shape, y: rowOf(shape.y, shape.x.length, latest(shape.steps, step))} : shape)
    fill(this.bands, chart.bands.map(now))
    fill(this.lines, chart.lines.map((line) => ({...now(line), dash: line.dashed ? [5, 4] : []})))
    fill(this.dots, chart.dots.flatMap((dots) => points(now(dots)).map((point) => ({...dots, ...point}))))
    this.showKey(chart.key.map(({text, colour, steps, remarks}) => [text + (steps ? remarks[latest(steps, step)] : ""), colour]))
    if (chart !== this.drawn) {
      this.label(chart.title, [chart.x_label, chart.y_label])
      this.fit("x", shapes, MARGIN)
    }
    if (chart !== this.drawn || chart.fits_each_step) {
      this.fit("y", chart.fits_each_step ? shapes.map(now) : shapes, KEY_MARGIN * Math.ceil(chart.key.length / KEY_ENTRIES))
    }
    Object.assign(this, {drawn: chart, frame})
  }

  /** As a rule the axes hold every step, so that a change from one to the next shows. */
  fit(axis, shapes, headroom) {
    const isLog = this.log.includes(axis)
    const [there, back] = isLog ? [Math.log10, (power) => 10 ** power] : [Number, Number]
    const values = shapes.flatMap((shape) => Array.from(shape[axis], there)).filter(Number.isFinite)
    let [low, high] = values.length ? extent(values) : [0, 1]
    // Out to whole decades, so that there are ticks, and so that a click seldom changes them.
    if (isLog && axis === "y" && high - low > 1) [low, high] = [Math.floor(low), Math.ceil(high)]
    if (isLog) this.useTicker(axis, high - low > 1 ? "LogTicker" : "BasicTicker")
    const span = high - low || Math.abs(high) || 1
    const [start, end] = [back(low - MARGIN * span), back(high + headroom * span)]
    this.plot[`${axis}_range`].setv({start, end, reset_start: start, reset_end: end})
  }
}
