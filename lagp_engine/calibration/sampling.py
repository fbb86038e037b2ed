"""Adaptive importance sampling, in which every value of u that was ever tried still counts.

Each round draws from a mixture fitted to an eased posterior: the sharpest one for which the
sample is still large enough. A point's weight is over the sum of all the rounds' densities, so
several posteriors can share one pool. Nothing here needs a gradient or a smooth surface.
"""

import numpy as np
from scipy.stats import qmc

from ..arrays import Floats
from .field import FieldSites, InputRoles, UniformPrior
from .likelihood import FieldLikelihood, Reference
from .proposals import Proposal, effective_size, proposal_for
from .simulations import Simulator

ENOUGH = 300  # effective draws: the ends of a 95% interval are then good to 0.15 SD
# An emulator errs in ways that look like other parameters more often than its covariance says.
# So this share of its variance is added in just those ways.
_MIMICKING_SHARE = 0.5
_MOST_RECENTRINGS = 16
_MOST_DRIFT = 0.3  # of an SD's logarithm, beyond which the likelihood gets a new reference


def usual_tries(unknowns: int) -> int:
    """About how many values of u a calibration asks the emulator for."""
    return 400 + 600 * unknowns


class TriedValues:
    """The shares that were tried, what the emulator said there, and how they were drawn."""

    def __init__(
        self, simulator: Simulator, prior: UniformPrior, generator: np.random.Generator
    ) -> None:
        self.simulator, self.prior, self._generator = simulator, prior, generator
        self.unknowns = len(prior.free)
        self.steady_size = 20 + 15 * self.unknowns  # effective draws to which a mixture is fitted
        self._first = 128 if self.unknowns <= 2 else 256 if self.unknowns <= 4 else 512
        self.shares = qmc.Sobol(self.unknowns, rng=generator).random(self._first)
        self.simulated = simulator.at(prior.values(self.shares))
        self.log_drawn = np.full(self._first, np.log(self._first))
        self._rounds: list[tuple[int, Proposal]] = []

    @property
    def is_spent(self) -> bool:
        return len(self.shares) > 5 * usual_tries(self.unknowns) or len(self._rounds) > 150

    def add_round(self, weights: Floats) -> None:
        proposal = proposal_for(self.shares, weights, self._generator)
        count = 3 * self.steady_size
        self._rounds.append((count, proposal))
        self.log_drawn = np.logaddexp(
            self.log_drawn, np.log(count) + proposal.log_density(self.shares)
        )
        drawn = proposal.draw(count, self._generator)
        if not len(drawn := drawn[((drawn >= 0) & (drawn <= 1)).all(axis=1)]):
            return
        terms = [np.log(size) + mixture.log_density(drawn) for size, mixture in self._rounds]
        log_drawn = np.logaddexp(np.log(self._first), np.logaddexp.reduce(terms, axis=0))
        self.simulated = self.simulated.followed_by(self.simulator.at(self.prior.values(drawn)))
        self.shares = np.concatenate([self.shares, drawn])
        self.log_drawn = np.concatenate([self.log_drawn, log_drawn])


