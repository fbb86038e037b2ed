"""The local designs on show, to take away: as a script, and as a page that needs no server."""

from dataclasses import astuple, replace
from functools import partial
from html import escape
from importlib.resources import files
from string import Template

from ..analyses.designs import Designs, find_designs, trace_options
from ..analyses.labelled import written_place
from ..plots.stepper.charts import GROUPS
from ..plots.stepper.component import SCRIPT, STYLESHEET
from ..plots.stepper.overview import overview_message
from ..plots.stepper.scene import scene_message
from ..plots.style import THEMES
from ..session.dataset import Dataset
from ..session.fields import to_text
from ..session.provenance import Draw
from .html_parts import bokeh_script, json_in_script
from .scripts import fit_keywords, numbers, script


def design_script(designs: Designs) -> str:
    request, provenance = designs.request, designs.subject.provenance
    made = partial(script, designs.data, designs.subject.emulator.requested)
    alone = ".without_anchors()" * (designs.offers_anchors and not request.anchored)
    lines = []
    if provenance and provenance.draw and designs.data.is_redrawn:
        lines = _redrawing(designs.data, provenance.draw)
    if request.view == "sandbox":
        lines = [
            f"X = np.array({designs.data.X.tolist()})  # the sandbox's runs",
            f"y = np.array({numbers(designs.data.y)})",
            f"emulator = lg.Emulator(X, y, emulator.requested{fit_keywords(designs.data)})",
        ]
    if request.view == "path":
        return made(
            *lines,
            "path = [",
            *(f"    {numbers(point)}," for point in designs.path),
            "]",
            f"joint = emulator{alone}.predict_joint(path)",
            "print(joint.sites.tolist(), joint.mean, joint.sd)",
        )
    options = {
        name: trace_options(request, provenance, tracer) for name, tracer in designs.tracers.items()
    }
    lines.append(f"x = {numbers(request.x)}")
    if request.view == "game":
        start = designs.traces["you"].sites[: designs.size("you")].tolist()
        lines += [
            "emulator = emulator.replace(method='alc', stages=1, tolerance=None)",
            f"yours = emulator.trace(x, start={start}, **{options.pop('you')})  # ALC completes it",
            "print('you', yours.sites.tolist())",
        ]
    return made(
        *lines,
        f"for method, options in {options}.items():",
        f"    trace = emulator.replace(method=method){alone}.trace(x, **options)",
        "    print(method, trace.sites.tolist(), trace.prediction.mean, trace.prediction.sd)",
    )


def _redrawing(data: Dataset, draw: Draw) -> list[str]:
    assert data.recipe is not None
    _, plan, size, seed, noise = astuple(data.recipe)
    sample = f"{plan!r}, {size}, seed={seed}, noise={noise!r}, test_size={draw.test_size}"
    return [
        "from lagp_engine.studies.problems import from_function",
        f"X, y, *_ = from_function(function, {sample}).draw({draw.repetition})  # as in Compare",
        "emulator = lg.Emulator(X, y, emulator.requested)",
    ]


def saved_page(
    designs: Designs, step: int | None, zoom: str, chart: str, dark: bool = False
) -> bytes:
    """One HTML file that holds the designs and all the code that steps through them."""
    data, request = designs.data, designs.request
    everything = replace(request, charts=tuple(GROUPS), backdrop="sd")
    designs = find_designs(*designs.question._replace(request=everything))
    link = {
        "overview": overview_message(designs),
        "scene": scene_message(designs),
        "step": step,
        "zoom": zoom,
        "chart": chart,
        "backdrop": request.backdrop,
        "dark": dark,
    }
    place, used = written_place(data, request.x), designs.emulator.settings
    about = (
        f"{len(data.y):,} runs; {'a path near' if request.view == 'path' else 'at'} {place}; "
        f"{used.kernel} kernel, {used.mean} mean, scaling: {to_text(used.scale)}. "
        "The arrow keys step, and space plays."
    )
    template = (files("lagp_app.assets") / "saved_page.html").read_text(encoding="utf-8")
    page = Template(template).substitute(
        name=escape(data.name),
        about=escape(about),
        **THEMES[dark],
        stylesheet=STYLESHEET,
        bokeh=bokeh_script(),
        script=SCRIPT,
        link=json_in_script(link),
    )
    return page.encode()
