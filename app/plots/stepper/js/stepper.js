// Ties the parts of the tab to the server's messages. `link` is the DesignStepper of component.py.
import {THEMES} from "../style.py"
import {CHARTS_HTML, LOOK_HTML, TOOLBAR_HTML, chartOf, choose, isUnusual, showChoices} from "./choices.js"
import {CONTROLS_HTML, StepControls} from "./controls.js"
import {explanation} from "./criterion.js"
import {Details} from "./details.js"
import {decode, escapeHtml, listed} from "./format.js"
import {keyHtml} from "./key.js"
import {DesignPanel, arrange, spotsOf} from "./panels.js"
import {ENLARGE_HTML, PICTURE_HTML, chartPicture, panelPicture, showPicture} from "./pictures.js"
import {project} from "./projection.js"
import {predictionWords, problemHtml, remarksHtml, scoresHtml, verdictHtml} from "./scores.js"
import {FOLDS_HTML, picksHtml} from "./tables.js"
import {weightsExplanation} from "./weights.js"

const REPORT_DELAY = 400 // ms of rest before the server hears of the step, for the URL
const ANSWER_PATIENCE = 500 // ms that a drag waits for an answer before it asks again

const WAITING = "Finding the designs…"

const PARTS_HTML = `
  <p class="waiting" role="status"></p>
  <div class="toolbar" hidden>${TOOLBAR_HTML}<div class="exports extra"></div></div>
  <div class="sheet" hidden>
    <div class="parts">
      <div class="headline"><h2 class="problem"></h2><p class="outdated" role="status">Out of date: these designs are for an earlier choice.</p><p class="verdict"></p><p class="remarks"></p></div>
      <div class="scores"></div>
      <div class="panels"></div>
      <div class="look"><p class="key"></p>${LOOK_HTML}</div>
      <div class="bar"><div class="controls">${CONTROLS_HTML}</div>${CHARTS_HTML}</div>
      <div class="details">
        <div class="criterion" tabindex="0" role="group" aria-label="The reasons">
          <div class="heading"><h3></h3><button class="parting" title="Go to the first pick on which ALC and MSPE differ"></button></div>
          <div class="reasons"></div>
        </div>
      </div>
    </div>
    ${FOLDS_HTML}
  </div>${PICTURE_HTML}`

class DesignStepper {
  constructor(element, link) {
    element.innerHTML = PARTS_HTML
    Object.assign(this, {element, link, scene: null, panels: [], count: 0, timers: {}})
    this.ending = new AbortController()
    const {signal} = this.ending
    const isServed = Boolean(link.action) // a saved page has nobody to ask
    this.controls = new StepControls(this.part(".controls"), () => this.onStep(), () => this.takesKeys(), signal)
    this.sender = isServed ? (...action) => this.send(...action) : null
    this.details = new Details(this.part(".details"), this.sender, (chart) => this.enlargeChart(chart), signal)
    element.classList.toggle("saved", !isServed)
    this.part(".reveal").onclick = () => this.reveal(!element.classList.contains("more"))
    element.addEventListener("change", ({target}) => target.matches("select") && this.press(target))
    if (isServed) this.part(".exports").append(link.get_child("exports"))
    this.part(".parting").onclick = () => this.controls.jump(this.scene.parting.pick - 1)
    this.part(".picks").ontoggle = () => this.redraw()
    element.addEventListener("click", ({target}) => this.scene && target.matches("button[name]") && this.press(target))

    const resizing = new ResizeObserver(([{contentRect}]) => contentRect.width > 0 && this.scene && this.reframe())
    resizing.observe(this.part(".panels"))
    signal.addEventListener("abort", () => resizing.disconnect())
    document.fonts.addEventListener("loadingdone", () => this.redraw(), {signal})
    link.on(["overview", "scene"], () => this.once("receive", () => this.receive()))
    link.on(["view", "methods", "hint", "zoom", "backdrop", "anchored", "chart"], () => this.follow())
    link.on("step", () => this.scene && this.setStep(link.step))
    link.on("stale", () => element.classList.toggle("stale", link.stale))
    link.on("failure", () => this.write(".waiting", escapeHtml(link.failure || WAITING)))
    link.on("dark", () => this.setTheme())
    link.on("remove", () => this.remove())
    element.classList.toggle("stale", Boolean(link.stale))
    this.write(".waiting", escapeHtml(link.failure || WAITING))
    this.setTheme()
    this.receive()
  }

