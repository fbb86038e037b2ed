// The controls that choose what is shown. Each sets the parameter of its name in component.py.
import {METHOD_LABELS} from "../style.py"
import {needsLens} from "./projection.js"

const VIEWS = {side: "Side by side", overlay: "Overlaid", path: "Path", game: "Beat the algorithm", sandbox: "Sandbox"}
const USUAL = {methods: "nn,alc,mspe", zoom: "all", backdrop: "score"} // of what “More” reveals

const button = (name, value, label, title = "") => `<button name="${name}" value="${value}" title="${title}">${label}</button>`
const group = (name, label, buttons) => `<div class="group" data-choice="${name}" role="group" aria-label="${label}">${buttons.join("")}</div>`
const oneOf = (name, label, options) => group(name, label, Object.entries(options).map(([value, text]) => button(name, value, text)))
const optionsHtml = (options) => Object.entries(options).map(([value, text]) => `<option value="${value}">${text}</option>`).join("")
const menu = (name, label, options) => `<label class="menu" data-choice="${name}">${label} <select name="${name}">${optionsHtml(options)}</select></label>`

export const TOOLBAR_HTML = `
  <span class="served">${menu("view", "View", VIEWS)}
    ${button("anchored", "", "Anchors", "Runs spread over all the inputs, which join every local design")}
    ${button("action", "add", "Add a run at x")}${button("action", "delete", "Delete the nearest", "The run nearest to x")}
    ${button("action", "undo", "Undo")}${button("action", "restart", "Start again")}
    ${button("hint", "", "Hint", "Shade the candidates by ALC’s score")}</span>
  <button class="reveal" aria-expanded="false" title="Other methods, scales and shadings, and downloads">More</button>
  <span class="served extra">${oneOf("methods", "Methods on show", METHOD_LABELS)}</span>`

export const LOOK_HTML = `
  <span class="extra">${oneOf("zoom", "Scale of the panels", {all: "Lens", true: "True scale", close: "Close-up"})}
    ${oneOf("backdrop", "Shading of the panels", {score: "Score", sd: "SD"})}</span>`

export const CHARTS_HTML = menu("chart", "Below", {})

/** The group of charts on show: the chosen one, if this view has it. */
export const chartOf = (link, {groups}) => (link.chart in groups ? link.chart : "none")

/** Whether a link or a lesson has set something that only “More” shows. */
export const isUnusual = (link) => Object.entries(USUAL).some(([name, usual]) => String(link[name] ?? usual) !== usual)

export function choose(link, scene, {name, value}) {
  if (name === "methods") {
    const chosen = link.methods.includes(value) ? link.methods.filter((method) => method !== value) : [...link.methods, value]
    if (chosen.some((method) => scene.methods.includes(method))) link.methods = chosen
  } else {
    link[name] = value === "" ? !link[name] : value
  }
}

/** Presses the buttons that are in force, and hides those that would do nothing. */
export function showChoices(element, link, scene) {
  const charts = element.querySelector("select[name=chart]")
  const offered = optionsHtml(Object.fromEntries(Object.entries(scene.groups).map(([name, {label}]) => [name, label])))
  if (charts.offered !== offered) charts.innerHTML = charts.offered = offered
  const {view} = scene
  const lens = needsLens(scene)
  const values = {chart: chartOf(link, scene), zoom: link.zoom === "all" && !lens ? "true" : link.zoom}
  const isUseful = {
    methods: view === "side" || view === "overlay",
    undo: view === "game" || view === "sandbox",
    restart: ["game", "path", "sandbox"].includes(view),
    add: view === "sandbox",
    delete: view === "sandbox",
    zoom: view !== "sandbox",
    hint: view === "game",
    anchored: scene.offersAnchors && view !== "game",
    all: lens,
    backdrop: scene.inputs === 2,
  }
  const sandbox = element.querySelector("option[value=sandbox]")
  Object.assign(sandbox, {disabled: !scene.offersSandbox, text: scene.offersSandbox ? VIEWS.sandbox : "Sandbox (1–2 input function)"})
  for (const select of element.querySelectorAll("select")) select.value = values[select.name] ?? link[select.name]
  for (const part of element.querySelectorAll("[data-choice], button[name]")) {
    const {name, value} = part
    part.hidden = isUseful[part.dataset.choice ?? (value || name)] === false
    if (!name || name === "action") continue
    const current = values[name] ?? link[name]
    part.ariaPressed = name === "methods" ? current?.includes(value) && scene.methods.includes(value) : value ? current === value : current
    if (name !== "methods") continue
    part.disabled = !scene.methods.includes(value)
    part.title = part.disabled ? "This criterion needs a response" : ""
  }
}
