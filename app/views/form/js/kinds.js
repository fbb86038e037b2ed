// How each kind of item in controls.py is drawn, with the page's own React and Material UI.

const ICONS = {
  help: "M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18m0 8v6m0-10v2",
  download: "M12 4v11m-5-5 5 5 5-5M5 20h14",
  fold: "m10 7 5 5-5 5",
}
const NOTES = {
  body: {fontSize: 14},
  muted: {fontSize: 12, color: "text.secondary", m: "0 8px 4px"},
  headline: {fontSize: 20, fontWeight: 500},
  heading: {fontSize: 14, fontWeight: 600, m: "10px 6px 4px"},
  caution: {fontSize: 13, bgcolor: "rgb(230 159 0 / 16%)", borderLeft: "3px solid rgb(230 159 0)", p: "2px 8px"},
  error: {fontSize: 13, color: "error.main"},
}
const OUTLINED = {"& .MuiPaper-root": {border: 1, borderColor: "divider"}}
const TABLE = {
  width: "auto", fontSize: 13, fontVariantNumeric: "tabular-nums", whiteSpace: "nowrap",
  "& th, & td": {borderBottom: 1, borderColor: "divider", fontWeight: "inherit", p: "0 10px", textAlign: "right"},
  "& th:first-of-type": {textAlign: "left"},
  "& thead": {color: "text.secondary"},
  "& button": {py: "1px"},
}

function save(name, content) {
  const href = URL.createObjectURL(new Blob([content]))
  Object.assign(document.createElement("a"), {href, download: name}).click()
  setTimeout(() => URL.revokeObjectURL(href), 60_000)
}

