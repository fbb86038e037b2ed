"""The stepper's messages as files. Requests that have the same designs share one."""

import math
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import lagp_engine as lg

from ..analyses.designs import SIDE_BY_SIDE, DesignQuestion, DesignRequest, find_designs
from ..plots.stepper.charts import GROUPS
from ..plots.stepper.overview import overview_key, overview_message
from ..plots.stepper.scene import scene_message
from .folder import Draft
from .packing import decode, narrowed, pack

SHADE_BITS = 0xF0  # all of a merit that js/panels.js draws
_OWN = ("opened", "remarks", "offersAnchors")  # these depend on how a scene was reached


class Scenes:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._files: dict[Hashable, str] = {}

    def add(self, question: DesignQuestion) -> dict[str, Any]:
        """The addresses of the `scene` and of its `overview`, and the scene's `own` parts."""
        key = _designs_key(question)
        is_new = key not in self._files
        request = replace(_plain(question.request), backdrop="score")
        if is_new:
            request = replace(request, charts=tuple(GROUPS), backdrop=question.request.backdrop)
        designs = find_designs(question.data, question.emulator, request)
        scene = decode(scene_message(designs))
        own = {name: scene.pop(name) for name in _OWN}
        if request.view == "sandbox":  # its own remarks are about controls that a site lacks
            own["remarks"] = [one for one in own["remarks"] if one not in designs.subject.remarks]
        if is_new:
            self._files[key] = self._draft.add(pack(_slimmed(scene)))
        if (of_map := _hashable(overview_key(designs))) not in self._files:
            self._files[of_map] = self._draft.add(pack(narrowed(decode(overview_message(designs)))))
        return {"scene": self._files[key], "overview": self._files[of_map], "own": own}

    def size_of(self, question: DesignQuestion) -> int:
        return self._draft.sizes[self.add(question)["scene"]]


def _plain(request: DesignRequest) -> DesignRequest:
    """The browser can lay the same designs over one another."""
    view = "side" if request.view in SIDE_BY_SIDE else request.view
    return replace(request, view=view, charts=())


def _designs_key(question: DesignQuestion) -> Hashable:
    """A prediction that was opened has the usual designs at its x, unless it brings more."""
    data, emulator, request = question
    made = request.opened[0] if request.opened else None
    settings: lg.Settings = made.settings if made else emulator.requested
    brought = made and (made.draw, made.actual, made.search_theta, made.final_theta, made.grow_to)
    more = brought if brought and any(one is not None for one in brought) else None
    return data.key or data, settings, more, replace(_plain(request), opened=())


def _hashable(part: Any) -> Hashable:
    return tuple(map(_hashable, part)) if isinstance(part, list | tuple) else part


def _slimmed(scene: dict[str, Any]) -> dict[str, Any]:
    """What is only drawn loses the digits that cannot show. Bytes become tables, to pack well."""
    for design in scene["designs"]:
        design["merits"] = (design["merits"] & SHADE_BITS).reshape(-1, len(scene["pool"]["x"]))
    if backdrops := scene["backdrops"]:
        for name, shades in backdrops["designs"].items():
            backdrops["designs"][name] = shades.reshape(-1, math.prod(backdrops["cells"]))
    return scene | {"groups": narrowed(scene["groups"], 3), "curves": narrowed(scene["curves"])}
