// The table of picks, and of the predictions that the finished designs give.
import {escapeHtml, formatNumber, formatWithin} from "./format.js"

const cells = (tag, values) => values.map((value) => `<${tag}>${value}</${tag}>`).join("")

function predictionsHtml({designs, truth}) {
  if (designs[0].final === undefined) return ""
  const rows = designs.map(({label, colour, sites, theta, final: [mean, sd, lower, upper, fitted]}) => {
    const values = [
      sites.length,
      formatNumber(theta),
      formatNumber(fitted),
      formatWithin(mean, sd),
      formatNumber(sd),
      `${formatWithin(lower, sd)} to ${formatWithin(upper, sd)}`,
      ...(truth === null ? [] : [formatNumber(mean - truth)]),
    ]
    return `<tr><th style="color:${colour}">${label}</th>${cells("td", values)}</tr>`
  })
  const names = ["", "sites", "θ of the search", "final θ", "mean", "SD", "95% interval"]
  const head = cells("th", truth === null ? names : [...names, "error"])
  return `<h4>Predictions at x from the finished designs <small>The curves above keep the θ of the search; these use the final θ.</small></h4>
    <div><table class="predictions"><thead><tr>${head}</tr></thead><tbody>${rows.join("")}</tbody></table></div>`
}

export function tablesHtml(scene, {labels, limits}, step) {
  const {designs, pool} = scene
  const place = (axis, site) => formatWithin(pool["xy"[axis]][site], (limits[axis][1] - limits[axis][0]) / 10)
  const rows = Array.from({length: step}, (_, i) => {
    const values = designs.flatMap(({sites}) => {
      const site = sites[i]
      if (site === undefined) return ["", "", "", ""]
      return [pool.row[site], place(0, site), place(1, site), formatNumber(pool.distance[site])]
    })
    return `<tr><th>${i + 1}</th>${cells("td", values)}</tr>`
  })
  const methods = designs.map(({label, colour}) => `<th colspan="4" style="color:${colour}">${label}</th>`)
  const names = designs.map(() => cells("th", ["row", ...labels.map(escapeHtml), "distance"]))
  return `${predictionsHtml(scene)}<h4>Picks so far, latest first <small>Rows count from 0.</small></h4>
    <div><table class="sites"><thead><tr><th></th>${methods.join("")}</tr><tr><th>pick</th>${names.join("")}</tr></thead>
    <tbody>${rows.reverse().join("")}</tbody></table></div>`
}
