"""How probable the field data are, given what the emulator says at one u.

The sites' means less the emulator's are normal, with covariance σ² D + a E + τ² K. D holds one
over each site's count. E is the covariance of the emulator's errors over the posterior, and K the
discrepancy's correlation. σ, τ and K's lengthscale are summed out on a grid.

a is 1 or, with an even chance, as much more as the emulator's variance is at this u. If it simply
followed that variance, the posterior would be drawn to wherever the runs happen to lie.

For each lengthscale one basis makes K diagonal, and σ² D + E too at the reference σ. Elsewhere
only the diagonals of D and E are kept, so that no u needs a factorisation of its own.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular
from scipy.spatial.distance import cdist

from ..arrays import Floats, Integers
from .field import FieldSites
from .simulations import Simulated

# The priors are uniform in the logarithm. σ and τ are in units of the response's spread.
_NOISE_RANGE = (1e-6, 3.0)
_DISCREPANCY_SDS = np.append(0.0, np.geomspace(1e-4, 3.0, 18))
_CHANCE_OF_NO_BIAS = 0.25
# Longer ones are nearly constant. No data could rule them out, or tell them from a parameter.
_LENGTHSCALES = np.array([0.14, 0.28, 0.56])
_SIZE_STEP = 0.1  # a is rounded, by this share of the variance, so that many u share their tables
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
    """Where the likelihood is exact: σ, and the emulator's errors."""

    noise: float
    sd: Floats  # at each site
    pattern: Floats  # their covariance, in those SDs


class FieldLikelihood:
    """`coordinates` are the sites' for the discrepancy, or None to do without one."""

    def __init__(
        self, field: FieldSites, unit: float, coordinates: Floats | None, reference: Reference
    ) -> None:
        self.field, self.unit, self.coordinates = field, unit, coordinates
        self._means = field.means
        self._centre = float(np.clip(reference.noise / unit, *_NOISE_RANGE))
        self._usual_variance = (reference.sd / unit) ** 2
        errors = reference.pattern * np.sqrt(np.outer(self._usual_variance, self._usual_variance))
        root = np.linalg.cholesky(np.diag(self._centre**2 / field.counts) + errors)
        whiten = solve_triangular(root, np.eye(len(root)), lower=True)
        self._bases = [
            self._basis(whiten, errors, lengthscale)
            for lengthscale in ([np.inf] if coordinates is None else _LENGTHSCALES)
        ]
        # The most that the emulator has of the variance, in any direction.
        self._exposure = max(basis.of_emulator.max() for basis in self._bases)
        noise, log_widths = _noise_grid(self._centre, int(field.used.sum()))
        sds = np.zeros(1) if coordinates is None else _DISCREPANCY_SDS
        self._noise, self._discrepancy = np.tile(noise, len(sds)), np.repeat(sds, len(noise))
        within = field.repeats * np.log(noise) + field.scatter / unit**2 / (2 * noise**2)
        chances = np.where(sds > 0, (1 - _CHANCE_OF_NO_BIAS) / len(sds), _CHANCE_OF_NO_BIAS)
        self._constant = np.add.outer(np.log(chances), log_widths - within).ravel()
        self._usual_tables = self._tables(1.0)

    def __call__(self, simulated: Simulated) -> Floats:
        """The logarithm, up to a constant, for each u."""
        result = np.empty(len(simulated.mean))
        for rows, _, top, chances in self._cells(simulated):
            result[rows] = top + np.log(chances.mean(axis=1).sum(axis=1))
        return result

    def drift(self, noise: float, sd: Floats) -> float:
        """From the reference, in the logarithm: of σ, or of it and the emulator's SD together."""
        own = self._centre**2, self._centre**2 + self._usual_variance.mean()
        given = np.cumsum([(noise / self.unit) ** 2, np.mean((sd / self.unit) ** 2)])
        return float(np.abs(np.log(given / own)).max() / 2)

    def noise_at(self, simulated: Simulated) -> float:
        """The root of the mean of σ², given one u."""
        ((_, _, _, chances),) = self._cells(simulated)
        weights = chances.reshape(-1, len(self._noise)).sum(axis=0)
        return self.unit * float(np.sqrt(np.average(self._noise**2, weights=weights)))

    def draws(self, simulated: Simulated, generator: np.random.Generator) -> list[ErrorDraws]:
        """One from the posterior given each u."""
        cells, sizes = np.empty(len(simulated.mean), int), np.empty(len(simulated.mean))
        marks = generator.random((len(cells), 1))
        for rows, possible, _, chances in self._cells(simulated):
            below = np.cumsum(chances.reshape(len(rows), -1), axis=1)
            drawn = (below < marks[rows] * below[:, -1:]).sum(axis=1)
            sizes[rows], cells[rows] = possible[drawn // chances.shape[2]], drawn % chances.shape[2]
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

    def _cells(self, simulated: Simulated) -> Iterator[tuple[Integers, Floats, Floats, Floats]]:
        """Some rows, their values of a, and their likelihood by (row, a, cell of the grid).

        That comes as the logarithm of each row's greatest, and then as shares of it.
        """
        variance = (simulated.scaled(self.field.logged)[1] / self.unit) ** 2
        excess = np.maximum(np.mean(variance / self._usual_variance, axis=1) - 1, 0.0)
        levels = np.rint(np.log1p(excess * self._exposure) / _SIZE_STEP)
        residuals = self._residuals(simulated)
        for level in np.unique(levels):
            sizes = np.unique([1.0, 1 + np.expm1(level * _SIZE_STEP) / self._exposure])
            tables = [self._usual_tables, *map(self._tables, sizes[1:])]
            alike = np.flatnonzero(levels == level)
            for rows in np.array_split(alike, -(-len(alike) // _ROWS_AT_ONCE)):
                squares = [(residuals[rows] @ basis.vectors) ** 2 for basis in self._bases]
                terms = np.hstack(
                    [
                        constant - square @ halved
                        for table in tables
                        for square, (constant, halved) in zip(squares, table, strict=True)
                    ]
                )
                top = terms.max(axis=1)
                chances = np.exp(np.maximum(terms - top[:, None], -50.0))
                yield rows, sizes, top, chances.reshape(len(rows), len(sizes), -1)

    def _tables(self, size: float) -> list[tuple[Floats, Floats]]:
        """For each basis: every cell's constant term, and half its precisions."""
        variances = [basis.variances(self._noise, size, self._discrepancy) for basis in self._bases]
        return [(self._constant - np.log(one).sum(axis=1) / 2, 0.5 / one.T) for one in variances]


def _noise_grid(centre: float, rows: int) -> tuple[Floats, Floats]:
    """Values of σ, as dense near the centre as so many rows can tell apart; their log widths."""
    finest, growth = min(0.8 / np.sqrt(rows), 0.2), 0.25
    ends = np.arcsinh(np.log(np.array(_NOISE_RANGE) / centre) * growth / finest)
    turns = np.linspace(ends[0], ends[1], int(np.ptp(ends) / growth) + 2)
    return centre * np.exp(finest / growth * np.sinh(turns)), np.log(np.cosh(turns))
