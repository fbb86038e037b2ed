// The browser's side of figures.py. Each tile is a Bokeh document that the server never hears of.
const REPAINT_DELAY = 17 // ms; Bokeh may put a repaint off for this long
const SLACK = 1 // px beyond a marker's edge that still count as on it
const MARK_DELAY = 700 // ms; a first picture usually comes sooner
const FADED = 0.35
const AXES = ["x", "y"]

const nextFrame = () => new Promise(requestAnimationFrame)
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms))
const box = (className) => Object.assign(document.createElement("div"), {className})

class Tile {
  constructor(kind, blueprint) {
    this.kind = kind
    this.figure = bokeh.documentFrom(JSON.parse(blueprint))
    this.roles = {}
    for (const model of this.figure.all_models) (this.roles[model.name] ??= []).push(model)
    this.applied = {}
    this.element = box("tile")
    this.element.append(box(""))
    this.putOffTools()
  }

  // They are a third of the cost of setting a plot up.
  putOffTools() {
    const {toolbar} = this.roles.plot[0], tools = toolbar.tools
    toolbar.tools = []
    for (const approach of ["pointerenter", "focusin"]) {
      this.element.addEventListener(approach, () => (toolbar.tools = tools), {once: true})
    }
  }

  /** Of the points under this pixel that open a prediction: the nearest, or among equals the top. */
  pointAt(sx, sy) {
    const key = String([sx, sy, this.serial])
    if (this.pointed?.key === key) return this.pointed.found // a tip asks once for each point
    let found = null
    for (const layer of this.openable) {
      const [[source], [glyph]] = [this.roles[`source ${layer}`], this.roles[`glyph ${layer}`]]
      if (!this.roles.plot[0].renderers.find((one) => one.data_source === source).visible) continue
      const [xs, ys] = bokeh.pixelsOf(this.view, source.data[glyph.x.field], source.data[glyph.y.field])
      xs.forEach((x, row) => {
        const [dx, dy] = [Math.abs(x - sx), Math.abs(ys[row] - sy)]
        const size = glyph.size.value ?? source.data[glyph.size.field][row]
        const distance = Math.hypot(dx, dy)
        if (Math.max(dx, dy) <= size / 2 + SLACK && !(distance > found?.distance)) found = {layer, source, row, distance}
      })
    }
    this.pointed = {key, found}
    return found
  }

  /** Gives the blueprint's callbacks what they call. */
  connect(report, zoomed) {
    Object.assign(this.figure, {report, zoomed})
    this.figure.tapped = ({sx, sy, x, y}) => {
      const point = this.pointAt(sx, sy)
      if (point) report("point", point.layer, point.source.data.index[point.row])
      else if (bokeh.frameBox(this.view).contains(sx, sy)) report("tap", x, y)
    }
    this.figure.isPointedAt = (source, {sx, sy, index}) => {
      const point = this.pointAt(sx, sy)
      return point === null || (point.source === source && point.row === index)
    }
  }

  /** Each axis takes the span to which a figure that shares it was zoomed. */
  zoom(spans) {
    this.links.forEach((link, axis) => spans.has(link) && this.roles[`${AXES[axis]}range`][0].setv(spans.get(link)))
    this.pointed = null
  }

  // What has not changed is left alone: setting a range again would undo a zoom.
  apply(part, content, arrays) {
    for (const [role, values] of Object.entries(content)) {
      const text = JSON.stringify(values)
      if (text === this.applied[part + role]) continue
      this.applied[part + role] = text
      for (const model of this.roles[role] ?? []) model.setv(decoded(values, arrays))
    }
  }

  place({name, span, excess, links, serial, openable}) {
    Object.assign(this, {links, serial, openable})
    this.element.dataset.figure = name
    this.element.classList.toggle("map", excess !== null)
    this.element.style.cssText = `--span: ${span}; --excess: ${excess ?? 0}px`
  }

  remove() {
    this.view?.remove()
    this.element.remove()
  }
}

function decoded(values, arrays) {
  const column = (part) => arrays[part?.array] ?? (Array.isArray(part) ? part.map(column) : (part ?? NaN))
  const {data, major_label_overrides: labels} = values
  if (data) return {data: Object.fromEntries(Object.entries(data).map(([name, part]) => [name, column(part)]))}
  return labels ? {...values, major_label_overrides: new Map(labels)} : values
}

