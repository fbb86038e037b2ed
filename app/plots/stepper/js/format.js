// Reading the server's messages, and writing numbers and text for people.

export const SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"

/** The reverse of `encode` in scene.py. */
export function decode(message) {
  return JSON.parse(message, (_, value) => {
    const packed = value?.u1 ?? value?.f8
    if (typeof packed !== "string") return value
    const text = atob(packed)
    const bytes = new Uint8Array(text.length)
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i)
    return "u1" in value ? bytes : new Float64Array(bytes.buffer)
  })
}

export function formatNumber(value, digits = 3) {
  if (!Number.isFinite(value)) return "–"
  if (value === 0) return "0"
  const [mantissa, exponent] = value.toExponential(digits - 1).split("e")
  const power = Number(exponent)
  if (power >= -3 && power < Math.max(digits, 5)) {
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

export function escapeHtml(text) {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`)
}

export function extent(values) {
  let [low, high] = [Infinity, -Infinity]
  for (const value of values) [low, high] = [Math.min(low, value), Math.max(high, value)]
  return [low, high]
}
