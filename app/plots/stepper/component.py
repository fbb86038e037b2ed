"""The figures of the Local design tab, which the scripts in js/ build with BokehJS.

The server sends two messages (see scene.py) and hears of clicks. All else, stepping included,
happens in the browser: a visitor costs the server no figures, and a saved page still works.
"""

import json
import re
from graphlib import TopologicalSorter
from pathlib import Path

import param

from ...runtime.panel_internals import Component
from .. import style

_FOLDER = Path(__file__).parent / "js"
_IMPORT = re.compile(r'^import .* from "\.\.?/(.+)"\n', flags=re.MULTILINE)
_SHARED_STYLE = ("ACCENT", "NEUTRAL", "FONT", "THEMES", "SHORT_TICKS", "SEQUENTIAL")


def _joined_modules() -> str:
    """The modules as one, since neither a component nor a saved page can import its neighbours.

    They may also import the constants in `_SHARED_STYLE` from "../style.py".
    """
    sources = {path.name: path.read_text(encoding="utf-8") for path in sorted(_FOLDER.glob("*.js"))}
    sources["style.py"] = "\n".join(
        f"const {name} = {json.dumps(getattr(style, name))}" for name in _SHARED_STYLE
    )
    imports = {name: _IMPORT.findall(source) for name, source in sources.items()}
    return "\n".join(_IMPORT.sub("", sources[n]) for n in TopologicalSorter(imports).static_order())


SCRIPT = _joined_modules()
STYLESHEET = (_FOLDER / "stepper.css").read_text(encoding="utf-8")


class DesignStepper(Component):
    overview = param.String(doc="From `overview_message`.")
    scene = param.String(doc="From `scene_message`.")
    step = param.Integer(None, doc="The design size on show; None for the last.")
    zoom = param.String("all")
    chart = param.String("none", doc="The chart that stands beside the panels.")
    detailed = param.Boolean(False, doc="Whether the charts that cost the most are in sight.")
    stale = param.Boolean(False, doc="Whether the designs on show wait to be replaced.")
    dark = param.Boolean(False)
    embedded = param.Boolean(False, doc="Whether it is one cell of a notebook.")
    action = param.List(
        doc='What the visitor did last: [a count, "move" | "path" | "corner" | "pick", *numbers].'
    )

    _esm = SCRIPT
    _stylesheets = [STYLESHEET]  # noqa: RUF012
    _debounce = 0  # the script itself keeps a drag to one open question at a time
