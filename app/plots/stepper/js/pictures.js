// A panel or a chart as a slide: shown large, and saved as SVG or PNG.
import {bokeh} from "../bokeh_internals.js"
import {ACCENT, FONT} from "../style.py"
import {Chart} from "./charts.js"
import {DesignPanel, spotsOf} from "./panels.js"
import {Pen} from "./pen.js"
import {project} from "./projection.js"

const SLIDE = [1280, 720] // px; a PNG has twice as many each way
const SHEET = [800, 450] // what is drawn, and then scaled up, so that its words can be read on a slide
const [BORDER, TITLE_ROOM, LINE] = [16, 40, 17]

export const ENLARGE_HTML = `<button class="enlarge" title="Enlarge, or save as SVG or PNG" aria-label="Enlarge or save">⤢</button>`
export const PICTURE_HTML = `
  <dialog role="dialog" aria-label="Enlarged"><img alt=""><p class="sentence"></p>
    <div class="actions"><button value="svg">Save SVG</button><button value="png">Save PNG</button><button value="close">Close</button></div>
  </dialog>`

/** Writes `text` from the top left, on as many lines as it takes. Returns where the next begins. */
function paragraph(pen, text, [left, top], width, look) {
  const ruler = document.createElement("canvas").getContext("2d")
  ruler.font = `${look.bold ? "bold " : ""}${look.size}px ${FONT}`
  const lines = text.trim().split(/\s+/).reduce((done, word) => {
    const longer = `${done.at(-1)} ${word}`
    return done.length && ruler.measureText(longer).width < width ? done.with(-1, longer) : [...done, word]
  }, [])
  lines.forEach((line, i) => pen.text(line, left, top + LINE * (i + 0.5), {...look, align: "left"}))
  return top + LINE * lines.length + 6
}

/** One entry of the key on the page, with its mark drawn before its words. */
function drawKeyEntry(pen, entry, [left, top], width, theme) {
  const [mark, y] = [entry.querySelector("i"), top + LINE / 2]
  if (mark?.matches(".ramp")) {
    const ramp = pen.context.createLinearGradient(left, 0, left + 26, 0)
    mark.dataset.colours.split(",").forEach((colour, end) => ramp.addColorStop(end, colour))
    pen.line([[left, y - 5], [left + 26, y - 5], [left + 26, y + 5], [left, y + 5]], {fill: ramp})
  } else if (mark) {
    const looks = {chip: [8, {fill: "#c3c7cc"}], ring: [6, {stroke: ACCENT, width: 2}], dot: [3.5, {fill: "#a9abb5"}]}
    pen.circle(left + 13, y, ...looks[mark.className])
    pen.text(mark.textContent, left + 13, y, {colour: "#000", size: 10, bold: true})
  }
  const words = [...entry.childNodes].map((node) => (node === mark ? (mark.matches(".ramp") ? "to" : "") : node.textContent)).join("")
  return paragraph(pen, words, [left + (mark ? 32 : 0), top], width - 32, {colour: theme.muted, size: 12})
}

/** The page's own `panel`, drawn afresh at the size of a slide. `lines` and `key` stand beside it. */
export function panelPicture({scene, group, space, drawn}, zoom, title, lines, key) {
  const [theme, pen] = [drawn[2], new Pen(bokeh.svgContext(...SHEET))]
  const size = [0.58 * SHEET[0], SHEET[1] - TITLE_ROOM - BORDER / 2]
  const [panel, projection] = [new DesignPanel(document.createElement("div"), {}), project(scene, space, size, zoom)]
  pen.clear(SHEET, theme.paper)
  pen.text(title, BORDER, TITLE_ROOM / 2, {colour: theme.ink, size: 16, bold: true, align: "left"})
  panel.pen = pen
  panel.prepare(scene, group, space, projection, spotsOf(scene, projection), size)
  pen.context.save()
  pen.context.translate(BORDER, TITLE_ROOM)
  panel.draw(...drawn)
  pen.context.restore()
  const left = size[0] + 2 * BORDER, width = SHEET[0] - left - BORDER
  let top = TITLE_ROOM
  for (const line of lines) top = paragraph(pen, line, [left, top], width, {colour: theme.ink, size: 13})
  top += LINE
  for (const entry of key.querySelectorAll(":scope > :not(.on-page)")) top = drawKeyEntry(pen, entry, [left, top], width, theme)
  return pen.context.get_svg()
}

export async function chartPicture(chart, step, theme) {
  const cell = document.body.appendChild(document.createElement("div"))
  cell.style.cssText = `position: fixed; top: 0; visibility: hidden; display: grid; width: ${SHEET[0]}px; height: ${SHEET[1]}px`
  const figure = new Chart(cell, chart.log)
  figure.plot.setv({output_backend: "svg", toolbar_location: null, min_border_top: TITLE_ROOM, min_border_right: BORDER})
  figure.plot.title.setv({text_font_size: "16px", standoff: 10})
  figure.setTheme(theme)
  figure.draw(chart, step)
  await figure.mount(bokeh.newDocument())
  do await new Promise(requestAnimationFrame)
  while (!bokeh.isPainted(figure.view))
  const picture = bokeh.svgOf(figure.view)
  figure.remove()
  return picture
}

/** Shows an SVG element of the sheet's size in `dialog`, whose buttons save it under `name`. */
export function showPicture(dialog, picture, name, sentence) {
  for (const [attribute, value] of Object.entries({viewBox: `0 0 ${SHEET.join(" ")}`, width: SLIDE[0], height: SLIDE[1]})) {
    picture.setAttribute(attribute, value)
  }
  const image = dialog.querySelector("img")
  image.src = `data:image/svg+xml,${encodeURIComponent(new XMLSerializer().serializeToString(picture))}`
  dialog.querySelector(".sentence").textContent = image.alt = sentence
  const save = (href, kind) => Object.assign(document.createElement("a"), {href, download: `${name}.${kind}`}).click()
  dialog.onclick = async ({target}) => {
    if (target === dialog || target.value === "close") dialog.close()
    if (target.value === "svg") save(image.src, "svg")
    if (target.value !== "png") return
    await image.decode()
    const canvas = Object.assign(document.createElement("canvas"), {width: 2 * SLIDE[0], height: 2 * SLIDE[1]})
    canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height)
    save(canvas.toDataURL(), "png")
  }
  dialog.showModal()
}
