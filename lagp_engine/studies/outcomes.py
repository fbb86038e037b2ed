"""What is kept of one method on one split, and how the splits of a table add up."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..categories import LabelsByInput
from ..results import StudentT
from .metrics import Metrics, crps_of, score
from .problems import Split


class Tests(NamedTuple):
    """A `Split` without its runs, which would fill the memory."""

    locations: np.ndarray
    truth: np.ndarray
    fitted: int  # how many runs
    rows: np.ndarray | None = None
    withheld: str = ""
    sets: np.ndarray | None = None
    labels: LabelsByInput | None = None

    @classmethod
    def of(cls, split: Split) -> "Tests":
        # A view of a test function's sample would keep all of it.
        Q, truth = split.Q.copy(), split.truth.copy()
        held_out = split.test_rows, split.withheld, split.test_sets
        return cls(Q, truth, len(split.y), *held_out, split.labels)


class Outcome(NamedTuple):
    """One method on one split."""

    tests: Tests
    mean: np.ndarray
    metrics: Metrics
    crps: float
    seconds: float

    @classmethod
    def of(cls, prediction: StudentT, tests: Tests, seconds: float) -> "Outcome":
        scores = crps_of(tests.truth, prediction)
        metrics = score(tests.truth, prediction)
        return cls(tests, prediction.mean, metrics, float(scores.mean()), seconds)

    @property
    def scores(self) -> dict[str, float]:
        return self.metrics._asdict() | {"crps": self.crps}


def pooled(outcomes: Sequence[Outcome]) -> dict[str, float]:
    """The `scores` of all their test points together.

    A split of a table may test one run, or one row. A mean of such RMSEs would be too low, and
    the SD of one run's responses says little about the table's.
    """
    counts = [len(outcome.mean) for outcome in outcomes]
    scores = {
        name: float(np.average([outcome.scores[name] for outcome in outcomes], weights=counts))
        for name in ("coverage", "mean_sd", "crps")
    }
    truth = np.concatenate([outcome.tests.truth for outcome in outcomes])
    mean = np.concatenate([outcome.mean for outcome in outcomes])
    rmse = float(np.sqrt(np.mean((mean - truth) ** 2)))
    relative_rmse = rmse / float(truth.std()) if np.ptp(truth) > 0 else np.nan
    return scores | {"rmse": rmse, "relative_rmse": relative_rmse}
