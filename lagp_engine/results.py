"""What a prediction returns."""

import dataclasses
import os
from dataclasses import dataclass, field
from numbers import Real
from typing import TYPE_CHECKING, Any, Literal, Self, cast

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Flags, Floats, Integers
from .blas import one_blas_thread
from .categories import LabelsByInput
from .columns import frame_of
from .errors import InputError
from .limits import LARGEST_VALUE, check_memory, checked_count
from .settings import Settings
from .storage import read_prediction, write_prediction

if TYPE_CHECKING:
    import pandas as pd

Target = Literal["observation", "function"]


class StudentT:
    """Student-t marginals with this mean, variance and degrees of freedom.

    With `log_response` it is the logarithm that has them. `mean` is then the median, and `sd` is
    `mean` times the SD of the logarithm: so `sd / mean` is the relative error.
    """

    mean: Floats
    var: Floats
    noise_var: Any
    df: Any
    log_response: bool

    @property
    def sd(self) -> Floats:
        return np.sqrt(self.var)

    def interval(self, level: float = 0.95, of: Target = "observation") -> tuple[Floats, Floats]:
        """The central interval (lower, upper) of a new observation, or of the function itself."""
        from scipy.special import stdtrit  # slow to import, and not always needed

        check_level(level)
        variance = self.var if _with_noise(of) else function_variance(self)
        distinct, place = np.unique(self.df, return_inverse=True)
        quantile = stdtrit(distinct, 0.5 + level / 2) * np.sqrt((distinct - 2) / distinct)
        half_width = quantile[place] * np.sqrt(variance)
        if not self.log_response:
            return self.mean - half_width, self.mean + half_width
        centre, half_width = np.log(self.mean), half_width / self.mean
        return from_logs(centre - half_width), from_logs(centre + half_width)

    def on_model_scale(self) -> Self:
        """The same for the logarithm of the response, if that is what is modelled."""
        if not self.log_response:
            return self
        logs = {"mean": np.log(self.mean), "log_response": False}
        logs |= {name: getattr(self, name) / self.mean**2 for name in ("var", "noise_var")}
        return dataclasses.replace(self, **logs)  # type: ignore[type-var]

    def standardised(self, actual: ArrayLike) -> Floats:
        """How many SDs each actual response lies above its prediction, on the model's scale."""
        values, own = np.asarray(actual, float), self.on_model_scale()
        with np.errstate(divide="ignore", invalid="ignore"):
            return (
                (np.log(np.maximum(values, 0)) if self.log_response else values) - own.mean
            ) / own.sd

    def _summary(self, level: float, of: Target) -> dict[str, Any]:
        lower, upper = self.interval(level, of)
        return {"mean": self.mean, "sd": self.sd, "lower": lower, "upper": upper}


def check_level(level: float) -> None:
    if not isinstance(level, Real) or not 0 < level < 1:
        raise InputError(f"level = {level!r} is no probability. Use a share such as 0.95.")


def function_variance(prediction: StudentT) -> Floats:
    return np.maximum(prediction.var - prediction.noise_var, 0.0)


def from_logs(logs: Floats) -> Floats:
    """Within the range whose squares are floats too."""
    return np.exp(np.clip(logs, -np.log(LARGEST_VALUE), np.log(LARGEST_VALUE)))


def _with_noise(of: Target) -> bool:
    if of not in ("observation", "function"):
        raise InputError(f"of = {of!r} is not possible. Use 'observation' or 'function'.")
    return of == "observation"


