// The browser's side of figures.py. Each tile is a Bokeh document that the server never hears of.
const REPAINT_DELAY = 17 // ms; Bokeh may put a repaint off for this long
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

  // They are a third of the cost of setting a plot up. A tap may come with no pointing before it.
  putOffTools() {
    const {toolbar} = this.roles.plot[0], tools = toolbar.tools
    toolbar.tools = tools.filter((tool) => tool.type === "TapTool")
    for (const approach of ["pointerenter", "focusin"]) {
      this.element.addEventListener(approach, () => (toolbar.tools = tools), {once: true})
    }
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

  place({name, span, excess, links}) {
    this.links = links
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
  let clicks = 0
  let requests = 0
  let drawing = Promise.resolve()

  function zoomLinked(source, {x0, x1, y0, y1}) {
    const spans = [{start: x0, end: x1}, {start: y0, end: y1}]
    for (const tile of tiles.values()) {
      tile.links.forEach((link, axis) => {
        const span = link && tile !== source && spans[source.links.indexOf(link)]
        if (span) tile.roles[`${AXES[axis]}range`][0].setv(span)
      })
    }
  }

  function update() {
    const wanted = JSON.parse(model.tiles)
    for (const [name, tile] of tiles) {
      if (wanted.some((one) => one.name === name && one.blueprint === tile.kind)) continue
      tile.remove()
      tiles.delete(name)
    }
    grid.style.cssText = `--columns: ${model.columns}; --height: ${model.row_height}`
    grid.style.opacity = model.stale ? 0.35 : 1
    return wanted.map((one, place) => {
      if (!tiles.has(one.name)) {
        const tile = new Tile(one.blueprint, model.blueprints[one.blueprint])
        tile.figure.report = (...what) => (model.clicked = [++clicks, one.name, ...what])
        tile.figure.zoomed = (event) => zoomLinked(tile, event)
        tiles.set(one.name, tile)
      }
      const tile = tiles.get(one.name)
      tile.place(one)
      tile.apply("theme", JSON.parse(model.theme))
      tile.apply("content", one.content, model.arrays)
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
    if (tiles.size && !model.stale) {
      performance.mark("figures drawn")
      element.ariaBusy = request !== requests || model.busy
    }
  }

  // A busy browser skips straight to the latest picture.
  async function drawSoon() {
    const request = ++requests
    element.ariaBusy = true
    await nextFrame()
    if (request !== requests) return
    drawing = drawing.then(() => draw(request)).catch(reportError)
  }

  model.on(["tiles", "blueprints", "arrays", "columns", "row_height", "theme", "stale", "busy"], drawSoon)
  model.on("error", () => (error.textContent = model.error))
  model.on("remove", () => tiles.forEach((tile) => tile.remove()))
  drawSoon()
  return element
}
