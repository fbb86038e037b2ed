// All that the components use of BokehJS and of Panel's scripts, but that neither promises to keep.
// tests/browser/test_bokeh_internals.py fails when one of these goes, or is named in another file.

// Before each stroke BokehJS looks for a CSS variable that would override it, and each look can
// make the browser work out all styles again: half the time of a painting. Ours use none.
function ignoreCssVariables(document) {
  const visuals = Bokeh.require("core/visuals/visual").VisualProperties.prototype
  if (!visuals.plainDocuments) {
    const read = visuals._get_css_value
    visuals.plainDocuments = new WeakSet()
    visuals._get_css_value = function (name) {
      return visuals.plainDocuments.has(this.obj.model.document) ? "" : read.call(this, name)
    }
  }
  visuals.plainDocuments.add(document)
}

// Tab stops at each plot. There it gets a name and a ring, and shows the tools that follow it.
function openToKeys(view, element) {
  const {toolbar, title} = view.model, surface = bokeh.surfaceOf(view)
  const name = () => (surface.ariaLabel = `Plot: ${title?.text?.trim() || view.model.name}`)
  surface.role = "application"
  name()
  title?.properties?.text.change.connect(name)
  surface.addEventListener("focus", () => {
    if (!surface.matches(":focus-visible")) return
    surface.style.boxShadow = "inset 0 0 0 2px var(--mui-palette-primary-main, Highlight)"
    toolbar.autohide = false
  })
  surface.addEventListener("blur", () => (surface.style.boxShadow = ""))
  element.addEventListener("focusout", () => setTimeout(() => (toolbar.autohide = !element.matches(":focus-within"))))
}

export const bokeh = {
  make: (name, attributes = {}) => new (Bokeh.Models.get(name))(attributes),
  newDocument: () => new (Bokeh.require("document").Document)(),
  documentFrom: (json) => Bokeh.require("document").Document.from_json(json),
  image: (values, shape) => new (Bokeh.require("core/util/ndarray").Float64NDArray)(values, shape),
  rgba: (colour) => Bokeh.require("core/util/color").color2rgba(colour),

  /** Draws a document's root in `element`. Returns its view, to be ended by `remove()`. */
  async draw(root, element) {
    ignoreCssVariables(root.document)
    const view = await Bokeh.require("core/build_views").build_view(root)
    // Every label would ask the browser for this, and make it work out all styles. Ours are in px.
    Object.defineProperty(view, "base_font_size", {value: null})
    view.build(element)
    if (root.toolbar) openToKeys(view, element)
    return view
  },
  /** Takes a canvas's drawing calls. Its `get_svg()` gives the element. */
  svgContext: (width, height) => new (Bokeh.require("core/util/svg").SVGRenderingContext2D)({width, height}),
  svgOf: (plotView) => plotView.export("svg", false).ctx.get_svg(),
  isPainted: (view) => view.has_finished(),
  /** Each has `left`, `top`, `width` and `height`, in pixels. */
  outerBox: (view) => view.bbox,
  /** The element that takes a plot's pointer events and its focus. */
  surfaceOf: (plotView) => plotView.canvas_view.events_el,
  /** As a click at these pixels of the plot would. */
  tap(plotView, [sx, sy]) {
    const modifiers = {shift: false, ctrl: false, alt: false}
    plotView.canvas_view.ui_event_bus.on_tap({type: "tap", sx, sy, modifiers, native: new PointerEvent("pointerup")})
  },
  frameBox: (plotView) => plotView.frame.bbox,
  pixelsOf: ({frame}, xs, ys) => [frame.x_scale.v_compute(xs), frame.y_scale.v_compute(ys)],

  /**
   * A widget of Panel 1.9 misses a change that lands between its first drawing and its `useState`
   * subscribing, and then shows the old value for good. So it looks again on subscribing.
   */
  mendMissedChanges() {
    const models = Bokeh.Panel.ReactiveESM.prototype, watch = models.watch
    models.watch = function (view, name, callback, isState) {
      watch.call(this, view, name, callback, isState)
      if (isState) callback()
    }
  },

  /** At each paint, every renderer rewrites its style sheet, and the browser restyles the plot. */
  skipUnchangedStyles() {
    const sheets = Bokeh.require("core/dom").InlineStyleSheet.prototype, update = sheets._update
    sheets._update = function (css) {
      if (css !== this.css) update.call(this, css)
    }
  },

  /** Settles when the page next writes to its server. The `socket` is null if it has closed. */
  nextConnection: () => new Promise((resolve) => {
    const connections = Bokeh.require("client/connection").ClientConnection.prototype, send = connections.send
    connections.send = function (message) {
      connections.send = send
      resolve({socket: this.socket, ping: () => this.session.force_roundtrip()})
      send.call(this, message)
    }
  }),

  /** React, Material UI and Emotion, as panel-material-ui has loaded them for an ancestor. */
  async materialBundle(view) {
    while (!view.model.bundle || view.model.bundle.startsWith("lagp ")) view = view.parent
    const {bundle, esm} = view.model
    return (await view._module_cache.get(bundle === "url" ? esm : bundle)).default
  },
}
