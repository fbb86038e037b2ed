// The browser's side of Form in component.py. It follows bokeh_internals.js and kinds.js.

let shared // what all forms on a page have in common

function setUp({React, createCache, material_styles, material_ui}) {
  // One sheet for all forms. Unlike a <style>, it keeps its rules when its element is moved.
  const sheet = new CSSStyleSheet()
  const cache = createCache({key: "form"})
  cache.sheet.insert = (rule) => {
    try {
      sheet.insertRule(rule, sheet.cssRules.length)
    } catch {} // a rule for another browser
  }
  // Without schemes of its own, a theme takes the page's colours, light or dark.
  const {colorSchemes, ...theme} = material_styles.createTheme({cssVariables: true, typography: TYPE})
  return {sheet, cache, theme, Item: itemComponent(React, material_ui)}
}

/** Sends one change at a time. Until the server has answered it, the control shows it already. */
class Outbox {
  constructor(model) {
    this.model = model
    this.serial = JSON.parse(model.description).answered
    this.changes = [] // the first is on its way
  }

  add(key, value) {
    const last = this.changes.at(-1)
    if (this.changes.length > 1 && last.key === key) last.value = value // as from a dragged slider
    else if (this.changes.push({key, value, serial: ++this.serial}) === 1) this.sendFirst()
  }

  settle(answered) {
    if (this.changes[0]?.serial !== answered) return
    this.changes.shift()
    if (this.changes.length) this.sendFirst()
  }

  sendFirst() {
    this.model.send_msg({...this.changes[0]})
  }

  applyTo(item) {
    const change = this.changes.findLast(({key}) => key === item.key)
    return {...item, ...(change && {value: change.value}), items: item.items?.map((inner) => this.applyTo(inner))}
  }
}

export async function render({model, view, el}) {
  const material = await bokeh.materialBundle(view)
  const {React, createRoot, CacheProvider, material_styles, react_dom} = material
  const {sheet, cache, theme, Item} = (shared ??= setUp(material))
  const h = React.createElement
  el.getRootNode().adoptedStyleSheets = [sheet]
  const [body, overlay] = [document.createElement("div"), document.createElement("div")]
  el.replaceChildren(body, overlay)
  const [root, outbox] = [createRoot(body), new Outbox(model)]

  const form = {
    overlay,
    send(key, value) {
      outbox.add(key, value)
      draw()
    },
  }
  function draw() {
    const description = JSON.parse(model.description)
    outbox.settle(description.answered)
    const items = h(Item, {item: outbox.applyTo(description.root), form})
    root.render(h(CacheProvider, {value: cache}, h(material_styles.ThemeProvider, {theme}, items)))
  }

  model.on("description", draw)
  model.on("msg:custom", ({name, content}) => view.el.isConnected && save(name, content))
  model.on("remove", () => setTimeout(() => root.unmount())) // React may be busy with the parent
  react_dom.flushSync(draw) // so that the page is laid out once, with the form in it
}
