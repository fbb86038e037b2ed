// Play, step and scrub, by button, slider and key.

const PLAY_INTERVAL = 220 // ms
const TAKES_KEYS = "input:not([type=range], [type=checkbox]), textarea, [contenteditable], [role=listbox], [role=menu], [role=dialog]"
const OWN_KEYS = "[role=application]" // a plot, and a player's panel
const CONTROLS = "a, select, input:not(.size), [role=tab], [role=combobox]"

export const CONTROLS_HTML = `
  <button class="back" title="One pick back (left arrow)">Back</button>
  <button class="play" title="Play or pause (space)">Play</button>
  <button class="next" title="One pick on (right arrow)">Next</button>
  <input class="size" type="range" aria-label="Design size"><span class="reading"></span>`

export class StepControls {
  /** `onStep` follows each move that the visitor makes; keys count only while `takesKeys()`. */
  constructor(element, onStep, takesKeys, signal) {
    Object.assign(this, {onStep, timer: null, step: 0, first: 0, last: 0})
    this.part = (selector) => element.querySelector(selector)
    this.part("input").oninput = (event) => this.jump(event.target.valueAsNumber)
    this.part(".back").onclick = () => this.jump(this.step - 1)
    this.part(".next").onclick = () => this.jump(this.step + 1)
    this.part(".play").onclick = () => this.toggle()
    signal.addEventListener("abort", () => this.pause())

    // A control that was clicked keeps the focus, but only one reached by Tab keeps the keys.
    let tabbed = false
    document.addEventListener("pointerdown", () => (tabbed = false), {capture: true, signal})
    document.addEventListener("keydown", (event) => {
      tabbed ||= event.key === "Tab"
      const within = (selector) => event.composedPath().some((node) => node.matches?.(selector))
      const modified = event.altKey || event.ctrlKey || event.metaKey || event.shiftKey
      const pressable = event.key === " " && within("button, summary, [role=button]")
      if (modified || within(TAKES_KEYS) || (tabbed && (pressable || within(CONTROLS) || within(OWN_KEYS))) || !takesKeys()) return
      // So that a plot that was clicked does not take half of the keys, while the stepper has the rest.
      const isIdle = ["ArrowUp", "ArrowDown", "Enter"].includes(event.key) && within(OWN_KEYS)
      if (isIdle) event.stopPropagation()
      if (this.press(event.key)) {
        event.preventDefault()
        event.stopPropagation()
      }
    }, {capture: true, signal})
  }

  /** A `step` of null means the last. If `fits`, that one is the fit of θ, and no pick. */
  configure({first, last, fits, step}) {
    Object.assign(this, {first, last, fits})
    Object.assign(this.part("input"), {min: first, max: last})
    this.show(step ?? last)
  }

  show(step) {
    this.step = Math.min(Math.max(step, this.first), this.last)
    const isFit = this.fits && this.step === this.last
    const reading = isFit ? `${this.step - 1} sites, fitted` : `${this.step} sites`
    Object.assign(this.part("input"), {value: this.step, ariaValueText: reading})
    this.part(".reading").textContent = reading
    this.part(".next").textContent = this.fits && this.step === this.last - 1 ? "Fit" : "Next"
    this.part(".back").ariaDisabled = this.step === this.first
    this.part(".next").ariaDisabled = this.step === this.last
    this.part(".play").ariaDisabled = this.first === this.last
  }

  press(key) {
    if (key === "ArrowLeft") this.jump(this.step - 1)
    else if (key === "ArrowRight") this.jump(this.step + 1)
    else if (key === " ") this.toggle()
    else return false
    return true
  }

  jump(step) {
    this.pause()
    this.show(step)
    this.onStep()
  }

  toggle() {
    if (this.timer !== null) return this.pause()
    if (this.step >= this.last) this.jump(this.first)
    this.part(".play").textContent = "Pause"
    this.timer = setInterval(() => {
      this.show(this.step + 1)
      this.onStep()
      if (this.step >= this.last) this.pause()
    }, PLAY_INTERVAL)
  }

  pause() {
    clearInterval(this.timer)
    this.timer = null
    this.part(".play").textContent = "Play"
  }
}
