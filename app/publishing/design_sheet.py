"""The Local design tab at each location of a lattice, for js/design_tab.js."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from ..analyses.designs import DesignQuestion, in_usual_order
from ..analyses.plane import Plane
from ..analyses.surfaces_shown import Shown
from ..session.fields import to_text
from ..session.provenance import NOW, OPENED, PINNED, Opened
from .scenes import Scenes


def design_sheet(
    start: DesignQuestion,
    plane: Plane,
    cells: Sequence[int],
    shown: Shown | None,
    scenes: Scenes,
    progress: Callable[[float], None],
) -> dict[str, Any]:
    """The first location is the `start`'s own. The others open the predictions of `shown` too."""
    opened = start.request.opened
    locations = [_location(start, [opened, opened[::-1]] if opened else [], scenes)]
    for done, (cell, x) in enumerate(zip(cells, plane.points()[cells].tolist(), strict=True)):
        progress(done / len(cells))
        request = replace(start.request, x=tuple(x), leave_out=None, as_case=False)
        openings = _openings(shown, cell) if shown else []
        locations.append(_location(start._replace(request=request), openings, scenes))
    return {
        "locations": locations,
        "axes": plane.axes,
        "names": [start.data.input_names[axis] for axis in plane.axes],
        "ranges": plane.ranges,
        "logs": plane.logs,
        "levels": plane.levels,
    }


def _openings(shown: Shown, cell: int) -> list[Opened]:
    surface, pinned = shown
    if pinned is None:
        return [(surface.provenance(cell),)]
    both = surface.provenance(cell, NOW), pinned.provenance(cell, PINNED)
    return [both, both[::-1]]


def _location(question: DesignQuestion, openings: list[Opened], scenes: Scenes) -> dict[str, Any]:
    """A variant for each value that the fields `opened` and `anchored` can take there."""
    request, variants = question.request, []
    for opened in dict.fromkeys([(), *openings]):
        methods = in_usual_order(*request.methods, *(one.settings.method for one in opened[:1]))
        named = {
            "opened": OPENED.write(opened),
            "swapped": OPENED.write(opened[::-1]),
            "role": opened[0].role if opened else None,
        }
        for anchored in (True, False):
            asked = replace(request, opened=opened, methods=methods, anchored=anchored)
            added = scenes.add(question._replace(request=asked))
            variants.append(named | added | {"anchored": anchored})
            if not added["own"]["offersAnchors"]:
                break
    place = [request.x[axis] for axis in request.axes]
    return {"x": to_text(request.x), "place": place, "variants": variants}
