"""How an emulator did on runs that it was not given."""

from dataclasses import dataclass, field

import numpy as np

from .arrays import Floats, Integers
from .results import Prediction

HELD_OUT = {
    "rows": "single rows",
    "runs": "whole runs",
    "levels": "whole levels of the inputs",
    "clusters": "whole clusters",
    "blocks": "whole regions",
}
# Errors this much smaller when rows are left out alone deserve a warning.
FLATTERS = 2.0


@dataclass(frozen=True, kw_only=True, eq=False)
class Validation:
    """The figures are of 95% intervals after calibration, which these same cases informed.

    Attributes:
        held_out: What was held out together: "rows", "runs", "levels", "clusters" or "blocks".
        rows, actual: The rows of X that were predicted, and their responses.
        prediction: At those rows, each without its group.
        leave_one_out_rmse, leave_one_out_coverage: Of rows that were left out alone.
        overall_mean: Of all the responses: the guess that the model has to beat.
    """

    held_out: str
    rows: Integers = field(repr=False)
    actual: Floats = field(repr=False)
    prediction: Prediction = field(repr=False)
    leave_one_out_rmse: float
    leave_one_out_coverage: float
    overall_mean: float = field(repr=False)

    @property
    def rmse(self) -> float:
        return rmse_and_coverage(self.prediction, self.actual)[0]

    @property
    def coverage(self) -> float:
        return rmse_and_coverage(self.prediction, self.actual)[1]

    @property
    def beats_mean(self) -> bool:
        """By a wide margin, or by more than two standard errors."""
        ours, plain = (
            (self.actual - self.prediction.mean) ** 2,
            (self.actual - self.overall_mean) ** 2,
        )
        if not plain.any() or ours.mean() < plain.mean() / 2:
            return True
        gains = (plain - ours) / plain.mean()
        return bool(gains.mean() > max(2 * gains.std() / np.sqrt(len(gains)), 0.02))

    @property
    def summary(self) -> str:
        text = (
            f"With {HELD_OUT[self.held_out]} held out, the RMSE is {self.rmse:.3g}, and 95% "
            f"intervals cover {self.coverage:.0%} of {len(self.rows):,} cases."
        )
        if self.held_out != "rows":
            text += f" Plain leave-one-out gives {self.leave_one_out_rmse:.3g}"
            flatters = self.rmse > FLATTERS * self.leave_one_out_rmse
            text += ", which flatters this design." if flatters else "."
        return text if self.beats_mean else f"{text} {self.warning}"

    @property
    def warning(self) -> str:
        """What to say if the model does not beat the mean."""
        where = "" if self.held_out == "rows" else f" for {HELD_OUT[self.held_out]} that it lacks"
        return (
            f"The model predicts no better than the mean of the response{where}: "
            "there may be too few runs, too much noise, wrong values or a missing input."
        )

    def __repr__(self) -> str:
        return f"Validation({self.summary})"


def rmse_and_coverage(prediction: Prediction, actual: Floats) -> tuple[float, float]:
    lower, upper = prediction.interval()
    rmse = np.sqrt(np.mean((actual - prediction.mean) ** 2))
    return float(rmse), float(np.mean((lower <= actual) & (actual <= upper)))
