"""The work behind the Surfaces tab: a surface with its points, and perhaps a pinned one."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ..runtime.jobs import Run
from ..session.pins import Pin
from . import checks
from .sharpening import sharpen
from .surface import Surface, SurfaceRequest


class Shown(NamedTuple):
    surface: Surface
    pinned: Surface | None = None

    @property
    def has_input_thetas(self) -> bool:
        return any(one.has_input_thetas for one in self if one)

    @property
    def hides_design_theta(self) -> bool:
        """Whether anchors keep the θ that local designs would estimate out of sight."""
        return any(one.has_one_theta and one.request.settings.fit_theta for one in self if one)


def find_surfaces(
    request: SurfaceRequest, pin: Pin | None, before: Shown | None, run: Run
) -> Shown:
    """Publishes each better picture. What was shown `before` is not computed again."""
    known = [surface for surface in before or () if surface and surface.data is request.data]
    streams = [_with_points(request, known, run)]
    if pin is not None and pin != Pin(request.settings, request.grow):
        streams.append(_with_points(_pinned(request, pin, known, run), known, run))
    latest = [next(stream) for stream in streams]
    run.publish(Shown(*latest))
    # The pinned one first: it is often finished, and fixes one end of the colour scales.
    for place, stream in reversed(list(enumerate(streams))):
        for latest[place] in stream:
            run.publish(Shown(*latest))
    return Shown(*latest)


def _pinned(request: SurfaceRequest, pin: Pin, known: list[Surface], run: Run) -> SurfaceRequest:
    data = request.data
    built = {one.settings: one.emulator for one in (request, *(old.request for old in known))}
    progress = partial(run.progress, label="Fitting the pinned model")
    build = partial(data.fit, pin.settings, threads=run.threads, progress=progress)
    emulator = built.get(pin.settings) or run.cached(data.key, ("emulator", pin.settings), build)
    return replace(request, settings=pin.settings, emulator=emulator, grow=pin.grow, pieces={})


def _with_points(request: SurfaceRequest, known: list[Surface], run: Run) -> Iterator[Surface]:
    """The coarse surface comes first, then whichever points are missing, then the detail."""
    data, emulator = request.data, request.emulator
    residuals = queries = None
    for old in known:
        if old.request.settings == request.settings:
            residuals, queries = old.residuals or residuals, old.queries or queries
            if (old.plane, old.request.design_theta) == (request.plane, request.design_theta):
                request = replace(request, pieces=old.request.pieces)
    for surface in sharpen(request, run):
        yield replace(surface, residuals=residuals, queries=queries)
        if data.queries is not None and queries is None:
            queries = checks.at_queries(data, emulator, run)
            residuals = queries if checks.has_test_values(data) else residuals
            yield replace(surface, residuals=residuals, queries=queries)
        if data.truth is None and residuals is None:
            residuals = checks.leave_one_out(data, request.settings, emulator, run)
            yield replace(surface, residuals=residuals, queries=queries)
