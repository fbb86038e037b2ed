"""How a validation case is predicted: by which variant of the solver, and without what.

Validation runs many cases at once, and a trace one of them again. Both come here, so they agree.
"""

import dataclasses
from typing import TypeVar, cast

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..kernels.problem import new_pulse
from ..kernels.tree import stretched, withheld_among
from ..model.fitted import Model
from ..model.holdout import NUGGET, SLAB, THETAS, only
from ..settings import EXTRA_CANDIDATES
from .predictor import Predictor
from .solver import Request, Solver

AnySolver = TypeVar("AnySolver", bound=Solver)

# Each absent anchor costs a case one more column. From a panel of them on, it is quicker to
# factorise the others once for all the cases that lack the same slab. And a case that lacks more
# than this share of the anchors is quicker with a factor of its own.
_WORTH_SHARING, _WORTH_OWN = 16, 0.25


def for_cases(solver: Predictor) -> Predictor:
    """A search wider than the usual one is dear, and hardly moves the errors."""
    settings = solver.settings
    pool = min(cast(int, settings.candidates), settings.n + EXTRA_CANDIDATES)
    return dataclasses.replace(solver, settings=settings.replace(candidates=pool))


def request_at(
    solver: Solver, locations: Floats, sites: Integers, nugget: float, cases: Integers | None = None
) -> Request:
    """Without those sites, and so without all their replicates, which a new location lacks too."""
    theta, nuggets = (np.full(len(sites), value) for value in (solver.settings.theta, nugget))
    return Request(locations, theta, nuggets, held_out=sites, cases=cases)


def request_for_rows(
    model: Model, solver: Solver, rows: Integers, cases: Integers | None
) -> Request:
    data = model.data
    request = request_at(solver, data.runs.X[rows], data.sites.of_row[rows], model.nugget, cases)
    request = request._replace(noise_shares=data.noise_shares(rows))
    if not data.covers_all_locations:
        return request
    return request._replace(rest=data.without(rows), cases=None)


def shifts_of_cases(model: Model) -> Floats | None:
    """For each case, how the logs of θ and η move when they are learned without it."""
    if model.refits is None:
        return None
    shifts = model.refits.shifts[model.refits.of_case]
    if not isinstance(model.settings.nugget, str):
        shifts[:, NUGGET] = 0.0
    return shifts


def withheld_rows(model: Model, case: int) -> Integers:
    data, holdout = model.data, model.learned.holdout
    if data.covers_all_locations:
        return holdout.rows[[case]]
    withheld = holdout.withheld(np.array([case]), data.inputs.sides)
    (flags,) = withheld_among(data.design.tree, withheld, np.arange(len(data.sites)))
    return np.flatnonzero(flags[data.sites.of_row])


def sets_of_cases(model: Model, count: int) -> Integers:
    from .sets import Sets  # and with it SciPy's sparse arrays

    data, holdout = model.data, model.learned.holdout
    if data.covers_all_locations:
        return np.arange(count)
    withheld, sites = holdout.withheld(np.arange(count), data.inputs.sides), holdout.sites[:count]
    lacking = list(map(np.flatnonzero, withheld_among(data.design.tree, withheld, sites)))
    sets = Sets(lacking, data.inputs.unit(data.locations(sites)))
    return np.array([sets.of_case(case, others) for case, others in enumerate(lacking)])


def one_case(model: Model, solver: Predictor, case: int) -> tuple[Predictor, Request]:
    """What predicts that case as the validation did."""
    solver = dataclasses.replace(for_cases(solver), holdout=model.learned.holdout)
    cases = np.array([case])
    request = request_for_rows(model, solver, model.learned.holdout.rows[cases], cases)
    shifts = shifts_of_cases(model)
    shift = np.zeros(solver.dimension + 1) if shifts is None else shifts[case]
    (dropped,) = anchors_to_drop(solver, request)
    variant, request = varied(with_one_template(solver, request), request, shift, dropped)
    return dataclasses.replace(variant, as_fitted=solver), request


def with_one_template(solver: AnySolver, request: Request) -> AnySolver:
    """The model's own, for all its variants."""
    if solver.settings.method != "template":
        return solver
    template = solver.template(float(request.nugget[0]), new_pulse())
    return dataclasses.replace(solver, fixed_template=template)


def anchors_to_drop(solver: Solver, request: Request) -> Flags:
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


def varied(
    solver: AnySolver, request: Request, shift: Floats, dropped: Flags
) -> tuple[AnySolver, Request]:
    """With the logs of θ and η shifted, and without the `dropped` anchors."""
    if not (shift.any() or dropped.any()):
        return solver, request
    request = request._replace(nugget=request.nugget * np.exp(shift[NUGGET]))
    anchors, is_exact = solver.anchoring.anchors if solver.anchoring else None, solver.is_exact
    if shift[THETAS].any() and solver.inputs.stretch is not None:
        factors = np.exp(-0.5 * shift[THETAS])
        solver = dataclasses.replace(
            solver,
            inputs=dataclasses.replace(solver.inputs, stretch=solver.inputs.stretch * factors),
            design=solver.design._replace(tree=stretched(solver.design.tree, factors)),
        )
    if anchors is None:
        return solver, request
    kept = anchors.sites[~dropped] if len(dropped) else anchors.sites
    anchors = dataclasses.replace(
        anchors, sites=kept, nugget=anchors.nugget * np.exp(shift[NUGGET])
    )
    solver = solver.with_anchors(anchors if len(kept) else None)
    return dataclasses.replace(solver, is_exact=is_exact), request
