"""The validation cases, what each is predicted without, and how those predictions turned out."""

from collections.abc import Mapping
from typing import Annotated

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..kernels.withheld import Withheld
from .data import Data
from .parts import Array, Within, part, require

HELD_OUT = {
    "rows": "single rows",
    "runs": "whole runs",
    "levels": "whole levels of the inputs",
    "clusters": "whole clusters",
    "blocks": "whole regions",
}
# The places of a case's two ellipsoids.
BALL, SLAB = 0, 1
# Where the logs of the parameters are, in a fit and in its `Refits`.
THETAS, NUGGET = slice(-1), -1

_A_WIDTH, _A_LOG = Within(1e-30, 1e30), Within(-100, 100)
# A prediction that failed is NaN, and is kept as that.
_ANY, _NOT_NEGATIVE = Within(-1e300, 1e300, or_nan=True), Within(0, np.inf, or_nan=True)


@part
class Holdout:
    """A case withholds its group if the user named groups, and else a ball and a slab.

    Lengths are those of the box in which all inputs run from 0 to 1.
    """

    rows: Annotated[Integers, Array("cases", numbers="rows")]
    sites: Annotated[Integers, Array("cases", numbers="sites")]
    radius: Annotated[Floats, Array("cases"), Within(0)]  # 0 for no ball
    slab_axis: Annotated[Integers, Array("cases"), Within(-1, np.inf)]  # -1 for no slab
    half_width: Annotated[Floats, Array("cases"), _A_WIDTH]
    groups: Annotated[Integers, Array("sites")] | None
    # For each input: the share of the probes' gaps in it that slabs can test. Two levels have none.
    tested: Annotated[Floats, Array("axes"), Within(0, 1)]
    # See `intervals.Levels`: its weights, and its measure of each case once the slab is gone.
    gap_weights: Annotated[Floats, Array("axes"), Within(0)]
    off_levels: Annotated[Floats, Array("cases"), Within(0, 1)]

    @property
    def untested_axes(self) -> Integers:
        """Those in which most of the gaps lie where no case can test them."""
        return np.flatnonzero(self.tested < 0.1)

    def __len__(self) -> int:
        return len(self.rows)

    def withheld(self, cases: Integers, sides: Floats) -> Withheld:
        """For an index in which the box has these sides."""
        ellipsoids = np.empty((len(cases), 2, len(sides)))
        with np.errstate(divide="ignore"):
            ellipsoids[:, BALL] = (self.radius[cases, None] * sides) ** -2.0
        axis = self.slab_axis[cases, None]
        slab = (axis == np.arange(len(sides))) * (self.half_width[cases, None] * sides) ** -2.0
        ellipsoids[:, SLAB] = np.where(axis >= 0, slab, np.inf)
        groups = np.zeros(0, np.int64) if self.groups is None else self.groups
        return Withheld(self.sites[cases], ellipsoids, groups)


def withheld_words(held_out: str, data: Data | None) -> str:
    """A key of `HELD_OUT`, for a sentence. A row that is held out takes its replicates with it."""
    if data is not None and data.runs.groups is not None:
        return "whole groups"
    return alone_words(data) if held_out == "rows" else HELD_OUT[held_out]


def alone_words(data: Data | None) -> str:
    has_replicates = bool(
        data and len(data.sites) < len(data.runs.y) and not data.covers_all_locations
    )
    return HELD_OUT["rows"] + " and their replicates" * has_replicates


def only(withheld: Withheld, which: int) -> Withheld:
    """With the `BALL` alone, or the `SLAB`. Groups stay as they are."""
    return withheld._replace(ellipsoids=np.ascontiguousarray(withheld.ellipsoids[:, [which]]))


@part
class Refits:
    """How the logs of θ and η would have moved, had they been learned without some of the cases."""

    shifts: Annotated[Floats, Array("refits", "parameters"), _A_LOG]
    of_case: Annotated[Integers, Array("cases", numbers="refits")]

    def check(self, lengths: Mapping[str, int]) -> None:
        require(lengths["parameters"] == lengths["axes"] + 1, "its refits do not fit X")


@part
class Validated:
    """The predictions of the first cases, as in a `Prediction`; and leave-one-out's scores."""

    held_out: str  # a key of HELD_OUT
    mean: Annotated[Floats, Array("validated"), _ANY]
    var: Annotated[Floats, Array("validated"), _NOT_NEGATIVE]
    df: Annotated[Floats, Array("validated"), Within(3)]
    noise_var: Annotated[Floats, Array("validated"), _NOT_NEGATIVE]
    theta: Annotated[Floats, Array("validated"), _NOT_NEGATIVE]
    per_input_thetas: Annotated[Floats, Array("validated", "inputs"), _NOT_NEGATIVE] | None
    nugget: Annotated[Floats, Array("validated"), _NOT_NEGATIVE]
    size: Annotated[Integers, Array("validated")]
    extrapolated: Annotated[Flags, Array("validated")]
    leave_one_out_rmse: Annotated[float, _NOT_NEGATIVE]
    leave_one_out_coverage: Annotated[float, Within(0, 1)]
    can_tell: bool  # whether there were enough cases to say how often the intervals hold

    def check(self, lengths: Mapping[str, int]) -> None:
        fits = self.held_out in HELD_OUT and 1 <= len(self.mean) <= lengths["cases"]
        require(fits, "its validation does not fit its cases")
