"""One visitor's studies of one data set and model, as background work that can be resumed."""

from collections.abc import Callable, Hashable, Iterable
from functools import partial
from typing import Any, TypeVar

import numpy as np

import lagp_engine as lg
from lagp_engine.studies import problems
from lagp_engine.studies.contenders import Rules
from lagp_engine.studies.convergence import LOCATIONS_PER_DESIGN, Convergence, follow
from lagp_engine.studies.head_to_head import HeadToHead, contest
from lagp_engine.studies.league import League, play

from ..runtime.jobs import Run
from ..session.dataset import Dataset
from .checks import has_test_values

T = TypeVar("T")


def problem_for(data: Dataset, test_size: int, seed: int = 0) -> problems.Problem:
    """New draws of a test function; a second file's test points; or else held-out rows."""
    if (recipe := data.recipe) and (function := data.truth):
        return problems.from_function(
            function,
            recipe.plan,
            recipe.size,
            seed=recipe.seed,
            noise=recipe.noise,
            test_size=test_size,
        )
    if has_test_values(data):
        Q, truth = data.queries.X, data.queries.y
        known = data.queries.complete & np.isfinite(truth)
        return problems.from_test_set(
            problems.Split(data.X, data.y, Q[known], truth[known], data.groups)
        )
    return problems.from_table(data.X, data.y, groups=data.groups, seed=seed, test_size=test_size)


class Comparison:
    """Keeps each finished piece, so that Resume or one more method repeats nothing."""

    def __init__(self, data: Dataset, settings: lg.Settings, test_size: int) -> None:
        self.data, self.settings, self.test_size = data, settings, test_size
        self.summary = ""
        self._finished: dict[Hashable, Any] = {}

    def league(self, names: tuple[str, ...], repetitions: int, run: Run) -> League:
        problem = problem_for(self.data, self.test_size)
        self.summary = problem.summary
        options = self._options(run, ("league", self.test_size))
        return _publish(play(problem, names, Rules(self.settings), repetitions, **options), run)

    def head_to_head(self, first: str, second: str, repetitions: int, run: Run) -> HeadToHead:
        problem = problem_for(self.data, self.test_size)
        options = self._options(run, ("league", self.test_size))
        pairings = contest(problem, first, second, Rules(self.settings), repetitions, **options)
        return _publish(pairings, run)

    def convergence(self, methods: tuple[str, ...], repetitions: int, run: Run) -> Convergence:
        problem = problem_for(self.data, LOCATIONS_PER_DESIGN)
        options = self._options(run, "convergence")
        return _publish(follow(problem, methods, self.settings, repetitions, **options), run)

    def held_out_row(self, x: np.ndarray) -> int | None:
        """The row of the table that the test point `x` is, if rows are held out for testing."""
        if self.data.truth or has_test_values(self.data):
            return None
        return int(np.all(x == self.data.X, axis=1).argmax())

    def _options(self, run: Run, study: Hashable) -> dict[str, Any]:
        remember = partial(self._remember, run, study)
        return {"progress": run.progress, "threads": run.threads, "remember": remember}

    def _remember(self, run: Run, study: Hashable, piece: Hashable, compute: Callable[[], T]) -> T:
        key = study, self.settings, piece
        if key not in self._finished:
            self._finished[key] = run.cached(self.data.key, key, compute)
        return self._finished[key]


def _publish(results: Iterable[T], run: Run) -> T:
    for result in results:
        run.publish(result)
    return result
