// Fetching the site's files, each once.

const KEPT = 40 // files; an unpacked scene takes half a megabyte
const ARRAYS = {u1: Uint8Array, f4: Float32Array, f8: Float64Array}
const loaded = new Map()
const scripts = {}

/** The message in the file at this address. It is shared, so do not change it. */
export function load(address) {
  const message = loaded.get(address) ?? fetchMessage(address)
  loaded.delete(address)
  loaded.set(address, message)
  if (loaded.size > KEPT) loaded.delete(loaded.keys().next().value)
  message.catch(() => loaded.delete(address))
  return message
}

/** A second `import` would take a frame, in which the designs would flicker. */
export const loadScript = (address) => (scripts[address] ??= import(new URL(address, document.baseURI)))

async function fetchMessage(address) {
  const response = await fetch(address)
  if (!response.ok) throw new Error(`${address} is missing (${response.status})`)
  const inflated = new Response(response.body.pipeThrough(new DecompressionStream("gzip")))
  return unpack(await inflated.arrayBuffer())
}

/** The reverse of `pack` in packing.py. Arrays come flat, with their `shape` as a property. */
function unpack(buffer) {
  const length = new DataView(buffer).getUint32(0, true)
  const header = new TextDecoder().decode(new Uint8Array(buffer, 4, length))
  const body = new Uint8Array(buffer, 4 + length)
  return JSON.parse(header, (_, value) => (Array.isArray(value?.packed) ? arrayIn(body, ...value.packed) : value))
}

function arrayIn(body, kind, start, shape) {
  const values = new ARRAYS[kind](shape.reduce((count, side) => count * side, 1))
  const [bytes, width, count] = [new Uint8Array(values.buffer), values.BYTES_PER_ELEMENT, values.length]
  for (let place = 0; place < width; place++) {
    for (let i = 0; i < count; i++) bytes[i * width + place] = body[start + place * count + i]
  }
  if (kind === "u1" && shape.length === 2) for (let i = shape[1]; i < count; i++) values[i] += values[i - shape[1]]
  return Object.assign(values, {shape})
}
