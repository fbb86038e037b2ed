"""Predict sites of the design without them: alone, or with all that a case withholds."""

import dataclasses
from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..kernels.predict import Batch
from ..kernels.problem import new_pulse
from ..kernels.tree import stretched, withheld_among
from ..model.holdout import SLAB, only
from ..running.solver import Request, Solver
from ..running.threads import chunks, completed
from .ascent import NUGGET, THETAS
from .effort import Effort

_CHUNK_SECONDS = 0.02  # short enough for progress bars
# Each absent anchor costs a case one more column. From a panel of them on, it is quicker to
# factorise the others once for all the cases that lack the same slab. And a case that lacks more
# than this share of the anchors is quicker with a factor of its own.
_WORTH_SHARING, _WORTH_OWN = 16, 0.25


def request_at(
    solver: Solver, locations: Floats, sites: Integers, nugget: float, cases: Integers | None = None
) -> Request:
    """Without those sites, and so without all their replicates, which a new location lacks too."""
    theta, nuggets = (np.full(len(sites), value) for value in (solver.settings.theta, nugget))
    return Request(locations, theta, nuggets, held_out=sites, cases=cases)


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
    dropped = _anchors_to_drop(solver, request)
    variants: dict[bytes, list[int]] = {}
    for k in range(count):
        variants.setdefault(shifts[k].tobytes() + dropped[k].tobytes(), []).append(k)
    if solver.settings.method == "template":
        template = solver.template(float(request.nugget[0]), new_pulse())
        solver = dataclasses.replace(solver, fixed_template=template)

    def run_variant(places: list[int], threads: int, report: Callable[..., None]) -> Batch:
        part, shift = request.part(np.array(places)), shifts[places[0]]
        part = part._replace(nugget=part.nugget * np.exp(shift[NUGGET]))
        return _in_chunks(_variant(solver, shift, dropped[places[0]]), part, threads, report)

    # The commonest variant is shared out in chunks, and each of the others is one task.
    largest, *others = sorted(variants.values(), key=len, reverse=True)
    parts = [run_variant(largest, effort.threads, effort.part(share * len(largest) / count))]
    if others:
        tasks = [partial(run_variant, places, 1, effort.check) for places in others]
        parts += effort.run(tasks, share * (1 - len(largest) / count))
    back = np.argsort(np.concatenate([largest, *others]))
    return Batch._make(values[back] for values in _joined(parts))


def _anchors_to_drop(solver: Solver, request: Request) -> Flags:
    """For each location, those to factorise without. The kernel takes out the other absent ones."""
    anchoring, withheld = solver.anchoring, solver.withheld(request)
    if anchoring is None or withheld is None:
        return np.zeros((len(request.locations), 0), bool)
    absent, in_slab = (
        withheld_among(solver.design.tree, part, anchoring.gp.sites)
        for part in (withheld, only(withheld, SLAB))
    )
    dropped = in_slab & (in_slab.sum(axis=1, keepdims=True) >= _WORTH_SHARING)
    return np.where((absent & ~dropped).mean(axis=1, keepdims=True) > _WORTH_OWN, absent, dropped)


def _variant(solver: Solver, shift: Floats, dropped: Flags) -> Solver:
    if not (shift.any() or dropped.any()):
        return solver
    anchors, is_exact = solver.anchoring.anchors if solver.anchoring else None, solver.is_exact
    if shift[THETAS].any() and solver.inputs.stretch is not None:
        factors = np.exp(-0.5 * shift[THETAS])
        solver = dataclasses.replace(
            solver,
            inputs=dataclasses.replace(solver.inputs, stretch=solver.inputs.stretch * factors),
            design=solver.design._replace(tree=stretched(solver.design.tree, factors)),
        )
    if anchors is None:
        return solver
    kept = anchors.sites[~dropped] if len(dropped) else anchors.sites
    anchors = dataclasses.replace(
        anchors, sites=kept, nugget=anchors.nugget * np.exp(shift[NUGGET])
    )
    return dataclasses.replace(
        solver.with_anchors(anchors if len(kept) else None), is_exact=is_exact
    )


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
