// Reading the server's messages, and writing numbers and text for people.

export const SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"

/** The reverse of `encode` in message.py. A published site has unpacked its messages already. */
export function decode(message) {
  if (typeof message !== "string") return message
  return JSON.parse(message, (_, value) => {
    const packed = value?.u1 ?? value?.f4 ?? value?.f8
    if (typeof packed !== "string") return value
    const text = atob(packed)
    const bytes = new Uint8Array(text.length)
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i)
    return "u1" in value ? bytes : new ("f4" in value ? Float32Array : Float64Array)(bytes.buffer)
  })
}

export function formatNumber(value, digits = 3, plainFrom = -3) {
  if (!Number.isFinite(value)) return "–"
  if (value === 0) return "0"
  const [mantissa, exponent] = value.toExponential(digits - 1).split("e")
  const power = Number(exponent)
  if (power >= plainFrom && power < Math.max(digits, 5)) {
    return value.toFixed(Math.max(digits - 1 - power, 0)).replace("-", "−")
  }
  const raised = [...String(power)].map((sign) => SUPERSCRIPTS[sign] ?? "⁻").join("")
  return `${mantissa.replace("-", "−")}×10${raised}`
}

/** With enough digits to show a change of the size of `spread`. */
export function formatWithin(value, spread) {
  const digits = Math.floor(Math.log10(Math.abs(value))) - Math.floor(Math.log10(spread)) + 3
  return formatNumber(value, Number.isFinite(digits) ? Math.min(Math.max(digits, 3), 12) : 5)
}

/** The `margin` reaches up from the mean. Under a log response, the same factor reaches down. */
export const intervalOf = (mean, margin, logResponse) => [logResponse ? mean / (1 + margin / mean) : mean - margin, mean + margin]

export const withCommas = (whole) => String(whole).replace(/\B(?=(\d{3})+$)/g, ",")

/** Three digits, and commas in place of a power where they are shorter. */
export function formatLarge(value) {
  return value >= 1e3 && value < 1e6 ? withCommas(Number(value.toPrecision(3))) : formatNumber(value)
}

/** Errors are compared at a glance, which a power in only one of them would spoil. */
export const formatError = (value) => formatNumber(value, 2, -6)

export const formatPercent = (share) => `${formatNumber(100 * share, 2, -5)}%`

export const nameOf = ({label, colour}) => `<b class="name" style="--colour:${colour}">${label}</b>`

/** "a", "a and b", "a, b and c". */
export const listed = (items) => [items.slice(0, -1).join(", "), items.at(-1)].filter(Boolean).join(" and ")

/** For the canvas, what `.name` does in stepper.css: a colour with a contrast of 4.5 on the paper. */
export const legible = (colour, {ink}) => mix(colour, ink, 0.38)

export function mix(from, to, share) {
  const channel = (colour, at) => parseInt(colour.slice(at, at + 2), 16)
  return `rgb(${[1, 3, 5].map((at) => Math.round(channel(from, at) * (1 - share) + channel(to, at) * share))})`
}

/** Of values that exist only at some `steps`, the place of the latest up to `step`. */
export const latest = (steps, step) => Math.max(steps.findLastIndex((at) => at <= step), 0)

/** One row of a table that arrived flat. */
export const rowOf = (values, width, row) => values.subarray(row * width, (row + 1) * width)

export function escapeHtml(text) {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`)
}

export function extent(values) {
  let [low, high] = [Infinity, -Infinity]
  for (const value of values) [low, high] = [Math.min(low, value), Math.max(high, value)]
  return [low, high]
}

/** Of the label that is nearest to a place on a category's axis. */
export const positionIn = ({labels}, place) => Math.min(Math.max(Math.round(place), 0), labels.length - 1)

/** A point kept within the map's bounds, and rounded to about a thousandth of them, or to a label. */
export function roundedPoint({limits, log, levels}, point) {
  return point.map((value, axis) => {
    if (levels[axis]) return positionIn(levels[axis], value)
    const [low, high] = limits[axis]
    const power = Math.floor(Math.log10(log[axis] ? Math.max(value, low) : high - low)) - 3
    const rounded = Number(`${Math.round(value / 10 ** power)}e${power}`)
    return Math.min(Math.max(Number.isNaN(rounded) ? value : rounded, low), high)
  })
}
