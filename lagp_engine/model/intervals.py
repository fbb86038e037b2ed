"""From a GP's own mean and variance to ones that agree with its held-out errors."""

from collections.abc import Mapping
from typing import Annotated, NamedTuple

import numpy as np

from ..arrays import Floats
from .data import Response
from .parts import Array, Within, part, require
from .support import Surroundings

# A smaller v(x) is rounding error.
SMALLEST_SHARE = 1e-16

_LOGS = Within(-100, 100)


class Moments(NamedTuple):
    mean: Floats
    total: Floats  # the variance of a new observation
    noise: Floats
    signal: Floats  # what multiplies v(x)
    doubt: Floats  # added far from the data

    def in_user_units(self, response: Response) -> "Moments":
        """From the model's scale. See `results.StudentT`."""
        if not response.logged:
            return self
        median = response.in_user_units(self.mean)
        with np.errstate(over="ignore"):
            return Moments(median, *(median**2 * variance for variance in self[1:]))


@part
class Curve:
    """A factor on the variance, by the share v(x) of the prior's that the data leave.

    That share is the distance from the data as the model sees it.
    """

    # A row for each knot: log v(x), rising to that of the loneliest cases; and the log factor.
    knots: Annotated[Floats, Array(None, 2), _LOGS]
    fading: Annotated[float, Within(1e-30)]  # so far beyond the last knot, its factor is void

    def check(self, lengths: Mapping[str, int]) -> None:
        require(len(self.knots), "its intervals have no factor")

    def at(self, share: Floats) -> tuple[Floats, Floats]:
        """The log of the factor, and from 0 to 1 how far this is beyond the validated cases."""
        logs, (log_shares, log_factors) = np.log(np.maximum(share, SMALLEST_SHARE)), self.knots.T
        untried = np.clip((logs - log_shares[-1]) / self.fading, 0.0, 1.0)
        return np.interp(logs, log_shares, log_factors), untried


@part
class Levels:
    """The values that each input takes in the runs, and the curve for locations off them.

    On a grid or a sweep, v(x) is small beside the runs' values too, where errors are not.
    """

    # Sorted, in [0, 1] and then moved up by twice the input's axis, so that one array holds all.
    # None if the user named groups: a new location is in a new group, wherever it lies.
    values: Annotated[Floats, Array(None)] | None
    weights: Annotated[Floats, Array("axes"), Within(0)]
    curve: Curve
    untried: Annotated[float, Within(0, 1)]  # how far too few levels or runs leave it unproven

    def check(self, lengths: Mapping[str, int]) -> None:
        require(self.values is None or len(self.values) >= 2, "its inputs have no values")

    def off(self, unit: Floats) -> Floats:
        if self.values is None:
            return np.ones(len(unit))
        places = np.clip(unit, 0.0, 1.0) + 2 * np.arange(len(self.weights))
        return off_levels(gaps_to(self.values, places), self.weights)


def gaps_to(ordered: Floats, places: Floats) -> Floats:
    """From each place to the nearest of two or more rising values."""
    after = np.clip(np.searchsorted(ordered, places), 1, len(ordered) - 1)
    return np.minimum(np.abs(ordered[after] - places), np.abs(places - ordered[after - 1]))


def off_levels(gaps: Floats, weights: Floats) -> Floats:
    """From the gap in each input alone: 0 while their weighted sum is under 1, and 1 from 2 on."""
    return np.clip((gaps * weights).sum(axis=-1) - 1, 0.0, 1.0)


@part
class Intervals:
    curve: Curve
    levels: Levels | None
    log_noise_factor: Annotated[float, _LOGS]
    # Where no case vouches for it, the factor is at least this.
    remote_factor: Annotated[float, Within(1)]
    # As the noise's share of the variance goes from `noisy` to all, the rest gets this factor.
    noisy: Annotated[float, Within(0, 0.99)]
    noisy_factor: Annotated[float, Within(1, 100)]
    # Whether the mean returns to that of the responses there, but for what exceeds `swing` SDs.
    returns_to_mean: bool
    swing: float
    # In SDs of the response: how far an unmoored mean may pass the responses' range, and the most
    # that unseen effects add to the SD.
    overshoot: Annotated[float, Within(0, 100)]
    most_unseen: Annotated[float, Within(0, 100)]

    def moments(
        self,
        raw: Moments,
        share: Floats,
        around: Surroundings,
        off_levels: Floats,
        response: Response,
    ) -> Moments:
        """`share` is v(x). All broadcast."""
        log_factor, untried = self.curve.at(share)
        unproven = around.remoteness
        if self.levels:
            weight, (log_off, untried_off) = (
                np.maximum(off_levels, untried),
                self.levels.curve.at(share),
            )
            log_factor = log_factor + weight * (log_off - log_factor)
            untried = untried + weight * (untried_off - untried)
            untried = np.maximum(untried, off_levels * self.levels.untried)
            unproven = np.maximum(unproven, off_levels)
        # As the share nears 1, the GP is back at its prior, which is wide enough.
        informed = 1 - np.clip(share, 0.0, 1.0) ** 0.25
        least = np.log1p((self.remote_factor - 1) * unproven * informed)
        signal = raw.signal * np.exp(log_factor + untried * np.maximum(least - log_factor, 0.0))
        scatter = raw.noise * np.exp(np.maximum(log_factor, self.log_noise_factor))
        noise_share = scatter / np.maximum(scatter + signal * share, 5e-324)
        signal = signal * self.noisy_factor ** np.interp(noise_share, [self.noisy, 1], [0, 1])

        mean, doubt = raw.mean, 0.0 * signal
        if self.returns_to_mean:
            way = response.mean - mean
            pull = around.remoteness * self._pull(way, signal * share, signal, response)
            shift = pull * way
            doubt = pull * response.variance + (1 - pull) * shift * way
            mean, signal = mean + shift, (1 - pull) * signal
        room = self.overshoot * np.sqrt(response.variance)
        held_back = around.unmoored * (
            mean - np.clip(mean, response.lowest - room, response.highest + room)
        )
        mean, doubt = mean - held_back, doubt + held_back**2
        doubt = doubt + response.variance * np.minimum(around.unseen, self.most_unseen) ** 2

        own = signal * share + scatter + doubt
        # Sites on a flat edge would claim no variance at any distance. This S-curve is nearly 0 up
        # to half a unit beyond the data, and nearly 1 from one and a half on.
        growth = np.expm1(-(np.clip(around.beyond, 0.0, 1e3) ** 4)) ** 2
        more = growth * np.maximum(response.variance - own, 0.0)
        noise = raw.noise * np.exp(self.log_noise_factor)
        return Moments(mean, own + more, noise, signal, doubt + more)

    def _pull(self, way: Floats, variance: Floats, prior: Floats, response: Response) -> Floats:
        """The weight of the responses' mean, were their spread the prior in place of the GP's.

        A smooth fit has a far wider prior, and so swings wildly where the data end.
        """
        certain = way**2 - self.swing**2 * variance
        spread = np.maximum(certain, 2 * response.variance)
        odds = np.maximum(variance / spread - variance / np.maximum(prior, spread), 0.0)
        return odds / (1 + odds)
