// Names and cells come from a visitor's file: they are only ever set as textContent.
function add(parent, tag, text = "", className = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), {textContent: text, className}))
}

export function render({model}) {
  const root = document.createElement("div")
  const frame = add(root, "div", "", "frame")
  const hint = add(root, "div", "", "hint")
  let boxes = {}

  // Many systems draw no scroll bar until one scrolls.
  function hintAtMore() {
    const count = model.content.columns?.length
    hint.textContent = frame.scrollWidth > frame.clientWidth + 1 ? `Scroll sideways for all ${count} columns →` : ""
  }
  new ResizeObserver(hintAtMore).observe(frame)

  function report() {
    const ticked = (kind) => boxes[kind].flatMap((box, i) => (box?.checked ? [i] : []))
    model.send_msg({inputs: ticked("input"), responses: ticked("response")})
  }

  function clearInputs() {
    for (const box of boxes.input) if (box) box.checked = false
    report()
  }

  function addPickers(head, title, kind) {
    const row = add(head, "tr", "", "pickers")
    const label = add(row, "th", title)
    if (kind === "input") {
      Object.assign(add(label, "button", "clear"), {title: "Untick every input", onclick: clearInputs})
    }
    boxes[kind] = model.content.columns.map((column) => {
      const cell = add(row, "td")
      if (!column.numeric) return void (cell.textContent = kind === "input" ? "text" : "")
      const box = Object.assign(add(add(cell, "label"), "input"), {type: "checkbox", onchange: report})
      box.setAttribute("aria-label", `${title}: ${column.name}`)
      return box
    })
  }

  function draw() {
    const {columns, corner, lines, hasPickers} = model.content
    frame.replaceChildren()
    boxes = {input: [], response: []}
    if (!columns) return
    const table = add(frame, "table")
    const head = add(table, "thead")
    const names = add(head, "tr")
    add(names, "th", corner)
    for (const column of columns) add(names, "th", column.name, "name").title = column.name
    if (hasPickers) {
      addPickers(head, "Input", "input")
      addPickers(head, "Response", "response")
    }
    const body = add(table, "tbody")
    lines.forEach((line, i) => {
      const row = add(body, "tr")
      add(row, "th", line)
      for (const column of columns) add(row, "td", column.cells[i] ?? "missing", column.cells[i] === null ? "missing" : "")
    })
    mark()
    hintAtMore()
  }

  function mark() {
    const {inputs = [], responses = []} = model.roles
    for (const row of frame.querySelectorAll("tr")) {
      [...row.cells].slice(1).forEach((cell, i) => {
        cell.dataset.role = responses.includes(i) ? "response" : inputs.includes(i) ? "input" : ""
      })
    }
    boxes.input.forEach((box, i) => box && Object.assign(box, {checked: inputs.includes(i), disabled: responses.includes(i)}))
    boxes.response.forEach((box, i) => box && (box.checked = responses.includes(i)))
  }

  model.on("content", draw)
  model.on("roles", mark)
  draw()
  return root
}
