// Sends a file in chunks, each only after the server has accepted the one before.
const CHUNK_BYTES = 1 << 21

export function render({model}) {
  const zone = document.createElement("label")
  const input = Object.assign(document.createElement("input"), {type: "file"})
  const words = document.createElement("span")
  input.setAttribute("aria-label", model.label)
  zone.append(input, words)

  let file = null
  // Tells this file's replies from any other's. It cannot be a count: a dialog renders this anew
  // each time that it opens, and the earlier renderings still hear the server, with their files.
  let ticket = null
  const rest = () => { words.textContent = model.prompt }

  function begin(chosen) {
    if (!chosen) return
    file = chosen
    ticket = Math.floor(Math.random() * 2 ** 48)
    words.textContent = `Sending ${file.name}…`
    model.send_msg({ticket, name: file.name, size: file.size})
  }

  async function answer(reply) {
    if (reply.ticket !== ticket) return
    if (reply.ended) return rest()
    words.textContent = `Sending ${file.name}: ${Math.floor(100 * reply.received / (file.size || 1))}%`
    const end = reply.received + CHUNK_BYTES
    const last = end >= file.size
    try {
      const chunk = await file.slice(reply.received, end).arrayBuffer()
      model.send_msg({ticket: reply.ticket, chunk, last})
    } catch {
      model.send_msg({ticket: reply.ticket, unreadable: true}) // a folder, or a file since removed
    }
  }

  input.addEventListener("change", () => {
    begin(input.files[0])
    input.value = "" // so that the same file, edited, can be chosen again
  })
  zone.addEventListener("dragover", (event) => {
    event.preventDefault()
    zone.classList.add("over")
  })
  zone.addEventListener("dragleave", () => zone.classList.remove("over"))
  zone.addEventListener("drop", (event) => {
    event.preventDefault()
    zone.classList.remove("over")
    begin(event.dataTransfer.files[0])
  })
  model.on("msg:custom", answer)
  model.on("prompt", rest)
  rest()
  return zone
}
