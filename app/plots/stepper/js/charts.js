// The small charts: design_charts.py says what is in them.
import {ACCENT} from "../style.py"
import {Figure, field, fill, make, points} from "./figures.js"
import {extent} from "./format.js"

const LOG_AXES = {likelihood: "x", condition: "y"}
const MARGINS = {x: [0.04, 0.04], y: [0.06, 0.2]} // the key needs room at the top

export class Chart extends Figure {
  constructor(element, slot) {
    const log = LOG_AXES[slot] ?? ""
    super(element, {name: slot, log, tools: ["PanTool", "BoxZoomTool", "ResetTool"]})
    this.log = log
    // Beside these long titles the buttons would fold into a menu.
    this.plot.setv({toolbar_location: "below", toolbar_inner: true, min_border_top: 26})
    const outlines = {xs: field("x"), ys: field("y")}
    this.addGrid()
    this.bands = this.layer("Patches", {...outlines, fill_color: field("colour"), fill_alpha: 0.13, line_color: null})
    this.lines = this.layer("MultiLine", {
      ...outlines,
      line_color: field("colour"),
      line_dash: field("dash"),
      line_width: field("width"),
    })
    this.dots = this.layer("Scatter", {marker: field("marker"), size: field("size"), fill_color: field("colour"), line_color: null})
    this.cursor = make("Span", {dimension: "height", line_color: ACCENT, line_alpha: 0.7})
    this.plot.add_layout(this.cursor)
    this.addKey()
  }

  draw(chart, step) {
    this.cursor.setv({visible: chart.stepped, location: chart.stepped ? step : null})
    if (chart === this.drawn) return
    this.drawn = chart
    this.label(chart.title, [chart.x_label, chart.y_label])
    fill(this.bands, chart.bands)
    fill(this.lines, chart.lines.map((line) => ({...line, dash: line.dashed ? [5, 4] : []})))
    fill(this.dots, chart.dots.flatMap((dots) => points(dots).map((point) => ({...dots, ...point}))))
    this.showKey(Object.entries(chart.key))
    for (const axis of ["x", "y"]) this.fit(axis, [...chart.bands, ...chart.lines, ...chart.dots])
  }

  fit(axis, shapes) {
    const [there, back] = this.log === axis ? [Math.log10, (power) => 10 ** power] : [Number, Number]
    const values = shapes.flatMap((shape) => Array.from(shape[axis], there)).filter(Number.isFinite)
    let [low, high] = values.length ? extent(values) : [0, 1]
    // Out to whole decades, or a log axis may have a single tick.
    if (this.log === "y" && axis === "y" && high - low < 2) [low, high] = [Math.floor(low), Math.ceil(high)]
    const span = high - low || Math.abs(high) || 1
    const [start, end] = [back(low - MARGINS[axis][0] * span), back(high + MARGINS[axis][1] * span)]
    this.plot[`${axis}_range`].setv({start, end, reset_start: start, reset_end: end})
  }
}
