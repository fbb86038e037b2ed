"""The runs as the user gave them, and as the kernels take them."""

import hashlib
import math
from collections.abc import Mapping
from functools import cached_property
from typing import Annotated

import numpy as np

from .. import limits
from ..arrays import Floats, Integers
from ..categories import LabelsByInput, check_positions
from ..kernels.problem import REPLICATES, RESPONSE, SCATTER, WEIGHT, IndexedDesign
from ..kernels.tree import spatial_order, tree_in_order
from ..results import from_logs
from .inputs import Inputs
from .parts import Array, Within, part, require

_ANY_VALUE = Within(-limits.LARGEST_VALUE, limits.LARGEST_VALUE)


@part
class Runs:
    X: Annotated[Floats, Array("rows", "inputs"), _ANY_VALUE]
    y: Annotated[Floats, Array("rows"), _ANY_VALUE]
    names: tuple[str, ...] | None = None
    groups: Annotated[Integers, Array("rows", numbers="rows")] | None = None
    errors: Annotated[Floats, Array("rows"), Within(0, limits.LARGEST_VALUE)] | None = None
    # For each input, the labels whose positions X holds; none if it is a number.
    input_labels: tuple[tuple[str, ...], ...] | None = None
    notes: tuple[str, ...] = ()  # on how they were read

    def __post_init__(self) -> None:
        for values in (self.X, self.y, self.groups, self.errors):
            if values is not None:
                values.flags.writeable = False

    def check(self, lengths: Mapping[str, int]) -> None:
        rows, inputs = self.X.shape
        require(rows >= 2 and 1 <= inputs <= limits.MAX_INPUTS, "its X is not possible")
        require(self.names is None or len(self.names) == inputs, "its names do not fit X")
        require(len(self.input_labels or self.X.T) == inputs, "its labels do not fit X")
        check_positions(self.X, self.labels, self.names)

    @property
    def labels(self) -> LabelsByInput:
        return {axis: known for axis, known in enumerate(self.input_labels or ()) if known}

    @cached_property
    def fingerprint(self) -> str:
        """SHA-256 of the shape and the values of X, then of y."""
        digest = hashlib.sha256(np.array(self.X.shape, "<i8").tobytes())
        for values in (self.X, self.y):
            digest.update((values + 0.0).astype("<f8", copy=False).data)
        return digest.hexdigest()


@part
class Response:
    """All on the model's scale: in the user's units, or if `logged` their natural logarithm."""

    logged: bool
    # The kernels see y / unit. It is a power of two, so that the division loses nothing.
    unit: Annotated[float, Within(5e-324, 4 * limits.LARGEST_VALUE)]
    mean: Annotated[float, _ANY_VALUE]
    variance: Annotated[float, Within(0, 2 * limits.LARGEST_VALUE**2)]
    lowest: Annotated[float, _ANY_VALUE]
    highest: Annotated[float, _ANY_VALUE]

    def on_model_scale(self, y: Floats) -> Floats:
        return np.log(y) if self.logged else y

    def in_user_units(self, values: Floats) -> Floats:
        return from_logs(values) if self.logged else values


@part
class KnownErrors:
    """On the model's scale. A run's noise variance is `typical`² over its weight."""

    weights: Annotated[Floats, Array("rows"), Within(1e-30)]
    typical: Annotated[float, Within(5e-324, 1e300)]
    further: Annotated[float, Within(0, 1e300)]  # the SD that was added to those given


@part
class Sites:
    """The distinct locations of the runs. Ties in distance go to the site that comes first."""

    row: Annotated[Integers, Array("sites", numbers="rows")]  # the one that stands for each site
    of_row: Annotated[Integers, Array("rows", numbers="sites")]
    observed: Annotated[Floats, Array("sites", 4)]  # see `kernels.problem.Observed`

    def __len__(self) -> int:
        return len(self.row)

    def records(self) -> Integers:
        """The rows, but for mere copies of others."""
        is_record = self.observed[self.of_row, REPLICATES] > 1
        is_record[self.row] = True
        return np.flatnonzero(is_record)

    def check(self, lengths: Mapping[str, int]) -> None:
        least = self.observed.min(axis=0)
        is_sound = least[REPLICATES] >= 1 and least[SCATTER] >= 0 and least[WEIGHT] > 1e-30
        is_inverse = np.array_equal(self.of_row[self.row], np.arange(len(self)))
        require(is_sound and is_inverse, "its sites do not fit its rows")


@part
class Data:
    """Models that differ only in their search share one, and so its neighbour index."""

    runs: Runs
    inputs: Inputs
    response: Response
    sites: Sites
    errors: KnownErrors | None = None

    def check(self, lengths: Mapping[str, int]) -> None:
        require(not self.response.logged or self.runs.y.min() > 0, "its response has no logarithm")

    @cached_property
    def covers_all_locations(self) -> bool:
        """Whether a new run can only be a replicate: all inputs are labels, in every combination.

        Then a row is held out alone, and the others of its site stay.
        """
        if len(self.sites) == 1 or self.runs.groups is not None:
            return len(self.sites) == 1
        counts = [len(self.runs.labels.get(k, ())) for k in np.unique(self.inputs.columns)]
        has_replicates = np.median(self.sites.observed[:, REPLICATES]) > 1
        return bool(len(self.sites) == math.prod(counts) and has_replicates)

    def responses(self, rows: Integers) -> Floats:
        """Of these rows, on the model's scale."""
        return self.response.on_model_scale(self.runs.y[rows])

    def noise_shares(self, rows: Integers) -> Floats | None:
        """Their noise variances over the typical one, if those are known."""
        return 1 / self.errors.weights[rows] if self.errors else None

    def shares_of_site(self, rows: Integers) -> Floats:
        """Each row's part in the mean of its site."""
        there = self.sites.observed[self.sites.of_row[rows]]
        if self.errors is None:
            return 1 / there[:, REPLICATES]
        return np.where(there[:, REPLICATES] > 1, self.errors.weights[rows] / there[:, WEIGHT], 1.0)

    def without(self, rows: Integers) -> Floats:
        """What would be observed at each row's site without that row."""
        rest, share = self.sites.observed[self.sites.of_row[rows]], self.shares_of_site(rows)
        mean, replicates, scatter, weight = rest.T.copy()
        if len(self.sites) == 1:  # A record's copies leave with it, unless they are all there is.
            share = share * (replicates > 1)
        left = rest[:, REPLICATES] = np.maximum(replicates - 1, len(self.sites) == 1)
        kept = np.maximum(1 - share, np.finfo(float).eps)
        miss = mean - self.responses(rows) / self.response.unit
        shift = (left > 0) * miss * share / kept
        rest[:, RESPONSE] = mean + shift
        rest[:, SCATTER] = (left > 1) * np.maximum(scatter - shift * miss * weight, 0.0)
        rest[:, WEIGHT] = (left > 0) * weight * kept
        return rest

    def locations(self, sites: Integers | slice = slice(None)) -> Floats:
        """Of these sites, in the user's units."""
        return self.runs.X[self.sites.row[sites]]

    @cached_property
    def design(self) -> IndexedDesign:
        # The points are made twice, since keeping them beside the index would set the peak memory.
        order, observed = spatial_order(self.inputs.scaled(self.locations())), self.sites.observed
        tree = tree_in_order(order, lambda sites: self.inputs.scaled(self.locations(sites)))
        return IndexedDesign(tree, observed, bool((observed[:, WEIGHT] != 1).any()))
