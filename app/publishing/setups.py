"""A setup is data, a model and all else that a site cannot change, with the tabs that show it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import lagp_engine as lg

from ..analyses.designs import SIDE_BY_SIDE, DesignQuestion
from ..analyses.labelled import written_place
from ..plots.style import KERNEL_LABELS
from ..session.course import Course
from ..session.dataset import Dataset
from ..session.fields import to_text
from ..session.links import nearest_model
from ..session.state import TABS, State
from ..views.design import DesignView
from ..views.surfaces.controls import plane_of
from ..views.surfaces.view import SurfacesView
from .design_sheet import design_sheet
from .figure_sheets import STILLS, surfaces_sheet, wait_for
from .folder import Draft
from .lattice import lattice_cells, side_within
from .packing import pack
from .scenes import Scenes

# The URL fields that a visitor can change within a setup, beside `x` and `opened`.
VIEWING = ("tab", "view", "step", "zoom", "chart", "backdrop", "anchored")
_MODELS = {"paper": "The paper’s model", "auto": "The automatic model"}


@dataclass(frozen=True)
class Setup:
    fields: tuple[tuple[str, str], ...]  # as in a URL
    tabs: tuple[str, ...]
    side: int  # of its lattice
    shades_sd: bool  # whether it has the backdrops of the SD, which are a third of a scene
    room: float | None = None  # bytes; the lattice is made coarser if it would need more

    @classmethod
    def showing(cls, fields: Mapping[str, str], side: int) -> "Setup":
        """With no more than these fields need: their tab, and the designs behind it."""
        free = set(VIEWING) - ({"view"} if fields.get("view") == "sandbox" else set())
        fixed = tuple(sorted(item for item in fields.items() if item[0] not in free))
        tabs = tuple(dict.fromkeys(["design", fields.get("tab", "design")]))
        return cls(fixed, tabs, side, fields.get("backdrop") == "sd")


def needs_server(fields: Mapping[str, str]) -> str:
    """What of this state a site cannot show, if anything."""
    tab, view = fields.get("tab", "design"), fields.get("view", "side")
    if tab not in ("design", "surfaces", *STILLS):
        return f"the {TABS[tab]} tab"
    return "" if view in (*SIDE_BY_SIDE, "sandbox") else f"the {view} view"


def record(
    setup: Setup, course: Course, draft: Draft, scenes: Scenes, progress: Callable[[float], None]
) -> dict[str, Any]:
    """Writes the setup's files, and returns its entry in the catalogue."""
    state = State(dict(setup.fields), course=course)
    designs = DesignView(state).designs
    if state.notices or designs is None:
        raise lg.InputError(" ".join(state.notices))
    request = replace(designs.request, backdrop="sd" if setup.shades_sd else "score")
    if setup.tabs[1:] and setup.room is None and "methods" not in dict(setup.fields):
        request = replace(request, methods=(state.settings.method,))  # that of the other tab
    start = DesignQuestion(state.data, state.emulator, request)

    surfaces = SurfacesView(state)
    plane, side, shown, sheets = plane_of(state, surfaces.options), setup.side, None, {}
    if setup.room:
        copies = (1 + designs.offers_anchors) * (1 + bool(surfaces.options.pin))
        copies += state.settings.smooth is not None
        side = side_within(plane, side, setup.room, lambda: copies * scenes.size_of(start))
    cells = lattice_cells(plane, side)
    for tab in setup.tabs[1:]:
        state.tab = tab
        if tab in STILLS:
            sheets[tab] = STILLS[tab](state)
        else:
            wait_for(surfaces.inquiry.job)
            shown, sheets[tab] = (
                surfaces.shown,
                surfaces_sheet(state, surfaces, plane.points(cells)),
            )
    sheets["design"] = design_sheet(start, plane, cells.tolist(), shown, scenes, progress)
    return {
        "sheets": {tab: draft.add(pack(sheets[tab])) for tab in setup.tabs},
        "views": SIDE_BY_SIDE if request.view in SIDE_BY_SIDE else [request.view],
        "backdrops": ["score", *["sd"] * setup.shades_sd],
        "locations": len(cells),
        **_description(state, designs.data),
    }


def _description(state: State, data: Dataset) -> dict[str, str]:
    used = state.emulator.settings
    model, differences = nearest_model(state.settings)
    changes = "".join(f", {name} = {to_text(value)}" for name, value in differences.items())
    anchors = f"; {used.anchors:,} anchors" if used.anchors else ""
    others = [axis for axis in range(data.dimension) if axis not in state.axes]
    held = written_place(data, state.x, others)
    more = anchors + "; the log of the response" * state.emulator.log_response
    return {
        "held": f"The other inputs are held at {held}." if held else "",
        "data": f"{data.name}: {len(data.y):,} runs of {data.response_name}."
        + " This site discloses those runs." * (data.recipe is None),
        "model": f"{_MODELS[model]}{changes}. {KERNEL_LABELS[used.kernel]} kernel{more}.",
    }
