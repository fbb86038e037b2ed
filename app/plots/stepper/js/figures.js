// A thin layer over BokehJS: a figure in an element, glyphs with a source each, and the theme.
import {bokeh} from "../bokeh_internals.js"
import {FONT, SHORT_TICKS} from "../style.py"
import {SUPERSCRIPTS, legible} from "./format.js"

const [KEY_GAP, KEY_LINE] = [7, 15] // px

export const {make} = bokeh
export const field = (name, transform) => (transform ? {field: name, transform} : {field: name})

export const shortTicks = () => make("CustomJSTickFormatter", {code: SHORT_TICKS})

// Within a decade or two the ticks fall between powers of ten, which Bokeh would round.
const logTicks = () => make("CustomJSTickFormatter", {
  code: `if (ticks.every((value) => value >= 1e-3 && value < 1e4)) return String(Number(tick.toPrecision(6)))
    const [mantissa, power] = Number(tick.toPrecision(6)).toExponential().replace("+", "").split("e")
    const raised = [...power].map((sign) => "${SUPERSCRIPTS}"[sign] ?? "⁻").join("")
    return (mantissa === "1" ? "10" : mantissa + "×10") + raised`,
})

/** Each figure is a root of its own, so that a change in one never lays out another. */
export class Figure {
  /** `log` names the logarithmic axes, as letters. */
  constructor(element, {name, tools = [], log = ""}) {
    const [x_range, y_range] = [make("Range1d"), make("Range1d")]
    const scale = (axis) => make(log.includes(axis) ? "LogScale" : "LinearScale")
    const toolbar = make("Toolbar", {
      tools: tools.map((tool) => make(tool)),
      logo: null,
      autohide: true,
      active_scroll: null, // the wheel, and a finger, scroll the page
      active_drag: matchMedia("(pointer: coarse)").matches ? null : "auto",
      stylesheets: [":host(.bk-inner) { background: none; }"],
    })
    Object.assign(this, {element, log})
    this.plot = make("Plot", {
      name, x_range, y_range, toolbar,
      x_scale: scale("x"),
      y_scale: scale("y"),
      extra_x_ranges: {frame: make("Range1d")},
      extra_y_ranges: {frame: make("Range1d")},
      extra_x_scales: {frame: make("LinearScale")},
      extra_y_scales: {frame: make("LinearScale")},
      title: make("Title", {text: " ", text_font: FONT, text_font_size: "13px", standoff: 6, offset: -36}),
      sizing_mode: "stretch_both",
      toolbar_location: "below", // beside a long title the buttons would fold into a menu
      toolbar_inner: true,
      min_border_top: 22,
      stylesheets: [":host, :host * { outline: none !important; }"],
      min_border_left: 54, // fixed, so that other tick labels seldom move the frame
      min_border_right: 10,
      lod_threshold: null,
    })
    this.axes = ["x", "y"].map((axis) => {
      const kind = log.includes(axis) ? "Log" : "Linear"
      const ticker = make(log.includes(axis) ? "LogTicker" : "BasicTicker", {desired_num_ticks: 4})
      const guide = make(`${kind}Axis`, {
        ticker,
        formatter: log.includes(axis) ? logTicks() : shortTicks(),
        axis_label: " ",
        axis_label_standoff: 2,
        axis_label_text_font: FONT,
        axis_label_text_font_size: "12px",
        axis_label_text_font_style: "normal",
        major_label_text_font: FONT,
        major_tick_in: 0,
        major_tick_out: 3,
        minor_tick_line_color: null,
        axis_line_color: null,
      })
      this.plot.add_layout(guide, axis === "x" ? "below" : "left")
      return guide
    })
    this.grids = []
    this.tickers = []
    this.bar = null
  }

  async mount(bokehDocument) {
    bokehDocument.add_root(this.plot)
    const holder = Object.assign(document.createElement("div"), {style: "position: absolute; inset: 0"})
    this.element.prepend(holder)
    this.view = await bokeh.draw(this.plot, holder)
  }

  /** The frame's width and height in pixels, or null before the first layout. */
  get pixels() {
    const box = this.view && bokeh.frameBox(this.view)
    return box?.width > 40 && box.height > 40 ? [box.width, box.height] : null
  }

