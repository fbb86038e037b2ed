// From the address bar to what the site shows, and back. The fields are the dashboard's.

const USUAL = {tab: "design", view: "side", step: "none", zoom: "all", chart: "none", backdrop: "score", anchored: "yes", x: "", opened: "", theme: ""}
const ALLOWED = {
  step: /^(none|\d{1,4})$/,
  zoom: /^(all|true|close)$/,
  anchored: /^(yes|no)$/,
}

const isSame = (one = "", other = "") => one === other || (one !== "" && Number(one) === Number(other || NaN))

/** The lesson's step, the setup and the `fields` that a query names; and what of it is `refused`. */
export function route(catalogue, query) {
  const asked = Object.fromEntries(new URLSearchParams(query))
  const tour = catalogue.tours.find(({name}) => name === asked.lesson)
  const part = tour?.steps[Number(asked.part) - 1] ? Number(asked.part) : 1
  const step = tour?.steps[part - 1]
  const refused = asked.lesson && !tour ? ["lesson"] : []
  const options = step?.options ?? [catalogue.start]
  if (options.length === 0) return {asked, tour, part, step, refused, fields: {...USUAL, theme: asked.theme ?? ""}}

  const wanted = {...options[0].fields, ...asked}
  const misfits = ({fields}) => catalogue.fixedFields.filter((name) => !isSame(wanted[name], fields[name]))
  const strays = (option) => misfits(option).length + ["x", "opened"].filter((name) => !isSame(wanted[name], option.fields[name])).length / 3
  const option = options.reduce((best, one) => (strays(one) < strays(best) ? one : best))
  const setup = catalogue.setups[option.setup]
  refused.push(...misfits(option))

  const held = {tab: Object.keys(setup.sheets), view: setup.views, backdrop: setup.backdrops, chart: catalogue.charts}
  const isPossible = (name, text) => held[name]?.includes(text) ?? ALLOWED[name]?.test(text) ?? true
  const fields = {}
  for (const [name, usual] of Object.entries(USUAL)) {
    fields[name] = option.fields[name] ?? usual
    if (name in asked && isPossible(name, asked[name])) fields[name] = asked[name]
    else if (name in asked) refused.push(name)
  }
  return {asked, tour, part, step, option, setup, fields, refused}
}

/** For a lesson's step or the start, with one of its options, and with the `fields` in view. */
export function queryOf(catalogue, {tour, part, option, fields}) {
  const [own] = tour?.steps[part - 1].options ?? [catalogue.start]
  const all = {...option?.fields, ...fields}
  const changed = Object.entries(all).filter(([name, text]) => text !== (own?.fields[name] ?? USUAL[name]))
  const query = new URLSearchParams([...(tour ? [["lesson", tour.name], ["part", part]] : []), ...changed])
  return String(query).replaceAll("%2C", ",").replaceAll("%3A", ":")
}
