"""What to fit, and how: checked once, then frozen."""

import dataclasses
import inspect
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Self

from .errors import InputError
from .setting_rules import CountRule, NumberRule, PairRule, PerInputRule, SwitchRule, WordRule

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
EXTRA_CANDIDATES = 1000  # beyond n: the default of R's laGP
# A learned scale already holds the global estimate, so θ is a local factor near 1.
LOCAL_FACTOR_RANGE, LOCAL_FACTOR_PRIOR = (1e-3, 1e2), (11.0, 10.0)
# What the first release did, in effect, before there was a choice.
FIRST_RELEASE: dict[str, Any] = {
    "local_theta": "common",
    "anchors": 0,
    "transform": "none",
    "response": "none",
}

Auto = Literal["auto"]


class SettingGuide(NamedTuple):
    """What a setting takes, and what `help(Settings)`, `--help` and the dashboard say of it."""

    rule: WordRule
    help: str


def _setting(default: Any, rule: WordRule, help: str) -> Any:
    return dataclasses.field(default=default, metadata={"guide": SettingGuide(rule, help)})


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The model and its search. The defaults are the automatic model; see also `paper`.

    An `Emulator` works out every `"auto"` from its data.
    """

    method: str = _setting(
        "alc", WordRule(METHODS), "How the sites of each local design are picked."
    )
    n0: int = _setting(
        6, CountRule(low=3, high=MAX_LOCAL_SIZE), "How many nearest neighbours start each design."
    )
    n: int = _setting(
        50, CountRule(low=3, high=MAX_LOCAL_SIZE), "How many sites a finished local design has."
    )
    candidates: int | Auto = _setting(
        "auto",
        CountRule(("auto",), low=3),
        "How many of the nearest runs are searched, the starting ones included; auto is n + 1000, "
        "or n + 250 beside many anchors.",
    )
    theta: float | Auto = _setting(
        "auto",
        NumberRule(("auto",)),
        "θ, the squared lengthscale of the search in the scaled space, and the start of its local "
        "estimate; auto takes it from the data.",
    )
    fit_theta: bool = _setting(True, SwitchRule(), "Estimate θ on each finished design.")
    local_theta: str = _setting(
        "common", WordRule(LOCAL_THETAS), "One θ for all inputs, or one for each, which is slower."
    )
    theta_range: tuple[float, float] | Auto = _setting(
        "auto",
        PairRule(("auto",), parts=("low", "high"), rising=True),
        "The bounds of the estimate of θ, as low,high; or auto.",
    )
    theta_prior: tuple[float, float] | Auto | None = _setting(
        "auto",
        PairRule(("auto", None), parts=("shape", "rate")),
        "A Gamma prior on θ, as shape,rate; auto; or none for maximum likelihood.",
    )
    nugget: float | Literal["global", "local"] = _setting(
        "global",
        NumberRule(("global", "local"), low=0, high=1e6),
        "η, the noise variance over the signal variance: a number, global (estimated once) or "
        "local (estimated on each design).",
    )
    stages: int = _setting(
        1, CountRule(low=1, high=MAX_STAGES), "How often to pick a design and estimate θ on it."
    )
    smooth: float | None = _setting(
        None,
        NumberRule((None,), high=1),
        "The loess span, up to 1, that smooths log θ over the locations after each stage; or none.",
    )
    kernel: str = _setting(
        "auto",
        WordRule(("auto", *KERNELS)),
        "How correlation falls with distance. Matérn suits rougher responses; Matérn 1/2 is the "
        "exponential.",
    )
    scale: str | tuple[float, ...] = _setting(
        "learned",
        PerInputRule(SCALES),
        "What each input is divided by before distances are taken: nothing, its range, a "
        "learned lengthscale, or your own lengthscales in the inputs' units, with commas between.",
    )
    transform: str = _setting(
        "auto",
        WordRule(("auto", "none")),
        "Whether to take logs of scaled inputs that span decades, where validation agrees.",
    )
    response: str = _setting(
        "auto",
        WordRule(("auto", "log", "none")),
        "Whether to model the logarithm of a positive response; auto does under a learned scale, "
        "where held-out errors favour it.",
    )
    anchors: int | Auto = _setting(
        "auto",
        CountRule(("auto",), low=0, high=MAX_ANCHORS),
        "How many runs, spread over all the data, join every local design in one exact GP: a "
        "count, 0 for none, or auto.",
    )
    mean: str = _setting(
        "constant", WordRule(MEANS), "The trend that each design assumes, and integrates out."
    )
    pool_replicates: bool = _setting(
        True, SwitchRule(), "Treat runs with equal or nearly equal inputs as one site."
    )
    calibrate: bool = _setting(
        True,
        SwitchRule(),
        "Match the variances to the errors on held-out runs, and widen them far from the data.",
    )
    tolerance: float | None = _setting(
        None,
        NumberRule((None,), high=1),
        "End a design when the next site would cut the variance by less than this share, such as "
        "0.001; none always goes on to n.",
    )
    seed: int = _setting(
        0, CountRule(low=0), "The seed of the subsamples on which global quantities are estimated."
    )

    @classmethod
    def paper(cls, **changes: Any) -> Self:
        """The model of Gramacy & Apley (2015), in the units of X, with any `changes`."""
        model = cls(
            nugget=1e-3,
            kernel="gaussian",
            scale="none",
            transform="none",
            response="none",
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
    def in_lengthscales(self) -> bool:
        """Whether the inputs are divided by lengthscales, learned or given."""
        return self.scale not in ("none", "range")

    @property
    def fits_globally(self) -> bool:
        return self.scale == "learned" or self.kernel == "auto" or isinstance(self.nugget, str)

    def replace(self, **changes: Any) -> Self:
        """A copy with other values for some fields."""
        if unknown := sorted(changes.keys() - GUIDES.keys()):
            raise InputError(f"There is no setting {unknown[0]!r}. Use: {', '.join(GUIDES)}.")
        return dataclasses.replace(self, **changes)

    def __setstate__(self, fields: dict[str, Any]) -> None:
        vars(self).update(FIRST_RELEASE | fields)

    def __post_init__(self) -> None:
        for name, guide in GUIDES.items():
            object.__setattr__(self, name, guide.rule.checked(name, getattr(self, name)))
        if self.n0 > self.n:
            raise InputError(f"n0 = {self.n0} is above n = {self.n}. Lower n0 or raise n.")
        if self.candidates != "auto" and self.candidates < self.n:
            raise InputError(
                f"candidates = {self.candidates} is below n = {self.n}, so no design could be "
                "filled. Raise candidates or lower n."
            )


GUIDES: dict[str, SettingGuide] = {
    field.name: field.metadata["guide"] for field in dataclasses.fields(Settings)
}

if Settings.__doc__:  # None under `python -OO`
    Settings.__doc__ = f"{inspect.cleandoc(Settings.__doc__)}\n\nAttributes:\n" + "\n".join(
        f"    {name} ({guide.rule}): {guide.help}" for name, guide in GUIDES.items()
    )
