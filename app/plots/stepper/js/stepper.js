// Ties the figures and the controls to the server's messages. `link` is the DesignStepper of component.py.
import {THEMES} from "../style.py"
import {Chart} from "./charts.js"
import {criterionHtml, legendText, parting} from "./criterion.js"
import {make} from "./figures.js"
import {decode} from "./format.js"
import {frameDesigns} from "./framing.js"
import {Overview} from "./overview.js"
import {DesignPanel, arrange} from "./panels.js"
import {CONTROLS_HTML, StepControls} from "./controls.js"
import {tablesHtml} from "./tables.js"

const REPORT_DELAY = 400 // ms of rest before the server hears of the step, for the URL
const ANSWER_PATIENCE = 500 // ms that a drag waits for an answer before it asks again
const TRAILING_DELAY = 150 // ms by which what is out of sight trails the designs
const MOST_PANELS = 4
const COSTLY_SLOTS = ["likelihood", "condition"] // the server works these out only when in sight
const SLOTS = ["spread", "distance", "mean", "error", "samples", ...COSTLY_SLOTS]

const PARTS_HTML = `
  <div class="map"></div>
  <div class="side">
    <div class="criterion"></div>
    <div class="legend">
      <small></small>
      <button class="parting" title="Go to the first pick on which ALC and MSPE differ" hidden></button>
      <button class="close-up" title="Zoom in on the picks nearest to x">Close-up</button>
    </div>
  </div>
  <div class="controls">${CONTROLS_HTML}</div>
  <div class="figures">
    ${'<div class="panel" hidden></div>'.repeat(MOST_PANELS)}
    ${SLOTS.map((slot) => `<div class="chart ${slot}-chart" hidden></div>`).join("")}
  </div>
  <div class="picks"></div>`

class DesignStepper {
  constructor(element, link) {
    element.innerHTML = `<div class="parts">${PARTS_HTML}</div>`
    Object.assign(this, {element, link, scene: null, count: 0, timers: {}})
    this.figures = new Map() // by element; each is built when it is first needed
    this.bokehDocument = new (Bokeh.require("document").Document)() // the server never hears of it
    this.inSight = new Set()
    this.ranges = [make("Range1d"), make("Range1d")]
    this.ending = new AbortController()
    this.controls = new StepControls(this.part(".controls"), () => this.onStep(), () => this.takesKeys(), this.ending.signal)
    this.part(".parting").onclick = () => this.controls.jump(parting(this.scene) - 1)
    this.part(".close-up").onclick = () => {
      link.zoom = link.zoom === "close" ? "all" : "close"
      this.reframe()
    }
    this.sight = new IntersectionObserver((entries) => {
      for (const {target, isIntersecting} of entries) this.inSight[isIntersecting ? "add" : "delete"](target)
      link.detailed = COSTLY_SLOTS.some((slot) => this.inSight.has(this.part(`.${slot}-chart`)))
      this.drawCharts()
    })
    for (const chart of element.querySelectorAll(".chart")) this.sight.observe(chart)
    for (const range of this.ranges) range.change.connect(() => this.redraw())
    link.on(["overview", "scene"], () => this.once("receive", () => this.receive()))
    link.on("step", () => this.scene && this.setStep(link.step))
    link.on("chart", () => this.scene && this.layOutCharts())
    link.on("stale", () => element.classList.toggle("stale", link.stale))
    link.on("zoom", () => this.reframe())
    link.on("dark", () => this.figures.forEach((figure) => figure.setTheme(this.theme)))
    const measureKeysAgain = () => this.figures.forEach((figure) => figure.key && figure.showKey())
    document.fonts.addEventListener("loadingdone", measureKeysAgain, {signal: this.ending.signal})
    link.on("remove", () => this.remove())
    this.receive()
  }

  get theme() {
    const dark = Boolean(this.link.dark)
    return {...THEMES[dark], dark}
  }

  part(selector) {
    return this.element.querySelector(selector)
  }

  figure(element, build) {
    if (!this.figures.has(element)) {
      const figure = build()
      this.figures.set(element, figure)
      figure.setTheme(this.theme)
      queueMicrotask(() => figure.mount(this.bokehDocument).then(() => figure instanceof DesignPanel && this.reframe()))
    }
    return this.figures.get(element)
  }

  panel(element) {
    return this.figure(element, () => {
      const panel = new DesignPanel(element, this.ranges)
      for (const side of ["inner_width", "inner_height"]) {
        panel.plot.properties[side].change.connect(() => this.once("frame", () => this.resize()))
      }
      panel.plot.on_event("tap", (click) => {
        const row = this.link.action && this.scene.view === "game" ? panel.candidateAt(click, this.scene.pool) : null
        if (row !== null) this.send("pick", row)
      })
      return panel
    })
  }

  /** Runs `work` soon, once, however often it is asked for meanwhile. */
  once(name, work) {
    if (this.timers[name]) return
    this.timers[name] = true
    queueMicrotask(() => {
      this.timers[name] = false
      work()
    })
  }

  /** Runs `work` when it has not been asked for again for `delay` ms. */
  afterRest(name, delay, work) {
    clearTimeout(this.timers[name])
    this.timers[name] = setTimeout(work, delay)
  }

  /** A drag keeps one question open at a time, so a slow server is never flooded. */
  send(...action) {
    this.unsent = this.awaiting && action[0] === "move" ? action : null
    if (this.unsent) return
    this.awaiting = true
    this.afterRest("answer", ANSWER_PATIENCE, () => this.answered())
    this.link.action = [++this.count, ...action]
  }

