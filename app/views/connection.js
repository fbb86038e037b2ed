// Notices that the server is out of reach, and reloads the page once it answers again.
// BokehJS would do neither after a cancelled reload, nor for a socket that merely falls silent.

// These count ticks, not the clock's seconds, so that the time spent asleep is not among them.
const TICK = 1000 // ms
const PING_AFTER = 5 // of silence; only a message finds out that the other end has closed
const LOST_AFTER = 30
const LEAVING = 10 // Firefox closes the socket as it sets out for another page: do not cut in
const SHORT_LIFE = 30
const MOST_SHORT_LIVES = 3 // in a row; then reloading does not help, and is left to the visitor

const LOST_HTML = `The connection to the server is lost. This page comes back by itself when
  <code>lagp serve</code> answers again, or you can <a href="">reload it</a>.`

const tick = () => new Promise((resolve) => setTimeout(resolve, TICK))

async function serverAnswers() {
  const file = `${location.pathname.replace(/\/$/, "")}/static/js/bokeh.min.js` // a page would cost it a session
  const request = {method: "HEAD", cache: "no-store", redirect: "error", signal: AbortSignal.timeout(5 * TICK)}
  return fetch(file, request).then(({ok}) => ok, () => false)
}

/** `predecessor` is what the page before this one left in the history, if it lost its server. */
async function watchConnection(model, banner, predecessor) {
  const connection = bokeh.nextConnection()
  model.send_msg({predecessor})
  const {socket, ping} = await connection
  let [age, silence, leaving] = [0, 0, 0]
  let shortLives = 0
  const isOpen = () => socket?.readyState === WebSocket.OPEN
  const isLost = () => !isOpen() || silence >= LOST_AFTER

  // The history keeps this through a reload, for this tab alone, and out of the address bar.
  function leaveWord() {
    const word = {key: model.locker_key, had_upload: model.holds_upload, shortLives}
    history.replaceState({...history.state, predecessor: isLost() ? word : null}, "")
  }
  function reload(event) {
    event?.preventDefault()
    socket?.close() // or else the browser would tell the server that the visitor has gone away
    leaveWord()
    location.reload()
  }

  socket?.addEventListener("message", () => (silence = 0))
  addEventListener("beforeunload", () => (leaving = LEAVING))
  banner.querySelector("a").onclick = reload
  for (;;) {
    await tick()
    ;[age, silence, leaving] = [age + 1, silence + 1, leaving - 1]
    if (silence === PING_AFTER && isOpen()) ping().catch(() => {}) // its closing shows next time
    if (isLost() === banner.hidden) {
      banner.hidden = !isLost()
      shortLives = age < SHORT_LIFE ? (predecessor?.shortLives ?? 0) + 1 : 0
      leaveWord()
    }
    if (!isLost() || leaving > 0 || shortLives > MOST_SHORT_LIVES || !(await serverAnswers())) continue
    if (isOpen()) await tick() // a server that was only busy now answers the ping too
    if (isLost() && leaving <= 0) return reload()
  }
}

/** The notice, which is hidden while the server is in reach. */
function connectionBanner(model, predecessor) {
  const banner = Object.assign(document.createElement("p"), {hidden: true, role: "alert", innerHTML: LOST_HTML})
  watchConnection(model, banner, predecessor)
  return banner
}
