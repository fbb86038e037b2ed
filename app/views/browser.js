// The browser's side of Browser in browser.py. It follows bokeh_internals.js and connection.js.

bokeh.mendMissedChanges()
bokeh.skipUnchangedStyles()

/** Keeps the address bar at the server's entry, and reports Back and Forward. */
function followHistory(model, predecessor) {
  let timer
  let returns = predecessor ? 1 : 0 // the first entry is then the view that the server brings back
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
    } else if (!model.has_host && (entry.tab !== history.state?.tab || entry.step !== history.state?.step)) {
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
    model.send_msg({entry: state})
  })
  model.on("entry", write)
  write()
}

export function render({model}) {
  // Bokeh hangs tooltips on the body, out of reach of any component's stylesheet.
  const style = document.head.appendChild(document.createElement("style"))
  style.textContent = ".bk-Tooltip { --font-size: 12px; opacity: 1 }"

  const predecessor = history.state?.predecessor ?? null
  followHistory(model, predecessor)
  model.on("after_render", () => setTimeout(() => (model.narrow = window.innerWidth < 1000)))

  const banner = connectionBanner(model, predecessor)
  window.onbeforeunload = (event) => {
    if (model.holds_upload && banner.hidden) event.preventDefault()
  }
  return banner
}
