// Snapping to the locations of a design sheet. The first is the setup's own x, and no cell's centre.

function distance({ranges, logs}, one, other) {
  return Math.hypot(...ranges.map(([low, high], axis) => {
    const warp = logs[axis] ? (value) => Math.log(Math.max(value, low)) : Number
    return (warp(one[axis]) - warp(other[axis])) / (warp(high) - warp(low))
  }))
}

export function nearestLocation(sheet, place, among = sheet.locations) {
  return among.reduce((best, one) => (distance(sheet, one.place, place) < distance(sheet, best.place, place) ? one : best))
}

/** The place on the plotted axes that the URL's `x` names; null if it names none. */
export function placeIn(sheet, text) {
  const x = text.split(",").map((part) => Number(part.replace("−", "-") || NaN))
  const isPoint = x.length === sheet.locations[0].x.split(",").length && x.every(Number.isFinite)
  return isPoint ? sheet.axes.map((axis) => x[axis]) : null
}

/** Whether the URL's `x` is off the sheet's plane, on which the other inputs are held. */
export function isOffPlane(sheet, text) {
  const held = sheet.locations[0].x.split(",")
  return text.split(",").some((part, axis) => !sheet.axes.includes(axis) && Number(part) !== Number(held[axis]))
}

/** Where x is, and the place that it snapped `from`, if any. */
export function snapWords(sheet, {place}, from) {
  const written = (values) => sheet.ranges.map(([low, high], axis) => {
    if (sheet.levels[axis].length) return sheet.levels[axis][Math.round(Math.min(Math.max(values[axis], 0), high - 0.5))]
    const span = sheet.logs[axis] ? Math.abs(values[axis]) : high - low
    const digits = Math.floor(Math.log10(Math.abs(values[axis]) / span)) + 5
    return String(digits > 0 ? Number(values[axis].toPrecision(Math.min(digits, 15))) : 0).replace("-", "−")
  })
  const here = written(place).map((value, axis) => `${sheet.names[axis]} = ${value}`).join(", ")
  return from && String(written(from)) !== String(written(place))
    ? `Snapped from (${written(from).join(", ")}) to the nearest prepared location: ${here}.`
    : `x is at ${here}.`
}
