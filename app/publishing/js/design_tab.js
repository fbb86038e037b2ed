// The Local design tab: the dashboard's stepper, answered from files in place of a server.
import {load, loadScript} from "./files.js"
import {nearestLocation} from "./lattice.js"
import {standIn} from "./stand_in.js"

export class DesignTab {
  /** `go(fields, from)` changes the URL's fields, after a click at the place `from`. */
  constructor(element, script, go) {
    Object.assign(this, {element, script, go})
    this.link = standIn({action: [], onlyMoves: true, hint: false, scene: null}, (name, value) => this.hear(name, value))
  }

  /** Fetches what is needed, and returns the function that shows it. */
  async prepare(sheet, location, variant) {
    const [{render}, scene, overview] = await Promise.all([loadScript(this.script), load(variant.scene), load(variant.overview)])
    return ({view, step, zoom, chart, backdrop, theme}) => {
      const {link} = this
      const isMapped = sheet === this.sheet && overview === this.overview
      const isShown = variant === this.variant && view === link.scene?.view && !this.isAsked
      Object.assign(this, {sheet, location, variant, overview, isAsked: false})
      link.update({
        view, zoom, chart, backdrop,
        anchored: variant.anchored,
        step: step === "none" ? null : Number(step),
        dark: theme === "dark",
        stale: false,
        overview: isMapped ? link.overview : {...overview, lattice: latticeOf(sheet)},
        scene: isShown ? link.scene : {...scene, ...variant.own, view},
      })
      if (!this.element.firstChild) this.mount(render({model: link}))
    }
  }

  mount(stepper) {
    for (const option of stepper.querySelectorAll("[name=view] :not([value=side], [value=overlay])")) option.hidden = true
    stepper.querySelector(".reveal").title = "Other scales and shadings"
    this.element.append(stepper)
  }

  hear(name, value) {
    if (name === "action") return this.act(...value.slice(1))
    this.go({[name]: name === "anchored" ? (value ? "yes" : "no") : String(value ?? "none")})
  }

  act(kind, ...place) {
    this.isAsked = true // even the same scene must come again, to put the map's marker back
    if (kind === "move") this.go({x: nearestLocation(this.sheet, place).x, opened: ""}, place)
    else this.go({opened: kind === "swap" ? this.variant.swapped : ""})
  }
}

function latticeOf({locations, axes}) {
  return {places: locations.map(({place}) => place), stride: (locations.length - 1) ** (-1 / axes.length)}
}
