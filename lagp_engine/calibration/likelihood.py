"""How probable the field data are, given what the emulator says at one u.

The sites' means less the emulator's are normal, with covariance σ² D + a E + τ² K. D holds one
over each site's count. E is the emulator's error at a reference u, and a its size at this u. K is
the discrepancy's correlation. σ, τ and K's lengthscale are summed out on a grid.

For each lengthscale one basis makes K diagonal, and σ² D + E too at the reference σ. Elsewhere
only the diagonals of D and E are kept, so that no u needs a factorisation of its own.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular
from scipy.spatial.distance import cdist
from scipy.special import logsumexp

from ..arrays import Floats, Integers
from .field import FieldSites
from .simulations import Simulated

# The priors are uniform in the logarithm. σ and τ are in units of the response's spread.
_NOISE_RANGE = (1e-6, 3.0)
_DISCREPANCY_SDS = np.geomspace(1e-4, 3.0, 18)
_LENGTHSCALES = np.geomspace(0.1, 3.0, 5)
_SIZE_STEP = 0.05  # a is rounded, by this share of the variance, so that many u share their tables
_ROWS_AT_ONCE = 256


def smooth_correlation(first: Floats, second: Floats, lengthscale: float) -> Floats:
    """Matérn 5/2."""
    reach = np.sqrt(5) * cdist(first, second) / lengthscale
    return (1 + reach + reach**2 / 3) * np.exp(-reach)


class Basis(NamedTuple):
    """Its vectors, and the diagonals of D, E and K in it."""

    lengthscale: float
    vectors: Floats
    of_noise: Floats
    of_emulator: Floats
    of_discrepancy: Floats

    def variances(self, noise: Floats, size: Floats | float, discrepancy: Floats) -> Floats:
        """A row for each value of σ, a and τ."""
        return (
            np.outer(noise**2, self.of_noise)
            + np.outer(size, self.of_emulator)
            + np.outer(discrepancy**2, self.of_discrepancy)
        )


class ErrorDraws(NamedTuple):
    """Draws of σ, a and τ that share a basis, and the residuals at their u; in units of `unit`."""

    places: Integers  # among all the draws
    basis: Basis
    noise: Floats
    size: Floats
    discrepancy: Floats
    residuals: Floats

    @property
    def variances(self) -> Floats:
        return self.basis.variances(self.noise, self.size, self.discrepancy)

    @property
    def solved(self) -> Floats:
        """The inverse covariance times the residuals, in the basis."""
        return self.residuals @ self.basis.vectors / self.variances


@dataclass(frozen=True)
class Reference:
    """Where the likelihood is exact: σ, and the covariance of the emulator's errors."""

    noise: float
    errors: Floats


