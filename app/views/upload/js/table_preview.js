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
    // A column of text is a category without being declared one.
    const ticked = (kind) => boxes[kind].flatMap((box, i) => (box?.checked && !box.disabled ? [i] : []))
    model.send_msg({input: ticked("input"), response: ticked("response"), category: ticked("category")})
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
    if (kind === "category") label.title = "An input whose values are labels, with no order and nothing between them"
    boxes[kind] = model.content.columns.map((column, i) => {
      const cell = add(row, "td")
      const canTake = column.numeric || (column.labelled && kind !== "response")
      if (!canTake) return void (cell.textContent = kind === "input" ? "text" : "")
      const box = Object.assign(add(add(cell, "label"), "input"), {type: "checkbox"})
      box.onchange = () => {
        if (kind === "category" && box.checked) boxes.input[i].checked = true
        report()
      }
      box.setAttribute("aria-label", `${title}: ${column.name}`)
      return box
    })
  }

  function draw() {
    const {columns, corner, lines, hasPickers} = model.content
    frame.replaceChildren()
    boxes = {input: [], response: [], category: []}
    if (!columns) return
    const table = add(frame, "table")
    const head = add(table, "thead")
    const names = add(head, "tr")
    add(names, "th", corner)
    for (const column of columns) add(names, "th", column.heading, "name").title = column.name
    if (hasPickers) {
      addPickers(head, "Input", "input")
      addPickers(head, "Category", "category")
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
    const {input: inputs = [], response: responses = [], category: categories = []} = model.roles
    for (const row of frame.querySelectorAll("tr")) {
      [...row.cells].slice(1).forEach((cell, i) => {
        cell.dataset.role = responses.includes(i) ? "response" : inputs.includes(i) ? "input" : ""
      })
    }
    boxes.input.forEach((box, i) => box && Object.assign(box, {checked: inputs.includes(i), disabled: responses.includes(i)}))
    boxes.category.forEach((box, i) => {
      const isText = !model.content.columns[i].numeric
      if (box) Object.assign(box, {checked: isText ? inputs.includes(i) : categories.includes(i), disabled: isText || responses.includes(i)})
    })
    boxes.response.forEach((box, i) => box && (box.checked = responses.includes(i)))
  }

  model.on("content", draw)
  model.on("roles", mark)
  draw()
  return root
}
