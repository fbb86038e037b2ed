"""Try a model on its own runs the way that it will be used, and fit its intervals to the errors."""

import dataclasses
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..kernels.predict import Batch
from ..kernels.problem import REPLICATES
from ..model.fitted import Model
from ..model.holdout import Validated
from ..model.intervals import Intervals
from ..results import Prediction
from ..running.cases import for_cases, request_at, request_for_rows, shifts_of_cases
from ..running.predictor import Predictor, raised_nugget_notes
from ..running.solver import Request
from ..validation import rmse_and_coverage
from .effort import Effort
from .extent import extent_of
from .holdout import lone_rows
from .intervals import FEWEST_CASES, FEWEST_SETS, Misses, intervals_of, misses_of
from .refits import SETS_PER_PARAMETER
from .spreading import seeded_sample
from .trials import tried

# Large local designs make each row dear, so the number of trials follows the solver's guess of
# their cost. That is the same on every machine. The most fill seven bands of v(x).
_SECONDS, _FEWEST_TRIALS, _MOST_TRIALS = 0.45, 40, 1500
# Above this, a correlation matrix cannot be singular to working precision.
_SAFE_NUGGET = 1e-12
_NUGGET_TRIALS = 20  # enough to notice a fault that most locations will have


class _Trial(NamedTuple):
    rows: Integers
    request: Request
    batch: Batch


def validated(model: Model, effort: Effort, case_count: int | None = None) -> Model:
    """With its record of the cases; and if it is to be calibrated and is not yet, its intervals."""
    data, holdout, settings = model.data, model.learned.holdout, model.settings
    y, solver = data.runs.y, for_cases(Predictor.of(model))
    count = int(np.clip(_SECONDS / solver.seconds_per_location, _FEWEST_TRIALS, _MOST_TRIALS))
    usual = min(len(holdout), count // 2)
    cases = np.arange(usual if case_count is None else case_count)
    rows = lone_rows(data, count - usual, settings.seed)

    def trial(
        rows: Integers, cases: Integers | None, shifts: Floats | None, share: float
    ) -> _Trial:
        request = request_for_rows(model, solver, rows, cases)
        return _Trial(rows, request, tried(solver, request, effort, share, shifts))

    def predicted(trial: _Trial, intervals: Intervals | None) -> Prediction:
        finished = dataclasses.replace(solver, intervals=intervals)
        return finished.prediction_of(trial.batch, trial.request, keep_sites=False)

    def misses(trial: _Trial, off_levels: Floats, sets: float) -> Misses:
        raw, shares = predicted(trial, None), trial.batch.variance[:, 0]
        return misses_of(
            trial.rows, data.responses(trial.rows), raw.on_model_scale(), shares, off_levels, sets
        )

    of_cases, intervals = shifts_of_cases(model), model.intervals
    plain = trial(rows, None, None, 0.4)
    withheld = trial(holdout.rows[cases], cases, None if of_cases is None else of_cases[cases], 0.7)
    extent = extent_of(data, holdout)
    if settings.calibrate and intervals is None:
        of_rows = _shifts_of_rows(model, of_cases, rows)
        alone = plain if of_rows is None else trial(rows, None, of_rows, 0.7)
        near = misses(alone, np.zeros(len(rows)), len(rows))
        far = misses(withheld, holdout.off_levels[cases], extent.sets_of_cases)
        intervals = intervals_of(near, far, data, holdout, settings, extent.sets_of_cases)

    rmse, coverage = rmse_and_coverage(predicted(plain, intervals), y[rows])
    names = {field.name for field in dataclasses.fields(Validated)}
    record = Validated(
        **{
            name: values
            for name, values in vars(predicted(withheld, intervals)).items()
            if name in names
        },
        held_out=extent.held_out,
        leave_one_out_rmse=rmse,
        leave_one_out_coverage=coverage,
        can_tell=_can_tell(model),
    )
    return dataclasses.replace(model, intervals=intervals, validated=record)


def _can_tell(model: Model) -> bool:
    data, holdout = model.data, model.learned.holdout
    if data.covers_all_locations and len(data.sites) > 1:
        return len(holdout) >= FEWEST_CASES
    if holdout.groups is None:  # Unpooled replicates are sites of their own, but no new places.
        apart = np.unique(data.inputs.unit(data.locations(holdout.sites)).round(4), axis=0)
    else:
        apart = np.unique(holdout.groups[holdout.sites])
    return len(data.sites) >= FEWEST_CASES and len(apart) >= FEWEST_SETS


def _shifts_of_rows(model: Model, of_cases: Floats | None, rows: Integers) -> Floats | None:
    """Of the logs of θ and η, for lone `rows`, if even one of those has a say in them."""
    sites = model.data.sites
    if of_cases is None or (
        sites.observed[:, REPLICATES].sum() >= SETS_PER_PARAMETER * (of_cases.shape[1] + 1)
    ):
        return None
    of_site = np.zeros((len(sites), of_cases.shape[1]))
    of_site[model.learned.holdout.sites] = of_cases
    return of_site[sites.of_row[rows]]


def nugget_trial_notes(model: Model, effort: Effort) -> list[str]:
    """Whether the nugget is too small for this design, so that predictions will raise it."""
    data = model.data
    if model.nugget >= _SAFE_NUGGET or len(data.sites) == 1:
        return []
    solver = Predictor.of(model)
    sites = seeded_sample(len(data.sites), _NUGGET_TRIALS, model.settings.seed)
    request = request_at(solver, data.locations(sites), sites, model.nugget)
    batch = tried(solver, request, effort, 0.5)
    raised = raised_nugget_notes(model.settings, model.nugget, batch.nugget)
    return [f"In a trial on the design's own rows: {note}" for note in raised]
