"""What a calibration returns."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..arrays import Floats, Integers
from ..results import check_level
from ..running.threads import Progress
from .doubts import bias_warnings
from .forecasts import FieldPrediction, Forecaster

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True, eq=False)
class Posterior:
    """The parameters under one model of the field data: with a discrepancy, or without.

    Attributes:
        names, bounds: Of the parameters, in the order given; `bounds` is (p, 2).
        estimate: The mean. If that fits badly, as between two modes, the most probable draw.
        samples: (draws, p), equally likely. They are worth `effective_size` independent ones.
        noise_sd: Of one measurement; of its logarithm if `fitted.log_response`.
        measured, fitted: The response of each field row, and `predict` there.
        held_out: Each field row as predicted without its site.
        unsupported_rows: The field rows at which the emulator extrapolates.
    """

    names: tuple[str, ...]
    estimate: Floats
    discrepancy: bool
    noise_sd: float
    warnings: tuple[str, ...]
    bounds: Floats = field(repr=False)
    samples: Floats = field(repr=False)
    effective_size: float = field(repr=False)
    measured: Floats = field(repr=False)
    fitted: FieldPrediction = field(repr=False)
    held_out: Floats = field(repr=False)
    _forecaster: Forecaster = field(repr=False)

    @property
    def title(self) -> str:
        return f"With{'' if self.discrepancy else 'out'} a discrepancy"

    @property
    def held_out_rmse(self) -> float:
        return float(np.sqrt(np.mean((self.held_out - self.measured) ** 2)))

    @property
    def unsupported_rows(self) -> Integers:
        return np.flatnonzero(self.fitted.extrapolated)

    def interval(self, level: float = 0.95) -> tuple[Floats, Floats]:
        """The central interval (lower, upper) of each parameter."""
        check_level(level)
        lower, upper = np.quantile(self.samples, [0.5 - level / 2, 0.5 + level / 2], axis=0)
        return lower, upper

    def predict(
        self,
        X_new: Any = None,
        threads: int | None = None,
        progress: Progress | None = None,
        *,
        client: Any = None,
    ) -> FieldPrediction:
        """The real system at new x, with the doubts about u, the discrepancy and the emulator.

        `X_new` is like `X_field`. The other arguments are as in `Emulator.predict`.
        """
        x = self._forecaster.roles.checked(X_new, "X_new")
        return self._forecaster.predict(x, progress, threads=threads, client=client)

    def written(self, level: float = 0.95) -> list[str]:
        """Each estimate and its interval, to the second digit of the interval's width."""
        texts = []
        for values in zip(self.estimate, *self.interval(level), strict=True):
            size, width = max(map(abs, values)), values[2] - values[1]
            digits = 2 + int(np.ceil(np.log10(size / width))) if width else 6
            estimate, lower, upper = (f"{value:.{min(max(digits, 3), 15)}g}" for value in values)
            texts.append(f"{estimate} ({lower} to {upper})" if width else estimate)
        return texts

    @property
    def written_noise(self) -> str:
        return f"{100 * self.noise_sd:.3g}%" if self.fitted.log_response else f"{self.noise_sd:.3g}"

    def describe(self, level: float = 0.95) -> str:
        values = ", ".join(map("{} = {}".format, self.names, self.written(level)))
        heading = f"{self.title} ({100 * level:g}% intervals)"
        return f"{heading}: {values}; noise SD {self.written_noise}."

    def columns(self, level: float = 0.95) -> dict[str, Any]:
        lower, upper = self.interval(level)
        summary = {"estimate": self.estimate, "sd": self.samples.std(axis=0)}
        return {"parameter": np.array(self.names), **summary, "lower": lower, "upper": upper}

    def to_frame(self, level: float = 0.95) -> "pd.DataFrame":
        """A row for each parameter."""
        import pandas as pd  # slow to import, and not always needed

        return pd.DataFrame(self.columns(level))


@dataclass(frozen=True, kw_only=True, eq=False)
class Calibration(Posterior):
    """The posterior that was asked for, and both for comparison.

    Attributes:
        with_discrepancy: None if the field data have only one site.
        favours_discrepancy: Whether it predicts held-out field sites clearly better.
    """

    with_discrepancy: Posterior | None = field(repr=False)
    without_discrepancy: Posterior = field(repr=False)
    favours_discrepancy: bool
    _about_data: list[str] = field(repr=False)  # warnings that hold for both

    @classmethod
    def of(
        cls,
        biased: Posterior | None,
        plain: Posterior,
        is_biased: bool,
        discrepancy: bool,
        about_data: list[str],
    ) -> "Calibration":
        chosen = biased if biased and discrepancy else plain
        about_bias = bias_warnings(biased is not None, is_biased, discrepancy)
        return cls(
            **vars(replace(chosen, warnings=(*about_bias, *chosen.warnings, *about_data))),
            with_discrepancy=biased,
            without_discrepancy=plain,
            favours_discrepancy=is_biased,
            _about_data=about_data,
        )

    def switched(self, discrepancy: bool) -> "Calibration":
        """As if that had been asked for."""
        both = self.with_discrepancy, self.without_discrepancy
        return self.of(*both, self.favours_discrepancy, discrepancy, self._about_data)

    @property
    def summary(self) -> str:
        """Which of the two the held-out field points favour."""
        if self.with_discrepancy is None:
            return "The field data have one site, so no site can be held out."
        verdict = "favour" if self.favours_discrepancy else "show no clear need for"
        return (
            f"Held-out field points {verdict} a discrepancy: their RMSE is "
            f"{self.with_discrepancy.held_out_rmse:.3g} with one, and "
            f"{self.without_discrepancy.held_out_rmse:.3g} without."
        )

    @property
    def posteriors(self) -> list[Posterior]:
        """The one that was asked for comes first."""
        both = [one for one in (self.with_discrepancy, self.without_discrepancy) if one]
        return both if self.discrepancy else both[::-1]
