"""The fitted model: all that was given, learned and decided, and so all that is saved."""

from collections.abc import Mapping
from typing import Annotated, cast

import numpy as np

from ..arrays import Floats, Integers
from ..settings import KERNELS, MAX_ANCHORS, Settings
from .data import Data
from .holdout import Holdout, Refits, Validated
from .intervals import Intervals
from .noise import NoiseField
from .parts import Array, Within, part, require
from .support import Support

_A_NUGGET, _A_THETA = Within(0, 1e7), Within(1e-300, 1e300)


@part
class Hyperparameters:
    """What the global fit chose. Its lengthscales are in `Inputs.stretch`."""

    kernel: str
    nugget: Annotated[float, _A_NUGGET]
    noise: NoiseField | None
    anchors: Annotated[Integers, Array(None, numbers="sites")]  # rising
    # The held-out error with anchors over that without, if both were tried.
    error_ratio: Annotated[float, Within(1e-308, 1e308)] | None

    def check(self, lengths: Mapping[str, int]) -> None:
        require(self.kernel in KERNELS, "its kernel is not known")
        _check_anchors(self.anchors)


@part
class ThetaDefaults:
    """What "auto" stands for in the settings of these names."""

    theta: Annotated[float, _A_THETA]
    theta_range: Annotated[Floats, Array(2), _A_THETA]
    theta_prior: Annotated[Floats, Array(2), _A_THETA]


@part
class Learned:
    """All that does not depend on the method or the size of the local designs."""

    under: Settings  # as they were requested at the time
    data: Data
    holdout: Holdout
    hyperparameters: Hyperparameters | None
    theta_defaults: ThetaDefaults
    extra_candidates: Annotated[int, Within(0, 1e6)]  # what "auto" adds to n
    support: Support


@part
class Anchors:
    """Sites that join every local design, in a GP with one θ and η for all locations."""

    sites: Annotated[Integers, Array(None, numbers="sites")]  # rising
    theta: Annotated[float, _A_THETA]
    nugget: Annotated[float, _A_NUGGET]
    # The anchors' estimate of σ² counts as this many sites beside the design's own.
    say: Annotated[float, Within(1e-30)]

    def check(self, lengths: Mapping[str, int]) -> None:
        require(len(self.sites), "its anchors are missing")
        _check_anchors(self.sites)


@part
class Model:
    learned: Learned
    requested: Settings
    settings: Settings  # with every "auto" worked out
    nugget: Annotated[float, _A_NUGGET]  # of the searches
    anchors: Anchors | None
    # These three come with the setting `calibrate`.
    refits: Refits | None = None
    intervals: Intervals | None = None
    validated: Validated | None = None
    summary: str = ""
    notes: tuple[str, ...] = ()

    @property
    def data(self) -> Data:
        return self.learned.data

    def check(self, lengths: Mapping[str, int]) -> None:
        settings = self.settings
        open_ones = [name for name, value in vars(settings).items() if value == "auto"]
        require(set(open_ones) <= {"transform"}, "its settings are not worked out")
        require(cast(int, settings.candidates) <= max(lengths["sites"], 3), "it has too few sites")


def _check_anchors(sites: Integers) -> None:
    require(
        len(sites) <= MAX_ANCHORS and (np.diff(sites) > 0).all(), "its anchors are not possible"
    )
