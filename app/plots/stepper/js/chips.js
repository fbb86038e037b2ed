// Where the numbered chips of the picks go: on their sites, and nudged apart where they touch.

const RADII = [8.5, 12] // px, the least that holds two digits, and the most
const NUDGES = 40
const MOST_COVER = 0.45 // of the frame, beyond which chips are hopeless
const MOST_DRIFT = 1.3 // radii that the typical chip may lie from its place

const gap = (a, b) => Math.hypot(a.x - b.x, a.y - b.y)
const median = (values) => values.sort((a, b) => a - b)[values.length >> 1]

/**
 * `layers` holds the sites of each design in a panel. Returns a radius, and for each design and pick
 * a chip: its centre `x` and `y`, the `spot` of its site, and whether there is room to be `numbered`.
 */
export function layOutChips(layers, spotOf, frame, mayNudge) {
  const owners = new Map()
  layers.forEach((sites, layer) => sites.forEach((site) => owners.set(site, [...(owners.get(site) ?? []), layer])))
  const spots = [...owners.keys()].map(spotOf).filter((spot) => isInside(spot, frame))
  const spacing = median(spots.slice(0, 60).map((spot) => nearest(spot, spots))) ?? Infinity
  const radius = Math.min(Math.max(spacing / (layers.length > 1 ? 4.2 : 2.05), RADII[0]), RADII[1])
  const chips = layers.map((sites, layer) => Array.from(sites, (site) => {
    const [spot, sharers] = [spotOf(site), owners.get(site)]
    // Designs that share a site stand round it, always in the same order.
    const away = sharers.length > 1 ? (0.94 * radius) / Math.sin(Math.PI / sharers.length) : 0
    const angle = 2 * Math.PI * (sharers.indexOf(layer) / sharers.length + (sharers.length > 2 ? 3 / 4 : 5 / 8))
    const place = {x: spot.x + away * Math.cos(angle), y: spot.y + away * Math.sin(angle)}
    return {...place, place, spot, site, shared: sharers.length > 1, numbered: true}
  }))
  const shown = chips.flat().filter(({spot}) => isInside(spot, frame))
  const fits = mayNudge && shown.length * (2 * radius) ** 2 < MOST_COVER * frame.width * frame.height
  if (fits) nudgeApart(shown, radius, frame)
  if (!fits || median(shown.map((chip) => gap(chip, chip.place))) > MOST_DRIFT * radius) {
    for (const chip of shown) {
      chip.numbered = nearest(chip.spot, spots) > (chip.shared ? 3.5 : 1.9) * radius
      Object.assign(chip, chip.numbered ? chip.place : chip.spot)
    }
  }
  return {radius, chips}
}

export function isInside({x, y}, {left, top, width, height}) {
  return x >= left && x <= left + width && y >= top && y <= top + height
}

function nearest(spot, spots) {
  let least = Infinity
  for (const other of spots) if (other.site !== spot.site) least = Math.min(least, gap(spot, other))
  return least
}

function nudgeApart(chips, radius, {left, top, width, height}) {
  for (let round = 0, moved = true; round < NUDGES && moved; round++) {
    moved = false
    for (let i = 1; i < chips.length; i++) {
      for (let k = 0; k < i; k++) {
        const [a, b] = [chips[i], chips[k]]
        if (Math.abs(a.x - b.x) > 2 * radius) continue
        const overlap = 1.87 * radius - gap(a, b)
        if (overlap < 0.2) continue
        const angle = gap(a, b) ? Math.atan2(a.y - b.y, a.x - b.x) : i
        const [dx, dy] = [(overlap / 2) * Math.cos(angle), (overlap / 2) * Math.sin(angle)]
        Object.assign(a, {x: a.x + dx, y: a.y + dy})
        Object.assign(b, {x: b.x - dx, y: b.y - dy})
        moved = true
      }
    }
    for (const chip of chips) {
      chip.x = Math.min(Math.max(chip.x, left + radius), left + width - radius)
      chip.y = Math.min(Math.max(chip.y, top + radius), top + height - radius)
    }
  }
}
