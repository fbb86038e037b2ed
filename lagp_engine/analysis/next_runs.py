"""What to run next: a batch in which each pick allows for those before it."""

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from ..arrays import Floats
from ..emulator import Emulator
from ..errors import InputError
from ..limits import MAX_NEXT_RUNS, checked_count
from ..results import Prediction
from ..running.threads import Progress
from .asker import Asker
from .optimisation import best_rows
from .patches import Patches, function_variance
from .region import Bounds, Region, region_of, region_to_vary
from .trust import correlation_warnings, model_warnings

GOALS = ("explore", "minimise", "maximise")

# Candidates spread evenly. Half as many again are pushed toward the bounds.
_EVEN = {"explore": 1024, "minimise": 512, "maximise": 512}
_RUNS = 64  # the best runs, at which the improvement to beat is predicted
_PARENTS, _CHILDREN = 12, 16
_SCATTER = (0.2, 0.1, 0.05, 0.02, 0.005)  # of the children in each round, as shares
_NO_IMPROVEMENT = 1e-9  # of the response's SD
_EFFORT = 5400  # in locations, a patch's point counting as one


def suggest(
    emulator: Emulator,
    count: int,
    goal: str = "explore",
    bounds: Bounds = None,
    seed: int = 0,
    *,
    whole_numbers: bool = True,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Floats:
    """The next runs, (count, d), the most useful first.

    Args:
        goal: "explore" lowers the variance most, averaged over the bounds (ALC). "minimise" and
            "maximise" take the greatest expected improvement, and explore once none is expected.
    """
    count = checked_count("count", count, 1, MAX_NEXT_RUNS)
    if not isinstance(goal, str) or goal not in GOALS:
        raise InputError(f"goal = {goal!r} is not possible. Use {' or '.join(map(repr, GOALS))}.")
    region = region_to_vary(emulator, bounds, whole_numbers)
    generator = np.random.default_rng(checked_count("seed", seed, 0))
    asker = Asker(emulator, _EFFORT + count, threads, progress)
    even = region.spread(_EVEN[goal], generator)[0]
    outward = np.sin(np.pi / 2 * region.spread(len(even) // 2, generator)[0]) ** 2
    shares = np.concatenate([even, outward])
    seeker = None if goal == "explore" else _Seeker(asker, region, goal)
    if seeker:
        shares = seeker.with_promising(shares, generator)

    points, weights = _distinct(region.points(shares), len(even))
    taken = _already_run(points, emulator.X)
    if (new := int((~taken).sum())) < count:
        raise InputError(
            f"These bounds hold only {new} new run(s) in whole numbers. Ask for fewer, widen the "
            "bounds, or allow fractions."
        )
    prediction = asker.predict(points)
    patches = Patches(asker, prediction, region_of(emulator).shares(points) * emulator.relevance)
    picks: list[int] = []
    for _ in range(count):
        gains = np.zeros(len(points))
        if seeker:
            gains = seeker.improvement(prediction, patches.sd(), picks)
        if gains[~taken].max() <= _NO_IMPROVEMENT * emulator.y.std():
            gains = patches.reductions(weights)
        picks.append(int(np.where(taken, -np.inf, gains).argmax()))
        taken[picks[-1]] = True
        patches.add_run(picks[-1])
        asker.advance(1)
    asker.finish()
    return points[picks]


def suggestion_warnings(
    emulator: Emulator, bounds: Bounds = None, threads: int | None = None
) -> tuple[str, ...]:
    """What to tell whoever is about to make the runs."""
    consequence = "The next runs vary them freely: check that each one is possible."
    return (
        *model_warnings(emulator, threads),
        *correlation_warnings(emulator, region_of(emulator, bounds), consequence),
    )


def _distinct(points: Floats, even: int) -> tuple[Floats, Floats]:
    """Each point once, in order; and the share of the region for which it stands."""
    _, first, kind = np.unique(points, axis=0, return_index=True, return_inverse=True)
    weights = np.bincount(kind.ravel()[:even], minlength=len(first)) / even
    return points[np.sort(first)], weights[np.argsort(first)]


def _already_run(points: Floats, X: Floats) -> NDArray[np.bool_]:
    alike = X[np.isin(X[:, 0], points[:, 0]) & np.isin(X[:, -1], points[:, -1])]
    runs = set(map(tuple, np.unique(alike, axis=0).tolist()))
    return np.array([tuple(point) in runs for point in points.tolist()])


class _Seeker:
    """Expected improvement on the best run. Lower is better, after multiplying by `_sign`."""

    def __init__(self, asker: Asker, region: Region, goal: str) -> None:
        self._effort, self._region = asker, region
        self._sign = 1.0 if goal == "minimise" else -1.0
        runs = asker.emulator.X[best_rows(asker.emulator, region, self._sign, _RUNS)]
        # A run outside the bounds counts at its nearest point inside. Its prediction stands in
        # for its response, since the best of many noisy responses is partly luck.
        runs = np.clip(runs, region.low, region.high)
        losses = self._sign * asker.predict(runs).mean
        self._best_runs = region.shares(runs[np.argsort(losses, kind="stable")[: _PARENTS // 3]])
        self._to_beat = losses.min()

    def improvement(self, prediction: Prediction, sd: Floats, picks: list[int]) -> Floats:
        """E max(to beat − loss, 0) for a Student-t. Earlier picks are taken at their means."""
        losses, df = self._sign * prediction.mean, prediction.df
        gap = losses[picks].min(initial=self._to_beat) - losses
        scale = sd * np.sqrt((df - 2) / df)
        with np.errstate(over="ignore"):
            z = np.clip(gap / np.maximum(scale, 1e-300), -1e8, 1e8)
        expected = gap * stats.t.cdf(z, df) + scale * (df + z**2) / (df - 1) * stats.t.pdf(z, df)
        # Where noise would drown what is still unknown, a run teaches little (Huang et al., 2006).
        noise_share = prediction.noise_var / np.maximum(prediction.noise_var + sd**2, 1e-300)
        return expected * (1 - np.sqrt(noise_share))

    def with_promising(self, shares: Floats, generator: np.random.Generator) -> Floats:
        """Add candidates ever closer around the most promising, and around the best runs."""
        promise = self._promise(shares)
        for scatter in _SCATTER:
            best = np.argsort(-promise, kind="stable")[: _PARENTS - len(self._best_runs)]
            parents = np.repeat(np.concatenate([shares[best], self._best_runs]), _CHILDREN, axis=0)
            children = np.clip(generator.normal(parents, scatter), 0, 1)
            shares = np.concatenate([shares, children])
            promise = np.concatenate([promise, self._promise(children)])
        return shares

    def _promise(self, shares: Floats) -> Floats:
        prediction = self._effort.predict(self._region.points(shares))
        return self.improvement(prediction, np.sqrt(function_variance(prediction)), [])
