"""Which runs made a prediction, and how much each counts."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from .arrays import Flags, Floats, Integers
from .columns import frame_of
from .results import Prediction

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True, eq=False)
class Explanation:
    """The kriging weights of one prediction: its mean is `weights @ y[rows] + offset`.

    If the model takes the logarithm of the response, that holds for the logarithms of both.

    Attributes:
        rows: Of X: the local design in the order picked, then the other anchors.
        weights: They may be negative. With a constant or a linear mean they add up to 1.
            Replicates share their site's weight: equally, or by their known errors.
        offset: What the weights leave unexplained. That is rounding error, except far from the
            runs, where a calibrated model draws its mean back to that of the responses.
        anchor: For each row, whether it is an anchor, picked or not.
        pick: For each row, its place among the picks, from 1; or 0 for an anchor not picked.
        prediction: The one that is explained.
    """

    rows: Integers
    weights: Floats
    offset: float
    anchor: Flags = field(repr=False)
    pick: Integers = field(repr=False)
    prediction: Prediction = field(repr=False)
    _runs: Floats = field(repr=False)  # inputs and response at `rows`

    @property
    def anchor_share(self) -> float:
        """The anchors' part of the sum of the weights' sizes."""
        return float(share_of(self.weights, self.anchor))

    @property
    def heaviest(self) -> Integers:
        """The places in `rows`, by falling size of their weight."""
        return np.argsort(-np.abs(self.weights), kind="stable")

    def columns(self) -> dict[str, Any]:
        """A value for each of the rows, by name, as the CSV file has them beside the runs."""
        return {"row": self.rows, "weight": self.weights, "anchor": self.anchor, "pick": self.pick}

    def to_frame(self) -> "pd.DataFrame":
        """A row for each of the `rows`: its inputs and its response `y`, then the `columns`."""
        names, labels = self.prediction.input_names, self.prediction.labels
        return frame_of(names, self._runs, self.columns(), ["y"], labels)


@dataclass(frozen=True, kw_only=True, eq=False)
class StepWeights:
    """The weights of a trace at each of its sizes, and then those of the finished design.

    Attributes:
        rows, anchor, pick: As in an `Explanation`.
        weights: (steps, rows); 0 until a row is picked. For a path, averages over its points.
        offset: For each step.
        site: For each row, the one that stands for it and its replicates in a trace.
    """

    rows: Integers
    weights: Floats
    offset: Floats
    anchor: Flags = field(repr=False)
    pick: Integers = field(repr=False)
    site: Integers = field(repr=False)

    @property
    def anchor_share(self) -> Floats:
        """At each step, as in an `Explanation`."""
        return share_of(self.weights, self.anchor)


def share_of(weights: Floats, chosen: Flags) -> Floats:
    sizes = np.abs(weights)
    return sizes[..., chosen].sum(axis=-1) / np.maximum(sizes.sum(axis=-1), np.finfo(float).tiny)
