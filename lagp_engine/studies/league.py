"""The league table: methods ranked over repeated splits, each tested against the next."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.special import stdtr

from .. import warm_up
from .contenders import LOCAL_ROWS, SPARSITIES, Outcome, Rules, Trial, admit
from .problems import Problem
from .running import Progress, Remember, forget, no_progress, share_of


class Standing(NamedTuple):
    """Means over the repetitions. `p_value` is NaN for the last row, or one repetition."""

    method: str
    seconds: float
    relative_rmse: float
    rmse: float
    coverage: float
    mean_sd: float
    p_value: float


@dataclass(frozen=True)
class League:
    """Outcomes by method, all on the same splits."""

    outcomes: dict[str, tuple[Outcome, ...]]
    notes: tuple[str, ...] = ()

    @property
    def repetitions(self) -> int:
        return min(map(len, self.outcomes.values()), default=0)

    def standings(self) -> list[Standing]:
        """Best first, by √(1 − NSE); by RMSE if some test set has a constant response."""
        relative, absolute = self._scores("relative_rmse"), self._scores("rmse")
        scores = relative if all(np.isfinite(s).all() for s in relative.values()) else absolute
        coverage, mean_sd = self._scores("coverage"), self._scores("mean_sd")
        ranking = sorted(scores, key=lambda name: scores[name].mean())
        return [
            Standing(
                method=name,
                seconds=float(np.mean([outcome.seconds for outcome in self.outcomes[name]])),
                relative_rmse=float(relative[name].mean()),
                rmse=float(absolute[name].mean()),
                coverage=float(coverage[name].mean()),
                mean_sd=float(mean_sd[name].mean()),
                p_value=paired_p_value(scores[name], scores[rival]) if rival else np.nan,
            )
            for name, rival in zip(ranking, [*ranking[1:], None], strict=False)
        ]

    def columns(self) -> dict[str, Any]:
        """The standings as named columns, for a CSV file."""
        rows = self.standings()
        columns = {field: [getattr(row, field) for row in rows] for field in Standing._fields}
        return {**columns, "repetitions": [self.repetitions] * len(rows)}

    def errors(self, name: str) -> tuple[np.ndarray, np.ndarray]:
        """The test locations of all repetitions, and that method's error at each."""
        _, _, locations, errors = zip(*self.outcomes[name], strict=True)
        return np.concatenate(locations), np.concatenate(errors)

    def _scores(self, metric: str) -> dict[str, np.ndarray]:
        return {
            name: np.array([getattr(outcome.metrics, metric) for outcome in outcomes])
            for name, outcomes in self.outcomes.items()
        }


def paired_p_value(better: np.ndarray, worse: np.ndarray) -> float:
    """One-sided paired t-test that `better` has the lower mean."""
    gaps = better - worse
    if len(gaps) < 2 or not gaps.any():
        return np.nan
    with np.errstate(divide="ignore"):
        return float(stdtr(len(gaps) - 1, gaps.mean() / gaps.std(ddof=1) * np.sqrt(len(gaps))))


def play(
    problem: Problem,
    names: tuple[str, ...],
    rules: Rules,
    repetitions: int,
    *,
    progress: Progress = no_progress,
    threads: int | None = None,
    remember: Remember = forget,
) -> Iterator[League]:
    """The league so far: after each method of the first repetition, then after each repetition.

    Raising from `progress(done, total)` stops the study.
    """
    names, notes = admit(names, problem.size)
    repetitions = repetitions if problem.varies else 1
    for name in names:  # or a row would be charged for the compiler
        if name in LOCAL_ROWS:
            warm_up(rules.local.replace(**rules.changes(name)))
        elif name not in SPARSITIES:
            warm_up(rules.automatic)
    outcomes: dict[str, tuple[Outcome, ...]] = {}
    for repetition in range(repetitions):
        trial = Trial(problem, repetition, rules)
        for place, name in enumerate(names):
            before = repetition * len(names) + place
            advance = share_of(progress, before, 1, repetitions * len(names))
            advance(0, 1)
            outcome = remember((repetition, name), partial(trial.run, name, advance, threads))
            advance(1, 1)
            outcomes[name] = (*outcomes.get(name, ()), outcome)
            if repetition == 0 or name == names[-1]:
                yield League(dict(outcomes), notes)
