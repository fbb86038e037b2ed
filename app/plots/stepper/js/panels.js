// One panel of designs: the candidates by merit, the picks in their order, and the next pick.
import {ACCENT, NEUTRAL} from "../style.py"
import {isInside, layOutChips} from "./chips.js"
import {formatNumber, legible, mix, positionIn, rowOf} from "./format.js"
import {drawAxes, drawBackdrop, drawCurves, drawEllipse, drawRings, drawTarget} from "./guides.js"
import {Pen} from "./pen.js"
import {Lens} from "./projection.js"
import {RunEditor} from "./sandbox.js"
import {drawWeights, heaviestWeight, signed, weightsAt} from "./weights.js"

const SHADES = 16
const UNRATED = {false: "#c9cbd4", true: "#55575f", strong: "#9a9ca8"} // candidates when there is no pick to explain
export const MERIT_RAMPS = {false: ["#e7e8ee", "#7444ad"], true: ["#2b2c33", "#bd9af0"]} // by darkness
const CLICK_REACH = 14 // px
const ARROWS = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1]}

/** The designs in each panel; the first of each is solid and shades the candidates. */
export function arrange({view, designs, active}) {
  if (view === "game") return [designs.slice(0, 1)]
  if (view !== "overlay") return designs.map((design) => [design])
  return [[...designs].sort((a, b) => (b.name === active) - (a.name === active))]
}

/** Whether the candidates are shaded by their score for the next pick. */
export const ratesCandidates = ({view, hint, n}, step) => step < n && (view !== "game" || hint)

export class DesignPanel {
  /** `send` tells the server, if there is one. `onMagnify()` follows a zoom of the shared projection. */
  constructor(parent, {send, onMagnify}) {
    this.element = parent.appendChild(Object.assign(document.createElement("div"), {className: "panel"}))
    const canvas = this.element.appendChild(document.createElement("canvas"))
    Object.assign(this, {pen: new Pen(canvas), canvas, cursor: null, send})
    const editor = send && new RunEditor(this, send)
    const pixel = (event) => [event.offsetX, event.offsetY]
    let dragged = 0
    canvas.onpointerdown = () => (dragged = 0)
    canvas.onpointermove = (event) => {
      const [x, y] = pixel(event)
      canvas.title = this.describe({x, y})
      if (!event.buttons || editor?.holdsRun || this.projection.magnified.by === 1) return
      dragged += Math.hypot(event.movementX, event.movementY)
      this.projection.magnify(1, [x - event.movementX, y - event.movementY], [x, y])
      onMagnify()
    }
    canvas.onwheel = (event) => {
      if (!event.ctrlKey) return // the plain wheel scrolls the page; a pinch comes with Ctrl
      event.preventDefault()
      this.projection.magnify(Math.exp(-Math.max(Math.min(event.deltaY, 30), -30) / 100), pixel(event))
      onMagnify()
    }
    canvas.addEventListener("click", ({offsetX: x, offsetY: y}) => dragged < 4 && this.pick(this.candidateNear({x, y})))
    canvas.onkeydown = (event) => this.press(event)
    canvas.onblur = () => this.cursor !== null && this.moveCursor(null)
  }

  /** What stays the same from step to step. `spots` are the candidates' pixels. */
  prepare(scene, group, space, projection, spots, size) {
    Object.assign(this, {scene, group, space, projection, spots, size})
    const layers = group.map(({sites}) => sites)
    Object.assign(this, layOutChips(layers, (site) => spots[site], projection.frame, scene.curves === null))
    this.lift = scene.curves ? this.radius + 9 : 0 // of the chips, clear of the band
    const plays = scene.view === "game"
    const names = group.map(({label}) => label).join(" and ")
    if (scene.view !== "sandbox") this.canvas.style.cursor = ""
    this.canvas.role = plays ? "application" : "img"
    this.canvas.ariaLabel = plays
      ? "Candidates. The arrow keys choose one, and Enter picks it."
      : `The local design of ${names}. The table of picks lists its sites.`
    // In a row of panels, each has its name in the scores just above it.
    this.isNamed = group.length > 1 || (!plays && scene.designs.length > 1 && size[0] === this.element.parentNode.clientWidth)
    this.canvas.toggleAttribute("tabindex", plays)
    if (plays) this.canvas.tabIndex = 0
    else this.cursor = null
  }

