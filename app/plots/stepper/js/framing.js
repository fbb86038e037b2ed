// Where the designs' panels look, and where the numbers of the picks go.
import {extent} from "./format.js"

const CLOSE_UP_SHARE = 0.6 // of the picks, nearest first
const FRAME_MARGINS = [36, 56] // px, across and up
const CAPTION_ROOM = 10 // px, half the height of the caption
const NUMBER_GAP = 5 // px, or 39 and 37 would read as 3937
const AROUND = [[0, -1], [1, 0], [-1, 0], [0, 1], [0.8, -0.8], [-0.8, -0.8], [0.8, 0.8], [-0.8, 0.8]]

/** Limits that hold x and the picks, with equal aspect in the model's own distance. */
export function frameDesigns({pool, target, aspect, designs}, limits, pixels, closeUp) {
  let sites = designs.flatMap((design) => Array.from(design.sites)).sort((a, b) => a - b)
  if (closeUp) sites = sites.slice(0, Math.ceil(sites.length * CLOSE_UP_SHARE))
  const boxes = ["x", "y"].map((axis) => extent([...target[axis], ...sites.map((site) => pool[axis][site])]))
  const whole = limits.map(([low, high]) => high - low)
  let scales = boxes.map(([low, high], axis) => (high - low || whole[axis]) / Math.max(pixels[axis] - FRAME_MARGINS[axis], 1))
  if (aspect !== null) {
    const common = Math.max(scales[0], scales[1] / aspect)
    // An input that hardly matters would otherwise shrink to a line.
    const widest = (axis) => Math.max(scales[axis], (3 * whole[axis]) / pixels[axis])
    scales = [Math.min(common, widest(0)), Math.min(common * aspect, widest(1))]
  }
  return boxes.map(([low, high], axis) => {
    const middle = (low + high) / 2 + axis * CAPTION_ROOM * scales[axis]
    return [-1, 1].map((side) => middle + (side * scales[axis] * pixels[axis]) / 2)
  })
}

/** Numbers go where there is room, the latest pick's first; zooming in reveals the rest. */
export function placeNumbers(spots, cross, [width, height]) {
  const boxes = [...spots, cross].map(([x, y]) => [x, y, 3.5, 3.5])
  const nearestSpot = ([x, y]) => Math.min(...spots.map(([u, v]) => Math.hypot(x - u, y - v)))
  const isFree = ([x, y, w, h]) =>
    x > w && y > h + 2 * CAPTION_ROOM && x < width - w && y < height - h &&
    boxes.every(([u, v, s, t]) => Math.abs(x - u) >= w + s || Math.abs(y - v) >= h + t)
  const numbers = []
  for (const turn of spots.keys()) {
    const pick = turn === 0 ? spots.length - 1 : turn - 1
    const text = String(pick + 1)
    const [w, h] = [3 * text.length + 0.5, 4.5]
    const shifts = AROUND.map(([u, v]) => [u * (w + 6), v * (h + 6)])
    const box = ([dx, dy]) => [spots[pick][0] + dx, spots[pick][1] + dy, w, h]
    const isPlainlyItsOwn = (shift) => nearestSpot(box(shift)) > Math.hypot(...shift) - 0.5
    const shift = shifts.find((candidate) => isFree(box(candidate)) && isPlainlyItsOwn(candidate))
    if (shift === undefined) continue
    boxes.push([...box(shift).slice(0, 2), w + NUMBER_GAP, h + 1])
    numbers.push({pick, text, dx: shift[0], dy: shift[1]})
  }
  return numbers
}