  answered() {
    this.awaiting = false
    if (this.unsent) this.send(...this.unsent)
  }

  receive() {
    const {link} = this
    if (!link.scene) return
    const send = link.action ? (...action) => this.send(...action) : null
    this.map = this.figure(this.part(".map"), () => new Overview(this.part(".map"), send))
    if (link.overview !== this.overviewMessage) {
      this.overviewMessage = link.overview
      this.map.draw((this.space = decode(link.overview)))
      this.subject = null
    }
    const scene = (this.scene = decode(link.scene))
    this.groups = arrange(scene)
    const cells = [...this.element.querySelectorAll(".panel")]
    cells.forEach((cell, i) => (cell.hidden = i >= this.groups.length))
    this.layOutCharts()
    this.panels = this.groups.map((_, i) => this.panel(cells[i]))
    this.panels.forEach((panel, i) => panel.prepare(scene, this.groups[i], this.space.labels))
    this.map.show(scene)
    this.part(".legend small").textContent = legendText(scene)
    const parts = parting(scene)
    Object.assign(this.part(".parting"), {hidden: parts === null, textContent: `ALC ≠ MSPE at pick ${parts}`})
    this.setStep(this.unreported === undefined ? link.step : this.unreported)
    // More charts for the same designs, or one more pick of the player's, keep the zoom.
    const rivals = scene.designs.filter(({name}) => name !== "you")
    const subject = String([scene.view, scene.target.x, scene.target.y, ...rivals.map(({sites}) => sites)])
    if (subject !== this.subject) this.reframe()
    this.subject = subject
    this.answered()
  }

  /** The chosen chart stands beside the panels; so does the first, if a panel would be alone. */
  layOutCharts() {
    const {scene, groups, link} = this
    const chosen = ["side", "overlay"].includes(scene.view) && link.chart in scene.charts ? link.chart : null
    const slots = Object.keys(scene.charts).sort((a, b) => (b === chosen) - (a === chosen))
    const beside = groups.length === 1 || (chosen !== null && groups.length < MOST_PANELS)
    this.part(".figures").className = `figures of-${groups.length + beside} ${scene.view}`
    for (const slot of SLOTS) {
      const [chart, place] = [this.part(`.${slot}-chart`), slots.indexOf(slot)]
      chart.hidden = place < 0
      chart.style.order = place
      chart.classList.toggle("beside", beside && place === 0)
    }
  }

  setStep(step) {
    const {scene} = this
    const last = scene.view === "game" ? scene.designs[0].sites.length : scene.n
    this.controls.configure({first: scene.n0, last, step})
    this.redraw()
  }

  onStep() {
    const {step, last} = this.controls
    this.unreported = step < last ? step : null
    this.afterRest("report", REPORT_DELAY, () => {
      this.link.step = this.unreported
      this.unreported = undefined
    })
    this.redraw()
  }

  /** Tick labels nudge the frame at each zoom; only a real change of size undoes the zoom. */
  resize() {
    const {offsetWidth, offsetHeight} = this.panels[0].element
    if (offsetWidth > 0 && String([offsetWidth, offsetHeight]) !== this.framedFor) this.reframe()
    this.redraw()
  }

  reframe() {
    const closeUp = this.link.zoom === "close"
    this.part(".close-up").ariaPressed = closeUp
    const panel = this.panels?.[0]
    if (!panel?.pixels) return
    const {offsetWidth, offsetHeight} = panel.element
    const settled = Math.abs(panel.view.bbox.width - offsetWidth) < 2
    this.framedFor = settled ? String([offsetWidth, offsetHeight]) : null
    frameDesigns(this.scene, this.space.limits, panel.pixels, closeUp).forEach(([start, end], axis) => {
      this.ranges[axis].setv({start, end, reset_start: start, reset_end: end})
    })
    this.redraw()
  }

  redraw() {
    this.once("draw", () => {
      const {scene, controls: {step}} = this
      this.panels.forEach((panel, i) => panel.pixels && panel.draw(scene, this.groups[i], step))
      this.map.frame(this.ranges)
      this.part(".criterion").innerHTML = criterionHtml(scene, step)
      this.drawCharts()
      this.afterRest("table", TRAILING_DELAY, () => {
        this.part(".picks").innerHTML = tablesHtml(scene, this.space, step)
      })
    })
  }

  /** Only those in sight, so that a click costs no more than it shows. */
  drawCharts() {
    for (const slot of SLOTS) {
      const [element, chart] = [this.part(`.${slot}-chart`), this.scene?.charts[slot]]
      if (!chart || !this.inSight.has(element)) continue
      this.figure(element, () => new Chart(element, slot)).draw(chart, this.controls.step)
    }
  }

  /** In a notebook the keys have other work, unless the pointer is on the designs. */
  takesKeys() {
    const {element, link, scene} = this
    return scene !== null && element.offsetWidth > 0 && (!link.embedded || element.matches(":hover"))
  }

  remove() {
    this.ending.abort()
    this.sight.disconnect()
    Object.values(this.timers).forEach(clearTimeout)
    this.figures.forEach((figure) => figure.remove())
  }
}

export function render({model}) {
  const element = document.createElement("div")
  element.className = "lagp-stepper"
  element.stepper = new DesignStepper(element, model)
  return element
}