  /** Adds a glyph whose source has `columns`, and those that `attributes` name. */
  layer(kind, attributes, {columns = ["x", "y"], ...placement} = {}) {
    const names = [...columns, ...Object.values(attributes).flatMap((value) => value?.field ?? [])]
    const data_source = make("ColumnDataSource", {data: Object.fromEntries(names.map((n) => [n, []]))})
    const unselectable = {selection_glyph: null, nonselection_glyph: null, muted_glyph: null}
    const renderer = make("GlyphRenderer", {data_source, glyph: make(kind, attributes), ...unselectable, ...placement})
    this.plot.add_renderers(renderer)
    return renderer
  }

  /** Within a decade, Bokeh's logarithmic ticker may give a single tick. */
  useTicker(axis, kind) {
    const guide = this.axes["xy".indexOf(axis)]
    if (guide.ticker.type !== kind) guide.ticker = make(kind, {desired_num_ticks: 4})
  }

  /** Ticks for a category's `levels`; or for numbers again, if there are none. */
  showLevels(axis, levels) {
    const guide = this.axes[axis]
    const numeric = (this.tickers[axis] ??= guide.ticker)
    const isUpright = Boolean(levels?.crowded) === (axis === 0)
    guide.setv({
      ticker: levels ? make("FixedTicker", {ticks: [...levels.ticks.keys()]}) : numeric,
      major_label_overrides: new Map(levels?.ticks.entries()),
      major_label_orientation: isUpright ? "vertical" : "horizontal",
    })
  }

  addGrid() {
    this.grids = this.axes.map((axis, dimension) => make("Grid", {axis, dimension}))
    for (const grid of this.grids) this.plot.add_layout(grid)
  }

  addColourBar(color_mapper, attributes) {
    const fonts = {title_text_font: FONT, title_text_font_size: "11px", title_text_font_style: "normal"}
    this.bar = make("ColorBar", {color_mapper, height: 6, padding: 1, title_standoff: 0, label_standoff: 1, background_fill_color: null, ...fonts, ...attributes})
    this.plot.add_layout(this.bar, "below")
  }

  /** Words along the top of the frame, which stay put under zoom and are saved with the image. */
  addKey() {
    this.key = this.layer("Text", {
      x: 0, y: 1,
      x_offset: field("dx"),
      y_offset: field("dy"),
      text: field("text"),
      text_color: field("colour"),
      text_baseline: "top",
      text_font: FONT,
      text_font_size: "12px",
      text_font_style: "bold",
      background_fill_alpha: 0.85,
      padding: [1, 2],
    }, {columns: [], x_range_name: "frame", y_range_name: "frame"})
    this.plot.properties.inner_width.change.connect(() => this.showKey())
  }

  /** `entries` are [text, colour]. They wrap at the frame's edge. */
  showKey(entries = this.entries ?? []) {
    this.entries = entries
    const ruler = (Figure.ruler ??= document.createElement("canvas").getContext("2d"))
    ruler.font = `bold 12px ${FONT}`
    const room = (this.pixels?.[0] ?? Infinity) - 4
    let [left, dy] = [5, 4]
    fill(this.key, entries.map(([text, colour], i) => {
      const {width} = ruler.measureText(text)
      if (i > 0 && left + width > room) [left, dy] = [5, dy + KEY_LINE]
      const dx = left
      left += width + KEY_GAP
      return {text, colour: legible(colour, this.theme), dx, dy}
    }))
  }

  label(title, [across, up]) {
    this.element.ariaLabel = title
    this.plot.title.text = title
    this.axes[0].axis_label = across
    this.axes[1].axis_label = up
  }

  setTheme(theme) {
    const {paper, ink, muted, rule} = (this.theme = theme)
    this.plot.setv({background_fill_color: paper, border_fill_color: paper, outline_line_color: rule})
    this.plot.title.text_color = ink
    for (const axis of this.axes) {
      axis.setv({axis_label_text_color: ink, major_label_text_color: muted, major_tick_line_color: muted})
    }
    for (const grid of this.grids) grid.grid_line_color = rule
    this.bar?.setv({title_text_color: muted, major_label_text_color: muted})
    this.key?.glyph.setv({background_fill_color: paper})
    if (this.key) this.showKey()
  }

  remove() {
    this.view?.remove()
    this.plot.document?.remove_root(this.plot)
    this.element.remove()
  }
}

/** Gives a layer these rows, as the columns that its source already has. */
export function fill({data_source: source}, rows) {
  const names = Object.keys(source.data)
  if (rows.length === 0 && source.data[names[0]].length === 0) return
  source.data = Object.fromEntries(names.map((name) => [name, rows.map((row) => row[name])]))
}

export function points({x, y}) {
  return Array.from(x, (across, i) => ({x: across, y: y[i]}))
}
