"""The local designs on show, to take away: as a script, and as a page that needs no server."""

import json
from dataclasses import replace
from html import escape
from importlib.resources import files
from string import Template

from bokeh.resources import Resources

import lagp_engine as lg

from ..analyses.designs import Designs, find_designs
from ..plots.stepper.charts import GROUPS
from ..plots.stepper.component import SCRIPT, STYLESHEET
from ..plots.stepper.overview import overview_message
from ..plots.stepper.scene import scene_message
from .scripts import numbers, script


def design_script(designs: Designs, settings: lg.Settings) -> str:
    request = designs.request
    if designs.offers_anchors and not request.anchored:
        settings = settings.replace(anchors=0)
    if request.view == "path":
        return script(
            designs.data,
            settings,
            "path = [",
            *(f"    {numbers(point)}," for point in designs.path),
            "]",
            "joint = emulator.predict_joint(path)",
            "print(joint.sites.tolist(), joint.mean, joint.sd)",
        )
    left_out = "" if request.leave_out is None else f", leave_out={request.leave_out}"
    lines = [f"x = {numbers(request.x)}"]
    if request.view == "game":
        start = designs.traces["you"].sites[: designs.size("you")].tolist()
        lines += [
            "emulator = emulator.replace(method='alc', stages=1, tolerance=None)",
            f"yours = emulator.trace(x, start={start}{left_out})  # ALC completes it",
            "print('you', yours.sites.tolist())",
        ]
    return script(
        designs.data,
        settings,
        *lines,
        f"for method in {[name for name in designs.traces if name != 'you']}:",
        f"    trace = emulator.replace(method=method).trace(x{left_out})",
        "    print(method, trace.sites.tolist(), trace.prediction.mean, trace.prediction.sd)",
    )


def saved_page(designs: Designs, step: int | None, zoom: str, chart: str) -> bytes:
    """One HTML file that holds the designs and all the code that steps through them."""
    data, request = designs.data, designs.request
    everything = replace(request, charts=tuple(GROUPS), backdrop="sd")
    designs = find_designs(data, designs.emulator, everything)
    link = {
        "overview": overview_message(designs),
        "scene": scene_message(designs),
        "step": step,
        "zoom": zoom,
        "chart": chart,
        "backdrop": request.backdrop,
    }
    place = ", ".join(f"{n} = {v:g}" for n, v in zip(data.input_names, request.x, strict=True))
    used = designs.emulator.settings
    about = (
        f"{len(data.y):,} runs; {'a path near' if request.view == 'path' else 'at'} {place}; "
        f"{used.kernel} kernel, {used.mean} mean, scaling: {used.scale}. "
        "The arrow keys step, and space plays."
    )
    template = (files("lagp_app.assets") / "saved_page.html").read_text(encoding="utf-8")
    page = Template(template).substitute(
        name=escape(data.name),
        about=escape(about),
        stylesheet=STYLESHEET,
        bokeh="\n".join(Resources(mode="inline", components=["bokeh"]).js_raw),
        script=SCRIPT,
        link=json.dumps(link).replace("<", "\\u003c"),  # a name must not end the script
    )
    return page.encode()
