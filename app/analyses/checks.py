"""Predictions at points that are not on a grid: runs left out in turn, or a second file's rows."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy.special import stdtr

import lagp_engine as lg
from lagp_engine.studies.metrics import Metrics, score_arrays

from ..runtime.jobs import Run
from ..session.dataset import Dataset

MAX_LEFT_OUT = 2000  # of a larger design, a seeded sample of this many runs is checked
SURPRISING = 3  # standardised residuals beyond this are marked


@dataclass(frozen=True, eq=False)
class Check:
    """`rows` index the design if `left_out`, or else the second file. `actual` may hold NaN."""

    left_out: bool
    rows: np.ndarray
    X: np.ndarray
    actual: np.ndarray
    prediction: lg.Prediction
    tells_coverage: bool = True  # not if these are the few runs that the intervals were fitted to

    @classmethod
    def of_runs(cls, emulator: lg.Emulator, rows: np.ndarray, prediction: lg.Prediction) -> "Check":
        X, y = emulator.X[rows], emulator.y[rows]
        return cls(
            True,
            rows,
            X,
            y,
            prediction,
            emulator.validation is None or emulator.validation.can_tell,
        )

    @property
    def residuals(self) -> np.ndarray:
        return self.actual - self.prediction.mean

    @property
    def standardised(self) -> np.ndarray:
        """Residuals in units of the predicted SD; zero where both are zero."""
        return self.residuals / np.maximum(self.prediction.sd, np.finfo(float).tiny ** 0.25)

    @cached_property
    def known(self) -> np.ndarray:
        """Positions of the points whose actual response is known."""
        return np.flatnonzero(np.isfinite(self.actual))

    @cached_property
    def metrics(self) -> Metrics | None:
        if not len(self.known):
            return None
        arrays = (
            self.actual,
            self.prediction.mean,
            self.prediction.sd,
            *self.prediction.interval(),
        )
        metrics = score_arrays(*(array[self.known] for array in arrays))
        return metrics if self.tells_coverage else metrics._replace(coverage=np.nan)

    def place(self, index: int) -> tuple[np.ndarray, int | None]:
        """Where a point lies, and the row of the design that its prediction did without."""
        return self.X[index], int(self.rows[index]) if self.left_out else None

    def coverage(self, levels: np.ndarray) -> np.ndarray:
        """The share of actual values inside the interval of each level."""
        # An interval covers a value when the value's two-sided Student-t probability is below it.
        df = self.prediction.df[self.known]
        t = np.abs(self.standardised[self.known]) * np.sqrt(df / (df - 2))
        needed = np.sort(2 * stdtr(df, t) - 1)
        return np.searchsorted(needed, levels, side="right") / len(needed)


def left_out_rows(count: int) -> np.ndarray:
    if count <= MAX_LEFT_OUT:
        return np.arange(count)
    return np.sort(np.random.default_rng(0).choice(count, MAX_LEFT_OUT, replace=False))


def left_out(emulator: lg.Emulator, **options: Any) -> Check:
    """The `options` are those of `Emulator.leave_one_out`."""
    rows = left_out_rows(len(emulator.y))
    return Check.of_runs(emulator, rows, emulator.leave_one_out(rows, **options))


def leave_one_out(data: Dataset, settings: lg.Settings, emulator: lg.Emulator, run: Run) -> Check:
    def compute() -> Check:
        progress = partial(run.progress, label="Leaving out runs")
        return left_out(emulator, threads=run.threads, progress=progress)

    return run.cached(data.key, ("leave-one-out", settings), compute)


def at_queries(data: Dataset, emulator: lg.Emulator, run: Run) -> Check:
    """The second file's rows that have every input."""
    queries = data.queries
    rows = np.flatnonzero(queries.complete)
    actual = np.full(len(rows), np.nan) if queries.y is None else queries.y[rows]
    progress = partial(run.progress, label="Predicting at your points")
    X = queries.X[rows]
    return Check(
        False, rows, X, actual, emulator.predict(X, threads=run.threads, progress=progress)
    )


def has_test_values(data: Dataset) -> bool:
    queries = data.queries
    if queries is None or queries.y is None:
        return False
    return bool(np.isfinite(queries.y[queries.complete]).any())


def describe(data: Dataset, check: Check) -> str:
    """Ends the sentence "The scores are ..."."""
    count = len(check.known)
    if not check.left_out:
        return f"at the {count:,} test points of {data.queries.name}"
    sample = f"a sample of {count:,} of the" if count < len(data.y) else "all"
    return f"leave-one-out, at {sample} {len(data.y):,} design points"
