"""One visitor's studies of one data set and model, as background work that can be resumed."""

from collections.abc import Callable, Hashable, Iterable
from functools import cached_property, partial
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
from ..session.provenance import Draw, Opened, Provenance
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
    of_runs: dict[str, Any] = {"groups": data.groups, "labels": data.labels, "errors": data.errors}
    if has_test_values(data):
        Q, truth = data.queries.X, data.queries.y
        known = data.queries.complete & np.isfinite(truth)
        rows = np.arange(len(data.y))
        return problems.from_test_set(
            problems.Split(data.X, data.y, Q[known], truth[known], fitted_rows=rows, **of_runs)
        )
    return problems.from_table(data.X, data.y, seed=seed, test_size=test_size, **of_runs)


class Comparison:
    """Keeps each finished piece, so that Resume or one more method repeats nothing."""

    def __init__(self, data: Dataset, settings: lg.Settings, test_size: int) -> None:
        self.data, self.settings, self.test_size = data, settings, test_size
        self.rules = Rules(settings)
        self._finished: dict[Hashable, Any] = {}

    @cached_property
    def problem(self) -> problems.Problem:
        """That of the league and of the head to head."""
        return problem_for(self.data, self.test_size)

    def league(self, names: tuple[str, ...], repetitions: int, run: Run) -> League:
        options = self._options(run, ("league", self.test_size))
        return _publish(play(self.problem, names, self.rules, repetitions, **options), run)

    def head_to_head(self, first: str, second: str, repetitions: int, run: Run) -> HeadToHead:
        options = self._options(run, ("league", self.test_size))
        pairings = contest(self.problem, first, second, self.rules, repetitions, **options)
        return _publish(pairings, run)

    def convergence(self, methods: tuple[str, ...], repetitions: int, run: Run) -> Convergence:
        problem = problem_for(self.data, LOCATIONS_PER_DESIGN)
        options = self._options(run, "convergence")
        return _publish(follow(problem, methods, self.settings, repetitions, **options), run)

    def opener(self, pairing: HeadToHead) -> Callable[[int], Opened] | None:
        """What made both predictions at a point. A baseline has no local design to open."""
        models = {name: self.rules.settings_of(name) for name in (pairing.first, pairing.second)}

        def opened(index: int) -> Opened:
            x, actual = tuple(pairing.locations[index].tolist()), float(pairing.truth[index])
            draw = Draw(self.test_size, int(pairing.repetitions[index]))
            return tuple(
                Provenance(x=x, settings=settings, role=name, draw=draw, actual=actual)
                for name, settings in models.items()
                if settings is not None
            )

        return opened if any(models.values()) else None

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