@dataclass(frozen=True, kw_only=True, eq=False)
class Prediction(StudentT):
    """Every array has a row per location.

    Attributes:
        locations: Where the predictions are, in the user's units; labels as their positions.
        mean, var, df: The Student-t distribution of a new observation.
        noise_var: The part of `var` that is due to the nugget.
        theta, nugget: The values predicted with; under anchors, the same at every location.
            With a θ for each input, their geometric mean.
        per_input_thetas: Those, or None; `input_thetas` serves both cases.
        raw_theta: θ as estimated, before any smoothing.
        design_theta: If asked for: the θ that each local design's own sites give, used or not.
        search_theta: If smoothing set it, the θ of the last search: one column, or one for each
            input. It depends on all the locations, so `Emulator.trace` has to be told it.
        extrapolated: Whether the runs give the location less support than any validated case had.
        size: The number of sites in the design.
        sites: Rows of X in the order chosen, then -1; None without `keep_sites`.
        left_out: The row left out at each location, after `leave_one_out`.
        settings, input_names, labels, log_response: Those of the emulator.
        fingerprint: Of the design that `sites` refers to.
    """

    locations: Floats = field(repr=False)
    mean: Floats
    var: Floats
    df: Floats = field(repr=False)
    noise_var: Floats = field(repr=False)
    theta: Floats
    raw_theta: Floats = field(repr=False)
    nugget: Floats = field(repr=False)
    size: Integers = field(repr=False)
    extrapolated: Flags = field(default=cast(Flags, None), repr=False)
    per_input_thetas: Floats | None = field(default=None, repr=False)
    design_theta: Floats | None = field(default=None, repr=False)
    search_theta: Floats | None = field(default=None, repr=False)
    sites: Integers | None = field(default=None, repr=False)
    left_out: Integers | None = field(default=None, repr=False)
    settings: Settings = field(repr=False)
    input_names: tuple[str, ...] | None = field(default=None, repr=False)
    labels: LabelsByInput | None = field(default=None, repr=False)
    log_response: bool = field(default=False, repr=False)
    fingerprint: str = field(default="", repr=False)
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.extrapolated is None:  # The first release did not look.
            object.__setattr__(self, "extrapolated", np.zeros(len(self), bool))

    def __setstate__(self, fields: dict[str, Any]) -> None:
        vars(self).update(fields)
        self.__post_init__()

    def __len__(self) -> int:
        return len(self.mean)

    @property
    def input_thetas(self) -> Floats:
        """(m, d): the θ of each input. A constant input has the geometric mean of the others."""
        if self.per_input_thetas is None:
            return np.broadcast_to(self.theta[:, None], self.locations.shape)
        return self.per_input_thetas

    def columns(self, level: float = 0.95, of: Target = "observation") -> dict[str, Any]:
        """The results by name, as the CSV files have them beside the inputs."""
        columns = self._summary(level, of) | {"theta": self.theta}
        if self.per_input_thetas is not None:
            columns |= {f"theta_{k}": each for k, each in enumerate(self.per_input_thetas.T, 1)}
        if self.design_theta is not None:
            columns["design_theta"] = self.design_theta
        return columns

    def to_frame(self, level: float = 0.95, of: Target = "observation") -> "pd.DataFrame":
        """A row for each location: its inputs, then the `columns`."""
        return frame_of(
            self.input_names, self.locations, self.columns(level, of), labels=self.labels
        )

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write all of this to one file, for `load_prediction` and `Emulator.grow`."""
        write_prediction(vars(self), path)


def load_prediction(path: str | os.PathLike[str]) -> Prediction:
    """Read what `Prediction.save` wrote, in this or any earlier release."""
    return read_prediction(path, Prediction)


def arrays_of(prediction: Prediction) -> dict[str, Any]:
    values = {item.name: getattr(prediction, item.name) for item in dataclasses.fields(prediction)}
    return {name: value for name, value in values.items() if isinstance(value, np.ndarray)}


@dataclass(frozen=True, kw_only=True, eq=False)
class JointPrediction(StudentT):
    """A multivariate Student-t over a set of locations that share one design.

    Attributes:
        cov: The covariance of new observations; `var` is its diagonal.
        noise_var: The part of that diagonal that is due to the nugget; a value for each
            location if the noise varies.
        input_thetas: (d,): the θ of each input; `theta` for all, if not given.
    """

    locations: Floats = field(repr=False)
    mean: Floats
    var: Floats
    cov: Floats = field(repr=False)
    df: float
    noise_var: float | Floats
    theta: float
    input_thetas: Floats = field(default=cast(Floats, None), repr=False)
    nugget: float
    sites: Integers = field(repr=False)
    method: str = "alc"  # or "nn": no other criterion has a form for several locations
    log_response: bool = field(default=False, repr=False)

    def __post_init__(self) -> None:
        if self.input_thetas is None:  # The first release had one θ for all inputs.
            inputs = np.shape(self.locations)[-1]
            object.__setattr__(self, "input_thetas", np.full(inputs, self.theta, float))

    def __setstate__(self, fields: dict[str, Any]) -> None:
        vars(self).update(fields)
        self.__post_init__()

    def on_model_scale(self) -> Self:
        if not self.log_response:
            return self
        cov = self.cov / np.outer(self.mean, self.mean)
        return dataclasses.replace(super().on_model_scale(), cov=cov)

    def sample(self, count: int = 1, seed: int = 0, of: Target = "observation") -> Floats:
        """Seeded sample paths, of shape (count, locations)."""
        if self.log_response:
            return from_logs(self.on_model_scale().sample(count, seed, of))
        generator = np.random.default_rng(checked_count("seed", seed, 0))
        count = checked_count("count", count, 0)
        check_memory(
            2 * count * (len(self.cov) + 1),  # the draws and their scales, before and after mixing
            f"{count:,} sample paths over {len(self.cov):,} locations",
            "Draw fewer at a time, each batch with a seed of its own.",
        )
        cov = (
            self.cov
            if _with_noise(of)
            else self.cov - np.reshape(self.noise_var, -1) * np.eye(len(self.cov))
        )
        with one_blas_thread():
            # The symmetric root is unique, and exists for the singular covariance of a dense path.
            values, vectors = np.linalg.eigh(cov)
            root = (vectors * np.sqrt(np.maximum(values, 0.0))) @ vectors.T
            paths = generator.standard_normal((count, len(cov))) @ root
        paths *= np.sqrt((self.df - 2) / generator.chisquare(self.df, (count, 1)))
        paths += self.mean
        return paths
