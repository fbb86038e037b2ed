"""Where the runs vouch for a prediction."""

from collections.abc import Mapping
from typing import Annotated, NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebval

from ..arrays import Flags, Floats, Integers
from .parts import Array, Within, part, require


class Surroundings(NamedTuple):
    """A value for each location."""

    is_extrapolated: Flags
    beyond: Floats  # how far outside the data; not above 0 within them
    remoteness: Floats  # 0 within reach of a site, rising to 1 far from all
    unseen: Floats  # what the ties hide from the runs, in SDs of the response
    unmoored: Floats  # from 0 to 1: how little ground there is for a mean outside the responses


@part
class Ties:
    """Combinations of the inputs that hardly vary in the runs, so that their effect is unknown.

    First come weighted sums, such as a − b where b ≈ a; then curves, b − p(a) for a polynomial p.
    Last are products (a − a₀)(b − b₀), as when runs move one input at a time. Inputs are in [0, 1].
    """

    directions: Annotated[Floats, Array("sums", "axes")]
    curves: Annotated[Integers, Array("curves", 2, numbers="axes")]  # a, then b
    polynomials: Annotated[Floats, Array("curves", None)]  # Chebyshev's, in 2a − 1
    pairs: Annotated[Integers, Array("products", 2, numbers="axes")]
    pivots: Annotated[Floats, Array("products", 2)]
    # Of each combination: what the runs support, and its SD if they filled the box.
    lowest: Annotated[Floats, Array("ties")]
    highest: Annotated[Floats, Array("ties")]
    full_sd: Annotated[Floats, Array("ties"), Within(1e-30)]

    def check(self, lengths: Mapping[str, int]) -> None:
        count = lengths["sums"] + lengths["curves"] + lengths["products"]
        require(count == lengths["ties"] and self.polynomials.shape[1], "its ties disagree")

    @property
    def are_strict(self) -> bool:
        """Whether most of a filled box would break one of them."""
        return bool((self.highest - self.lowest < self.full_sd).any())

    def values(self, unit: Floats) -> Floats:
        sums = np.einsum("mj,kj->mk", unit, self.directions)
        a, b = np.moveaxis(unit[:, self.curves], 2, 0)
        off_curves = b - chebval(np.clip(2 * a - 1, -1, 1), self.polynomials.T, tensor=False)
        return np.hstack([sums, off_curves, (unit[:, self.pairs] - self.pivots).prod(axis=2)])

    def excess(self, unit: Floats) -> tuple[Floats, Floats]:
        """How far the sums and curves, and the products, pass their ranges; in `full_sd`."""
        values = self.values(unit)
        outside = np.abs(values - np.clip(values, self.lowest, self.highest)) / self.full_sd
        of_sums, of_products = np.split(outside, [len(self.directions) + len(self.curves)], axis=1)
        return np.linalg.norm(of_sums, axis=1), np.linalg.norm(of_products, axis=1)


@part
class Support:
    # Distances from the nearest site, in the scaled space: the greatest that was validated, and
    # that from which the runs say nothing.
    reach: Annotated[float, Within(0, 1e301)]
    remote: Annotated[float, Within(0, 1e301)]
    in_lengthscales: bool  # whether the scaled space measures in those
    # Outside the runs' box, as shares of its sides: flags start, and intervals start to widen.
    margin: float
    near_box: Annotated[float, Within(1e-30)]
    # The inputs that never varied, and the range that counts as their one value.
    constant: Annotated[Integers, Array("constant", numbers="inputs")]
    constant_range: Annotated[Floats, Array(2, "constant"), Within(-1e151, 1e151)]
    ties: Ties | None
    unused_labels: Annotated[Integers, Array(None, numbers="axes")] | None  # that no run has

    def around(self, locations: Floats, unit: Floats, gap: Floats) -> Surroundings:
        """`unit` has the locations in [0, 1], and `gap` their distances from the nearest site."""
        outside = np.maximum(np.abs(unit - 0.5) - 0.5, 0.0)
        off_sums, off_products = self.ties.excess(unit) if self.ties else np.zeros((2, len(unit)))
        unseen = np.hypot(off_sums, off_products)
        fixed = locations[:, self.constant]
        lacking = (gap > self.reach) | (outside > self.margin).any(axis=1) | (unseen > 0)
        lacking |= (fixed != np.clip(fixed, *self.constant_range)).any(axis=1)
        if self.unused_labels is not None:
            lacking |= unit[:, self.unused_labels].any(axis=1)

        from_box = np.linalg.norm(outside, axis=1)
        beyond = from_box - self.near_box
        if self.in_lengthscales:
            beyond = np.maximum(beyond, gap - self.reach)
        remoteness = np.interp(gap, [self.reach, self.remote], [0.0, 1.0]) * (gap > self.reach)
        # Outside the box, a trend may rightly carry the mean beyond all the responses.
        inside = 1 - np.minimum(from_box / self.near_box, 1.0)
        unmoored = np.maximum(np.minimum(off_sums / self.near_box, 1.0), remoteness * inside)
        return Surroundings(lacking, beyond, remoteness, unseen, unmoored)
