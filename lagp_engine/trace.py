"""One search with every step kept."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from .arrays import Floats, Integers
from .blas import one_blas_thread
from .categories import LabelsByInput
from .columns import frame_of
from .errors import InputError
from .limits import checked_count
from .results import JointPrediction, Prediction, StudentT

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True, eq=False)
class Trace(StudentT):
    """The steps of a search. For a path, the values of a step are averages over its points.

    Attributes:
        theta, nugget: Those of the search. With a θ for each input, their geometric mean.
        input_thetas: (d,): the search's θ for each input; `theta` for all, if not given.
        sites: Rows of X, in the order chosen.
        pool: The candidates as rows of X, nearest first.
        distance: Of each candidate from the location, in the scaled space.
        sizes: n0 to n. `mean`, `var`, `sd`, `df` and `condition` have a value for each.
        scores: The criterion of each candidate before each pick; NaN once it is taken. The lowest
            wins for NN and the template (distances) and MSPE, the highest for ALC and Fisher.
        terms: The parts of the criterion by name, each with a value per pick. They and the
            scores are on the model's scale.
        prediction: From the finished design, after θ is estimated.
        left_out, case: The row, or the case of the validation, that it did without.
        withheld: All the rows that the case did without.
        grown_from: The size of the finished design that it continued, if any.
    """

    method: str
    theta: float
    input_thetas: Floats = field(default=cast(Floats, None), repr=False)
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
    left_out: int | None = None
    case: int | None = None
    withheld: Integers | None = field(default=None, repr=False)
    grown_from: int | None = None
    log_response: bool = field(default=False, repr=False)
    _matrix: Floats = field(repr=False)
    _runs: Floats | None = field(default=None, repr=False)  # inputs and response at `sites`
    _input_names: tuple[str, ...] | None = field(default=None, repr=False)
    _labels: LabelsByInput | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if self.input_thetas is None:  # The first release had one θ for all inputs.
            inputs = np.shape(self.prediction.locations)[-1]
            object.__setattr__(self, "input_thetas", np.full(inputs, self.theta, float))

    def __setstate__(self, fields: dict[str, Any]) -> None:
        vars(self).update(fields)
        self.__post_init__()

    def columns(self) -> dict[str, Any]:
        """A value for each pick, by name, as the CSV file has them beside the runs."""
        order = np.argsort(self.pool)
        places = order[np.searchsorted(self.pool, self.sites, sorter=order)]
        return {
            "method": [self.method] * len(self.sites),
            "pick": np.arange(1, len(self.sites) + 1),
            "row": self.sites,
            "distance": self.distance[places],
        }

    def to_frame(self) -> "pd.DataFrame":
        """A row for each pick: its inputs and its response `y`, then the `columns`.

        A trace of the first release kept no runs, and gives the `columns` alone.
        """
        if self._runs is None:
            return frame_of(None, np.empty((len(self.sites), 0)), self.columns())
        return frame_of(self._input_names, self._runs, self.columns(), ["y"], self._labels)

    @cached_property
    def condition(self) -> Floats:
        """The exact 2-norm condition number of K + η I at each size."""
        return self.condition_at(self.sizes)

    def condition_at(self, sizes: Iterable[int]) -> Floats:
        """The same at chosen sizes. Each costs O(size³), which tells for large n."""
        return np.array([condition_number(values) for values in self.eigenvalues_at(sizes)])

    def eigenvalues_at(self, sizes: Iterable[int]) -> list[Floats]:
        """Those of K + η I at each of these sizes, largest first."""
        blocks = (self._matrix[:size, :size] for size in checked_sizes(self, sizes))
        with one_blas_thread():
            return [np.linalg.eigvalsh(block).astype(float)[::-1] for block in blocks]


@dataclass(frozen=True, kw_only=True, eq=False)
class Replay(StudentT):
    """A search's local GP: a row for each design size, and a column for each location.

    The rows keep the θ of the search. One more, the last, is the finished design with its own θ.

    Attributes:
        share_left: The variance of the function as a share of the prior's; it needs no response.
    """

    mean: Floats
    var: Floats
    noise_var: Floats
    df: Floats
    share_left: Floats
    log_response: bool = False


def condition_number(eigenvalues: Floats) -> float:
    return np.abs(eigenvalues).max() / np.abs(eigenvalues).min()


def checked_sizes(trace: Trace, sizes: Iterable[int]) -> Integers:
    checked = [checked_count("size", size, 1) for size in sizes]
    if max(checked, default=0) > len(trace.sites):
        raise InputError(f"The design has {len(trace.sites)} sites. Give no larger size.")
    return np.array(checked, dtype=int)
