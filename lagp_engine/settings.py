"""What to fit, and how: checked once, then frozen."""

import dataclasses
import math
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, Literal, Self

import numpy as np

from .errors import InputError

# The kernels know these by position: add new names at the end.
METHODS = ("nn", "alc", "mspe", "fisher", "template")
KERNELS = ("gaussian", "matern52", "matern32", "matern12")
SCALES = ("none", "range", "learned")
MEANS = ("zero", "constant", "linear")
LOCAL_THETAS = ("common", "per_input")
# All other criteria are given derivatives in θ.
SLOPE_METHODS = tuple(name for name in METHODS if name not in ("nn", "alc", "template"))

MAX_LOCAL_SIZE = 1000
MAX_STAGES = 100
MAX_ANCHORS = 2000
# A learned scale already holds the global estimate, so θ is a local factor near 1.
LOCAL_FACTOR_RANGE, LOCAL_FACTOR_PRIOR = (1e-3, 1e2), (11.0, 10.0)
# What the first release did, in effect, before there was a choice.
FIRST_RELEASE: dict[str, Any] = {"local_theta": "common", "anchors": 0, "transform": "none"}

Auto = Literal["auto"]


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The model and its search. The defaults are the automatic model; see also `paper`.

    An `Emulator` works out every `"auto"` from its data.

    Attributes:
        method: How sites are picked: "nn", "alc", "mspe", "fisher" or "template".
        n0: Nearest neighbours that start each design.
        n: Final size of each design.
        candidates: Nearest rows searched, the starting ones included. Auto: n + 1000.
        theta: θ of the search, in the scaled space; the start of its local estimate.
        fit_theta: Estimate θ on each finished design.
        local_theta: "common" (one θ for all inputs) or "per_input" (a θ for each).
        theta_range: Bounds (low, high) of that estimate.
        theta_prior: Gamma (shape, rate) prior on θ, or None for the plain maximum likelihood.
        nugget: η, the noise variance over the signal variance: a number, "global" (estimated
            once) or "local" (estimated on each design).
        stages: Rounds of choosing a design and estimating θ.
        smooth: Loess span applied to log θ after each round, or None.
        kernel: "gaussian", "matern52", "matern32" or "matern12" (the exponential).
        scale: "none", "range" (each input to [0, 1]) or "learned" (a lengthscale per input).
        transform: "auto" takes logs of scaled inputs that span decades, if that helps; or "none".
        anchors: How many rows, spread over the design, join every local design in one exact GP.
        mean: The local trend, integrated out: "zero", "constant" or "linear".
        pool_replicates: Treat rows with equal or nearly equal inputs as one site.
        calibrate: Rescale variances to held-out errors, and widen them far from the data.
        tolerance: End a design when the next site would cut the variance by a smaller share.
        seed: Of the subsamples on which global quantities are estimated.
    """

    method: str = "alc"
    n0: int = 6
    n: int = 50
    candidates: int | Auto = "auto"
    theta: float | Auto = "auto"
    fit_theta: bool = True
    local_theta: str = "common"
    theta_range: tuple[float, float] | Auto = "auto"
    theta_prior: tuple[float, float] | Auto | None = "auto"
    nugget: float | Literal["global", "local"] = "global"
    stages: int = 1
    smooth: float | None = None
    kernel: str = "auto"
    scale: str = "learned"
    transform: str = "auto"
    anchors: int | Auto = "auto"
    mean: str = "constant"
    pool_replicates: bool = True
    calibrate: bool = True
    tolerance: float | None = None
    seed: int = 0

    @classmethod
    def paper(cls, **changes: Any) -> Self:
        """The model of Gramacy & Apley (2015), in the units of X, with any `changes`."""
        model = cls(
            nugget=1e-3,
            kernel="gaussian",
            scale="none",
            transform="none",
            anchors=0,
            mean="zero",
            pool_replicates=False,
            calibrate=False,
        )
        return model.replace(**changes)

    @property
    def learns(self) -> bool:
        """Whether an emulator has to fit or validate first, which takes seconds."""
        has_anchors = self.anchors not in ("auto", 0)
        return self.calibrate or self.fits_globally or has_anchors

    @property
    def per_input(self) -> bool:
        return self.local_theta == "per_input"

    @property
    def fits_globally(self) -> bool:
        return self.scale == "learned" or self.kernel == "auto" or isinstance(self.nugget, str)

    def replace(self, **changes: Any) -> Self:
        """A copy with other values for some fields."""
        if unknown := sorted(changes.keys() - _RULES.keys()):
            raise InputError(f"There is no setting {unknown[0]!r}. Use: {', '.join(_RULES)}.")
        return dataclasses.replace(self, **changes)

    def __setstate__(self, fields: dict[str, Any]) -> None:
        vars(self).update(FIRST_RELEASE | fields)

    def __post_init__(self) -> None:
        for name, rule in _RULES.items():
            object.__setattr__(self, name, rule.apply(name, getattr(self, name)))
        if self.n0 > self.n:
            raise InputError(f"n0 = {self.n0} is above n = {self.n}. Lower n0 or raise n.")
        if self.candidates != "auto" and self.candidates < self.n:
            raise InputError(
                f"candidates = {self.candidates} is below n = {self.n}, so no design could be "
                "filled. Raise candidates or lower n."
            )


@dataclass(frozen=True)
class _Rule:
    """A field takes one of `words`, or a value that `convert` does not answer with None."""

    words: tuple[str | None, ...] = ()
    wanted: str = ""
    convert: Callable[[Any], Any] = lambda value: None

    def apply(self, name: str, value: Any) -> Any:
        if isinstance(value, str | None) and value in self.words:
            return value
        if (converted := self.convert(value)) is not None:
            return converted
        choices = [choice for choice in (self.wanted, *map(repr, self.words)) if choice]
        raise InputError(f"{name} = {value!r} is not possible. Use {' or '.join(choices)}.")


def _whole(low: int, high: float = math.inf, words: tuple[str, ...] = ()) -> _Rule:
    def convert(value: Any) -> int | None:
        is_whole = isinstance(value, Integral) and not isinstance(value, bool)
        return int(value) if is_whole and low <= int(value) <= high else None

    span = f"of {low} or more" if high == math.inf else f"from {low} to {high}"
    return _Rule(words, f"a whole number {span}", convert)


def _between(low: float, high: float) -> Callable[[Any], float | None]:
    def convert(value: Any) -> float | None:
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        return float(value) if is_number and low <= value <= high else None

    return convert


_positive = _between(1e-300, 1e300)


def _pair(value: Any) -> tuple[float, float] | None:
    if not isinstance(value, tuple | list | np.ndarray) or len(value) != 2:
        return None
    first, second = map(_positive, value)
    return None if first is None or second is None else (first, second)


def _rising_pair(value: Any) -> tuple[float, float] | None:
    pair = _pair(value)
    return pair if pair and pair[0] <= pair[1] else None


_SWITCH = _Rule((), "True or False", lambda v: bool(v) if isinstance(v, bool | np.bool_) else None)
_SHARE = _Rule((None,), "a number above 0 and up to 1", _between(1e-300, 1))

_RULES = {
    "method": _Rule(METHODS),
    "n0": _whole(3, MAX_LOCAL_SIZE),
    "n": _whole(3, MAX_LOCAL_SIZE),
    "candidates": _whole(3, words=("auto",)),
    "theta": _Rule(("auto",), "a positive number", _positive),
    "fit_theta": _SWITCH,
    "local_theta": _Rule(LOCAL_THETAS),
    "theta_range": _Rule(("auto",), "two positive numbers (low, high)", _rising_pair),
    "theta_prior": _Rule(("auto", None), "two positive numbers (shape, rate)", _pair),
    "nugget": _Rule(("global", "local"), "a number from 0 to 1e6", _between(0, 1e6)),
    "stages": _whole(1, MAX_STAGES),
    "smooth": _SHARE,
    "kernel": _Rule(("auto", *KERNELS)),
    "scale": _Rule(SCALES),
    "transform": _Rule(("auto", "none")),
    "anchors": _whole(0, MAX_ANCHORS, words=("auto",)),
    "mean": _Rule(MEANS),
    "pool_replicates": _SWITCH,
    "calibrate": _SWITCH,
    "tolerance": _SHARE,
    "seed": _whole(0),
}
