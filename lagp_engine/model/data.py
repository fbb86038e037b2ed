"""The runs as the user gave them, and as the kernels take them."""

import hashlib
from collections.abc import Mapping
from functools import cached_property
from typing import Annotated

import numpy as np

from .. import limits
from ..arrays import Floats, Integers
from ..kernels.problem import REPLICATES, RESPONSE, SCATTER, WEIGHT, IndexedDesign
from ..kernels.tree import spatial_order, tree_in_order
from .inputs import Inputs
from .parts import Array, Within, part, require

_ANY_VALUE = Within(-limits.LARGEST_VALUE, limits.LARGEST_VALUE)


@part
class Runs:
    X: Annotated[Floats, Array("rows", "inputs"), _ANY_VALUE]
    y: Annotated[Floats, Array("rows"), _ANY_VALUE]
    names: tuple[str, ...] | None = None
    groups: Annotated[Integers, Array("rows", numbers="rows")] | None = None

    def __post_init__(self) -> None:
        for values in (self.X, self.y, self.groups):
            if values is not None:
                values.flags.writeable = False

    def check(self, lengths: Mapping[str, int]) -> None:
        rows, inputs = self.X.shape
        require(rows >= 2 and 1 <= inputs <= limits.MAX_INPUTS, "its X is not possible")
        require(self.names is None or len(self.names) == inputs, "its names do not fit X")

    @cached_property
    def fingerprint(self) -> str:
        """SHA-256 of the shape and the values of X, then of y."""
        digest = hashlib.sha256(np.array(self.X.shape, "<i8").tobytes())
        for values in (self.X, self.y):
            digest.update((values + 0.0).astype("<f8", copy=False).data)
        return digest.hexdigest()


@part
class Response:
    """All in the user's units."""

    # The kernels see y / unit. It is a power of two, so that the division loses nothing.
    unit: Annotated[float, Within(5e-324, 4 * limits.LARGEST_VALUE)]
    mean: Annotated[float, _ANY_VALUE]
    variance: Annotated[float, Within(0, 2 * limits.LARGEST_VALUE**2)]
    lowest: Annotated[float, _ANY_VALUE]
    highest: Annotated[float, _ANY_VALUE]


@part
class Sites:
    """The distinct locations of the runs. Ties in distance go to the site that comes first."""

    row: Annotated[Integers, Array("sites", numbers="rows")]  # the one that stands for each site
    of_row: Annotated[Integers, Array("rows", numbers="sites")]
    observed: Annotated[Floats, Array("sites", 4)]  # see `kernels.problem.Observed`

    def __len__(self) -> int:
        return len(self.row)

    def check(self, lengths: Mapping[str, int]) -> None:
        least = self.observed.min(axis=0)
        is_sound = least[REPLICATES] >= 1 and least[SCATTER] >= 0 and least[WEIGHT] > 1e-30
        is_inverse = np.array_equal(self.of_row[self.row], np.arange(len(self)))
        require(is_sound and is_inverse, "its sites do not fit its rows")

    def without(self, rows: Integers, y: Floats) -> Floats:
        """What would be observed at each row's site without that row, whose response is `y`."""
        rest = self.observed[self.of_row[rows]]
        mean, replicates, scatter, weight = rest.T.copy()
        # A record's copies leave with it, unless they are all that there is.
        left = rest[:, REPLICATES] = np.maximum(replicates - 1, len(self) == 1)
        shift = (mean - y) / np.maximum(left, 1)
        rest[:, RESPONSE] = mean + shift
        rest[:, SCATTER] = (left > 1) * np.maximum(scatter - shift * (mean - y) * weight, 0.0)
        rest[:, WEIGHT] = weight / replicates * left
        return rest


@part
class Data:
    """Models that differ only in their search share one, and so its neighbour index."""

    runs: Runs
    inputs: Inputs
    response: Response
    sites: Sites

    def locations(self, sites: Integers | slice = slice(None)) -> Floats:
        """Of these sites, in the user's units."""
        return self.runs.X[self.sites.row[sites]]

    @cached_property
    def design(self) -> IndexedDesign:
        # The points are made twice, since keeping them beside the index would set the peak memory.
        order, observed = spatial_order(self.inputs.scaled(self.locations())), self.sites.observed
        tree = tree_in_order(order, lambda sites: self.inputs.scaled(self.locations(sites)))
        return IndexedDesign(tree, observed, bool((observed[:, WEIGHT] != 1).any()))