class FieldLikelihood:
    """`coordinates` are the sites' for the discrepancy, or None to do without one."""

    def __init__(
        self, field: FieldSites, unit: float, coordinates: Floats | None, reference: Reference
    ) -> None:
        self.field, self.unit, self.coordinates = field, unit, coordinates
        self._means = field.means
        self.centre = float(np.clip(reference.noise / unit, *_NOISE_RANGE))
        errors = reference.errors / unit**2 + np.diag(np.full(len(field.x), 1e-24))
        self._usual_variance = errors.diagonal().copy()
        root = np.linalg.cholesky(np.diag(self.centre**2 / field.counts) + errors)
        whiten = solve_triangular(root, np.eye(len(root)), lower=True)
        self._bases = [
            self._basis(whiten, errors, lengthscale)
            for lengthscale in ([np.inf] if coordinates is None else _LENGTHSCALES)
        ]
        # How much of the noise's variance the emulator's can be, at a = 1.
        self._exposure = max((b.of_emulator / b.of_noise).max() for b in self._bases)
        self._exposure /= self.centre**2
        noise, log_widths = _noise_grid(self.centre, int(field.used.sum()))
        sds = np.zeros(1) if coordinates is None else _DISCREPANCY_SDS
        self._noise, self._discrepancy = np.tile(noise, len(sds)), np.repeat(sds, len(noise))
        within = field.repeats * np.log(noise) + field.scatter / unit**2 / (2 * noise**2)
        self._constant = np.tile(log_widths - within, len(sds))

    def __call__(self, simulated: Simulated) -> Floats:
        """The logarithm, up to a constant, for each u."""
        result = np.empty(len(simulated.mean))
        for rows, _, terms in self._terms(simulated):
            result[rows] = logsumexp(terms, axis=1)
        return result

    def noise_at(self, simulated: Simulated) -> float:
        """The root of the mean of σ², given one u."""
        ((_, _, (terms,)),) = self._terms(simulated)
        chances = np.exp(terms - logsumexp(terms)).reshape(len(self._bases), -1).sum(axis=0)
        return self.unit * float(np.sqrt(chances @ self._noise**2))

    def draws(self, simulated: Simulated, generator: np.random.Generator) -> list[ErrorDraws]:
        """One from the posterior given each u."""
        cells, sizes = np.empty(len(simulated.mean), int), np.empty(len(simulated.mean))
        chances = generator.random(len(cells))
        for rows, size, terms in self._terms(simulated):
            below = np.cumsum(np.exp(terms - terms.max(axis=1, keepdims=True)), axis=1)
            cells[rows] = (below < chances[rows, None] * below[:, -1:]).sum(axis=1)
            sizes[rows] = size
        which, cell = np.divmod(cells, len(self._noise))
        columns = self._noise[cell], sizes, self._discrepancy[cell], self._residuals(simulated)
        return [
            ErrorDraws(places, basis, *(column[places] for column in columns))
            for k, basis in enumerate(self._bases)
            if len(places := np.flatnonzero(which == k))
        ]

    def _basis(self, whiten: Floats, errors: Floats, lengthscale: float) -> Basis:
        """Without a discrepancy, it makes D and E diagonal each."""
        sites = self.coordinates
        matrix = errors if sites is None else smooth_correlation(sites, sites, lengthscale)
        values, turned = np.linalg.eigh(whiten @ matrix @ whiten.T)
        vectors = whiten.T @ turned
        of_noise = (1 / self.field.counts) @ vectors**2
        of_emulator = np.maximum(np.sum(vectors * (errors @ vectors), axis=0), 0.0)
        return Basis(lengthscale, vectors, of_noise, of_emulator, np.maximum(values, 0.0))

    def _residuals(self, simulated: Simulated) -> Floats:
        return (self._means - simulated.scaled(self.field.logged)[0]) / self.unit

    def _terms(self, simulated: Simulated) -> Iterator[tuple[Integers, float, Floats]]:
        """Some rows, their a, and their log likelihood in each cell of the grid."""
        variance = (simulated.scaled(self.field.logged)[1] / self.unit) ** 2
        sizes = np.mean(variance / self._usual_variance, axis=1)
        levels = np.floor(np.log1p(sizes * self._exposure) / _SIZE_STEP)
        residuals = self._residuals(simulated)
        for level in np.unique(levels):
            size = np.expm1((level + 0.5) * _SIZE_STEP) / self._exposure
            tables = [b.variances(self._noise, size, self._discrepancy) for b in self._bases]
            constants = [self._constant - np.log(table).sum(axis=1) / 2 for table in tables]
            alike = np.flatnonzero(levels == level)
            for rows in np.array_split(alike, -(-len(alike) // _ROWS_AT_ONCE)):
                terms = [
                    constant - (residuals[rows] @ basis.vectors) ** 2 @ (0.5 / table).T
                    for basis, table, constant in zip(self._bases, tables, constants, strict=True)
                ]
                yield rows, size, np.hstack(terms)


def _noise_grid(centre: float, rows: int) -> tuple[Floats, Floats]:
    """Values of σ, as dense near the centre as so many rows can tell apart; their log widths."""
    finest, growth = min(0.8 / np.sqrt(rows), 0.2), 0.25
    ends = np.arcsinh(np.log(np.array(_NOISE_RANGE) / centre) * growth / finest)
    turns = np.linspace(*ends, int(np.ptp(ends) / growth) + 2)
    return centre * np.exp(finest / growth * np.sinh(turns)), np.log(np.cosh(turns))
