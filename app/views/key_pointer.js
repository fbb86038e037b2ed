// A pointer that the keys move over a plot, so that its tips and its clicks need no mouse.
// It follows bokeh_internals.js.

const ARROWS = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1]}
const [STRIDE, FINE_STRIDE] = [12, 2] // px; the second is with Shift
const POINTER_LOOK = `position: absolute; width: 12px; height: 12px; translate: -50% -50%; pointer-events: none;
  border: 2px solid #000; border-radius: 50%; outline: 2px solid #fff`

function addKeyPointer(plotView) {
  const surface = bokeh.surfaceOf(plotView)
  const mark = Object.assign(document.createElement("div"), {style: POINTER_LOOK})
  surface.ariaDescription = "Arrow keys move a pointer, finely with Shift. Enter clicks."
  let place = null

  function fire(type) {
    const {left, top} = surface.getBoundingClientRect()
    const at = {clientX: left + place[0], clientY: top + place[1]}
    surface.dispatchEvent(new PointerEvent(type, {...at, isPrimary: true, pointerType: "mouse"}))
  }

  surface.addEventListener("keydown", (event) => {
    const {left, top, width, height} = bokeh.frameBox(plotView)
    const within = (value, start, length) => Math.min(Math.max(value, start + 1), start + length - 1)
    if (event.key in ARROWS && !event.altKey) {
      const [across, down] = ARROWS[event.key].map((sign) => sign * (event.shiftKey ? FINE_STRIDE : STRIDE))
      const [x, y] = place ?? [left + width / 2 - across, top + height / 2 - down]
      place = [within(x + across, left, width), within(y + down, top, height)]
      Object.assign(surface.appendChild(mark).style, {left: `${place[0]}px`, top: `${place[1]}px`})
      fire("pointermove")
    } else if (event.key === "Enter" && place) {
      bokeh.tap(plotView, place)
    } else return
    event.preventDefault()
  })
  surface.addEventListener("blur", () => {
    if (place) fire("pointerleave")
    place = null
    mark.remove()
  })
}
