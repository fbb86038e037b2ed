// The page. The address bar holds the whole state: a control changes it, and `show` follows it.
import {THEMES} from "../style.py"
import {queryOf, route} from "./address.js"
import {DesignTab} from "./design_tab.js"
import {load} from "./files.js"
import {isOffPlane, nearestLocation, placeIn, snapWords} from "./lattice.js"
import {LessonCard} from "./lesson_card.js"
import {SheetTab} from "./sheet_tab.js"
import {tag} from "./stand_in.js"

const NARROW = matchMedia("(max-width: 900px)") // as in site.css
const DRAG_PAUSE = 600 // ms; moves that follow sooner are one entry of the history
const LIVE = "the live dashboard (lagp serve)"
const part = (selector) => document.querySelector(selector)

class SitePage {
  constructor(catalogue) {
    Object.assign(this, {catalogue, showings: 0, movedAt: -Infinity})
    this.design = new DesignTab(part(".tab-design"), catalogue.stepper, (fields, from) => this.go(fields, from))
    this.sheet = new SheetTab(part(".tab-sheet"), catalogue, (...click) => this.openPrediction(...click))
    this.card = new LessonCard(part(".lesson"), part(".tours"), catalogue.tours, (...step) => this.openStep(...step))
    for (const [tab, label] of Object.entries(catalogue.tabs)) {
      part("nav").append(tag("button", {value: tab, hidden: true, onclick: () => this.go({tab})}, label))
    }
    part(".theme").onclick = () => this.go({theme: this.here.fields.theme === "dark" ? "" : "dark"})
    addEventListener("popstate", () => this.show())
    NARROW.onchange = () => this.placeMap()
    this.show()
  }

  /** Another tab, x or prediction is a new entry in the history. The rest alters the present one. */
  go(changes, from = null) {
    const isDragged = from && !changes.tab && performance.now() - this.movedAt < DRAG_PAUSE
    if (from) this.movedAt = performance.now()
    const isNew = ["tab", "x", "opened"].some((name) => name in changes && changes[name] !== this.here.fields[name])
    const stays = !from && !isNew
    this.visit({...this.here, fields: {...this.here.fields, ...changes}}, isNew && !isDragged, stays ? this.from : from)
  }

  openStep(tour, part, option) {
    this.visit({tour, part, option, fields: {theme: this.here.fields.theme}}, true, null)
  }

  openPrediction(opens, first, second) {
    if (!opens) return this.say(`Opening a single point needs ${LIVE}.`)
    const {designs} = this
    const place = opens.along === null ? [first, second] : designs.axes.map((axis, which) => (which === opens.along ? first : opens.x[axis]))
    const {x, variants} = nearestLocation(designs, place, designs.locations.slice(1))
    const {opened} = variants.find(({role}) => role === opens.role)
    this.go({tab: "design", x, opened, step: "none", anchored: "yes"}, place)
    scrollTo(0, 0)
  }

  visit(destination, isNewEntry, from) {
    const query = queryOf(this.catalogue, destination)
    const address = query ? `?${query}` : location.pathname
    if (query !== location.search.slice(1)) history[isNewEntry ? "pushState" : "replaceState"](null, "", address)
    this.show(from)
  }

  async show(from = null) {
    const [showing, here] = [++this.showings, route(this.catalogue, location.search)]
    Object.assign(this, {here, from})
    this.setTheme(here.fields.theme === "dark")
    part("main").ariaBusy = true
    this.design.link.update({stale: true})
    let draw
    try {
      draw = here.setup ? await this.prepare(here, from) : () => this.showNothing(`This step needs ${here.step.lacks}, which only ${LIVE} has.`)
    } catch (error) {
      draw = () => this.showNothing(`Part of the site could not be loaded: ${error.message}. Check the connection, and reload the page.`)
    }
    if (showing !== this.showings) return
    this.card.show(here)
    draw()
    part("main").ariaBusy = false
  }

  /** Fetches all that is needed first, so that words and figures change together. */
  async prepare({asked, setup, fields, refused}, from) {
    const designs = await load(setup.sheets.design)
    const place = placeIn(designs, fields.x)
    const spot = place ? nearestLocation(designs, place) : designs.locations[0]
    const opening = spot.variants.filter(({opened}) => opened === fields.opened)
    const variants = opening.length ? opening : spot.variants
    const variant = variants.find(({anchored}) => anchored === (fields.anchored === "yes")) ?? variants[0]
    const isDesign = fields.tab === "design"
    const draw = await (isDesign ? this.design.prepare(designs, spot, variant) : this.sheet.prepare(setup.sheets[fields.tab], designs.locations.indexOf(spot)))
    const lost = [...refused, fields.x && (!place || isOffPlane(designs, fields.x)) && "x", !opening.length && "opened"].filter((name) => name in asked)
    return () => {
      this.designs = designs
      this.showFrame(setup, fields.tab)
      const advice = ` A click snaps to the ${designs.axes.length > 1 ? "crosses" : "ticks"}.`
      const words = snapWords(designs, spot, from ?? place)
      part(".snap").textContent = words + (isDesign && !from ? advice : "")
      const named = lost.map((name) => `${name}=${asked[name].slice(0, 40)}`).join(", ")
      this.say(named && `This site does not hold the link’s ${named}. It shows what it has; the rest needs ${LIVE}.`)
      draw(fields)
    }
  }

  showFrame(setup, tab) {
    for (const button of part("nav").children) Object.assign(button, {hidden: !setup?.sheets[button.value], ariaCurrent: button.value === tab})
    part("aside").hidden = !setup
    part(".snap").hidden = !["design", "surfaces"].includes(tab) // the others are of one x
    part(".tab-design").hidden = tab !== "design"
    part(".tab-sheet").hidden = !setup || tab === "design"
    for (const topic of ["held", "data", "model"]) part(`.about-${topic}`).textContent = setup?.[topic]
    document.body.classList.toggle("one-backdrop", setup?.backdrops.length === 1)
    document.body.classList.toggle("one-view", setup?.views.length === 1)
    this.placeMap()
  }

  showNothing(reason) {
    this.showFrame(null, null)
    this.say(reason)
  }

  say(notice) {
    part(".notice").textContent = notice
  }

  /** On a narrow screen the sidebar comes last, so there the stepper keeps its map, and the words on x lead. */
  placeMap() {
    const slot = part(".map-slot")
    slot.hidden = NARROW.matches || part(".tab-design").hidden
    const before = NARROW.matches ? part(".notice") : slot
    if (before.nextElementSibling !== part(".snap")) before.after(part(".snap"))
    document.slots = {map: NARROW.matches ? null : slot}
    document.dispatchEvent(new Event("slot-changed"))
  }

  setTheme(dark) {
    for (const [name, colour] of Object.entries(THEMES[dark])) document.body.style.setProperty(`--${name}`, colour)
    part(".theme").ariaPressed = document.body.classList.toggle("dark", dark)
  }
}

new SitePage(JSON.parse(part("#catalogue").textContent))
