"""The private names of BokehJS and of Panel's scripts are used in one file, and are still there."""

import re
from pathlib import Path

import lagp_app
from figures import Figures

# Those that a patch replaces: were one to go, nothing else would notice that the patch is idle.
MISSING = """(element) => {
  const plot = element.tiles.get("map-mean").view
  const visuals = Bokeh.require("core/visuals/visual").VisualProperties.prototype
  const sheets = Bokeh.require("core/dom").InlineStyleSheet.prototype
  const callers = (owner) => Object.values(Object.getOwnPropertyDescriptors(owner))
    .map(({value, get}) => String(value ?? get)).join()
  const line = Bokeh.require("core/visuals/line").Line.prototype
  const found = {
    _get_css_value: visuals._get_css_value && callers(line).includes("this._get_css_value("),
    _update: sheets._update && callers(sheets).includes("this._update("),
    force_roundtrip: Bokeh.require("client/session").ClientSession.prototype.force_roundtrip,
    css: "css" in sheets,
    watch: Bokeh.Panel.ReactiveESM.prototype.watch,
    Float64NDArray: Bokeh.require("core/util/ndarray").Float64NDArray,
    color2rgba: Bokeh.require("core/util/color").color2rgba,
    base_font_size: "base_font_size" in Object.getPrototypeOf(plot),
    bundle: String(Bokeh.Panel.ReactiveESM.prototype.compile).includes("this.bundle"),
    events_el: plot.canvas_view.events_el,
    on_tap: plot.canvas_view.ui_event_bus.on_tap,
    v_compute: plot.frame.x_scale.v_compute,
    has_finished: plot.has_finished,
    bbox: plot.bbox.width && plot.frame.bbox.width,
  }
  return Object.keys(found).filter((name) => !found[name])
}"""


def test_the_private_names_are_still_there(visit):
    page = visit(tab="surfaces", size=100, n=10, cells=5)
    assert Figures(page).finished().element.evaluate(MISSING) == []


def test_no_other_script_names_them():
    private = re.compile(r"\bBokeh\.\w|\._[a-z]|canvas_view|\.bbox\b|has_finished")
    scripts = Path(lagp_app.__file__).parent.rglob("*.js")
    users = [path.name for path in scripts if private.search(path.read_text(encoding="utf-8"))]
    assert users == ["bokeh_internals.js"]
