// A tab of words and figures, as figure_sheets.py recorded it. The dashboard's own script draws them.
import {bokeh} from "../bokeh_internals.js"
import {load, loadScript} from "./files.js"
import {standIn, tag} from "./stand_in.js"

export class SheetTab {
  /** `onClick(opens, first, second)` has no `opens` where nothing was worked out to open. */
  constructor(element, {figures, scoreHelp}, onClick) {
    Object.assign(this, {element, figures, scoreHelp, onClick, links: []})
  }

  /** Fetches what is needed, and returns the function that shows it. `frame` is x's location. */
  async prepare(address, frame) {
    const [{render}, sheet] = await Promise.all([loadScript(this.figures.script), load(address)])
    return ({theme}) => {
      if (address !== this.address) this.build(sheet)
      this.address = address
      this.links.forEach((link, place) => {
        const {frames} = sheet.grids[place]
        const filled = (content) => Object.fromEntries(Object.entries(content).map(([role, part]) => [role, sheet.parts[part]]))
        const tiles = (frames[frame] ?? frames[0]).map((tile) => ({...tile, content: filled(tile.content)}))
        link.update({tiles: JSON.stringify(tiles), theme: this.figures.themes[Number(theme === "dark")]})
        const {shadowRoot} = this.element.querySelectorAll(".grid")[place]
        if (!shadowRoot.firstChild) shadowRoot.append(tag("style", {}, this.figures.style), render({model: link}))
      })
    }
  }

  build({heading, note, scores, grids, blueprints, arrays}) {
    for (const link of this.links) link.remove()
    const shaped = Object.entries(arrays).map(([name, values]) => [name, values.shape.length > 1 ? bokeh.image(values, values.shape) : values])
    const common = {blueprints, arrays: Object.fromEntries(shaped), mark: "", error: "", stale: false, busy: false}
    this.links = grids.map(({columns, height}) => {
      const link = standIn({...common, columns, row_height: height}, (_, click) => this.click(link, ...click.slice(2)))
      return link
    })
    // Their style sheet and the stepper's have names in common.
    const hosts = grids.map(() => tag("div", {className: "grid"}))
    for (const host of hosts) host.attachShadow({mode: "open"})
    this.element.replaceChildren(this.table(scores), tag("h2", {hidden: !heading}, heading), tag("p", {}, note), ...hosts)
  }

  click(link, figure, kind, first, second) {
    const {opens} = JSON.parse(link.tiles).find(({name}) => name === figure)
    this.onClick(kind === "tap" ? opens : null, first, second)
  }

  table(scores) {
    const headings = [...new Set(Object.values(scores).flatMap(Object.keys))]
    const isNamed = Object.keys(scores).some(Boolean)
    const row = (name, cells) => tag("tr", {}, ...(isNamed ? [tag(name ? "th" : "td", {}, name)] : []), ...cells)
    const head = row("", headings.map((score) => tag("th", {title: this.scoreHelp[score]}, score)))
    const rows = Object.entries(scores).map(([name, texts]) => row(name, headings.map((score) => tag("td", {}, texts[score] ?? ""))))
    return tag("div", {className: "score-table", hidden: rows.length === 0}, tag("table", {}, head, ...rows))
  }
}
