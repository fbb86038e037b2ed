"""How an emulator did on runs that it was not given."""

import io
import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .arrays import Floats, Integers
from .errors import InputError
from .explanation import Explanation
from .limits import checked_count
from .model.data import Data
from .model.fitted import Model
from .model.holdout import alone_words, withheld_words
from .model.saving import read_model, write_model
from .results import Prediction
from .running.cases import one_case, sets_of_cases, withheld_rows
from .running.predictor import Predictor
from .running.tracing import traced
from .running.weights import explanation_of

# Errors this much smaller when rows are left out alone deserve a warning.
FLATTERS = 2.0


@dataclass(frozen=True, kw_only=True, eq=False)
class Validation:
    """The figures are of the final 95% intervals, which these same cases informed.

    Attributes:
        held_out: What the cases mostly lacked: "rows", "runs", "levels", "clusters" or "blocks".
            Groups that the user named count as "runs".
        rows, actual: The rows of X that were predicted, and their responses.
        prediction: At those rows, each without its `withheld` rows.
        leave_one_out_rmse, leave_one_out_coverage: Of rows left out with only their replicates.
        overall_mean: Of all the responses: the guess that the model has to beat. It is the
            geometric one if the model takes their logarithm.
        can_tell: False if the runs are too few to say how often the intervals hold. Both
            coverages are then NaN.
    """

    held_out: str
    rows: Integers = field(repr=False)
    actual: Floats = field(repr=False)
    prediction: Prediction = field(repr=False)
    leave_one_out_rmse: float
    leave_one_out_coverage: float
    overall_mean: float = field(repr=False)
    can_tell: bool = True
    _model: Model | None = field(default=None, repr=False)

    def withheld(self, case: int) -> Integers:
        """The rows of X that `rows[case]` was predicted without, itself among them."""
        return withheld_rows(*self._model_and(case))

    def explain(self, case: int) -> Explanation:
        """The rows that made the prediction of `rows[case]`, and their weights."""
        model, case = self._model_and(case)
        solver, request = one_case(model, Predictor.of(model), case)
        trace = replace(traced(solver, request, model.data.runs), left_out=int(self.rows[case]))
        return explanation_of(solver, request, trace, model.data)

    @property
    def sets(self) -> Integers:
        """A label for each case. Those of one were withheld together, and so tend to err alike."""
        count = len(self.rows)
        return np.arange(count) if self._model is None else sets_of_cases(self._model, count)

    def _model_and(self, case: int) -> tuple[Model, int]:
        case = checked_count("case", case, 0, len(self.rows) - 1)
        if self._model is None:
            raise InputError("This validation has no record of that. Use an emulator's own.")
        return self._model, case

    @property
    def withheld_words(self) -> str:
        """`held_out`, for a sentence."""
        return withheld_words(self.held_out, self._data)

    @property
    def _data(self) -> Data | None:
        return self._model.data if self._model else None

    @property
    def rmse(self) -> float:
        return rmse_and_coverage(self.prediction, self.actual)[0]

    @property
    def coverage(self) -> float:
        return rmse_and_coverage(self.prediction, self.actual)[1] if self.can_tell else math.nan

    @property
    def differs_from_leave_one_out(self) -> bool:
        """In what it withholds, or by a wide margin in its RMSE."""
        return self.held_out != "rows" or self.rmse > FLATTERS * self.leave_one_out_rmse

    @property
    def beats_mean(self) -> bool:
        """By a wide margin, or by more than two standard errors."""
        ours, plain = (
            self._misses(guess) ** 2 for guess in (self.prediction.mean, self.overall_mean)
        )
        if not plain.any() or ours.mean() < plain.mean() / 2:
            return True
        gains = (plain - ours) / plain.mean()
        return bool(gains.mean() > max(2 * gains.std() / np.sqrt(len(gains)), 0.02))

    @property
    def model_scale_rmse(self) -> float:
        """`rmse`; but of the logarithms, if the model takes those."""
        return float(np.sqrt(np.mean(self._misses(self.prediction.mean) ** 2)))

    def _misses(self, guess: Floats | float) -> Floats:
        """On the model's scale."""
        return np.log(self.actual / guess) if self.prediction.log_response else self.actual - guess

    @property
    def summary(self) -> str:
        if not self.can_tell:
            return (
                "With so few runs, validation cannot tell how far to trust the model or its "
                f"intervals. The held-out RMSE is {self.rmse:.3g}."
            )
        has_company = self.held_out == "rows" and self.differs_from_leave_one_out
        withheld = "rows and their close neighbours" if has_company else self.withheld_words
        of_logs = f" ({self.model_scale_rmse:.2g} in the logarithm)" * self.prediction.log_response
        text = (
            f"With {withheld} held out, the RMSE is {self.rmse:.3g}{of_logs}, and 95% "
            f"intervals cover {self.coverage:.0%} of {len(self.rows):,} cases."
        )
        if self.differs_from_leave_one_out:
            text += f" Leaving out {alone_words(self._data)} gives {self.leave_one_out_rmse:.3g}"
            flatters = self.rmse > FLATTERS * self.leave_one_out_rmse
            text += ", which flatters this design." if flatters else "."
        return text if self.beats_mean else f"{text} {self.warning}"

    @property
    def warning(self) -> str:
        """What to say if the model does not beat the mean."""
        where = "" if self.held_out == "rows" else f" for {self.withheld_words} that it lacks"
        return (
            f"The model predicts no better than the mean of the response{where}: "
            "there may be too few runs, too much noise, wrong values or a missing input."
        )

    def __getstate__(self) -> dict[str, Any]:
        """As for an emulator, the model goes as its saved file."""
        if self._model is None:
            return vars(self)
        write_model(file := io.BytesIO(), self._model, {})
        return vars(self) | {"_model": file.getvalue()}

    def __setstate__(self, fields: dict[str, Any]) -> None:
        saved = fields.get("_model")
        vars(self).update(fields, _model=saved and read_model(io.BytesIO(saved))[0])

    def __repr__(self) -> str:
        return f"Validation({self.summary})"


def validation_of(model: Model) -> Validation | None:
    if (record := model.validated) is None:
        return None
    runs, rows = model.data.runs, model.learned.holdout.rows[: len(record.mean)].copy()
    response = model.data.response
    arrays: dict[str, Any] = {
        name: one.copy() for name, one in vars(record).items() if isinstance(one, np.ndarray)
    }
    return Validation(
        held_out=record.held_out,
        rows=rows,
        actual=runs.y[rows],
        prediction=Prediction(
            **arrays,
            locations=runs.X[rows],
            raw_theta=arrays["theta"],
            left_out=rows,
            settings=model.settings,
            input_names=runs.names,
            labels=runs.labels or None,
            log_response=response.logged,
        ),
        leave_one_out_rmse=record.leave_one_out_rmse,
        leave_one_out_coverage=record.leave_one_out_coverage if record.can_tell else math.nan,
        overall_mean=float(response.in_user_units(np.array(response.mean))),
        can_tell=record.can_tell,
        _model=model,
    )


def rmse_and_coverage(prediction: Prediction, actual: Floats) -> tuple[float, float]:
    lower, upper = prediction.interval()
    rmse = np.sqrt(np.mean((actual - prediction.mean) ** 2))
    return float(rmse), float(np.mean((lower <= actual) & (actual <= upper)))
