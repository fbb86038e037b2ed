// For each plot that takes a tap: one place that holds a prediction, and the numbers there.
(element) => Object.fromEntries([...element.tiles].flatMap(([name, tile]) => {
  const plot = tile.roles.plot[0], {x_scale, y_scale} = tile.view.frame
  const at = (data, read) => Object.fromEntries(Object.entries(data).map(([key, all]) => [key, read(all)]))

  // The point that lies closest to another, so that the two overlap.
  function point(layer) {
    const [[{data}], [glyph]] = [tile.roles[`source ${layer}`], tile.roles[`glyph ${layer}`]]
    const [xs, ys] = [data[glyph.x.field], data[glyph.y.field]]
    const pixels = Array.from(xs, (x, i) => [x_scale.compute(x), y_scale.compute(ys[i])])
    const gap = ([x, y], i) => Math.min(...pixels.map(([u, v], k) => (k === i ? 99 : Math.hypot(x - u, y - v))))
    const apart = pixels.map((pixel, i) => [gap(pixel, i), i]).filter(([gap]) => gap > 3)
    const row = apart.sort(([a], [b]) => a - b)[0][1]
    return {x: xs[row], y: ys[row], values: at(data, (all) => all[row])}
  }

  // Beside its centre.
  function cell(data) {
    const side = Math.sqrt(data.image[0].length), [column, row] = [side - 2, 1]
    const [x, y] = [data.x[0] + (data.dw[0] * (column + 0.8)) / side, data.y[0] + (data.dh[0] * (row + 0.2)) / side]
    return {x, y, values: at(data, ([all]) => all[row * side + column])}
  }

  // Where it is farthest from the next curve.
  function curve({glyph, data_source: {data}}, next) {
    const other = next?.data_source.data[glyph.y.field] ?? []
    const gaps = Array.from(data[glyph.y.field], (y, i) => Math.abs(y - other[i]) || 0)
    const values = at(data, (all) => all[gaps.indexOf(Math.max(...gaps))])
    return {x: values[glyph.x.field], y: values[glyph.y.field], values}
  }

  if (!plot.js_event_callbacks.tap) return []
  if (tile.openable.length) return [[name, point(tile.openable[0])]]
  const [first, second] = plot.renderers.filter(({glyph}) => ["Image", "Line"].includes(glyph.type))
  return [[name, first.data_source.data.image ? cell(first.data_source.data) : curve(first, second)]]
}))
