// One panel of designs: the candidates by merit, the picks, and the next pick.
import {ACCENT, FONT, NEUTRAL} from "../style.py"
import {Figure, field, fill, make, points} from "./figures.js"
import {extent, formatNumber, formatWithin} from "./format.js"
import {placeNumbers} from "./framing.js"

const TAKEN = 255
const UNRATED = 70 // the shade of every candidate while a player has no hint
const RAMPS = {light: ["#ecedf1", "#8054b2"], dark: ["#26272d", "#b08ae2"]} // worst to best
const CLICK_REACH = 14 // px
const MARKER_SIZES = {square: 7, circle: 8, triangle: 9.5, diamond: 11, hex: 9.5}
const OUTLINES = {square: "□", circle: "○", triangle: "△", diamond: "◇"}

/** The designs in each panel; the first of each is numbered and colours the candidates. */
export function arrange({view, designs, active}) {
  if (view === "game") return [designs.slice(0, 1)]
  if (view !== "overlay") return designs.map((design) => [design])
  return [[...designs].sort((a, b) => (b.name === active) - (a.name === active))]
}

export class DesignPanel extends Figure {
  constructor(element, ranges) {
    super(element, {name: "design", ranges, tools: ["PanTool", "BoxZoomTool", "WheelZoomTool", "ResetTool"]})
    const line_color = ACCENT
    this.plot.setv({min_border_left: 0, min_border_right: 0})
    this.axes[1].major_label_orientation = "parallel" // of constant width, so a click lays out nothing
    this.mapper = make("LinearColorMapper", {palette: [NEUTRAL], low: 0, high: TAKEN - 1})
    this.candidates = this.layer("Scatter", {size: 5, fill_color: field("merit", this.mapper), line_color: null})
    this.picks = this.layer("Scatter", {
      marker: field("marker"),
      size: field("size"),
      line_color: field("colour"),
      line_width: field("width"),
      fill_color: field("fill"),
    }, {columns: ["x", "y", "row", "order"]})
    this.shared = this.layer("Scatter", {size: 3, fill_color: "white", line_color: null})
    this.path = this.layer("Line", {line_color, line_width: 1.5})
    this.target = this.layer("Scatter", {marker: "x", size: 11, line_color, line_width: 2.5})
    this.ring = this.layer("Scatter", {size: 19, fill_color: null, line_color, line_width: 2})
    this.numbers = this.layer("Text", {
      text: field("text"),
      x_offset: field("dx"),
      y_offset: field("dy"),
      text_align: "center",
      text_baseline: "middle",
      text_font: FONT,
      text_font_size: "11px",
      text_font_style: "bold",
    })
    this.addKey()
    const tooltips = [["row", "@row{0}"], ["picked", "@order"]]
    this.plot.add_tools(make("HoverTool", {renderers: [this.picks], tooltips, visible: false, attachment: "above"}))
    this.addColourBar(this.mapper, {title: "candidates: worst → best", ticker: make("FixedTicker"), label_standoff: 0})
  }

  setTheme(theme) {
    super.setTheme(theme)
    const [from, to] = RAMPS[theme.dark ? "dark" : "light"].map((colour) => Bokeh.require("core/util/color").color2rgba(colour))
    const mix = (share) => [0, 1, 2].map((i) => Math.round(from[i] + share * (to[i] - from[i])))
    this.mapper.palette = Array.from({length: 64}, (_, i) => `rgb(${mix(i / 63)})`)
    this.numbers.glyph.text_color = theme.ink
  }

  prepare(scene, [lead, ...others], labels) {
    const rest = others.map((design) => design.label).join(", ")
    this.label(rest ? `${lead.label} (solid, numbered) with ${rest} (outlined)` : lead.label, labels)
    this.bar.visible = scene.view !== "game" || scene.hint
    fill(this.target, scene.view === "path" ? [] : points(scene.target))
    fill(this.path, scene.view === "path" ? points(scene.target) : [])
  }

