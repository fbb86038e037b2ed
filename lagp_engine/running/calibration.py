"""From a GP's own mean and variance to honest ones. `learning/calibration.py` finds the factors."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from .support import Surroundings

SMALLEST_SHARE = 1e-16
# Where no case was validated, a smooth GP's errors are about twice what it claims.
_REMOTE_FACTOR = 4.0
# Of the log share: over this much beyond the validated cases, their factor ceases to hold.
_FADING = 3.0
# A mean within this many SDs of the data's spread may be no more than a swing of the fit.
_SWING = 3.0


class Moments(NamedTuple):
    mean: Floats
    total: Floats  # the variance of a new observation
    noise: Floats
    signal: Floats  # what multiplies v(x)
    doubt: Floats  # added far from the data


@dataclass(frozen=True)
class Curve:
    """A factor on the variance, by the share v(x) of the prior's that the data leave.

    That share is the distance from the data as the model sees it.
    """

    log_shares: Floats = field(default_factory=lambda: np.zeros(1))  # rising, to the last case's
    log_factors: Floats = field(default_factory=lambda: np.zeros(1))

    def at(self, share: Floats) -> tuple[Floats, Floats]:
        """The log of the factor, and from 0 to 1 how far this is beyond the validated cases."""
        logs = np.log(np.maximum(share, SMALLEST_SHARE))
        untried = np.clip((logs - self.log_shares[-1]) / _FADING, 0.0, 1.0)
        return np.interp(logs, self.log_shares, self.log_factors), untried


@dataclass(frozen=True)
class Calibration:
    """The default changes nothing."""

    curve: Curve = field(default_factory=Curve)
    between: Curve | None = None  # for locations between a design's runs or levels
    log_noise_factor: float = 0.0
    # Of all responses: what is known far from the data. A fitted slope has no mean to return to.
    far_variance: float = 0.0
    far_mean: float | None = None

    def moments(
        self, mean: Floats, sigma2: Floats, share: Floats, noise: Floats, around: Surroundings
    ) -> Moments:
        """`share` and `noise` are in units of σ². All broadcast."""
        log_factor, untried = self.curve.at(share)
        if self.between:
            log_factor, untried = (
                on + around.between * (off - on)
                for on, off in zip((log_factor, untried), self.between.at(share), strict=True)
            )
        # As the share nears 1, the GP is back at its prior, which is wide enough.
        informed = 1 - np.clip(share, 0.0, 1.0) ** 0.25
        least = np.log1p((_REMOTE_FACTOR - 1) * around.remoteness * informed)
        signal = sigma2 * np.exp(log_factor + untried * np.maximum(least - log_factor, 0.0))
        scatter = sigma2 * noise * np.exp(np.maximum(log_factor, self.log_noise_factor))

        doubt = 0.0 * signal
        if self.far_mean is not None:
            way = self.far_mean - mean
            pull = around.remoteness * self._pull(way, signal * share, signal)
            shift = pull * way
            doubt = pull * self.far_variance + (1 - pull) * shift * way
            mean, signal = mean + shift, (1 - pull) * signal
        own = signal * share + scatter + doubt
        # Sites on a flat edge would claim no variance at any distance.
        growth = np.expm1(-(np.clip(around.beyond, 0.0, 1e3) ** 4)) ** 2
        more = growth * np.maximum(self.far_variance - own, 0.0)
        pure_noise = sigma2 * noise * np.exp(self.log_noise_factor)
        return Moments(mean, own + more, pure_noise, signal, doubt + more)

    def _pull(self, way: Floats, variance: Floats, prior_variance: Floats) -> Floats:
        """The weight of the responses' mean, were their spread the prior in place of the GP's.

        A smooth fit has a far wider prior, and so swings wildly where the data end.
        """
        certain = way**2 - _SWING**2 * variance
        spread = np.maximum(certain, 2 * self.far_variance)
        odds = np.maximum(variance / spread - variance / np.maximum(prior_variance, spread), 0.0)
        return odds / (1 + odds)
