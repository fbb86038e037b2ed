"""Try a solver on its own design the way that it will be used, and calibrate it by the errors."""

import dataclasses
from typing import NamedTuple, cast

import numpy as np

from ..arrays import Floats, Integers
from ..kernels.predict import Batch
from ..learning.anchors import USUAL_COUNT, refit_shifts
from ..learning.calibration import Misses, curve_of, misses_of
from ..learning.effort import Effort
from ..learning.folds import Holdout, folds_of, thinned
from ..learning.hyperparameters import GlobalFit
from ..learning.spreading import farthest_first, seeded_sample
from ..learning.trials import fold_by_fold, one_by_one
from ..results import Prediction
from ..running.calibration import Calibration, Curve
from ..running.solver import Solver
from ..settings import Settings
from ..validation import Validation, rmse_and_coverage
from .prepared import PreparedDesign
from .resolve import EXTRA_CANDIDATES

# Large designs make each case dear. The seconds are the solver's guess, the same on every machine.
_MOST_CASES, _FEWEST_CASES, _SECONDS = 1500, 40, 0.45
_GROUPS_SHARE = 0.4
# With fewer rows for each parameter, leaving one out would have changed what was learned.
_ROWS_PER_PARAMETER, _FEWEST_TO_REFIT = 25, 10


class Cases(NamedTuple):
    rows: Integers
    batch: Batch


def validate(
    data: PreparedDesign, solver: Solver, nugget: float, effort: Effort
) -> tuple[Calibration, Validation]:
    settings, holdout = solver.settings, data.holdout
    pool = min(cast(int, settings.candidates), settings.n + EXTRA_CANDIDATES)
    trial = dataclasses.replace(solver, settings=settings.replace(candidates=pool))
    count = int(np.clip(_SECONDS / trial.seconds_per_location, _FEWEST_CASES, _MOST_CASES))
    of_groups = round(_GROUPS_SHARE * count) if holdout.folds else 0
    alone = _left_out_alone(data, trial, nugget, count - of_groups, effort)

    def predicted(calibration: Calibration, rows: Integers, batch: Batch) -> Prediction:
        calibrated = dataclasses.replace(solver, calibration=calibration)
        prediction = calibrated.prediction_of(batch, data.X[rows], keep_sites=False)
        return dataclasses.replace(prediction, left_out=rows, input_names=data.names)

    def misses(cases: Cases, groups: int = 0) -> Misses:
        raw = predicted(Calibration(), *cases)
        return misses_of(raw, data.y[cases.rows], cases.batch.variance[:, 0], groups)

    between, leading = None, alone
    if holdout.folds:
        holdout = holdout._replace(folds=thinned(holdout.folds, of_groups))
        leading = _held_out_in_folds(data, trial, nugget, holdout, effort)
        near, far = misses(alone), misses(leading, holdout.groups)
        # On a swept line or a grid, v(x) is small just beside it too, where errors are not.
        curve = curve_of(near) if holdout.axes else curve_of(near, far)
        between = curve_of(far, in_bands=False) if holdout.axes else None
    else:
        if _learned_from_few(data):
            folds = thinned(folds_of(np.arange(data.site_count), settings.seed), count)
            leading = _held_out_in_folds(data, trial, nugget, Holdout("rows", folds), effort)
        curve = curve_of(misses(leading))

    calibration = calibration_of(data, settings, curve, between)
    rmse, coverage = rmse_and_coverage(predicted(calibration, *alone), data.y[alone.rows])
    without_groups = dataclasses.replace(calibration, curve=between or curve)
    return calibration, Validation(
        held_out=holdout.kind,
        rows=leading.rows,
        actual=data.y[leading.rows],
        prediction=predicted(without_groups, *leading),
        leave_one_out_rmse=rmse,
        leave_one_out_coverage=coverage,
        overall_mean=float(data.y.mean()),
    )


def calibration_of(
    data: PreparedDesign, settings: Settings, curve: Curve, between: Curve | None
) -> Calibration:
    """Next to the data, errors are noise: the curve's first factor is that of the noise."""
    variance = float(data.y.var())
    mean = float(data.y.mean()) if variance and settings.mean == "constant" else None
    return Calibration(curve, between, float(curve.log_factors[0]), variance, mean)


def _left_out_alone(
    data: PreparedDesign, solver: Solver, nugget: float, count: int, effort: Effort
) -> Cases:
    """A new location has no replicates, so a row's leave with it, unless they are all there is."""
    sites = data.sites
    is_record = sites.observed[sites.site_of_row, 1] > 1
    is_record[sites.first_row] = True
    records = np.flatnonzero(is_record)
    rows = records[seeded_sample(len(records), count, solver.settings.seed)]
    rest = sites.without(rows, data.y[rows] / data.y_unit) if data.site_count == 1 else None
    given = (solver, data.X[rows], sites.site_of_row[rows], nugget)
    return Cases(rows, one_by_one(*given, effort, 0.5 if data.holdout.folds else 0.9, rest))


def _learned_from_few(data: PreparedDesign) -> bool:
    observations, parameters = data.sites.observed[:, 1].sum(), len(data.space.columns) + 2
    is_few = data.site_count >= _FEWEST_TO_REFIT and observations < _ROWS_PER_PARAMETER * parameters
    return bool(is_few) and data.recipe.scale == "learned"


def _held_out_in_folds(
    data: PreparedDesign, solver: Solver, nugget: float, holdout: Holdout, effort: Effort
) -> Cases:
    def locations_of(sites: Integers) -> Floats:
        return data.X[solver.first_row[sites]]

    shifts = _shifts(data, holdout, effort)
    if shifts and not isinstance(solver.settings.nugget, str):
        shifts = [np.append(shift[:-1], 0.0) for shift in shifts]
    batch = fold_by_fold(solver, locations_of, holdout.folds, nugget, effort, 0.9, shifts)
    return Cases(solver.first_row[np.concatenate([fold.targets for fold in holdout.folds])], batch)


def _shifts(data: PreparedDesign, holdout: Holdout, effort: Effort) -> list[Floats] | None:
    """They depend on the prepared design alone, which keeps them for other settings."""
    learned = data.learned
    if data.fold_shifts is None and learned and data.recipe.scale == "learned" and np.ptp(data.y):
        points, fit = data.unit_points(), GlobalFit(learned.kernel, learned.logs, 0.0)
        sites = farthest_first(points, USUAL_COUNT // 2, data.recipe.seed)
        data.fold_shifts = refit_shifts(fit, points, data.sites.observed, sites, holdout, effort)
    return data.fold_shifts
