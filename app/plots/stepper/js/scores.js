// What each design achieves at the step on show, and the sentences that open the tab.
import {escapeHtml, formatError, formatLarge, formatNumber, formatPercent, formatWithin, intervalOf, latest, listed, nameOf, withCommas} from "./format.js"
import {SANDBOX_ADVICE} from "./sandbox.js"

const MANY_RUNS = 5000 // beyond which an exact GP is out of reach here
const CLEARLY = 1.5 // the ratio of errors that counts as a difference
const LUCKY = 0.12 // of the 95% margin: among errors below this, the order is chance
export const SURER = 0.92 // the ratio of margins that counts as one
export const AIMS = {
  nn: "the nearest runs",
  alc: "most variance removed",
  mspe: "least expected error",
  fisher: "most learned about θ",
  template: "one ALC shape, reused",
  joint: "most variance removed along the path",
  joint_nn: "the runs nearest to the path",
  you: "your own picks",
}
const VARIANCE_HELP = "v(x), the share of the prior variance that the picks leave at x, at the θ of the search. The nugget η can never be removed."
const CONDITION_HELP = "Of the matrix K + η I, at the θ of the search. Solving with it can magnify rounding errors this many times."

const times = (ratio) => withCommas(Number(ratio.toPrecision(2)))

/** A design's figures at a step. Steps beyond its last pick show the finished design. */
export function standing(design, {n0, n, fits, truth, view, logResponse}, step) {
  const size = Math.min(step, design.sites.length)
  const finished = view !== "game" && (fits ? step > n : size === design.sites.length)
  const [mean, margin] = [design.mean, design.margin].map((values) => values.at(finished ? -1 : size - n0))
  const key = latest(design.keySizes, size)
  const [lower, upper] = intervalOf(mean, margin, logResponse)
  return {
    design, size, finished, mean, margin, lower, upper,
    covers: lower <= truth && truth <= upper,
    error: truth === null ? null : Math.abs(mean - truth),
    left: design.left[size - n0],
    condition: design.condition?.[key],
    isBound: design.keySizes[key] < size, // a further site never lowers the condition number
  }
}

export function problemHtml({view, runs, n, response, inputs}, isServed) {
  if (view === "sandbox") return isServed ? SANDBOX_ADVICE : `${runs} runs, placed by hand`
  const y = response === null ? "the response" : `${response.length > 2 ? "" : "the response "}<i>${escapeHtml(response)}</i>`
  const where = view === "path" ? "along the red path" : `at x, ${inputs > 1 ? "where the red lines cross" : "the red line"}`
  if (view === "game") return `Can you pick ${n} runs that beat ALC’s, and leave less variance ${where}?`
  return runs > MANY_RUNS
    ? `${withCommas(runs)} runs are too many for one Gaussian process, so which ${n} should predict ${y} ${where}?`
    : `Which ${n} of the ${withCommas(runs)} runs should predict ${y} ${where}?`
}

/** A saved page has nobody to ask, and so no buttons. */
export function remarksHtml({opened, remarks}, isServed) {
  const button = (action, label) => (isServed ? ` <button name="action" value="${action}">${label}</button>` : "")
  return [
    opened?.words && `<b class="opened">${escapeHtml(opened.words)}</b> `,
    escapeHtml(remarks.join(" ")),
    opened?.rival && button("swap", `Open “${escapeHtml(opened.rival)}”`),
    opened?.differs && button("close", "Use the sidebar’s model"),
  ].filter(Boolean).join("")
}

export function verdictHtml(scene, step, chart) {
  const {view, n0, truth, truthName, designs} = scene
  const all = designs.map((design) => standing(design, scene, step))
  if (view === "game") return gameVerdict(scene, all)
  if (view === "path") return `One design, by ${nameOf(designs[0])}, serves the whole path. Step through it, and the band along the path tightens.`
  if (chart === "condition" && all.length > 1 && designs[0].condition) return byCondition(all)
  const known = truth === null ? "" : `The ${truthName} is ${formatWithin(truth, Math.min(...all.map(({margin}) => margin)))}. `
  if (step === n0 && scene.n > n0) return `${known}${all.length > 1 ? "All start" : `${nameOf(designs[0])} starts`} from the ${n0} nearest runs. <b>Next</b> adds one.`
  if (scene.anchors === scene.runs) return `${known}Every run is an anchor, so each method predicts as the exact Gaussian process does.`
  if (all.length > 1) return known + (truth === null ? byVariance(all) : byError(all))
  const [{design, size, error, covers}] = all
  if (truth === null) return `${nameOf(design)} has picked ${size} sites.`
  return `${known}With ${size} sites ${nameOf(design)} misses it by ${formatError(error)}, ${covers ? "within" : "beyond"} its 95% interval.`
}

function byError(all) {
  const [worst, ...rest] = all.toSorted((a, b) => b.error - a.error)
  const beaten = rest.filter(({error}) => error > 0 && worst.error > CLEARLY * error)
  if (all.every(({error, margin}) => error < LUCKY * margin)) return "Here every design comes close to it."
  if (beaten.length === 0) return "Here the designs are about equally close to it."
  const ratios = beaten.map(({design, error}) => `${times(worst.error / error)} times ${nameOf(design)}’s`)
  const peers = all.filter(({error}) => CLEARLY * error >= worst.error)
  if (peers.length > 1) return `Here ${listed(peers.map(({design}) => nameOf(design)))} are about equally wrong, with errors up to ${listed(ratios)}. At one x, luck counts too.`
  const isSurest = rest.every(({margin}) => worst.margin < SURER * margin)
  const [surest, most] = all.length > 2 ? ["surest", "most"] : ["surer", "more"]
  const verdict = `Here ${nameOf(worst.design)} is ${isSurest ? `the ${surest}, yet ` : ""}the ${most} wrong: its error is ${listed(ratios)}.`
  if (!worst.covers) return `${verdict} Its interval misses the truth.`
  // A design that leaves less variance and still misses by more is unlucky, not worse.
  return beaten.some(({left}) => left > worst.left) ? `${verdict} At one x, luck counts too.` : verdict
}