function itemComponent(React, mui) {
  const h = React.createElement
  const icon = (name, style, props) =>
    h("svg", {viewBox: "0 0 24 24", width: "1em", height: "1em", fill: "none", stroke: "currentColor",
      strokeWidth: 2, "aria-hidden": true, style, ...props}, h("path", {d: ICONS[name]}))
  const inner = ({items}, form) => items.map((item) => h(Item, {key: item.key, item, form}))
  const line = (item, form, style) => h("div", {
    role: item.label && "group", "aria-label": item.label,
    style: {display: "flex", alignItems: "center", ...(item.spaced && {gap: "6px 16px", margin: "8px 0 4px"}), ...style},
  }, inner(item, form))

  /** A label whose help shows under the mouse, and when Tab reaches the control. */
  function useHelp({label, help}, form) {
    const [open, setOpen] = React.useState(false)
    if (!help) return {label}
    const popper = {container: form.overlay, popperOptions: {strategy: "fixed"}}
    const tooltip = {sx: {fontSize: 12, bgcolor: "#444"}}
    const mark = icon("help", {marginLeft: "0.4em", verticalAlign: "-0.12em", pointerEvents: "auto"},
      {onMouseEnter: () => setOpen(true), onMouseLeave: () => setOpen(false)})
    const tip = {title: help, open, arrow: true, placement: "top-start", disableInteractive: true, slotProps: {popper, tooltip}}
    return {
      label: h(React.Fragment, null, label, open ? h(mui.Tooltip, tip, mark) : mark),
      watching: {onKeyUp: ({key}) => setOpen(key === "Tab" || (open && key === "Shift")), onBlurCapture: () => setOpen(false)},
    }
  }

  function Field({item, form, children, slotProps, ...props}) {
    const {label, watching} = useHelp(item, form)
    return h(mui.TextField, {
      label, size: "small", fullWidth: true, disabled: item.disabled, error: item.doubted, ...watching, ...props,
      sx: {"& input, & .MuiSelect-select": {py: "6.5px"}, "& .MuiInputBase-multiline": {py: "6.5px"}, "& .MuiSelect-select": {minHeight: "1.4375em"}},
      // The gap in the outline holds a second, unseen label, which must not open a second tip.
      slotProps: {input: {label: item.label + (item.help ? "\u2003\u2002" : "")}, inputLabel: {shrink: true}, ...slotProps},
    }, children)
  }

  const Button = (props) =>
    h(mui.Button, {size: "small", variant: "outlined", sx: {whiteSpace: "nowrap", minWidth: 0}, ...props})

  const kinds = {
    column: ({item, form}) => inner(item, form),
    row: ({item, form}) => line(item, form, {"--share": "1 1 0"}),
    toolbar: ({item, form}) => line(item, form, {"--share": "none", "--gap": "3px 4px", flexWrap: "wrap", justifyContent: item.justify}),
    card: ({item, form}) => h(mui.Paper, {
      elevation: 4, role: item.alert ? "alert" : "status",
      sx: {border: 1, borderLeftWidth: 5, borderColor: `${item.colour}.main`, my: "6px", p: "4px", minHeight: 40, alignContent: "center"},
    }, line(item, form, {"--share": "auto", "--gap": "2px"})),

    fold: ({item, form}) => [
      h(mui.ButtonBase, {
        key: "title", focusRipple: true, "aria-expanded": item.value, onClick: () => form.send(item.key, !item.value),
        sx: {width: "100%", justifyContent: "start", p: "5px 6px", font: "inherit", fontSize: 13, "&:hover": {bgcolor: "action.hover"}},
      }, icon("fold", {fontSize: 20, marginRight: 4, rotate: item.value ? "90deg" : "none"}), item.label),
      h("div", {key: "body", hidden: !item.value}, inner(item, form)),
    ],

    note: ({item}) => item.text && h(mui.Box, {
      className: item.className, role: item.style === "heading" ? "heading" : undefined,
      "aria-level": item.style === "heading" ? 2 : undefined,
      sx: {whiteSpace: "pre-line", overflowWrap: "anywhere", m: "2px 8px", ...NOTES[item.style]},
    }, item.text),

    progress: ({item}) => h("div", {className: item.className, style: {fontSize: 13, padding: "0 6px", lineHeight: 1.1}},
      item.fraction !== null && h("progress", {value: item.fraction, "aria-label": "Progress", style: {width: "min(90px, 100%)", marginRight: 6}}),
      h(mui.Box, {component: "span", role: item.alert ? "alert" : "status", sx: item.alert ? NOTES.error : {}}, item.words)),

    table: ({item, form}) => item.rows.length > 0 && h(mui.TableContainer, {
      className: item.className, tabIndex: 0, role: "group", "aria-label": item.label,
    }, h(mui.Table, {size: "small", sx: {...TABLE, opacity: item.faded ? 0.45 : 1}},
      h("thead", null, h("tr", null, item.headings.map((text, key) => h("th", {key}, text)), h("td"))),
      h("tbody", null, item.rows.map(({cells: [name, ...cells], acts, stressed}) => h("tr", {key: name, style: {fontWeight: stressed ? 700 : 400}},
        h("th", {scope: "row"}, name), cells.map((text, key) => h("td", {key}, text)),
        h("td", null, acts && h(Button, {
          variant: stressed ? "outlined" : "text", disabled: item.faded, "aria-label": `${item.action} ${name}`,
          onClick: () => form.send(item.key, name),
        }, item.action))))))),

    // Room for an element of another component's, which finds it in `document.slots`.
    slot({item}) {
      const ref = React.useCallback((element) => {
        (document.slots ??= {})[item.name] = element
        document.dispatchEvent(new Event("slot-changed"))
      }, [])
      return h("div", {ref, style: {height: item.height, margin: "-6px -10px 0"}})
    },

    text({item, form}) {
      const [draft, setDraft] = React.useState(null)
      React.useEffect(() => setDraft(null), [item.value])
      const finish = () => {
        if (draft !== null && draft !== item.value) form.send(item.key, draft)
        setDraft(null)
      }
      return h(Field, {
        item, form, value: draft ?? item.value, multiline: item.multiline, maxRows: item.multiline && 6,
        onChange: (event) => setDraft(event.target.value),
        onKeyDown: (event) => {
          if (event.key !== "Enter") return
          event.preventDefault() // a box of several lines only wraps
          finish()
        },
        onBlur: finish,
        slotProps: {htmlInput: {"aria-description": item.help}},
      })
    },

    choice: ({item, form}) => h(Field, {
      item, form, select: true, value: item.value ?? "",
      onChange: (event) => form.send(item.key, event.target.value),
      slotProps: {select: {MenuProps: {container: form.overlay, sx: OUTLINED}, SelectDisplayProps: {"aria-description": item.help}}},
    }, item.options.map((option) => h(mui.MenuItem, {key: option, value: option}, option))),

    toggles: ({item, form}) => h(mui.ToggleButtonGroup, {
      size: "small", color: "primary", fullWidth: true, disabled: item.disabled, "aria-label": item.label,
      exclusive: !Array.isArray(item.value), value: item.value,
      onChange: (event, value) => value !== null && form.send(item.key, value),
      sx: {"& button": {whiteSpace: "nowrap", width: "auto", flexGrow: 1, py: "4px", fontSize: 13}},
    }, item.options.map((option) => h(mui.ToggleButton, {key: option, value: option}, option))),

    ticks: ({item, form}) => h(mui.FormGroup, {row: true, role: "group", "aria-label": item.label}, item.options.map((option) => {
      const others = item.value.filter((one) => one !== option)
      const onChange = (event, on) => form.send(item.key, on ? [...others, option] : others)
      const control = h(mui.Checkbox, {checked: item.value.includes(option), onChange, sx: {p: "2px", "& svg": {fontSize: 18}}})
      return h(mui.FormControlLabel, {key: option, label: option, control, sx: {m: "0 8px 0 0", "& span": {fontSize: 13}}})
    })),

    switch({item, form}) {
      const {label, watching} = useHelp(item, form)
      const control = h(mui.Switch, {size: "small", checked: item.value, onChange: (event, on) => form.send(item.key, on)})
      return h(mui.FormControlLabel, {label, control, disabled: item.disabled, sx: {m: 0}, ...watching})
    },

    slider: ({item, form}) => h(mui.Slider, {
      size: "small", max: item.steps, value: item.value, disabled: item.disabled, "aria-label": item.label,
      onChange: (event, value) => form.send(item.key, value),
      sx: {display: "block", ml: "2px", width: "calc(100% - 10px)"},
    }),

    button: ({item, form}) => h(Button, {
      fullWidth: true, variant: item.variant, disabled: item.disabled, title: item.help,
      onClick: () => form.send(item.key, null),
    }, item.label),

    // Not disabled while it writes, which would take the focus from it.
    download: ({item, form}) => h(Button, {
      fullWidth: true, disabled: item.disabled, "aria-busy": item.writing,
      startIcon: item.writing ? h(mui.CircularProgress, {size: 16, "aria-hidden": true}) : icon("download", {fontSize: 16}),
      onClick: () => form.send(item.key, null),
    }, item.label),

    snippet({item, form}) {
      const close = () => form.send(item.key, false)
      const code = {margin: 0, fontSize: 13, userSelect: "all"}
      return [
        h(Button, {key: "open", disabled: item.disabled, onClick: () => form.send(item.key, true)}, "Python"),
        item.code && h(mui.Dialog, {key: "code", open: true, onClose: close, maxWidth: "md", fullWidth: true, container: form.overlay, sx: OUTLINED},
          h(mui.DialogTitle, null, "This view in Python"),
          h(mui.DialogContent, {className: "snippet", tabIndex: 0}, h("pre", {style: code}, item.code)),
          h(mui.DialogActions, null,
            h(Button, {onClick: () => save(item.filename, item.code)}, "Save script"),
            h(Button, {onClick: close, variant: "text"}, "Close"))),
      ]
    },
  }

  const Item = React.memo(
    ({item, form}) => {
      const padding = item.items || item.kind === "note" ? 0 : "var(--gap, 6px)"
      const share = item.width ? {flex: "none", width: item.width} : {flex: item.grows ? "auto" : "var(--share)", minWidth: 0}
      return h("div", {style: {padding, boxSizing: "content-box", ...share}}, h(kinds[item.kind], {item, form}))
    },
    (old, now) => JSON.stringify(old.item) === JSON.stringify(now.item),
  )
  return Item
}