  /** If `look.weighs`, the sites are drawn by their weights, and not by their order. */
  draw(step, look, theme) {
    const {pen, scene, group, projection, space} = this
    this.drawn = [step, look, theme]
    this.weights = look.weighs ? weightsAt(group[0], scene, step) : null
    this.shown = group.map(({sites}) => sites.subarray(0, step))
    const isLens = projection instanceof Lens
    const showsSd = look.backdrop === "sd" && scene.backdrops !== null
    pen.clear(this.size, theme.paper)
    pen.within(projection.frame, () => {
      if (showsSd) drawBackdrop(pen, projection, space, scene.backdrops, group[0], step, theme)
      if (!showsSd || ["game", "sandbox"].includes(scene.view)) this.drawCandidates(step, theme)
      if (scene.curves) drawCurves(pen, projection, scene, group, step)
      if (scene.view === "sandbox") space.runs.x.forEach((x, i) => pen.circle(...projection.toScreen(x, space.runs.y[i]), 3, {fill: UNRATED.strong})) // repeats too
      for (const site of scene.anchors < scene.runs && !this.weights ? scene.pool.anchors : []) {
        const {x, y, radius, visible} = this.spots[site]
        if (visible) pen.diamond(x, y, radius + 1.5, {fill: theme.muted})
      }
      scene.withheld.x.forEach((x, i) => pen.text("×", ...projection.toScreen(x, scene.withheld.y[i]), {colour: theme.ink, size: 11}))
      if (scene.view !== "path") drawTarget(pen, projection, scene)
      if (isLens) drawRings(pen, projection, space.labels, theme)
      for (const {ellipses, colour} of group.filter(({ellipses}) => ellipses)) {
        drawEllipse(pen, projection, scene, ellipses[Number(step > scene.n)], {stroke: legible(colour, theme), width: 2})
      }
      if (this.weights) this.drawByWeight(step, theme)
      else this.drawPicks(step, theme)
      if (scene.view === "path") drawTarget(pen, projection, scene)
      if (this.cursor !== null) pen.circle(this.spots[this.cursor].x, this.spots[this.cursor].y, 8, {stroke: theme.ink, width: 2.5})
    })
    if (!isLens) drawAxes(pen, projection, space, theme)
    if (this.isNamed) this.drawNames(theme)
  }

  drawNames(theme) {
    const {pen, group, projection} = this
    group.forEach(({label, colour}, layer) => {
      const words = group.length > 1 ? `${layer ? "○" : "●"} ${label}` : label
      const look = {colour: legible(colour, theme), size: 13, bold: true, align: "left", halo: theme.paper}
      pen.text(words, projection.frame.left + 5, 12 + 16 * layer, look)
    })
  }

  /** Best last, so that a crowd cannot hide the winners. */
  drawCandidates(step, {dark}) {
    const {scene: {pool, n0, curves, view}, group: [{merits, sites, given}], pen: {context}, spots} = this
    const steps = merits.length / pool.x.length
    const isRated = steps > 0 && step >= given && !this.weights && ratesCandidates(this.scene, step) && (view === "game" || step < sites.length)
    const merit = isRated && rowOf(merits, pool.x.length, Math.min(step - n0, steps - 1))
    const byShade = Array.from({length: SHADES}, () => [])
    const taken = new Set(this.shown[0])
    for (const spot of spots) {
      if (spot.visible && !taken.has(spot.site)) byShade[merit ? merit[spot.site] >> 4 : 0].push(spot)
    }
    const faintest = curves ? 0.3 : 0 // a band would swallow the palest
    byShade.forEach((shaded, shade) => {
      const share = faintest + ((1 - faintest) * shade) / (SHADES - 1)
      const fill = (context.fillStyle = merit ? mix(...MERIT_RAMPS[dark], share) : curves || ["game", "sandbox"].includes(view) ? UNRATED.strong : UNRATED[dark])
      for (const {x, y, radius} of shaded) {
        // Squares are several times as quick, and no different at this size.
        if (radius <= 2 && this.pen.canvas) context.fillRect(x - radius, y - radius, 2 * radius, 2 * radius)
        else this.pen.circle(x, y, radius, {fill})
      }
    })
  }

  drawByWeight(step, theme) {
    const {pen, scene, spots, group: [{sites}]} = this
    drawWeights(pen, spots, this.weights, heaviestWeight(scene, step), theme)
    const next = spots[sites[step]]
    if (next?.visible) pen.circle(next.x, next.y, 8, {stroke: ACCENT, width: 3})
  }