class Target:
    """The posterior under one model of the field data's errors, over a pool."""

    def __init__(
        self, pool: TriedValues, roles: InputRoles, field: FieldSites, discrepancy: bool
    ) -> None:
        self.pool, self.field, self.has_discrepancy = pool, field, discrepancy
        self._coordinates = roles.coordinates(field.x) if discrepancy else None
        runs, means = field.scaled(roles.emulator.y), field.means
        spreads = runs.std(), np.sqrt(np.mean((field.scaled(field.y) - runs.mean()) ** 2))
        self._unit = float(max(spreads)) or 1.0
        misfits = np.sqrt(np.mean((pool.simulated.scaled(field.logged)[0] - means) ** 2, axis=1))
        self._recentrings, self._is_settled = 0, False
        self._log_density: Floats = np.zeros(0)
        self._recentre(misfits.min(), 1.0 * (misfits <= np.sort(misfits)[pool.steady_size]))

    @property
    def log_density(self) -> Floats:
        if (known := len(self._log_density)) < len(self.pool.shares):
            new = slice(known, None)
            more = self.likelihood(self.pool.simulated.part(new))
            more += self.pool.prior.log_density(self.pool.shares[new])
            self._log_density = np.concatenate([self._log_density, more])
        return self._log_density

    @property
    def weights(self) -> Floats:
        return self._weights(self.log_density)

    def next_weights(self) -> Floats | None:
        """Those that the next round should follow; None if the sample is large enough."""
        weights, is_eased = self._eased()
        best = self.pool.simulated.part([self.log_density.argmax()])
        noise = self.likelihood.noise_at(best)
        has_drifted = self.likelihood.drift(noise, self._usual_sd(weights)) > _MOST_DRIFT
        if (has_drifted and self._recentrings < _MOST_RECENTRINGS) or not (
            is_eased or self._is_settled
        ):
            self._is_settled |= not is_eased
            self._recentre(noise, weights)
            return self.next_weights()
        return None if not is_eased and effective_size(weights) >= ENOUGH else weights

    def _eased(self) -> tuple[Floats, bool]:
        """The sharpest weights that leave enough draws, and whether they had to be eased.

        With unknown noise, the likelihood is about (sum of squared misses) ** -power. Easing adds
        a constant to that sum, which widens all the peaks alike.
        """
        power = self.field.used.sum() / 2
        log_misfit = (self.log_density.max() - self.log_density) / power
        for added in (-np.inf, *np.arange(-np.log(power) - 2, 40, 0.3)):
            weights = self._weights(-power * np.logaddexp(log_misfit, added))
            if effective_size(weights) >= self.pool.steady_size:
                break
        return weights, added > -np.inf

    def _weights(self, log_density: Floats) -> Floats:
        logs = log_density - self.pool.log_drawn
        weights = np.exp(logs - logs.max())
        return weights / weights.sum()

    def _usual_sd(self, weights: Floats) -> Floats:
        """The emulator's at each site. Its size is a median: beyond the runs it grows a lot."""
        heaviest = np.argsort(-weights, kind="stable")[: 2 * ENOUGH]
        sd = self.pool.simulated.part(heaviest).scaled(self.field.logged)[1] / self._unit + 1e-12
        weights, sizes = weights[heaviest], np.sqrt(np.mean(sd**2, axis=1))
        size = np.quantile(sizes, 0.5, weights=weights, method="inverted_cdf")
        return self._unit * size * np.sqrt(np.average((sd / sizes[:, None]) ** 2, 0, weights))

    def _recentre(self, noise: float, weights: Floats) -> None:
        """Rebuild the likelihood so that it is exact near the draws that now count most."""
        pool = self.pool
        pool.simulator.report()
        mean, sd = pool.simulated.scaled(self.field.logged)[0], self._usual_sd(weights)
        u = pool.prior.values(pool.shares[[weights.argmax()]])[0]
        mimicry = _effects_pattern(mean / sd, weights, pool.unknowns)
        pattern = pool.simulator.error_correlation(u) + _MIMICKING_SHARE * mimicry
        reference = Reference(noise, sd, pattern)
        self.likelihood = FieldLikelihood(self.field, self._unit, self._coordinates, reference)
        self._log_density = np.zeros(0)
        self._recentrings += 1


def _effects_pattern(means: Floats, weights: Floats, unknowns: int) -> Floats:
    """A covariance of mean variance 1, along the main ways in which u moves the sites' values."""
    heaviest = np.argsort(-weights, kind="stable")[:ENOUGH]
    means, weights = means[heaviest], weights[heaviest]
    moves = (means - np.average(means, 0, weights)) * np.sqrt(weights / weights.sum())[:, None]
    ways = np.linalg.svd(moves, full_matrices=False).Vh[:unknowns]
    return ways.T @ ways * means.shape[1] / len(ways)


def sample_until_enough(pool: TriedValues, targets: list[Target]) -> None:
    """A later round may show an earlier target a mode that it had missed, so all are asked anew."""
    while True:
        wanting = [w for target in targets if (w := target.next_weights()) is not None]
        if not wanting or pool.is_spent:
            return
        for weights in wanting:
            pool.add_round(np.pad(weights, (0, len(pool.shares) - len(weights))))
