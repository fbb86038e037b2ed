"""What turns a GP's own variance into an honest one: where the runs give support, how the noise
varies, and what validation found. `learning/` estimates these; here they are applied."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, aligned_zeros
from ..kernels.dense import Factor, weighted_sums
from ..kernels.lanes import WIDTH
from ..settings import KERNELS
from .exact import in_panels

NOISE_KERNEL = "matern52"
SMALLEST_SHARE = 1e-16
# Of an input's range: a smaller step is no move away from a one-at-a-time design's base.
_STILL = 0.02


class Surroundings(NamedTuple):
    """A value for each location."""

    noise_share: Floats  # of the average noise variance
    beyond: Floats  # how far outside the data; not above 0 within them
    is_extrapolated: Flags


class Variances(NamedTuple):
    total: Floats  # of a new observation
    noise: Floats
    signal: Floats  # what multiplies v(x)
    doubt: Floats  # added far from the data


@dataclass(frozen=True)
class Support:
    """Where the runs vouch for a prediction."""

    reach: float  # the longest way to the nearest site, in the scaled space
    margin: float  # beyond an input's range, as a share of it
    only_values: Floats  # of each input; NaN if it varies
    base: Floats | None  # of a one-at-a-time design, in [0, 1]

    def is_lacking(self, locations: Floats, unit: Floats, gap: Floats) -> Flags:
        constant = ~np.isnan(self.only_values)
        values = self.only_values[constant]
        lacking = (gap > self.reach) | (np.abs(unit - 0.5) > 0.5 + self.margin).any(axis=-1)
        lacking |= (np.abs(locations[..., constant] - values) > 1e-6 * np.abs(values)).any(axis=-1)
        if self.base is not None:
            lacking |= (np.abs(unit - self.base) > _STILL).sum(axis=-1) > 1
        return lacking


@dataclass(frozen=True)
class NoiseField:
    """The log of the noise variance over its average: the mean of a GP, kept within `bounds`."""

    centres: Floats  # (count, d), in [0, 1]
    stretch: Floats  # (d,)
    alpha: Floats  # (count,)
    level: float
    bounds: tuple[float, float]

    def shares(self, unit: Floats) -> Floats:
        centres = in_panels(self.centres * self.stretch)
        family, nothing = KERNELS.index(NOISE_KERNEL), np.zeros((0, 0))
        factor = Factor(family, len(self.centres), centres, nothing, nothing.ravel())
        panels = in_panels(unit.reshape(-1, unit.shape[-1]) * self.stretch)
        sums = aligned_zeros(len(panels), WIDTH)
        weighted_sums(factor, self.alpha, panels, sums)
        logs = sums.ravel()[: unit.size // unit.shape[-1]].reshape(unit.shape[:-1])
        return np.exp(np.clip(self.level + logs, *self.bounds))


@dataclass(frozen=True)
class Calibration:
    """A factor on the variance, by the share v(x) of the prior's that the data leave.

    That share is the distance from the data as the model sees it: unlike the way to the nearest
    run, it tells a location on a densely swept line from one beside it.
    """

    log_shares: Floats = field(default_factory=lambda: np.zeros(1))  # rising
    log_factors: Floats = field(default_factory=lambda: np.zeros(1))
    far_variance: float = 0.0  # the least that is claimed far from the data

    def factors(self, share: Floats) -> Floats:
        logs = np.log(np.maximum(share, SMALLEST_SHARE))
        return np.exp(np.interp(logs, self.log_shares, self.log_factors))

    @property
    def noise_factor(self) -> float:
        """Next to the data, errors are noise."""
        return float(np.exp(self.log_factors[0]))

    def doubt(self, variance: Floats, distance: Floats) -> Floats:
        """More variance far from the data, where sites on a flat edge would claim none."""
        growth = np.expm1(-(np.clip(distance, 0.0, 1e3) ** 4))
        return growth**2 * np.maximum(self.far_variance - variance, 0.0)
