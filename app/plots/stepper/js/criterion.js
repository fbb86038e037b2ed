// Why the next pick is the one: each criterion as an equation, with the numbers of the step on show.
import {formatNumber, formatPercent, listed, nameOf} from "./format.js"
import {SURER, standing} from "./scores.js"

export const MEANINGS = {
  "c": "a candidate: one of the runs nearest to x that the design has not taken",
  "j": "the size of the design so far",
  "θ": "the lengthscale: how far correlation reaches",
  "η": "the nugget: noise variance, as a share of the signal's",
  "K": "the matrix of correlations among the sites",
  "v(x)": "the variance that the design leaves at x, as a share of the prior's",
  "v(c)": "the same at c",
  "r(c)": "the covariance between c and x that the design leaves unexplained",
  "ρ": "the partial correlation: that between the design's errors at c and at x",
  "σ²": "the variance of the signal, as estimated from the sites; under a log response, that of its logarithm",
  "μ′(x)": "how fast the mean at x, on the same scale, changes with θ",
  "G(c)": "the information about θ that is expected once c is added",
}

const MOST_DIGITS = 10

const symbol = (name) => `<abbr title="${MEANINGS[name]}">${name}</abbr>`
const over = (top, bottom) => `<span class="fraction"><span>${top}</span><span>${bottom}</span></span>`
const result = (value) => `<b class="result">${formatNumber(value)}</b>`
const reduction = over(`${symbol("r(c)")}²`, symbol("v(c)"))

// For each design, its equation with this step's terms, and what that comes to in words.
const EQUATIONS = {
  nn: (t) => [`‖c − x‖ = ${result(t.distance)}`],
  template: (t) => [`‖c − (x + offset)‖ = ${result(t.score)}`, "The offsets are those of one ALC design, found once."],
  alc: (t) => [
    `${reduction} = ${symbol("ρ")}² ${symbol("v(x)")} = ${formatPercent(t.reduction / t.variance)} of ${formatNumber(t.variance)} = ${result(t.score)}`,
    "ρ is the partial correlation of c with x, given the sites so far.",
  ],
  mspe(t) {
    const variance = (t.psi * (t.variance - t.reduction)) / Math.max(t.df - 2, 1)
    const first = `${symbol("σ²")}(1 − ${symbol("ρ")}²) ${symbol("v(x)")}`
    const second = t.information === undefined // with a θ for each input, G is a matrix
      ? `${symbol("μ′(x)")}ᵀ${symbol("G(c)")}⁻¹${symbol("μ′(x)")}`
      : over(`${symbol("μ′(x)")}²`, symbol("G(c)"))
    if (t.theta_error > 0) {
      return [`${first} + ${second} = ${formatNumber(variance)} + ${formatNumber(t.score - variance)} = ${result(t.score)}`,
        "The variance that would be left, plus the error from not knowing θ."]
    }
    return [`${first} = ${result(t.score)}`, "The likelihood has no peak near this θ, so the error from θ cannot be judged. MSPE leaves that term out, and picks as ALC does."]
  },
  fisher: (t) => [`${t.information === undefined ? "log det " : ""}${symbol("G(c)")} = ${result(t.score)}`, "The information about θ, once c is added."],
  joint: (t) => [`${reduction} averaged over the path = ${result(t.score)}`],
  joint_nn: (t) => [`distance of c from the path = ${result(t.distance)}`],
}

function equationRow(design, {n0}, step) {
  const terms = Object.fromEntries(Object.entries(design.terms).map(([name, all]) => [name, all[step - n0]]))
  const [equation, words] = step < design.given ? [`one of the ${design.given} sites that it had before it grew`]
    : step < design.sites.length ? EQUATIONS[design.name](terms) : [`complete with ${design.sites.length} sites`]
  const note = words ? `<small>${words}</small>` : ""
  return `<tr data-method="${design.name}"><th>${nameOf(design)}</th><td>${equation}${note}</td></tr>`
}

/** Two numbers, with as many digits as tell them apart. */
function apart(values, format) {
  let digits = 3
  while (digits < MOST_DIGITS && format(values[0], digits) === format(values[1], digits)) digits++
  return values.map((value) => format(value, digits))
}