  drawPicks(step, theme) {
    const {pen, radius, lift} = this
    const layers = this.group.map((design, layer) => ({design, layer, chips: this.chips[layer]}))
    for (const {design: {colour, marker}, layer, chips} of layers) {
      const shape = marker === "square" ? "square" : "circle"
      const strong = legible(colour, theme)
      const look = layer ? {fill: theme.paper, stroke: colour, width: 1.6} : {fill: mix(colour, "#ffffff", 0.36), stroke: colour}
      const words = {colour: layer ? theme.ink : "#000000", size: Math.round(1.27 * radius), bold: true}
      chips.slice(0, step).forEach(({x, y, spot, place, numbered}, pick) => {
        if (!spot.visible) return
        if (!numbered || lift) pen[shape](spot.x, spot.y, Math.max(3.4, spot.radius + 1) + 1.6 * layer, layer ? {stroke: colour, width: 1.3} : {fill: strong, stroke: theme.paper, width: 0.6})
        if (!numbered) return
        if (Math.hypot(x - place.x, y - place.y) > radius) pen.line([[x, y], [spot.x, spot.y]], {stroke: NEUTRAL})
        pen[shape](x, y - lift, radius - (shape === "square" ? 1.2 : 0.5), look)
        pen.text(String(pick + 1), x, y - lift, {...words, size: pick < 99 ? words.size : words.size - 2})
      })
    }
    for (const next of layers.map(({chips}) => chips[step]).filter((chip) => chip?.spot.visible)) {
      const written = next.numbered && !lift
      pen.circle(next.x, next.y, written ? radius + 1.5 : 8, {fill: written && theme.paper, stroke: ACCENT, width: 3})
      if (written) pen.text(String(step + 1), next.x, next.y, {colour: theme.ink, size: Math.round(1.27 * radius), bold: true})
    }
  }

  describe(pixel) {
    const away = ({x, y}) => Math.hypot(x - pixel.x, y - pixel.y)
    const marks = this.weights
      ? [...this.weights.keys()].map((site) => this.spots[site]).filter((spot) => away(spot) < CLICK_REACH)
      : this.chips?.flatMap((chips) => chips.slice(0, this.drawn[0])).filter((chip) => away(chip) < (chip.numbered ? this.radius : 4))
    if (!marks?.length) return ""
    const [{site}] = marks.sort((a, b) => away(a) - away(b))
    const {designs, lineWord, pool} = this.scene
    const orders = designs.map(({label, sites}) => [label, sites.indexOf(site) + 1])
    const facts = orders.filter(([, order]) => order).map(([label, order]) => `pick ${order} of ${label}`)
    if (this.weights) facts.unshift(`weight ${signed(this.weights.get(site))}`)
    if (pool.errors) facts.push(`known error ${formatNumber(pool.errors[site])}`)
    const plotted = this.space.levels.flatMap((levels, axis) => levels?.labels[positionIn(levels, pool["xy"[axis]][site])] ?? [])
    const labels = [...plotted, ...pool.categories.map(({labels, positions}) => labels[positions[site]])].join(", ")
    return `${lineWord[0].toUpperCase()}${lineWord.slice(1)} ${pool.line[site]}${labels && ` (${labels})`}: ${facts.join(", ")}`
  }

  /** The open candidate for which `cost` is least, if that is below `most`. */
  cheapest(cost, most = Infinity) {
    const taken = new Set(this.group[0].sites)
    let found = null
    for (const spot of this.spots) {
      if (spot.visible && !taken.has(spot.site) && cost(spot) < most) [found, most] = [spot.site, cost(spot)]
    }
    return found
  }

  candidateNear({x, y}) {
    return this.cheapest((spot) => Math.hypot(spot.x - x, spot.y - y), CLICK_REACH)
  }

  pick(site) {
    if (site !== null && this.scene.view === "game") this.send?.("pick", this.scene.pool.row[site])
  }

  press(event) {
    const arrow = ARROWS[event.key]
    if (event.key === "Enter" || event.key === " ") this.pick(this.cursor)
    else if (!arrow) return
    event.preventDefault()
    if (!arrow) return
    const from = this.spots[this.cursor ?? 0]
    const detour = (spot) => {
      const [dx, dy] = [spot.x - from.x, spot.y - from.y]
      const [ahead, aside] = [dx * arrow[0] + dy * arrow[1], Math.abs(dx * arrow[1] - dy * arrow[0])]
      return ahead > 0.5 ? ahead + 2 * aside : Infinity
    }
    this.moveCursor(this.cheapest(detour) ?? this.cursor)
  }

  moveCursor(site) {
    this.cursor = site
    this.draw(...this.drawn)
  }
}

/** Each candidate's pixel, and a radius that suits the room that it has there. */
export function spotsOf({pool, curves}, projection) {
  const spots = Array.from(pool.x, (x, site) => {
    const [across, down] = projection.toScreen(x, pool.y[site])
    return {x: across, y: down, site}
  })
  const {frame, magnified, core} = projection
  for (const spot of spots) spot.visible = isInside(spot, frame)
  const count = spots.filter(({visible}) => visible).length
  const room = curves ? (2.5 * frame.width) / count : Math.sqrt((frame.width * frame.height) / count)
  const usual = Math.min(room / (core ? 5.5 : 4.6), 3.5)
  for (const spot of spots) {
    // A lens spreads out the nearest, and crowds the rest.
    const spread = core ? Math.max(1, (2.2 * core) / Math.max(pool.distance[spot.site], core)) : 1
    spot.radius = Math.max(Math.min(usual * spread, 4.5), 1.2 * Math.min(magnified.by, 2))
  }
  return spots
}
