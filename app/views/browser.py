"""What only the browser can do for a page: rewrite its address, know its width, miss its server."""

import param

from ..runtime.panel_internals import Component

_BANNER = """
p { background: #b3261e; border-radius: 4px; color: #fff; font-size: 14px; padding: 10px 14px;
    position: fixed; bottom: 2px; left: 50%; translate: -50%; z-index: 1400; }
a { color: inherit; font-weight: bold; }
"""


class Browser(Component):
    query = param.String(None, doc="Replaces the URL's query, without adding to the history.")
    narrow = param.Boolean(False, doc="Whether the page opened too narrow for sidebar and plots.")
    holds_upload = param.Boolean(False, doc="If so, the browser asks before it leaves the page.")

    _stylesheets = [_BANNER]  # noqa: RUF012
    _esm = """
    // A widget of Panel 1.9 misses a change that lands between its first drawing and its `useState`
    // subscribing, and then shows the old value for good. So it looks again on subscribing.
    const models = Bokeh.Panel.ReactiveESM.prototype, watch = models.watch
    models.watch = function (view, name, callback, isState) {
      watch.call(this, view, name, callback, isState)
      if (isState) callback()
    }

    export function render({model, view}) {
      // Bokeh hangs tooltips on the body, out of reach of any component's stylesheet.
      const style = document.head.appendChild(document.createElement("style"))
      style.textContent = ".bk-Tooltip { --font-size: 12px; opacity: 1 }"

      let timer
      model.on("query", () => {
        clearTimeout(timer) // Safari refuses a stream of changes
        timer = setTimeout(() => {
          history.replaceState(null, "", model.query ? `?${model.query}` : location.pathname)
        }, 100)
      })
      model.on("after_render", () => setTimeout(() => (model.narrow = window.innerWidth < 1000)))

      window.onbeforeunload = (event) => {
        if (model.holds_upload && banner.hidden) event.preventDefault()
      }

      const banner = Object.assign(document.createElement("p"), {hidden: true, role: "alert"})
      banner.innerHTML = `The connection to the server is lost. If <code>lagp serve</code> is
        running, <a href="">reload the page</a>; your own files must then be uploaded again.`
      view.model.document.on_event("connection_lost", () => (banner.hidden = false))
      return banner
    }
    """
