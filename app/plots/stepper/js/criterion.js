// Each criterion as an equation, with the numbers of the step on show.
import {formatNumber, formatWithin} from "./format.js"

const MEANINGS = {
  "r(c)": "the covariance between c and x that the design leaves unexplained",
  "v(c)": "the variance that the design leaves at c, as a share of the prior's",
  "v(x)": "the variance that the design leaves at x, as a share of the prior's",
  "ψ": "the sum of squares that estimates the signal's variance",
  "j": "the size of the design so far",
  "μ′(x)": "how fast the mean at x changes with θ",
  "G(c)": "the information about θ that is expected once c is added",
  "F": "the information about θ in the design so far",
}

const symbol = (name) => `<abbr title="${MEANINGS[name]}">${name}</abbr>`
const over = (top, bottom) => `<span class="fraction"><span>${top}</span><span>${bottom}</span></span>`
const squared = (value) => `(${formatNumber(value)})²`
const reduction = () => over(`${symbol("r(c)")}²`, symbol("v(c)"))

// For each design: what it aims at, then its formula and the same with this step's terms.
const EQUATIONS = {
  nn: () => ["nearest to x", "‖c − x‖"],
  alc: (t) => [
    "most variance removed",
    reduction(),
    over(squared(t.covariance), formatNumber(t.site_variance)),
  ],
  mspe(t, size) {
    const variance = (t.psi * (t.variance - t.reduction)) / (t.df - 2)
    const left = `${symbol("v(x)")} − ${symbol("r(c)")}²/${symbol("v(c)")}`
    const first = over(`${symbol("ψ")} [${left}]`, `${symbol("j")} − ${Math.round(size - t.df + 2)}`)
    const second = over(`${symbol("μ′(x)")}²`, symbol("G(c)"))
    // The search leaves out the second term where the information is not positive.
    const counted = t.information > 0 && t.expected_information > 0
    const numbers = over(squared(t.mean_slope), formatNumber(t.expected_information))
    return [
      "least squared error",
      `${first} + ${second}`,
      `${formatNumber(variance)} + ${counted ? numbers : `0 <small>(as ${symbol("F")} ≤ 0)</small>`}`,
    ]
  },
  fisher: (t) => [
    "most learned about θ",
    `${symbol("G(c)")} = ${symbol("F")} + gain from c`,
    `${formatNumber(t.information)} + ${formatNumber(t.expected_information - t.information)}`,
  ],
  joint: () => ["most variance removed", `average over the path of ${reduction()}`],
}

const nameOf = ({label, colour}) => `<b style="color:${colour}">${label}</b>`

function equationRow(design, {n0}, step) {
  const last = design.sites.length - 1
  if (last < n0 || step > last + 1) {
    return `<tr data-method="${design.name}"><th>${nameOf(design)}</th><td>complete with ${last + 1} sites</td></tr>`
  }
  const index = Math.min(step, last) - n0
  const terms = Object.fromEntries(Object.entries(design.terms).map(([name, all]) => [name, all[index]]))
  const [aim, ...sides] = EQUATIONS[design.name](terms, n0 + index)
  const score = `<b>${formatNumber(design.name === "nn" ? terms.distance : terms.score)}</b>`
  const equation = [...sides, score].map((side, i) => `<span>${i ? "= " : ""}${side}</span>`).join(" ")
  return `<tr data-method="${design.name}"><th>${nameOf(design)}<small>${aim}</small></th><td>${equation}</td></tr>`
}

/** The first pick (counted from 1) that ALC and MSPE make differently, or null. */
export function parting({designs}) {
  const [alc, mspe] = ["alc", "mspe"].map((name) => designs.find((design) => design.name === name))
  if (!alc || !mspe) return null
  const index = alc.sites.findIndex((site, i) => i < mspe.sites.length && site !== mspe.sites[i])
  return index < 0 ? null : index + 1
}

export function criterionHtml(scene, step) {
  if (scene.view === "game") return scoreHtml(scene, step)
  const pick = Math.min(step + 1, scene.n)
  let heading = step < scene.n ? `Pick ${pick} of ${scene.n}` : `The last pick of ${scene.n}`
  heading = scene.n > scene.n0 ? `<b>${heading}</b>: the ringed candidate c scores best.` : ""
  const parts = parting(scene) === pick ? " <mark>Here ALC and MSPE part.</mark>" : ""
  const rows = scene.designs.map((design) => equationRow(design, scene, step))
  return `<p>${heading}${parts}</p><table>${rows.join("")}</table>`
}

export function legendText({view, designs}) {
  const marks = view === "path" ? "The red line is the path." : "The cross is x."
  const shared = view !== "game" && designs.length > 1 ? " A white dot marks a site that methods share." : ""
  return `${marks}${shared} Point at a symbol for its meaning. Curves and tables are below.`
}

function scoreHtml({designs, n0, n}, step) {
  if (n === n0) return "<p>There is nothing to pick: raise n above n₀.</p>"
  const left = ({terms}) =>
    step === n0 ? terms.variance[0] : terms.variance[step - n0 - 1] - terms.reduction[step - n0 - 1]
  const [you, nn, alc] = designs.map(left)
  const against = (rival, label) =>
    Math.abs(you - rival) <= 1e-9 * rival ? `level with ${label}` : `${you < rival ? "ahead of" : "behind"} ${label}`
  const verdict = `With ${step} sites you are <b>${against(nn, "NN")}</b> and <b>${against(alc, "ALC")}</b>.`
  const advice = step < n
    ? `Click a candidate below to make it site ${designs[0].sites.length + 1}. Leave as little variance at x as you can.`
    : "Your design is complete."
  const rows = designs.map((design) =>
    `<tr data-method="${design.name}"><th>${nameOf(design)}</th><td>${symbol("v(x)")} = <b>${formatWithin(left(design), you / 1e3)}</b></td></tr>`)
  return `<p>${advice}</p><p>${step > n0 ? verdict : `All start from the ${n0} nearest sites.`}</p><table>${rows.join("")}</table>`
}
