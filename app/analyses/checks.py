"""Predictions at points that are not on a grid: runs held out in turn, or a second file's rows."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy.special import stdtr

import lagp_engine as lg
from lagp_engine.studies.metrics import Metrics, score_arrays

from ..runtime.jobs import Run
from ..session.dataset import Dataset
from ..session.provenance import Provenance

MAX_LEFT_OUT = 2000  # of a larger design, a seeded sample of this many runs is checked
SURPRISING = 3  # standardised residuals beyond this are marked


@dataclass(frozen=True, eq=False)
class Check:
    """`rows` index the design if `left_out`, or else the second file. `actual` may hold NaN."""

    settings: lg.Settings  # as asked for
    left_out: bool
    rows: np.ndarray
    actual: np.ndarray
    prediction: lg.Prediction
    tells_coverage: bool = True  # not if these are the few runs that the intervals were fitted to
    validation: lg.Validation | None = None  # if the runs are its cases, and not left out alone

    @classmethod
    def of_runs(cls, emulator: lg.Emulator, rows: np.ndarray, prediction: lg.Prediction) -> "Check":
        can_tell = emulator.validation is None or emulator.validation.can_tell
        return cls(emulator.requested, True, rows, emulator.y[rows], prediction, can_tell)

    @classmethod
    def of_cases(cls, emulator: lg.Emulator, validation: lg.Validation) -> "Check":
        check = cls.of_runs(emulator, validation.rows, validation.prediction)
        return replace(check, validation=validation)

    @property
    def X(self) -> np.ndarray:
        return self.prediction.locations

    @property
    def title(self) -> str:
        return "Validation" if self.validation else "Leave-one-out" if self.left_out else "Test"

    @property
    def residuals(self) -> np.ndarray:
        return self.actual - self.prediction.mean

    @property
    def has_logs(self) -> bool:
        """Whether the model takes the response's logarithm, and every actual value has one."""
        return self.prediction.log_response and bool((self.actual[self.known] > 0).all())

    @cached_property
    def misses(self) -> np.ndarray:
        """The residuals on the model's scale. An actual value without a logarithm has −∞."""
        if not self.prediction.log_response:
            return self.residuals
        with np.errstate(divide="ignore"):
            return np.log(np.maximum(self.actual, 0) / self.prediction.mean)

    @property
    def standardised(self) -> np.ndarray:
        """The misses in units of their predicted SD; zero where both are zero."""
        sd = self.prediction.on_model_scale().sd
        return self.misses / np.maximum(sd, np.finfo(float).tiny ** 0.25)

    def known_errors(self, data: Dataset) -> np.ndarray | None:
        """Of the runs that were predicted: each one's is part of its SD."""
        return data.errors[self.rows] if self.left_out and data.errors is not None else None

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

    def worst(self, count: int) -> np.ndarray:
        """The places of the largest misses, the largest first."""
        return self.known[np.argsort(-np.abs(self.misses[self.known]), kind="stable")[:count]]

    def provenance(self, index: int, role: str = "") -> Provenance:
        more: dict[str, Any] = {"role": role}
        if self.left_out:
            more |= {"leave_out": int(self.rows[index]), "as_case": self.validation is not None}
        elif np.isfinite(self.actual[index]):
            more["actual"] = float(self.actual[index])
        return Provenance.of(self.prediction, index, self.settings, **more)

    def lines(self, data: Dataset) -> tuple[str, np.ndarray]:
        """What the points are called: the word, and each one's number in its file."""
        if self.left_out:
            return data.line_word, data.lines[self.rows]
        return f"test {data.queries.line_word}", data.queries.lines[self.rows]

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


def leave_one_out(data: Dataset, emulator: lg.Emulator, run: Run) -> Check:
    def compute() -> Check:
        progress = partial(run.progress, label="Leaving out runs")
        return left_out(emulator, threads=run.threads, progress=progress)

    return run.cached(data.key, ("leave-one-out", emulator.requested), compute)


def validated(
    data: Dataset, emulator: lg.Emulator, run: Run, like: lg.Emulator | None = None
) -> Check:
    """By the engine's one rule, whatever the model. A slow one tries fewer cases, unless `like`."""
    cases = None
    if like is not None and like is not emulator:
        cases = min(len(validated(data, like, run).rows), len(emulator.case_rows))

    def compute() -> Check:
        progress = partial(run.progress, label="Validating")
        validation = emulator.validate(cases, threads=run.threads, progress=progress)
        return Check.of_cases(emulator, validation)

    return run.cached(data.key, ("validation", emulator.requested, cases), compute)


def at_queries(data: Dataset, emulator: lg.Emulator, run: Run) -> Check:
    """The second file's rows that have every input."""
    queries = data.queries
    rows = np.flatnonzero(queries.complete)
    actual = np.full(len(rows), np.nan) if queries.y is None else queries.y[rows]
    progress = partial(run.progress, label="Predicting at your points")
    prediction = emulator.predict(queries.X[rows], threads=run.threads, progress=progress)
    return Check(emulator.requested, False, rows, actual, prediction)


def in_common(one: Check, other: Check) -> tuple[np.ndarray, np.ndarray]:
    """The places in each of the known points that both have."""
    rows = one.rows[one.known], other.rows[other.known]
    _, here, there = np.intersect1d(*rows, return_indices=True)
    return one.known[here], other.known[there]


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
    if check.validation:
        return f"at {count:,} runs, validated with {check.validation.withheld_words} held out"
    sample = f"a sample of {count:,} of the" if count < len(data.y) else "all"
    return f"leave-one-out, at {sample} {len(data.y):,} design points"