  draw(scene, group, step) {
    const {pool, n0, view} = scene
    const lead = group[0]
    const chosen = Array.from(lead.sites.slice(0, step))
    const at = (site) => ({x: pool.x[site], y: pool.y[site]})
    const scale = this.markerScale(pool)
    this.candidates.glyph.size = 5.5 * scale
    this.shared.glyph.size = 2.8 * scale
    this.drawCandidates(scene, lead, chosen)

    const pickedBy = new Map()
    for (const {label, sites} of view === "game" ? group : scene.designs) {
      sites.slice(0, step).forEach((site, i) => pickedBy.set(site, [...(pickedBy.get(site) ?? []), `${label} ${i + 1}`]))
    }
    fill(this.picks, group.flatMap(({sites, colour, marker}, layer) =>
      Array.from(sites.slice(0, step), (site) => ({
        ...at(site), colour, marker,
        fill: layer === 0 ? colour : null,
        width: layer === 0 ? 0.5 : 1.5,
        size: MARKER_SIZES[marker] * scale + 3.5 * layer,
        row: pool.row[site],
        order: pickedBy.get(site).join(", "),
      })),
    ))
    fill(this.shared, chosen.filter((site) => pickedBy.get(site).length > 1).map(at))
    const ringed = lead.sites[Math.min(step, lead.sites.length - 1)]
    fill(this.ring, lead.sites.length > n0 ? [at(ringed)] : [])
    const numbers = placeNumbers(chosen.map((site) => this.toScreen(at(site))), this.toScreen(points(scene.target)[0]), this.pixels)
    fill(this.numbers, numbers.map((number) => ({...number, ...at(chosen[number.pick])})))

    const [mean, sd] = [lead.mean[chosen.length - n0], lead.sd[chosen.length - n0]]
    const captions = [
      view !== "path" && `mean ${formatWithin(mean, sd)}`,
      `SD ${formatNumber(sd)}`,
      chosen.length < step && `ends at ${chosen.length}`,
    ]
    const others = group.slice(1).map(({label, colour, marker}) => [`${OUTLINES[marker]} ${label}`, colour])
    this.showKey([...captions.filter(Boolean).map((text) => [text, lead.colour]), ...others])
  }

  /** Markers grow with the room that each candidate has on the screen. */
  markerScale({x, y}) {
    const [[left, right], [bottom, top]] = [extent(x), extent(y)]
    const [[u, v], [s, t]] = [this.toScreen({x: left, y: bottom}), this.toScreen({x: right, y: top})]
    return Math.min(Math.max(Math.sqrt(Math.abs((s - u) * (t - v)) / x.length) / 7.5, 0.85), 1.35)
  }

  /** Best last, so that a crowded projection cannot hide the winners. */
  drawCandidates({pool, n0, view, hint}, design, chosen) {
    const count = pool.x.length
    const steps = design.merits.length / count
    const first = Math.min(chosen.length - n0, steps - 1) * count
    const rated = steps > 0 && (view !== "game" || hint)
    const merit = (site) => (rated ? design.merits[first + site] : UNRATED)
    const taken = new Set(chosen)
    this.open = [...pool.x.keys()].filter((site) => !taken.has(site)).sort((a, b) => merit(a) - merit(b))
    this.candidates.data_source.data = {
      x: Float64Array.from(this.open, (site) => pool.x[site]),
      y: Float64Array.from(this.open, (site) => pool.y[site]),
      merit: Float64Array.from(this.open, merit),
    }
  }

  toScreen({x, y}) {
    const [{x_range, y_range}, [width, height]] = [this.plot, this.pixels]
    return [
      ((x - x_range.start) / (x_range.end - x_range.start)) * width,
      ((y_range.end - y) / (y_range.end - y_range.start)) * height,
    ]
  }

  /** The row of the open candidate under a click, if there is one. */
  candidateAt(click, pool) {
    const [u, v] = this.toScreen(click)
    let [found, nearest] = [null, CLICK_REACH]
    for (const site of this.open) {
      const [s, t] = this.toScreen({x: pool.x[site], y: pool.y[site]})
      const gap = Math.hypot(s - u, t - v)
      if (gap < nearest) [found, nearest] = [pool.row[site], gap]
    }
    return found
  }
}