  part(selector) {
    return this.element.querySelector(selector)
  }

  /** Leaves alone what has not changed, so that the browser has less to lay out. */
  write(selector, html) {
    const part = this.part(selector)
    if (part.written !== html) part.innerHTML = part.written = html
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
    this.unsent = this.awaiting && ["move", "drag"].includes(action[0]) ? action : null
    if (this.unsent) return
    this.awaiting = true
    this.afterRest("answer", ANSWER_PATIENCE, () => this.answered())
    this.link.action = [++this.count, ...action]
  }

  answered() {
    this.awaiting = false
    if (this.unsent) this.send(...this.unsent)
  }

  press(button) {
    if (button.name === "action") return this.send(button.value)
    choose(this.link, this.scene, button)
    if (button.name === "zoom") this.subject = null // which also undoes the visitor's own zoom
    this.follow()
  }

  reveal(isOpen) {
    this.part(".reveal").ariaExpanded = this.element.classList.toggle("more", isOpen)
  }

  async enlargeChart(chart) {
    const name = `lagp-${chart.title.toLowerCase().match(/[a-z]+/g).slice(0, 3).join("-")}`
    const follows = [...chart.lines, ...chart.bands].some(({steps}) => steps)
    const title = follows ? `${chart.title}, at ${this.part(".reading").textContent}` : chart.title
    showPicture(this.part("dialog"), await chartPicture({...chart, title}, this.controls.step, this.theme), name, chart.sentence)
  }

  enlargePanel(panel) {
    const {scene, controls: {step}} = this
    const lines = panel.group.map((design) => predictionWords(design, scene, step))
    const title = `The local design of ${listed(panel.group.map(({label}) => label))}, ${this.part(".reading").textContent}`
    const picture = panelPicture(panel, this.link.zoom, title, [scene.place, ...lines], this.part(".key"))
    showPicture(this.part("dialog"), picture, `lagp-${panel.group[0].name}`, this.part(".verdict").textContent)
  }

  setTheme() {
    const dark = Boolean(this.link.dark)
    this.theme = {...THEMES[dark], dark}
    for (const [name, colour] of Object.entries(THEMES[dark])) this.element.style.setProperty(`--${name}`, colour)
    this.element.classList.toggle("dark", dark)
    this.details.setTheme(this.theme)
    this.follow()
  }

  receive() {
    const {link} = this
    if (!link.scene) return
    if (link.overview !== this.overviewMessage) this.space = decode((this.overviewMessage = link.overview))
    const scene = (this.scene = decode(link.scene))
    this.groups = arrange(scene)
    while (this.panels.length > this.groups.length) this.panels.pop().element.remove()
    while (this.panels.length < this.groups.length) {
      const panel = new DesignPanel(this.part(".panels"), {send: link.onlyMoves ? null : this.sender, onMagnify: () => this.once("place", () => this.place())})
      panel.element.insertAdjacentHTML("beforeend", ENLARGE_HTML)
      panel.element.lastChild.onclick = () => this.enlargePanel(panel)
      this.panels.push(panel)
    }
    this.part(".waiting").hidden = true
    this.part(".toolbar").hidden = false
    this.part(".sheet").hidden = false
    this.part(".parts").className = `parts of-${this.groups.length} ${scene.view}`
    this.part(".parts").style.setProperty("--panels", this.groups.length)
    this.write(".problem", problemHtml(scene, Boolean(link.action) && !link.onlyMoves))
    this.write(".remarks", remarksHtml(scene, Boolean(link.action)))
    this.write(".parting", scene.parting?.pick ? `ALC ≠ MSPE at pick ${scene.parting.pick}` : "")
    this.setStep(this.unreported === undefined ? link.step : this.unreported)
    this.follow()
    this.answered()
  }

