// The line under the panels that says what their marks mean.
import {formatNumber} from "./format.js"
import {SD_RAMPS} from "./guides.js"
import {MERIT_RAMPS, ratesCandidates} from "./panels.js"
import {Lens} from "./projection.js"
import {weightsKey} from "./weights.js"

const ramp = (colours) => `<i class="ramp" data-colours="${colours}" style="background:linear-gradient(90deg,${colours})"></i>`
const rings = ({core, reach}) => `${formatNumber(core, 2)} and ${formatNumber(reach, 2)}`

export function keyHtml(scene, space, step, projection, {backdrop, weighs}, {dark}) {
  const {view, curves, backdrops, scaled} = scene
  const showsSd = backdrop === "sd" && backdrops !== null
  const [low, high] = showsSd ? backdrops.limits.map((limit) => formatNumber(limit, 2)) : []
  const entries = [
    weighs ? weightsKey(scene, step) : `<i class="chip">7</i> order of picks`,
    view !== "game" && step < scene.n && `<i class="ring"></i> next`,
    showsSd && `SD over the prior’s: ${low} ${ramp(SD_RAMPS[dark])} ${high}`,
    !showsSd && (!weighs && ratesCandidates(scene, step) ? `worst ${ramp(MERIT_RAMPS[dark])} best candidate` : `<i class="dot"></i> other candidates`),
    scene.withheld.x.length > 0 && "× withheld",
    !weighs && scene.anchors > 0 && scene.anchors < scene.runs && "◆ anchor",
    curves && `local GP with its 95% band${curves.truth ? "; dashed: truth" : ""}`,
    scene.designs[0].ellipses && "ellipse: the shape of the correlation",
    projection instanceof Lens && `middle magnified: rings at ${scaled ? "scaled " : ""}distance ${rings(projection)} from x`,
    scene.inputs > 2 && space.levels.some(Boolean) && "runs of one label are spread out",
    scene.inputs > 2 && `${scene.inputs - 2} more input${scene.inputs > 3 ? "s are" : " is"} not shown`,
  ]
  return [...entries.filter(Boolean).map((entry) => `<span>${entry}</span>`), view === "sandbox" ? "" : `<span class="on-page">the map outlines this patch</span>`].join(" ")
}