export function render({model}) {
  const element = box("blueprint")
  const error = element.appendChild(Object.assign(box("error"), {role: "alert", textContent: model.error}))
  const grid = element.appendChild(box("tiles"))
  const tiles = (element.tiles = new Map())
  const zooms = new Map() // by link; they outlast the tiles, so that a new one joins in
  let clicks = 0
  let requests = 0
  let marking = null
  let drawing = Promise.resolve()

  function zoomLinked(source, {x0, x1, y0, y1}) {
    const spans = [{start: x0, end: x1}, {start: y0, end: y1}]
    source.links.forEach((link, axis) => link && zooms.set(link, spans[axis]))
    for (const tile of tiles.values()) tile.zoom(zooms)
  }

  function update() {
    const wanted = JSON.parse(model.tiles)
    for (const [name, tile] of tiles) {
      if (wanted.some((one) => one.name === name && one.blueprint === tile.kind)) continue
      tile.remove()
      tiles.delete(name)
    }
    for (const link of zooms.keys()) if (!wanted.some(({links}) => links.includes(link))) zooms.delete(link)
    grid.style.cssText = `--columns: ${model.columns}; --height: ${model.row_height}`
    grid.classList.toggle("threes", model.columns === 3) // in twos, their rows would run together
    grid.style.opacity = model.stale ? FADED : 1
    return wanted.map((one, place) => {
      if (!tiles.has(one.name)) {
        const tile = new Tile(one.blueprint, model.blueprints[one.blueprint])
        const report = (...what) => (model.clicked = [++clicks, tile.serial, one.name, ...what])
        tile.connect(report, (event) => zoomLinked(tile, event))
        tiles.set(one.name, tile)
      }
      const tile = tiles.get(one.name)
      tile.place(one)
      tile.apply("theme", JSON.parse(model.theme))
      const title = {text: [model.mark, one.content.title.text].filter(Boolean).join(": ")}
      tile.apply("content", {...one.content, title}, model.arrays)
      tile.zoom(zooms)
      if (grid.children[place] !== tile.element) grid.insertBefore(tile.element, grid.children[place] ?? null)
      return tile
    })
  }

  // Tiles, blueprints and arrays come in separate messages, and a frame may fall between them.
  function hasAllParts() {
    let isWhole = true
    JSON.parse(model.tiles, (key, name) => {
      if (key === "array") isWhole &&= name in model.arrays
      if (key === "blueprint") isWhole &&= name in model.blueprints
      return name
    })
    return isWhole
  }

  // The first row is painted before the others are laid out.
  async function draw(request) {
    if (!hasAllParts()) return
    const unbuilt = update().filter((tile) => !tile.view)
    for (const [count, tile] of unbuilt.entries()) {
      if (count && count % model.columns === 0) {
        await nextFrame()
        await pause()
        performance.mark("figures drawn")
      }
      tile.view = await bokeh.draw(tile.figure.roots()[0], tile.element.firstChild)
      addKeyPointer(tile.view)
    }
    announceWhenPainted(request)
  }

  // Not `view.ready`: that never settles once Bokeh has dropped a repaint that it had put off.
  async function announceWhenPainted(request) {
    await pause(REPAINT_DELAY)
    do await nextFrame()
    while (request === requests && ![...tiles.values()].every(({view}) => bokeh.isPainted(view)))
    if (!tiles.size) return
    if (!model.stale) performance.mark("figures drawn")
    element.ariaBusy = request !== requests || model.busy
  }

  // A busy browser skips straight to the latest picture.
  async function drawSoon() {
    const request = ++requests
    element.ariaBusy = true
    await nextFrame()
    if (request !== requests) return
    drawing = drawing.then(() => draw(request)).catch(reportError)
  }

  // A new title costs every plot a repaint. So while work goes on, fading has to do for a moment.
  function followCaveat() {
    clearTimeout(marking)
    if (!(model.stale && model.busy)) return drawSoon()
    grid.style.opacity = FADED
    element.ariaBusy = true
    requests++
    marking = setTimeout(drawSoon, MARK_DELAY)
  }

  model.on(["tiles", "blueprints", "arrays", "columns", "row_height", "theme"], drawSoon)
  model.on(["mark", "stale", "busy"], followCaveat)
  model.on("error", () => (error.textContent = model.error))
  model.on("remove", () => {
    clearTimeout(marking)
    tiles.forEach((tile) => tile.remove())
  })
  drawSoon()
  return element
}
