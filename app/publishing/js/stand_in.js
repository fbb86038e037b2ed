// What a component's script takes for its Panel model.

/** `onSet(name, value)` hears of what the component sets. The site itself goes through `update`. */
export function standIn(values, onSet) {
  const listeners = []
  const announce = (names) => {
    for (const [heard, listener] of listeners) if (heard.some((name) => names.includes(name))) listener()
  }
  Object.assign(values, {
    on: (names, listener) => listeners.push([[names].flat(), listener]),
    get_child: () => "",
    remove: () => announce(["remove"]),
    update(changes) {
      const changed = Object.keys(changes).filter((name) => values[name] !== changes[name])
      Object.assign(values, changes)
      announce(changed)
    },
  })
  return new Proxy(values, {
    set(_, name, value) {
      values[name] = value
      onSet(name, value)
      return true
    },
  })
}

/** An element with these properties and children. Strings become text, and never markup. */
export function tag(name, properties = {}, ...children) {
  const element = Object.assign(document.createElement(name), properties)
  element.append(...children)
  return element
}
