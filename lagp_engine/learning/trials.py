"""Predict sites of the design without them: one at a time, or a fold at a time."""

import dataclasses
from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..kernels.predict import Batch
from ..kernels.problem import IndexedDesign, new_pulse
from ..kernels.tree import build_tree, without_sites
from ..running.anchoring import anchors_of
from ..running.solver import Request, Solver
from ..running.space import Space
from ..running.threads import chunks, completed
from ..settings import Settings
from .effort import Effort
from .folds import Fold

_CHUNK_SECONDS = 0.02
_LARGE_INDEX = 2_000_000  # values


def trial_solver(
    points: Floats, observed: Floats, logs: Floats, settings: Settings, anchors: Integers | None
) -> Solver:
    """For inputs in [0, 1], at these logs of θ and η, with `settings` fitted to the design."""
    count, dimension = points.shape
    stretch, n = np.exp(-0.5 * logs[:-1]) * np.ones(dimension), min(settings.n, max(count, 3))
    space = dataclasses.replace(Space.unscaled(dimension), stretch=stretch)
    design = IndexedDesign(build_tree(space.scaled(points)), observed, True)
    pool = max(n, min(int(settings.candidates), count))
    settings = settings.replace(n0=min(settings.n0, n), n=n, candidates=pool)
    solver = Solver(space, design, np.arange(count), 1.0, settings, trend_terms=1)
    if anchors is None:
        return solver
    gp = anchors_of(design, anchors, np.ones(dimension), settings.kernel, np.exp(logs[-1]), 1)
    return dataclasses.replace(solver, anchors=gp)


def one_by_one(
    solver: Solver,
    locations: Floats,
    sites: Integers,
    nugget: float,
    effort: Effort,
    share: float,
    rest: Floats | None = None,
) -> Batch:
    """Each site without any of its replicates, or with only the `rest` of them."""
    request = _request(solver, locations, nugget)._replace(held_out=sites, rest=rest)
    return _run(solver, request, effort.threads, effort.part(share))


def fold_by_fold(
    solver: Solver,
    locations_of: Callable[[Integers], Floats],
    folds: Sequence[Fold],
    nugget: float,
    effort: Effort,
    share: float,
    shifts: Sequence[Floats] | None = None,
) -> Batch:
    """The folds' targets, in order. `shifts` moves the logs of θ and η for each fold."""
    template = (
        solver.template(nugget, new_pulse()) if solver.settings.method == "template" else None
    )
    # Each fold has an index of its own, so those of a large design take turns.
    is_large = solver.design.tree.slot_of.size * solver.dimension > _LARGE_INDEX

    def run_fold(k: int, threads: int, report: Callable[[float, float], None]) -> Batch:
        shift = np.zeros(solver.dimension + 1) if shifts is None else shifts[k]
        request = _request(solver, locations_of(folds[k].targets), nugget * np.exp(shift[-1]))
        return _run(_without(solver, folds[k].held, shift, template), request, threads, report)

    if not is_large:
        tasks = [partial(run_fold, k, 1, effort.check) for k in range(len(folds))]
        return _joined(effort.run(tasks, share))
    each = share / len(folds)
    return _joined([run_fold(k, effort.threads, effort.part(each)) for k in range(len(folds))])


def _joined(parts: Sequence[Batch]) -> Batch:
    return Batch._make(map(np.concatenate, zip(*parts, strict=True)))


class Errors(NamedTuple):
    """The RMSE with rows held out alone, and with whole groups if there are any."""

    near: float
    far: float | None

    @classmethod
    def of(cls, of_rows: Floats, of_groups: Floats | None = None) -> "Errors":
        return cls(_rms(of_rows), None if of_groups is None else _rms(of_groups))

    @property
    def loss(self) -> float:
        """In logs. Errors beside a row's own run count as far as a new run's do not hide them."""
        if self.far is None:
            return float(np.log(self.near))
        return float(np.log(self.far) + np.log(self.near + 0.3 * self.far)) / 2


def _rms(errors: Floats) -> float:
    return float(np.nan_to_num(np.sqrt(np.mean(errors**2)), nan=np.inf)) + 1e-300


def _request(solver: Solver, locations: Floats, nugget: float) -> Request:
    count = len(locations)
    return Request(locations, np.full(count, solver.settings.theta), np.full(count, nugget))


def _without(solver: Solver, held: Flags, shift: Floats, template: Floats | None) -> Solver:
    space, stretch = solver.space, np.exp(-0.5 * shift[:-1])
    if space.stretch is not None:
        space = dataclasses.replace(space, stretch=space.stretch * stretch)
    design = solver.design._replace(tree=without_sites(solver.design.tree, held, stretch))
    gp = solver.anchors
    if gp is not None:
        kept, nugget = gp.sites[~held[gp.sites]], gp.nugget * np.exp(shift[-1])
        model = (solver.settings.kernel, nugget, gp.trend_terms)
        gp = anchors_of(design, kept, gp.stretch, *model) if len(kept) else None
    solver = dataclasses.replace(solver, space=space, design=design, anchors=gp)
    return dataclasses.replace(solver, fixed_template=template)


def _run(
    solver: Solver, request: Request, threads: int, report: Callable[[float, float], None]
) -> Batch:
    def run_chunk(place: slice, pulse: Integers) -> tuple[int, Batch]:
        part = request.part(place)
        for _ in range(solver.settings.stages if solver.settings.fit_theta else 1):
            batch, _ = solver.run(part, pulse=pulse)
            part = part._replace(theta=solver.thetas_of(batch, part.locations.shape[1]))
        return place.start, batch

    count, done, parts = len(request.locations), 0, {}
    tasks = (partial(run_chunk, place) for place in chunks(solver, count, threads, _CHUNK_SECONDS))
    with closing(
        completed(solver, tasks, threads, lambda more: report(done + more, count))
    ) as results:
        for start, batch in results:
            parts[start], done = batch, done + len(batch.size)
            report(done, count)
    return _joined([parts[start] for start in sorted(parts)])
