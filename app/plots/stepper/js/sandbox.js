// Adding, dragging and deleting runs on a panel, by mouse or finger.
import {roundedPoint} from "./format.js"

const GRAB_REACH = 12 // px
const LEAST_DRAG = 4 // px; less is a click
const SECOND_CLICK = 450 // ms. A finger's double tap is no dblclick in every browser.

export const SANDBOX_ADVICE = "Click to add a run, drag one to move it, and double-click one to delete it."

export class RunEditor {
  /** `send(kind, ...numbers)` tells the server, whose answer moves the run. */
  constructor(panel, send) {
    Object.assign(this, {panel, send, held: null, clicked: null})
    const whileOpen = (handle) => (event) => panel.scene?.view === "sandbox" && handle({x: event.offsetX, y: event.offsetY}, event)
    panel.canvas.addEventListener("pointerdown", whileOpen((pixel, event) => event.button === 0 && this.grab(pixel, event.pointerId)))
    panel.canvas.addEventListener("pointermove", whileOpen((pixel) => this.move(pixel)))
    panel.canvas.addEventListener("pointerup", whileOpen((pixel, event) => this.release(pixel, event.timeStamp)))
    // A finger that holds no run scrolls the page.
    panel.canvas.addEventListener("touchstart", (event) => this.holdsRun && event.preventDefault(), {passive: false})
    panel.canvas.addEventListener("pointercancel", () => (this.held = null))
  }

  get holdsRun() {
    return this.held !== null && this.held.row !== null
  }

  grab(pixel, pointer) {
    this.held = {row: this.rowNear(pixel), from: pixel, runs: this.panel.scene.runs, hasMoved: false}
    if (this.holdsRun) this.panel.canvas.setPointerCapture(pointer)
  }

  move(pixel) {
    const {held, panel} = this
    panel.canvas.style.cursor = this.holdsRun || this.rowNear(pixel) !== null ? "move" : ""
    if (!held) return
    held.hasMoved ||= Math.hypot(pixel.x - held.from.x, pixel.y - held.from.y) >= LEAST_DRAG
    // After a deletion that was still on its way, the row would name another run.
    if (held.hasMoved && this.holdsRun && panel.scene.runs >= held.runs) this.send("drag", held.row, ...this.numbers(pixel))
  }

  release(pixel, time) {
    const {held, clicked, panel: {space, projection: {frame}}} = this
    this.held = this.clicked = null
    if (!held || held.hasMoved) return
    const isSecond = clicked && time - clicked.time < SECOND_CLICK && Math.hypot(pixel.x - clicked.x, pixel.y - clicked.y) < GRAB_REACH
    if (isSecond) return clicked.row !== null && this.send("delete", ...this.inputs(space.runs.x[clicked.row], space.runs.y[clicked.row]))
    this.clicked = {...pixel, time, row: held.row}
    if (held.row === null && pixel.x >= frame.left && pixel.y <= frame.top + frame.height) this.send("add", ...this.numbers(pixel))
  }

  rowNear({x, y}) {
    const {space: {runs}, projection, scene, chips, lift} = this.panel
    const away = Array.from(runs.x, (across, row) => {
      const [left, top] = projection.toScreen(across, runs.y[row])
      return Math.hypot(left - x, top - y)
    })
    // A numbered chip is a handle too, where it stands beside its run.
    for (const chip of chips[0].slice(0, this.panel.drawn[0]).filter(({numbered}) => numbered)) {
      const row = scene.pool.row[chip.site]
      away[row] = Math.min(away[row], Math.hypot(chip.x - x, chip.y - lift - y))
    }
    const least = Math.min(...away)
    return least < GRAB_REACH ? away.indexOf(least) : null
  }

  numbers({x, y}) {
    const {space, projection} = this.panel
    return this.inputs(...roundedPoint(space, projection.dataAt(x, y)))
  }

  /** Over one input, the function gives the height. */
  inputs(across, up) {
    return this.panel.space.flat ? [across] : [across, up]
  }
}
