"""The league table: methods ranked over repeated splits, each tested against the next."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from .. import warm_up
from .chance import paired_p_value, sign_flip_p_value
from .contenders import SPARSITIES, Rules, Trial, admit
from .outcomes import Outcome, Tests, pooled
from .problems import Problem
from .running import Progress, Remember, forget, no_progress, share_of

# Two methods predict alike if their errors agree to this share of the errors, or of the response.
_OF_ERRORS, _OF_RESPONSE = 1e-4, 1e-12


class Standing(NamedTuple):
    """One row of the table. `p_value` is NaN for the last, or if the next predicts alike."""

    method: str
    seconds: float
    relative_rmse: float
    rmse: float
    coverage: float
    mean_sd: float
    p_value: float
    crps: float


@dataclass(frozen=True)
class League:
    """Outcomes by method, all on the same splits; and how many the whole study will have."""

    outcomes: dict[str, tuple[Outcome, ...]]
    notes: tuple[str, ...] = ()
    planned_repetitions: int = 0
    planned_methods: int = 0

    @property
    def repetitions(self) -> int:
        return min(map(len, self.outcomes.values()), default=0)

    @property
    def tests(self) -> list[Tests]:
        """Of each repetition."""
        return [outcome.tests for outcome in next(iter(self.outcomes.values()))]

    @property
    def withheld(self) -> str:
        """What each repetition left out of a table, in words; empty if it tested no rows of one."""
        return self.tests[0].withheld

    @property
    def has_independent_repetitions(self) -> bool:
        """A test function's are new draws. Those of a table test the same rows again."""
        return self.repetitions > 1 and not self.withheld

    @property
    def units(self) -> int:
        """How many independent differences `p_value` rests on: repetitions, or else sets."""
        return self.repetitions if self.has_independent_repetitions else int(self._sets.max()) + 1

    def standings(self) -> list[Standing]:
        """Best first, by relative RMSE; by RMSE if some test set has a constant response."""
        ranking = sorted(self.outcomes, key=lambda name: self._losses[name].mean())
        return [
            Standing(
                method=name,
                seconds=float(np.mean([outcome.seconds for outcome in self.outcomes[name]])),
                p_value=self.p_value(name, rival) if rival else np.nan,
                **{score: float(values.mean()) for score, values in self._scores[name].items()},
            )
            for name, rival in zip(ranking, [*ranking[1:], None], strict=False)
        ]

    def p_value(self, better: str, worse: str) -> float:
        """Of a one-sided paired test that `better` errs less; NaN if the two predict alike."""
        ours, theirs = self._errors[better], self._errors[worse]
        rounding = _OF_RESPONSE * np.abs(self.tests[0].truth).max()
        if np.allclose(ours, theirs, rtol=_OF_ERRORS, atol=rounding):
            return np.nan
        if self.has_independent_repetitions:
            return paired_p_value(self._losses[better], self._losses[worse])
        return sign_flip_p_value(np.bincount(self._sets, ours**2 - theirs**2))

    def columns(self, after_repetitions: dict[str, Any] | None = None) -> dict[str, Any]:
        """The standings as named columns, for a CSV file. Released columns keep their places."""
        rows = self.standings()
        columns = {field: [getattr(row, field) for row in rows] for field in Standing._fields}
        crps = columns.pop("crps")
        return {
            **columns,
            "repetitions": [self.repetitions] * len(rows),
            **(after_repetitions or {}),
            "crps": crps,
            "planned_repetitions": [self.planned_repetitions] * len(rows),
            "withheld": [self.withheld] * len(rows),
        }

    def errors(self, name: str) -> tuple[np.ndarray, np.ndarray]:
        """The test locations of all repetitions, and that method's error at each."""
        return np.concatenate([tests.locations for tests in self.tests]), self._errors[name]

    @cached_property
    def _errors(self) -> dict[str, np.ndarray]:
        return {
            name: np.concatenate([outcome.mean - outcome.tests.truth for outcome in outcomes])
            for name, outcomes in self.outcomes.items()
        }

    @cached_property
    def _sets(self) -> np.ndarray:
        """Of the test points, from 0. A table's run is one set, however often it is tested."""
        sets = [np.arange(len(one.truth)) if one.sets is None else one.sets for one in self.tests]
        return np.unique(np.concatenate(sets), return_inverse=True)[1]

    @cached_property
    def _scores(self) -> dict[str, dict[str, np.ndarray]]:
        """By method and score: a value for each repetition, as in the paper; for a table, one."""
        scores = {}
        for name, outcomes in self.outcomes.items():
            parts = [pooled(outcomes)] if self.withheld else [one.scores for one in outcomes]
            scores[name] = {key: np.array([part[key] for part in parts]) for key in parts[0]}
        return scores

    @cached_property
    def _losses(self) -> dict[str, np.ndarray]:
        """The score that ranks."""
        varies = all(np.isfinite(one["relative_rmse"]).all() for one in self._scores.values())
        score = "relative_rmse" if varies else "rmse"
        return {name: scores[score] for name, scores in self._scores.items()}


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
        if name not in SPARSITIES:
            warm_up(rules.settings_of(name) or rules.automatic)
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
                yield League(dict(outcomes), notes, repetitions, len(names))
