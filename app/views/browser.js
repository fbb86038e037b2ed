// The browser's side of Browser in browser.py. It follows bokeh_internals.js.

bokeh.mendMissedChanges()
bokeh.skipUnchangedStyles()

/** Keeps the address bar at the server's entry, and reports Back and Forward. */
function followHistory(model) {
  let timer
  let returns = 0
  let unwritten = null
  let hasBegun = false
  const address = ({query}) => (query ? `?${query}` : location.pathname)
  const flush = () => {
    if (unwritten) history.replaceState(unwritten, "", address(unwritten))
    unwritten = null
  }

  function write() {
    const entry = JSON.parse(model.entry)
    if (entry?.returns !== returns) return
    clearTimeout(timer)
    if (!hasBegun) {
      hasBegun = true
      history.replaceState(entry, "")
    } else if (entry.tab !== history.state?.tab || entry.step !== history.state?.step) {
      flush()
      history.pushState(entry, "", address(entry))
    } else {
      unwritten = entry
      timer = setTimeout(flush, 100) // Safari refuses a stream of changes
    }
  }

  addEventListener("popstate", ({state}) => {
    if (!state) return
    unwritten = null
    returns += 1
    model.send_msg(state)
  })
  model.on("entry", write)
  write()
}

export function render({model, view}) {
  // Bokeh hangs tooltips on the body, out of reach of any component's stylesheet.
  const style = document.head.appendChild(document.createElement("style"))
  style.textContent = ".bk-Tooltip { --font-size: 12px; opacity: 1 }"

  followHistory(model)
  model.on("after_render", () => setTimeout(() => (model.narrow = window.innerWidth < 1000)))

  const banner = Object.assign(document.createElement("p"), {hidden: true, role: "alert"})
  banner.innerHTML = `The connection to the server is lost. If <code>lagp serve</code> is
    running, <a href="">reload the page</a>; your own files must then be uploaded again.`
  window.onbeforeunload = (event) => {
    if (model.holds_upload && banner.hidden) event.preventDefault()
  }
  view.model.document.on_event("connection_lost", () => (banner.hidden = false))
  return banner
}
