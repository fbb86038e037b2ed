"""The Local design tab as the scripts in js/ draw it.

The server sends two messages (overview.py and scene.py) and hears of clicks. All else, stepping
included, happens in the browser: a visitor costs the server no figures, and a saved page works.
"""

import json
import re
from graphlib import TopologicalSorter
from pathlib import Path

import param

from ...runtime.panel_internals import BOKEH_INTERNALS, Child, Component, undelayed
from .. import style

_FOLDER = Path(__file__).parent / "js"
_IMPORT = re.compile(r'^import .* from "\.\.?/(.+)"\n', flags=re.MULTILINE)
_SHARED_STYLE = (
    "ACCENT",
    "FONT",
    "METHOD_LABELS",
    "NEUTRAL",
    "ROUND_TICKS",
    "SEQUENTIAL",
    "SHORT_TICKS",
    "THEMES",
    "WEIGHT_COLOURS",
)


def joined_modules(folder: Path) -> str:
    """The modules as one, since neither a component nor a saved page can import its neighbours.

    They may also import "../bokeh_internals.js", and `_SHARED_STYLE` from "../style.py".
    """
    sources = {path.name: path.read_text(encoding="utf-8") for path in sorted(folder.glob("*.js"))}
    sources["bokeh_internals.js"] = BOKEH_INTERNALS
    sources["style.py"] = "\n".join(
        f"const {name} = {json.dumps(getattr(style, name))}" for name in _SHARED_STYLE
    )
    imports = {name: _IMPORT.findall(source) for name, source in sources.items()}
    return "\n".join(_IMPORT.sub("", sources[n]) for n in TopologicalSorter(imports).static_order())


SCRIPT = joined_modules(_FOLDER)
STYLESHEET = (_FOLDER / "stepper.css").read_text(encoding="utf-8")


@undelayed  # the script itself keeps a drag to one open question at a time
class DesignStepper(Component):
    """Its buttons set the parameters from `view` to `step`, which `DesignView` explains."""

    view = param.String("side")
    methods: param.List = param.List()
    hint = param.Boolean(False)
    zoom = param.String("all")
    backdrop = param.String("score")
    anchored = param.Boolean(True)
    chart = param.String("none")
    step = param.Integer(None)
    action = param.List(doc="What the visitor did last: [a count, its kind, *numbers].")

    overview = param.String(doc="From `overview_message`.")
    scene = param.String(doc="From `scene_message`.")
    stale = param.Boolean(False, doc="Whether the designs on show wait to be replaced.")
    failure = param.String(doc="Why no designs are coming, if none are.")
    dark = param.Boolean(False)
    embedded = param.Boolean(False, doc="Whether it is one cell of a notebook.")
    exports = Child(doc="Buttons for the end of the toolbar.")

    _esm = SCRIPT
    _stylesheets = [STYLESHEET]  # noqa: RUF012
