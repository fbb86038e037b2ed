"""Checked points as a table for plotting: left-out runs, or the rows of a second file."""

import numpy as np

from ..analyses.checks import Check
from ..session.dataset import Dataset

MAX_POINTS_DRAWN = 2000
_VALUE_ROWS = [("predicted", "@mean{%.7g}"), ("SD", "@sd")]


def point_table(
    check: Check, data: Dataset, all_points: bool = False
) -> tuple[dict[str, np.ndarray], list[tuple[str, str]]]:
    """The columns of the known points, the worst last, or of `all_points`; and a tip's rows.

    `row` is from 0 as in Python, and `line` is what the visitor is told.
    """
    (word, lines), rows = check.lines(data), _VALUE_ROWS
    if all_points:
        index = thinned(len(check.rows))
    else:
        index = check.known[thinned(len(check.known), np.abs(check.misses[check.known]))]
        rows = [("actual", "@actual{%.7g}"), *rows, ("residual", "@residual")]
    columns = {
        "row": check.rows,
        "line": lines,
        "actual": check.actual,
        "mean": check.prediction.mean,
        "sd": check.prediction.sd,
        "residual": check.residuals,
        "standardised": check.standardised,
    }
    if check.prediction.log_response and not all_points:
        columns["ratio"] = check.actual / check.prediction.mean
        rows = [*rows, ("actual ÷ predicted", "@ratio")]
    if (errors := check.known_errors(data)) is not None:
        columns["known_error"] = errors
        rows = [*rows, ("known error", "@known_error")]
    columns = {"index": index} | {name: values[index] for name, values in columns.items()}
    return columns, [(word, "@line"), *rows]


def thinned(count: int, badness: np.ndarray | None = None) -> np.ndarray:
    """Positions of the points to draw: evenly spread, but with the worst kept and drawn last."""
    kept = np.linspace(0, count - 1, min(count, MAX_POINTS_DRAWN)).astype(int)
    if badness is None:
        return kept
    kept = np.union1d(kept, np.argsort(badness)[-MAX_POINTS_DRAWN // 20 :])
    return kept[np.argsort(badness[kept])]
