// The BokehJS figures under the designs: the map, and the charts of the chosen group.
import {bokeh} from "../bokeh_internals.js"
import {Chart} from "./charts.js"
import {Overview} from "./overview.js"
import {ENLARGE_HTML} from "./pictures.js"

const MAP_IN_SIDEBAR = "position: relative; width: 100%; height: 100%"

export class Details {
  /** `send` is for the map. `onEnlarge(chart)` is given a chart's description. */
  constructor(element, send, onEnlarge, signal) {
    Object.assign(this, {element, send, onEnlarge, map: null, charts: [], waiting: null})
    document.addEventListener("slot-changed", () => this.placeMap(), {signal})
    this.bokehDocument = bokeh.newDocument() // the server never hears of it
    document.fonts.addEventListener("loadingdone", () => this.charts.forEach((chart) => chart.showKey()), {signal})
    signal.addEventListener("abort", () => this.figures.forEach((figure) => figure.remove()))
  }

  get figures() {
    return this.map ? [this.map, ...this.charts] : this.charts
  }

  get isPainted() {
    return !this.waiting && this.map !== null && this.figures.every(({view}) => view && bokeh.isPainted(view))
  }

  setTheme(theme) {
    this.theme = theme
    for (const figure of this.figures) figure.setTheme(theme)
  }

  /** They are slower than the designs, so they follow a frame later, and skip to the latest step. */
  drawSoon(...what) {
    if (!this.waiting) {
      requestAnimationFrame(() => setTimeout(() => {
        const latest = this.waiting
        this.waiting = null
        this.draw(...latest)
      }))
    }
    this.waiting = what
  }

  /** `charts` is null while the server is working them out. */
  draw(scene, space, projection, charts, step) {
    const log = ["x", "y"].filter((_, axis) => space.log[axis]).join("")
    this.map = this.suitable(this.map, log, "map", 0, (cell) => new Overview(cell, log, this.send))
    this.placeMap()
    if (this.map.map !== space) this.map.draw(space)
    if (this.scene !== scene) this.map.show((this.scene = scene))
    this.map.showPatch(scene.view === "sandbox" ? [] : projection.outline())
    if (charts === null) return
    for (const spare of this.charts.splice(charts.length)) spare.remove()
    charts.forEach((chart, i) => {
      this.charts[i] = this.suitable(this.charts[i], chart.log, "chart", i + 2, (cell) => {
        cell.innerHTML = ENLARGE_HTML
        cell.firstChild.onclick = () => this.onEnlarge(this.charts[i].drawn)
        return new Chart(cell, chart.log)
      })
      this.charts[i].draw(chart, step)
    })
  }

  /** In the sidebar while that has a slot for it, and else beside the charts. */
  placeMap() {
    const [cell, home] = [this.map?.element, document.slots?.map ?? this.element]
    if (!cell || cell.parentNode === home) return
    cell.style.cssText = `${home === this.element ? "" : MAP_IN_SIDEBAR}; touch-action: ${cell.style.touchAction}`
    home.prepend(cell)
  }

  /** A figure cannot change the kind of its axes, so one of another kind is built anew. */
  suitable(figure, log, className, order, build) {
    if (figure?.log === log) return figure
    figure?.remove()
    const cell = Object.assign(document.createElement("div"), {className, role: "group"})
    cell.style.order = order
    this.element[order ? "append" : "prepend"](cell)
    const built = build(cell)
    built.setTheme(this.theme)
    queueMicrotask(() => built.mount(this.bokehDocument))
    return built
  }
}
