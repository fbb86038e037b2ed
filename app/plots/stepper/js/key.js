// The line under the panels that says what their marks mean.
import {formatNumber} from "./format.js"
import {SD_RAMPS} from "./guides.js"
import {MERIT_RAMPS} from "./panels.js"
import {Lens} from "./projection.js"

const ramp = (colours) => `<i class="ramp" style="background:linear-gradient(90deg,${colours})"></i>`

export function keyHtml(scene, projection, backdrop, {dark}) {
  const {view, hint, curves, backdrops, scaled} = scene
  const showsSd = backdrop === "sd" && backdrops !== null
  const [low, high] = showsSd ? backdrops.limits.map((limit) => formatNumber(limit, 2)) : []
  const entries = [
    `<i class="chip">7</i> order of picks`,
    view !== "game" && `<i class="ring"></i> next`,
    showsSd && `SD over the prior’s: ${low} ${ramp(SD_RAMPS[dark])} ${high}`,
    !showsSd && (view !== "game" || hint) && `other runs: worst ${ramp(MERIT_RAMPS[dark])} best pick`,
    scene.anchors > 0 && "◇ anchor",
    curves && `local GP with its 95% band${curves.truth ? "; dashed: truth" : ""}`,
    scene.designs[0].ellipses && "ellipse: the shape of the correlation",
    projection instanceof Lens && `middle magnified ${projection.power.toFixed(1)}×; rings: ${scaled ? "scaled " : ""}distance from x`,
    scene.inputs > 2 && `${scene.inputs - 2} more input${scene.inputs > 3 ? "s are" : " is"} not shown`,
  ]
  return entries.filter(Boolean).map((entry) => `<span>${entry}</span>`).join(" ")
}