function byVariance(all) {
  const [best, ...rest] = all.toSorted((a, b) => a.left - b.left)
  const worst = rest.at(-1)
  if (!(best.left < 0.995 * worst.left)) return "The designs leave about as much variance at x."
  return `${nameOf(best.design)} leaves the least variance at x: beyond the nugget, ${formatPercent(1 - best.left / worst.left)} less than ${nameOf(worst.design)}.`
}

function byCondition(all) {
  const sorted = all.toSorted((a, b) => a.condition - b.condition)
  const [best, worst] = [sorted[0], sorted.at(-1)]
  const ratio = worst.condition / best.condition
  if (!Number.isFinite(ratio)) return `The matrix of ${nameOf(worst.design)} is singular, as far as rounding can tell.`
  if (ratio > CLEARLY) return `The condition number of ${nameOf(worst.design)} is ${times(ratio)} times that of ${nameOf(best.design)}.`
  return `The condition numbers lie within ${Math.max(Math.ceil(100 * (ratio - 1)), 1)}% of one another.`
}

function gameVerdict({n0, n}, [you, ...rivals]) {
  if (n === n0) return "There is nothing to pick: raise n above n₀."
  if (you.size === n0) return `All start from the ${n0} nearest runs.`
  const against = ({design, left}) => {
    const excess = you.left / left - 1
    if (!(Math.abs(excess) > 1e-7)) return `<b>level with</b> ${nameOf(design)}`
    return `<b>${formatPercent(Math.abs(excess))} ${excess < 0 ? "ahead of" : "behind"}</b> ${nameOf(design)}`
  }
  return `With ${you.size} sites you are ${listed(rivals.map(against))}.${you.size === n ? " Your design is complete." : ""}`
}

const centreWords = ({mean, lower}) => formatWithin(mean, 10 * (mean - lower))

/** What follows a prediction. Under a log response its interval is lopsided, and so is written out. */
function intervalWords({mean, margin, lower, upper}, {logResponse}) {
  if (!logResponse) return `± ${formatError(margin)}`
  return `in ${[lower, upper].map((end) => formatWithin(end, 10 * Math.min(mean - lower, end))).join("–")}`
}

export function predictionWords(design, scene, step) {
  const now = standing(design, scene, step)
  const {error, left} = now
  if (scene.response === null || !["side", "overlay", "sandbox"].includes(scene.view)) return `${design.label} leaves a variance of ${formatNumber(left)} beyond the nugget.`
  return `${design.label} predicts ${centreWords(now)} ${intervalWords(now, scene)} (95%)${error === null ? "" : `, and is off by ${formatError(error)}`}.`
}

/** The variance and the condition number stand there only beside their own charts. */
export function scoresHtml(scene, step, chart) {
  const all = scene.designs.map((design) => standing(design, scene, step))
  const predicts = scene.response !== null && ["side", "overlay", "sandbox"].includes(scene.view)
  // The intervals share one scale.
  const centre = scene.truth ?? all.reduce((sum, {mean}) => sum + mean, 0) / all.length
  const reach = Math.max(...all.flatMap(({lower, upper}) => [centre - lower, upper - centre])) || 1
  const percent = (value) => `${(50 + (48 * (value - centre)) / reach).toFixed(1)}%`
  const most = Math.max(...all.map(({design, left}) => (all.length > 1 ? left : design.left[0]))) || 1
  return all.map((now) => {
    const {design, size, mean, lower, upper, error, left, condition, isBound} = now
    const aim = size < Math.min(step, scene.n) ? `ended at ${size} sites` : AIMS[design.name]
    const variance = `<p class="left" title="${VARIANCE_HELP}">variance left v(x) = <b>η + <span>${formatNumber(left)}</span></b></p>`
    const conditioning = `<p class="condition" title="${CONDITION_HELP}">condition number <b>${isBound ? "≥ " : ""}${formatLarge(condition ?? 0)}</b></p>`
    const rows = predicts
      ? `<p class="miss">${error === null ? "" : `error <b>${formatError(error)}</b>`}</p>
        <div class="strip" aria-hidden="true">
          <i class="interval" style="left:${percent(lower)};right:calc(100% - ${percent(upper)})"></i>
          ${error === null ? "" : `<i class="truth"><span>${scene.truthName.split(" ")[0]}</span></i>`}
          <i class="mean" style="left:${percent(mean)}"></i>
        </div>
        <p class="prediction" title="The ${scene.logResponse ? "median" : "prediction"}, with its 95% interval"><b>${centreWords(now)}</b> ${intervalWords(now, scene)} <small>(95%)</small></p>`
      : `<p></p><div class="strip wide" aria-hidden="true"><i class="interval" style="left:0;width:${(100 * left) / most}%"></i></div>`
    return `<div class="score${design.name === scene.opened?.design && all.length > 1 ? " clicked" : ""}" data-design="${design.name}" style="--colour:${design.colour}">
      <h3>${nameOf(design)} <small>${aim}</small></h3>${rows}${chart === "spread" || !predicts ? variance : ""}${(chart === "condition" || scene.view === "sandbox") && condition ? conditioning : ""}</div>`
  }).join("")
}