  follow() {
    if (!this.scene) return
    showChoices(this.element, this.link, this.scene)
    if (isUnusual(this.link) && !this.wasUnusual) this.reveal(true)
    this.wasUnusual = isUnusual(this.link)
    const chart = chartOf(this.link, this.scene)
    this.part(".criterion").hidden = !["none", "weights"].includes(chart)
    this.part(".parting").hidden = chart !== "none"
    this.once("frame", () => this.reframe())
  }

  setStep(step) {
    const {view, designs, n0, n, fits} = this.scene
    this.controls.configure({first: n0, last: view === "game" ? designs[0].sites.length : n + fits, fits, step})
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

  reframe() {
    const {scene, link} = this
    this.writeWords() // which may take room from the panels
    const {clientWidth, clientHeight} = this.panels[0].element
    if (clientWidth === 0) return
    this.size = [clientWidth, clientHeight]
    const before = this.projection
    this.projection = project(scene, this.space, this.size, link.zoom)
    // Other charts for the same designs, or one more pick of the player's, keep the visitor's zoom.
    const subject = String([this.size, link.zoom, scene.view, scene.view === "sandbox" ? this.space.limits[0] : [scene.n, scene.target.x, scene.target.y]])
    if (subject === this.subject) this.projection.magnified = before.magnified
    this.subject = subject
    this.place()
  }

  place() {
    const spots = spotsOf(this.scene, this.projection)
    this.panels.forEach((panel, i) => panel.prepare(this.scene, this.groups[i], this.space, this.projection, spots, this.size))
    this.redraw()
  }

  writeWords() {
    const {scene, controls: {step}} = this
    const [heading, reasons] = (chartOf(this.link, scene) === "weights" ? weightsExplanation : explanation)(scene, step, Boolean(this.link.action))
    this.write(".verdict", verdictHtml(scene, step, chartOf(this.link, scene)))
    this.write(".scores", scoresHtml(scene, step, chartOf(this.link, scene)))
    this.write(".heading h3", heading)
    this.write(".reasons", reasons)
    if (this.part(".picks").open) this.write(".picks > div", picksHtml(scene, this.space, step))
  }

  redraw() {
    this.once("draw", () => {
      const {scene, link, controls: {step}} = this
      if (!scene || !this.panels.every((panel) => panel.scene === scene)) return // it is yet to be framed
      this.writeWords()
      const look = {backdrop: link.backdrop, weighs: chartOf(link, scene) === "weights" && scene.designs[0].weights !== null}
      this.write(".key", keyHtml(scene, this.space, step, this.projection, look, this.theme))
      for (const panel of this.panels) panel.draw(step, look, this.theme)
      this.element.dispatchEvent(new Event("designs-drawn"))
      this.details.drawSoon(scene, this.space, this.projection, scene.groups[chartOf(link, scene)].charts, step)
    })
  }

  /** In a notebook the keys have other work, unless the pointer or the focus is on the designs. */
  takesKeys() {
    const {element, link, scene} = this
    return scene !== null && element.checkVisibility() && (!link.embedded || element.matches(":hover, :focus-within"))
  }

  remove() {
    this.ending.abort()
    Object.values(this.timers).forEach(clearTimeout)
  }
}

export function render({model}) {
  const element = document.createElement("div")
  element.className = "lagp-stepper"
  element.classList.toggle("embedded", Boolean(model.embedded))
  element.stepper = new DesignStepper(element, model)
  return element
}
