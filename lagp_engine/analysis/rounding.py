"""Next runs with no more digits than anybody can set."""

import numpy as np

from ..arrays import Floats, Integers
from .domain import Domain, are_among
from .region import Region

_DIGITS = 4  # below the first of the input's range; or of its value, if its logarithm counts
_TRIES = 32


def rounded(domain: Domain, runs: Floats, made: Floats, generator: np.random.Generator) -> Floats:
    """A run stays as it is unless a round neighbour is new, and keeps the rule and the sums."""
    region, runs = domain.region, runs.copy()
    nudges = generator.integers(-1, 2, (_TRIES, runs.shape[1]))
    nudges = np.concatenate([0 * nudges[:1], nudges[np.argsort(np.abs(nudges).sum(axis=1))]])
    for k, run in enumerate(runs):
        tries = _neighbours(region, run, nudges)
        fits = region.contains(tries) & ~are_among(tries, made) & ~are_among(tries, runs[:k])
        if domain.rule:
            fits &= domain.rule.holds(tries, to_the_last_digit=True)
        if fits.any():
            runs[k] = tries[fits.argmax()]
    return runs


def _neighbours(region: Region, run: Floats, nudges: Integers) -> Floats:
    """Values on a bound or a level are the user's own, and stay."""
    is_loose = (region.grain == 0) & (region.low < run) & (run < region.high)
    sizes = np.where(region.logged, run, np.inf).clip(max=region.high - region.low)
    tries, decimals = np.tile(run, (len(nudges), 1)), {}
    for axis in np.flatnonzero(is_loose).tolist():
        decimals[axis] = _DIGITS - int(np.floor(np.log10(sizes[axis])))
        tries[:, axis] = _to(run[axis] + nudges[:, axis] * 10.0 ** -decimals[axis], decimals[axis])
    for mixture in region.mixtures:
        if loose := [axis for axis in mixture.axes if axis in decimals]:
            last = max(loose, key=lambda axis: run[axis])
            rest = tries[:, [axis for axis in mixture.axes if axis != last]].sum(axis=1)
            tries[:, last] = _to(mixture.total - rest, 12 - int(np.log10(mixture.total)))
    return tries


def _to(values: Floats, decimals: int) -> list[float]:
    """Python rounds to the nearest decimal, where NumPy may leave a stray last digit."""
    return [round(value, decimals) + 0.0 for value in values.tolist()]
