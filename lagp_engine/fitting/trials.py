"""Predict sites of the design without them: alone, or with all that a case withholds."""

from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial

import numpy as np

from ..arrays import Floats, Integers
from ..kernels.predict import Batch
from ..running.cases import anchors_to_drop, varied, with_one_template
from ..running.solver import Request, Solver
from ..running.threads import chunks, completed
from .effort import Effort

_CHUNK_SECONDS = 0.02  # short enough for progress bars


def tried(
    solver: Solver,
    request: Request,
    effort: Effort,
    share: float,
    shifts: Floats | None = None,
) -> Batch:
    """`shifts` has a row for each location, which moves the logs of θ and η."""
    count = len(request.locations)
    shifts = np.zeros((count, solver.dimension + 1)) if shifts is None else shifts
    dropped = anchors_to_drop(solver, request)
    variants: dict[bytes, list[int]] = {}
    for k in range(count):
        variants.setdefault(shifts[k].tobytes() + dropped[k].tobytes(), []).append(k)
    solver = with_one_template(solver, request)

    def run_variant(places: list[int], threads: int, report: Callable[..., None]) -> Batch:
        part, first = request.part(np.array(places)), places[0]
        return _in_chunks(*varied(solver, part, shifts[first], dropped[first]), threads, report)

    # The commonest variant is shared out in chunks, and each of the others is one task.
    largest, *others = sorted(variants.values(), key=len, reverse=True)
    parts = [run_variant(largest, effort.threads, effort.part(share * len(largest) / count))]
    if others:
        tasks = [partial(run_variant, places, 1, effort.check) for places in others]
        parts += effort.run(tasks, share * (1 - len(largest) / count))
    back = np.argsort(np.concatenate([largest, *others]))
    return Batch._make(values[back] for values in _joined(parts))


def _in_chunks(
    solver: Solver, request: Request, threads: int, report: Callable[..., None]
) -> Batch:
    repeats = solver.settings.fit_theta and solver.needs_search(keep_sites=False)

    def run_chunk(place: slice, pulse: Integers) -> tuple[int, Batch]:
        part = request.part(place)
        for _ in range(solver.settings.stages - 1 if repeats else 0):
            batch, _ = solver.for_pass(anchored=False).run(part, pulse=pulse)
            part = part._replace(theta=solver.thetas_of(batch, part.locations.shape[1]))
        return place.start, solver.solve(part, False, pulse)

    count, done, parts = len(request.locations), 0, {}
    tasks = (partial(run_chunk, place) for place in chunks(solver, count, threads, _CHUNK_SECONDS))
    with closing(
        completed(solver, tasks, threads, lambda more: report(done + more, count))
    ) as results:
        for start, batch in results:
            parts[start], done = batch, done + len(batch.size)
            report(done, count)
    return _joined([parts[start] for start in sorted(parts)])


def _joined(parts: Sequence[Batch]) -> Batch:
    return Batch._make(map(np.concatenate, zip(*parts, strict=True)))
