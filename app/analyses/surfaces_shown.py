"""The work behind the Surfaces tab: a surface with its points, and perhaps a pinned one."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import lagp_engine as lg

from ..runtime.jobs import Run
from ..session.pins import Pin
from . import checks
from .sharpening import sharpen
from .surface import Surface, SurfaceRequest
from .variants import emulator_for


class Shown(NamedTuple):
    surface: Surface
    pinned: Surface | None = None

    @property
    def has_input_thetas(self) -> bool:
        return any(one.has_input_thetas for one in self if one)

    @property
    def lacks(self) -> str:
        """What keeps these from being finished, in a few words."""
        for one, whose in ((self.surface, ""), (self.pinned, "pinned: ")):
            if one and (lack := one.lacks or "points to come" * _awaits_points(one)):
                return whose + lack
        return ""

    @property
    def hides_design_theta(self) -> bool:
        """Whether anchors keep the θ that local designs would estimate out of sight."""
        return any(one.has_one_theta and one.request.settings.fit_theta for one in self if one)


def _awaits_points(surface: Surface) -> bool:
    data = surface.data
    return (data.queries is not None and not surface.queries) or not (
        data.truth or surface.residuals
    )


def find_surfaces(
    request: SurfaceRequest, pin: Pin | None, before: Shown | None, run: Run
) -> Shown:
    """Publishes each preview. What was shown `before` is not computed again."""
    known = [surface for surface in before or () if surface and surface.data is request.data]
    streams = [_with_points(request, known, request.emulator, run)]
    if pin is not None and pin != Pin(request.settings, request.grow):
        streams.append(
            _with_points(_pinned(request, pin, known, run), known, request.emulator, run)
        )
    latest = [next(stream) for stream in streams]

    def publish() -> None:
        if (shown := Shown(*latest)).lacks:
            run.publish(shown)

    publish()
    # The pinned one first: it is often finished, and fixes one end of the colour scales.
    for place, stream in reversed(list(enumerate(streams))):
        for latest[place] in stream:
            publish()
    return Shown(*latest)


def _pinned(request: SurfaceRequest, pin: Pin, known: list[Surface], run: Run) -> SurfaceRequest:
    built = {old.request.settings: old.request.emulator for old in known}
    progress = partial(run.progress, label="Fitting the pinned model")
    base = built.get(pin.settings, request.emulator)
    emulator = emulator_for(
        request.data, base, pin.settings, threads=run.threads, progress=progress
    )
    return replace(request, settings=pin.settings, emulator=emulator, grow=pin.grow, pieces={})


def _with_points(
    request: SurfaceRequest, known: list[Surface], leader: lg.Emulator, run: Run
) -> Iterator[Surface]:
    """The coarse surface comes first, then whichever points are missing, then the detail.

    A pinned surface is validated on as many cases as its `leader`, the present one.
    """
    data, emulator = request.data, request.emulator
    residuals = queries = None
    for old in known:
        if old.request.settings == request.settings:
            queries = old.queries or queries
            if (old.plane, old.request.design_theta) == (request.plane, request.design_theta):
                request = replace(request, pieces=old.request.pieces)
    is_tested = checks.has_test_values(data)

    def with_points(surface: Surface) -> Surface:
        return replace(surface, residuals=queries if is_tested else residuals, queries=queries)

    for surface in sharpen(request, run):
        yield with_points(surface)
        if data.queries is not None and queries is None:
            queries = checks.at_queries(data, emulator, run)
            yield with_points(surface)
        if data.truth is None and not is_tested and residuals is None:
            residuals = checks.validated(data, emulator, run, like=leader)
            yield with_points(surface)
