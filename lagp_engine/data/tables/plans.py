"""What a column's values tell about its role: inputs are laid out, and a response follows them."""

import numpy as np

from ...arrays import Floats

_MOST_ROWS = 5_000
FEWEST_UNIFORM = 30
# Of Kolmogorov's distance times √n. Random uniform values fall below these with
# probabilities 0.0001 and 0.95.
_STRATIFIED, _UNIFORM = 0.33, 1.36


def is_planned(values: Floats) -> bool:
    """Levels as balanced as a factorial's, or values as even as a Latin hypercube's."""
    counts = np.unique(values, return_counts=True)[1]
    is_balanced = 2 * len(counts) <= len(values) and np.array_equal(counts, counts[::-1])
    return is_balanced or (len(values) >= 10 and _unevenness(values) < _STRATIFIED)


def is_uniform(values: Floats) -> bool:
    """As in a Monte Carlo sample. Too few values would pass whatever they are."""
    return len(values) >= FEWEST_UNIFORM and _unevenness(values) < _UNIFORM


def is_laid_out(values: Floats) -> bool:
    return is_uniform(values) or is_planned(values)


def is_normalised(values: Floats) -> bool:
    """Positive, with a mean or a sum of 1."""
    if not 0 <= values.min() <= values.max() <= len(values) or is_planned(values):
        return False
    return bool(min(abs(values.mean() - 1), abs(values.sum() - 1)) < 1e-3)


def are_classes(ranges: Floats) -> bool:
    """Whether the ranges (k, 2) cut one span into pieces, with hardly a gap, as grades do."""
    ordered = ranges[np.argsort(ranges[:, 0])] / 2
    gaps = ordered[1:, 0] - ordered[:-1, 1]
    return bool(len(gaps) and gaps.min() >= 0 and gaps.sum() < np.ptp(ordered) / 8)


def follows(values: Floats, others: Floats) -> bool:
    """Whether a parabola in each column of `others` explains a third of the values' variance."""
    table = np.column_stack([others, values])[:: 1 + len(values) // _MOST_ROWS]
    table = table[~np.isnan(table).any(axis=1)]
    if len(table) < 4:
        return False
    table /= np.abs(table).max(axis=0, initial=1e-300)
    table -= table.mean(axis=0)
    table /= np.abs(table).max(axis=0, initial=1e-300)
    X, y = table[:, :-1], table[:, -1]
    squares = [X**2] if len(y) > 4 * X.shape[1] else []
    terms = np.column_stack([np.ones(len(y)), X, *squares])
    weights, _, rank, _ = np.linalg.lstsq(terms, y)
    spare = len(y) - rank
    return bool(spare > 0 and np.sum((y - terms @ weights) ** 2) / spare < 2 / 3 * y.var(ddof=1))


def _unevenness(values: Floats) -> float:
    ordered = np.sort(values) / np.abs(values).max()
    shares = (ordered - ordered[0]) / (ordered[-1] - ordered[0])
    return float(np.abs(shares - np.linspace(0, 1, len(values))).max() * np.sqrt(len(values)))
