"""What to run next: a batch in which each pick allows for those before it."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Flags, Floats
from ..emulator import Emulator
from ..errors import InputError
from ..limits import MAX_NEXT_RUNS, checked_count
from ..running.joint import MAX_PATH_POINTS
from ..running.threads import Progress
from .asker import Asker
from .bounds import Bounds, Levels
from .domain import Domain, are_among, runs_given
from .improvement import Prospects, Seeker, prospects_at
from .other_responses import Others, percent
from .patches import Patches
from .places import box_of, places_of
from .region import Region, region_of, region_to_vary
from .rounding import rounded
from .rules import Where
from .trust import correlation_warnings, model_warnings, modelled

GOALS = ("explore", "minimise", "maximise")
MAX_PENDING = 1000

# Candidates spread evenly. Half as many again are pushed toward the bounds.
_EVEN = {"explore": 1024, "minimise": 512, "maximise": 512}
_NO_IMPROVEMENT = 1e-9  # of the response's SD
_UNSEEN = 0.02  # of the noise's SD: once a batch has its best run, a smaller gain is worth no other
_APART = 0.025  # of the candidates' range: a run nearer than this to another pick is a copy of it
# A batch of over this many runs can spare one in so many to close in on the optimum.
_LARGE_BATCH, _SPARED, _CLOSE = 20, 5, 0.003
_LEAST_RELEVANCE = 0.2  # an input may matter, and still be smooth enough to count for little
_EFFORT = 5400  # in locations, a patch's point counting as one


def suggest(
    emulator: Emulator,
    count: int,
    goal: str = "explore",
    bounds: Bounds = None,
    seed: int = 0,
    *,
    where: Where = None,
    levels: Levels = None,
    pending: ArrayLike | None = None,
    failed: ArrayLike | None = None,
    others: Others = None,
    whole_numbers: bool = True,
    mixtures: bool = True,
    threads: int | None = None,
    progress: Progress | None = None,
    client: Any = None,
) -> Floats:
    """The next runs, (count, d), the most useful first. `emulator.labelled` shows their labels.

    Args:
        goal: "explore" lowers the variance most, averaged over the bounds (ALC). "minimise" and
            "maximise" take the greatest expected improvement, and explore once none is expected.
        where: A rule that every run keeps, such as `inner + 2 <= outer`. It may name `others`.
        levels: The only values that some inputs may take, such as `{"blades": [2, 4, 6]}`.
        pending, failed: The inputs of runs that are under way, and of those that gave no result.
        others: An emulator for each other response, by its name. A limit on one holds by chance.
        mixtures: Whether inputs with a constant sum in the runs keep it.
    """
    count = checked_count("count", count, 1, MAX_NEXT_RUNS)
    if not isinstance(goal, str) or goal not in GOALS:
        raise InputError(f"goal = {goal!r} is not possible. Use {' or '.join(map(repr, GOALS))}.")
    region = region_to_vary(emulator, bounds, whole_numbers, levels, mixtures)
    generator = np.random.default_rng(checked_count("seed", seed, 0))
    asker = Asker(emulator, _EFFORT + count, threads, progress, client)
    pending = runs_given(asker, pending, "pending")
    domain = Domain(asker, region, where, others, failed)

    even = domain.spread(_EVEN[goal], generator)
    outward = np.sin(np.pi / 2 * region.spread(_EVEN[goal] // 2, generator)[0]) ** 2
    outward, allowed = domain.mended(outward)
    shares = np.concatenate([even, outward[allowed]])
    seeker = None if goal == "explore" else Seeker(domain, 1.0 if goal == "minimise" else -1.0)
    if seeker:
        shares = seeker.with_promising(shares, generator)

    # Of very many pending runs, a sample shows where they lie; but none is offered again.
    coming = pending[:: len(pending) // (MAX_PENDING + 1) + 1]
    points, weights = _distinct(region, shares, len(even), MAX_PATH_POINTS - len(coming))
    made = np.concatenate([emulator.X, pending, domain.failed])
    is_new = np.concatenate([~are_among(points, made), np.zeros(len(coming), bool)])
    prospects = prospects_at(domain, np.concatenate([points, coming]))
    _check_enough(domain, count, is_new, is_open := is_new & (prospects.safety > 0))

    batch = _Batch(domain, prospects, np.pad(weights, (0, len(coming))), is_open, seeker)
    for place in range(len(points), len(is_new)):
        batch.add(place)
    picks = [
        batch.pick(_CLOSE if k >= _LARGE_BATCH and not k % _SPARED else _APART)
        for k in range(count)
    ]
    asker.finish()
    return rounded(domain, points[picks], made, generator)


def suggestion_warnings(
    emulator: Emulator,
    bounds: Bounds = None,
    threads: int | None = None,
    *,
    runs: ArrayLike | None = None,
    where: Where = None,
    levels: Levels = None,
    others: Others = None,
    mixtures: bool = True,
) -> tuple[str, ...]:
    """What to tell whoever is about to make the `runs`."""
    region = region_of(emulator, bounds, levels=levels, mixtures=mixtures)
    consequence = "The next runs vary them freely: check that each one is possible."
    warnings = model_warnings(emulator, threads)
    domain = Domain(asker := Asker(emulator, 0, threads, None), region, where, others, None)
    if domain.limits and len(points := runs_given(asker, runs, "runs")):
        warnings += domain.limits.warnings(points[:0])
        if (best := domain.limits.at(points).chance.max()) < 0.5:
            warnings.append(
                f"None of these runs is likely to satisfy {' and '.join(domain.limits.texts)}: the "
                f"best chance is {percent(best)}."
            )
    return (*warnings, *correlation_warnings(emulator, region, consequence, domain.ruled))


class _Batch:
    """Picks among the candidates that are open, one at a time."""

    def __init__(
        self,
        domain: Domain,
        prospects: Prospects,
        weights: Floats,
        is_open: Flags,
        seeker: Seeker | None,
    ) -> None:
        self._domain, self._prospects, self._open, self._seeker = domain, prospects, is_open, seeker
        emulator, points = domain.asker.emulator, prospects.prediction.locations
        self._counts = prospects.safety * prospects.chance
        self._weights = weights * self._counts
        places = places_of(emulator, points, emulator.relevance, box_of(emulator.X))
        self._patches = Patches(domain.asker, prospects.prediction, places)
        box = box_of(points[is_open])
        relevance = emulator.relevance * (box[1] > box[0])
        relevance = np.maximum(relevance / (relevance.max() or 1.0), _LEAST_RELEVANCE)
        self._places = places_of(emulator, points, relevance, box)
        self._nearest = np.full(len(points), np.inf)  # from each candidate to a pick
        self._picks: list[int] = []
        self._negligible = _NO_IMPROVEMENT * modelled(emulator).std()
        self._unseen = _UNSEEN * float(np.sqrt(np.median(prospects.prediction.noise_var)))

    def pick(self, apart: float) -> int:
        apart = min(apart, self._nearest[self._open].max() / 2)
        eligible = self._open & (self._nearest >= apart)
        # One run may test a limit. A whole batch beyond it would be wasted.
        if self._picks and (likely := eligible & (self._prospects.chance >= 0.5)).any():
            eligible = likely
        place = int(np.where(eligible, self._gains(eligible), -np.inf).argmax())
        self.add(place)
        self._domain.asker.advance(1)
        return place

    def add(self, place: int) -> None:
        self._open[place] = False
        self._patches.add_run(place)
        distances = np.linalg.norm(self._places - self._places[place], axis=1)
        self._nearest = np.minimum(self._nearest, distances)
        point, rule = self._prospects.prediction.locations[[place]], self._domain.rule
        if self._domain.region.contains(point)[0] and (not rule or rule.holds(point)[0]):
            self._picks.append(place)

    def _gains(self, eligible: Flags) -> Floats:
        if self._seeker:
            to_beat = self._seeker.to_beat(self._prospects, self._picks)
            gains = self._seeker.gains(self._prospects, self._patches.sd(), to_beat)
            least = max(self._negligible, self._unseen * bool(self._picks))
            if to_beat == np.inf or gains[eligible].max() > least:
                return gains
        if self._domain.limits and self._prospects.chance[eligible].max() < 0.5:
            return self._prospects.feasibility
        return self._patches.reductions(self._weights) * self._counts


def _distinct(region: Region, shares: Floats, even: int, most: int) -> tuple[Floats, Floats]:
    """Each point once, in order; and the share of the region for which it stands."""
    points = region.points(shares)
    # Points that a rule has drawn to one place differ by rounding errors.
    places = region.shares(points).round(7)
    _, first, kind = np.unique(places, axis=0, return_index=True, return_inverse=True)
    weights = np.bincount(kind.ravel()[:even], minlength=len(first)) / even
    order = np.argsort(first)
    if len(order) > most:
        order = order[np.linspace(0, len(order) - 1, most).astype(int)]
    return points[first[order]], weights[order]


def _check_enough(domain: Domain, count: int, is_new: Flags, is_open: Flags) -> None:
    if is_new.sum() < count:
        remedies = "widen the bounds" + ", loosen the rule" * bool(domain.rule)
        whole = bool((domain.region.whole & ~domain.region.among(domain.region.levels)).any())
        raise InputError(
            f"These bounds hold only {is_new.sum()} new run(s){' in whole numbers' * whole}. Ask "
            f"for fewer, {remedies}, or allow {'fractions' if whole else 'more levels'}."
        )
    if is_open.sum() < count:
        raise InputError(
            f"Only {is_open.sum()} new run(s) within these bounds keep clear of the failed ones. "
            "Ask for fewer, or move the bounds."
        )
