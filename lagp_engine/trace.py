"""One search with every step kept."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from .arrays import Floats, Integers
from .errors import InputError
from .limits import checked_count
from .results import JointPrediction, Prediction, StudentT


@dataclass(frozen=True, kw_only=True, eq=False)
class Trace(StudentT):
    """The steps of a search. For a path, the values of a step are averages over its points.

    Attributes:
        theta, nugget: Those of the search.
        sites: Rows of X, in the order chosen.
        pool: The candidates as rows of X, nearest first.
        distance: Of each candidate from the location, in the scaled space.
        sizes: n0 to n. `mean`, `var`, `sd`, `df` and `condition` have a value for each.
        scores: The criterion of each candidate before each pick; NaN once it is taken. The lowest
            wins for NN (distance) and MSPE, the highest for ALC and Fisher.
        terms: The parts of the criterion by name, each with a value per pick.
        prediction: From the finished design, after θ is estimated.
    """

    method: str
    theta: float
    nugget: float
    sites: Integers
    pool: Integers = field(repr=False)
    distance: Floats = field(repr=False)
    sizes: Integers = field(repr=False)
    mean: Floats = field(repr=False)
    var: Floats = field(repr=False)
    noise_var: Floats = field(repr=False)
    df: Floats = field(repr=False)
    scores: Floats = field(repr=False)
    terms: dict[str, Floats] = field(repr=False)
    prediction: Prediction | JointPrediction = field(repr=False)
    _matrix: Floats = field(repr=False)

    @cached_property
    def condition(self) -> Floats:
        """The exact 2-norm condition number of K + η I at each size."""
        return self.condition_at(self.sizes)

    def condition_at(self, sizes: Iterable[int]) -> Floats:
        """The same at chosen sizes. Each costs O(size³), which tells for large n."""
        checked = [checked_count("size", size, 1) for size in sizes]
        if max(checked, default=0) > len(self.sites):
            raise InputError(f"The design has {len(self.sites)} sites. Give no larger size.")
        spectra = (np.linalg.eigvalsh(self._matrix[:size, :size]) for size in checked)
        return np.array([np.abs(values).max() / np.abs(values).min() for values in spectra])
