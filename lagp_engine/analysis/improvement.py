"""Expected improvement on the best run, and candidates around where it is greatest."""

from typing import NamedTuple

import numpy as np
from scipy import stats

from ..arrays import Floats
from ..results import Prediction, function_variance
from .domain import Domain

_RUNS = 64  # the best runs, at which the improvement to beat is predicted
_PARENTS, _CHILDREN = 12, 16
_SCATTER = (0.2, 0.1, 0.05, 0.02, 0.005)  # of the children in each round, as shares
_LIKELY = 0.5


class Prospects(NamedTuple):
    """What the models say of some points."""

    prediction: Prediction  # on the model's scale
    safety: Floats  # 0 among failed runs
    chance: Floats  # that the limits on other responses hold
    shortfall: Floats

    @property
    def feasibility(self) -> Floats:
        """The chance; and where there is none, still more for a nearer miss."""
        return self.safety * (self.chance + 1e-4 / (1 + self.shortfall))


def prospects_at(domain: Domain, points: Floats) -> Prospects:
    chance, shortfall = np.ones(len(points)), np.zeros(len(points))
    if domain.limits:
        chance, shortfall, _ = domain.limits.at(points)
    prediction = domain.asker.predict(points).on_model_scale()
    return Prospects(prediction, domain.safety(points), chance, shortfall)


class Seeker:
    """Lower is better, after multiplying by `sign`."""

    def __init__(self, domain: Domain, sign: float) -> None:
        self._domain, self._sign, region = domain, sign, domain.region
        ranked = domain.ranked_runs(sign)
        is_known = ranked.counted > 0 and not ranked.are_near
        rows = ranked.rows[: min(ranked.counted, _RUNS) if domain.limits and is_known else _RUNS]
        # A run outside the bounds counts at its nearest point inside. Its prediction stands in
        # for its response, since the best of many noisy responses is partly luck.
        runs = np.clip(domain.asker.emulator.X[rows], region.low, region.high)
        shares, allowed = domain.mended(region.shares(runs))
        self._best_runs, self._to_beat = shares[allowed], np.inf
        if not allowed.any():
            return
        found = prospects_at(domain, region.points(self._best_runs))
        losses = np.where(found.safety > 0, sign * found.prediction.mean, np.inf)
        if not is_known:  # With held inputs, no run need have been made where it now counts.
            losses[(found.chance < _LIKELY) | bool(domain.limits and not ranked.counted)] = np.inf
        self._best_runs = self._best_runs[np.argsort(losses, kind="stable")[: _PARENTS // 3]]
        self._to_beat = losses.min()

    def to_beat(self, prospects: Prospects, picks: list[int]) -> float:
        """Earlier picks are taken at their means, if they are likely to keep the limits."""
        likely = [pick for pick in picks if prospects.chance[pick] >= _LIKELY]
        return float((self._sign * prospects.prediction.mean[likely]).min(initial=self._to_beat))

    def gains(self, prospects: Prospects, sd: Floats, to_beat: float) -> Floats:
        """E max(to beat − loss, 0) for a Student-t, times the chance that the run counts.

        With nothing to beat, that chance alone.
        """
        prediction = prospects.prediction
        losses, df = self._sign * prediction.mean, prediction.df
        if to_beat == np.inf:  # Among sure points, the best.
            return prospects.feasibility * (1 - 1e-3 * stats.rankdata(losses) / len(losses))
        gap, scale = to_beat - losses, sd * np.sqrt((df - 2) / df)
        with np.errstate(over="ignore"):
            z = np.clip(gap / np.maximum(scale, 1e-300), -1e8, 1e8)
        expected = gap * stats.t.cdf(z, df) + scale * (df + z**2) / (df - 1) * stats.t.pdf(z, df)
        if self._domain.limits:  # The run teaches about them, however well this response is known.
            return expected * prospects.safety * prospects.chance
        # Where noise would drown what is still unknown, a run teaches little (Huang et al., 2006).
        noise_share = prediction.noise_var / np.maximum(prediction.noise_var + sd**2, 1e-300)
        return expected * prospects.safety * (1 - np.sqrt(noise_share))

    def with_promising(self, shares: Floats, generator: np.random.Generator) -> Floats:
        """Add candidates ever closer around the most promising, and around the best runs."""
        promise = self._promise(shares)
        for scatter in _SCATTER:
            best = np.argsort(-promise, kind="stable")[: _PARENTS - len(self._best_runs)]
            parents = np.repeat(np.concatenate([shares[best], self._best_runs]), _CHILDREN, axis=0)
            children, allowed = self._domain.mended(generator.normal(parents, scatter))
            if allowed.any():
                shares = np.concatenate([shares, children[allowed]])
                promise = np.concatenate([promise, self._promise(children[allowed])])
        return shares

    def _promise(self, shares: Floats) -> Floats:
        prospects = prospects_at(self._domain, self._domain.region.points(shares))
        sd = np.sqrt(function_variance(prospects.prediction))
        return self.gains(prospects, sd, self._to_beat)
