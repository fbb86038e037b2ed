// The few strokes that the panels need, on a plain canvas. A BokehJS plot of a thousand candidates
// spends most of a step on its own bookkeeping, and has no axes for a lens.
import {FONT} from "../style.py"

export class Pen {
  /** On a canvas, or on a context that takes the same calls. */
  constructor(surface) {
    this.canvas = surface.getContext ? surface : null
    this.context = this.canvas?.getContext("2d", {alpha: false}) ?? surface
  }

  /** Starts a picture of this many CSS pixels. */
  clear([width, height], paper) {
    const {canvas, context} = this
    if (canvas) {
      const [across, down] = [width, height].map((side) => Math.round(side * devicePixelRatio))
      if (canvas.width !== across || canvas.height !== down) Object.assign(canvas, {width: across, height: down})
      context.setTransform(across / width, 0, 0, down / height, 0, 0)
    }
    this.line([[0, 0], [width, 0], [width, height], [0, height]], {fill: paper})
  }

  within({left, top, width, height}, draw) {
    this.context.save()
    this.context.beginPath()
    this.context.rect(left, top, width, height)
    this.context.clip()
    draw()
    this.context.restore()
  }

  /** `points` are [x, y]. `look` has any of `fill`, `stroke`, `width` and `dash`. */
  line(points, look) {
    this.context.beginPath()
    points.forEach(([x, y], i) => this.context[i ? "lineTo" : "moveTo"](x, y))
    this.finish(look)
  }

  circle(x, y, radius, look) {
    this.context.beginPath()
    this.context.arc(x, y, radius, 0, 2 * Math.PI)
    this.finish(look)
  }

  square(x, y, radius, look) {
    const box = [x - radius, y - radius, 2 * radius, 2 * radius]
    this.context.beginPath()
    if (this.canvas) this.context.roundRect(...box, radius / 3)
    else this.context.rect(...box)
    this.finish(look)
  }

  diamond(x, y, radius, look) {
    this.line([[x - radius, y], [x, y - radius], [x + radius, y], [x, y + radius], [x - radius, y]], look)
  }

  finish({fill, stroke, width = 1, dash = []}) {
    const {context} = this
    if (fill) {
      context.fillStyle = fill
      context.fill()
    }
    if (stroke) {
      Object.assign(context, {strokeStyle: stroke, lineWidth: width})
      context.setLineDash(dash)
      context.stroke()
    }
  }

  /** A `halo` keeps the words legible on whatever lies beneath. */
  text(words, x, y, {colour, size = 11, bold = false, align = "center", upright = false, halo = null}) {
    const {context} = this
    const font = `${bold ? "bold " : ""}${size}px ${FONT}`
    if (context.font !== font) context.font = font
    Object.assign(context, {fillStyle: colour, textAlign: align, textBaseline: "middle"})
    if (upright) {
      context.save()
      context.transform(0, -1, 1, 0, x - y, x + y)
    }
    if (halo) {
      Object.assign(context, {strokeStyle: halo, lineWidth: 3.5, lineJoin: "round"})
      context.setLineDash([])
      context.strokeText(words, x, y + 0.5)
    }
    context.fillText(words, x, y + 0.5)
    if (upright) context.restore()
  }
}