/** Both candidates under both criteria. ALC sees only the first part of each bar. */
function partingHtml({designs, parting: {candidates, afterTies}}) {
  const owners = ["alc", "mspe"].map((name) => designs.find((design) => design.name === name))
  const longest = Math.max(...candidates.map(({varianceCut, thetaCut}) => varianceCut + thetaCut)) || 1
  const bar = (kind, value) => `<i class="${kind}" style="width:${(100 * value) / longest}%"></i>`
  const cell = (text, wins) => `<td>${wins ? `<b class="result">${text} ✓</b>` : text}</td>`
  const shares = apart(candidates.map(({share}) => 100 * share), (value, digits) => `${formatNumber(value, digits, -5)}%`)
  const errors = apart(candidates.map(({mspe}) => mspe), formatNumber)
  const ties = afterTies ? "<p>Before this they only broke ties differently. Both are scored on MSPE’s design.</p>" : ""
  const rows = candidates.map(({distance, varianceCut, thetaCut}, i) => `<tr data-method="${owners[i].name}">
    <th>${nameOf(owners[i])}’s pick<small>${formatNumber(distance, 2)} from x</small></th>
    ${cell(shares[i], i === 0)}${cell(errors[i], i === 1)}
    <td><div class="bars">${bar("of-variance", varianceCut)}${bar("of-theta", thetaCut)}</div>
      <small>${formatNumber(varianceCut, 2)} + ${formatNumber(thetaCut, 2)}</small></td></tr>`)
  return `<table class="parting-table"><tr><td></td>
    <th>ALC: ${symbol("ρ")}²<small>highest wins</small></th><th>MSPE<small>lowest wins</small></th>
    <th>What it cuts from MSPE<small><i class="of-variance"></i> variance + <i class="of-theta"></i> error from θ</small></th></tr>
    ${rows.join("")}</table>${ties}`
}

function outcomeHtml(scene, step) {
  const {designs, n, fits, parting} = scene
  const each = (value) => listed(designs.map((design) => `${nameOf(design)}&nbsp;${value(design)}`))
  const all = designs.map((design) => standing(design, scene, step))
  const lines = ["Close runs repeat one another, while a far one tells how the surface bends. <b>Play</b> shows the picks one by one."]
  if (parting && parting.pick === null) lines.push("ALC and MSPE differ here only in how they break ties.")
  const [surest] = all.toSorted((a, b) => a.margin - b.margin)
  if (scene.anchors) {
    lines.push("The picks ignore the anchors. The prediction uses picks and anchors together, with one lengthscale for every x.")
  } else if (scene.response !== null && all.some(({margin, left}) => surest.margin < SURER * margin && left < surest.left)) {
    lines.push(`${nameOf(surest.design)}’s interval is narrow only because its sites see less of how the response varies.`)
  }
  if (fits) {
    const thetas = new Set(designs.map(({theta}) => theta))
    const searched = thetas.size === 1 ? `θ = ${formatNumber(designs[0].theta)}` : "the θ of the stage before"
    const fitted = ({fittedTheta, ellipses}) =>
      ellipses ? `(${Array.from(ellipses[1].thetas, (theta) => formatNumber(theta, 2)).join(", ")})` : formatNumber(fittedTheta)
    const fit = step > n
      ? `Each design then fits its own${designs[0].ellipses ? " for each plotted input" : ""}: ${each(fitted)}.`
      : "One step is left: each design fits its own."
    lines.push(`The lengthscale θ says how far correlation reaches. The picks used ${searched}. ${fit}`)
  }
  return lines.map((line) => `<p>${line}</p>`).join("")
}

/** Why two searches that cannot be scored against each other part. */
function stagesHtml({designs}) {
  const [alc, mspe] = ["alc", "mspe"].map((name) => designs.find((design) => design.name === name))
  const [one, other] = apart([alc.theta, mspe.theta], formatNumber)
  const cause = one === other ? "They search with different parameters" : `${nameOf(alc)} searches with θ = ${one} and ${nameOf(mspe)} with ${other}`
  return `<p>${cause}, which each took from its own earlier stage. So they may part even where their criteria agree.</p>`
}

/** A heading, and what stands under it. */
export function explanation(scene, step, isServed) {
  const {view, n, parting, designs} = scene
  if (view === "game") {
    return ["How to win", `<p>Leave the least variance at x. A run that repeats its neighbours removes little.
      ${isServed ? "Click a candidate to make it your next site. <b>Hint</b> shades them by ALC’s score." : "This is a saved game, to step through."}</p>`]
  }
  if (step >= n) return [`What the finished design${designs.length > 1 ? "s know" : " knows"}`, outcomeHtml(scene, step)]
  if (parting?.pick === step + 1) return [`Pick ${step + 1}: here ALC and MSPE part`, (parting.candidates.length ? partingHtml : stagesHtml)(scene)]
  const rows = designs.map((design) => equationRow(design, scene, step))
  const isGiven = designs.every(({given}) => step < given)
  return [`Pick ${step + 1}${isGiven ? "" : ": the ringed candidate c scores best"}`, `<table>${rows.join("")}</table>`]
}
