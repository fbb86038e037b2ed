"""Checked points as a table for plotting: left-out runs, or the rows of a second file."""

import numpy as np

from ..analyses.checks import Check

MAX_POINTS_DRAWN = 2000
VALUE_ROWS = [("predicted", "@mean{%.7g}"), ("SD", "@sd")]
RESIDUAL_ROWS = [("actual", "@actual{%.7g}"), *VALUE_ROWS, ("residual", "@residual")]


def point_columns(check: Check, index: np.ndarray | None = None) -> dict[str, np.ndarray]:
    """Some points of `check`: those at `index`, or else the known ones, the worst last.

    The column `row` is that of the data, from 0 as in Python.
    """
    if index is None:
        index = check.known[thinned(len(check.known), np.abs(check.residuals[check.known]))]
    columns = {
        "row": check.rows,
        "actual": check.actual,
        "mean": check.prediction.mean,
        "sd": check.prediction.sd,
        "residual": check.residuals,
        "standardised": check.standardised,
    }
    return {"index": index} | {name: values[index] for name, values in columns.items()}


def thinned(count: int, badness: np.ndarray | None = None) -> np.ndarray:
    """Positions of the points to draw: evenly spread, but with the worst kept and drawn last."""
    kept = np.linspace(0, count - 1, min(count, MAX_POINTS_DRAWN)).astype(int)
    if badness is None:
        return kept
    kept = np.union1d(kept, np.argsort(badness)[-MAX_POINTS_DRAWN // 20 :])
    return kept[np.argsort(badness[kept])]
