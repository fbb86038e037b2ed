"""Finds, among the columns that pass for inputs, those whose values show them to be results.

Inputs that were chosen do not depend on each other. So a column that the others predict is a
result, or at best adds nothing.
"""

from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from ...arrays import Floats
from ...blas import one_blas_thread
from .plans import follows, is_laid_out, is_planned

_MOST_ROWS = 150  # each suspect costs a few decompositions of this size
_FEWEST_VALUES = 12
_MOST_SUSPECTS = 12
# Shares of a column's variance that the others leave unexplained, in held-out rows. Among
# independent inputs any dependence tells; in observed data only a close one does.
_PLAIN, _DOUBTFUL, _DOUBTFUL_IF_OBSERVED = 0.1, 0.4, 0.01
_EXACT = 1e-5  # leaves room for values rounded to three or four digits
_RIDGES = np.logspace(-8, 0, 5)


class SecondResults(NamedTuple):
    plain: list[str]
    doubtful: list[str]


def find_second_results(
    columns: Mapping[str, Floats], indicators: Floats, response: Floats | None
) -> SecondResults:
    """`indicators` (N, k) stand for the categories. No value may be missing."""
    names, values = list(columns), np.column_stack([*columns.values()])
    values = values / np.abs(values).max(axis=0, initial=1e-300)
    varied = np.flatnonzero(np.ptp(values, axis=0) > 0).tolist()
    with one_blas_thread():
        shares = _shares_of_a_whole(np.column_stack([*columns.values()]), varied)
        unexplained, rest = {}, varied
        for suspect in _suspects(values, [k for k in varied if k not in shares], varied):
            others = [k for k in rest if k != suspect]
            left = _unexplained(values[:, suspect], values[:, others], indicators)
            if left < _DOUBTFUL:
                unexplained[suspect], rest = left, others
        source = None if response is None else _source(values, rest, shares, response)
        rest = [k for k in rest if k != source]
        is_designed = len(rest) + bool(indicators.size) > 1 and _are_independent(
            values[:, [k for k in rest if k not in shares[1:]]]
        )
        if source is not None:
            is_caused = is_designed and follows(values[:, source], values[:, rest])
            unexplained[source] = 0.0 if is_caused else -1.0

    found = SecondResults([], [])
    for k, left in sorted(unexplained.items()):
        is_measured = 4 * len(np.unique(values[:, k])) > min(len(values), 4 * _MOST_ROWS)
        if is_designed and is_measured and 0 <= left < _PLAIN and not _is_twin(values, k, rest):
            found.plain.append(names[k])
        elif left < (
            _DOUBTFUL if is_designed and not is_laid_out(values[:, k]) else _DOUBTFUL_IF_OBSERVED
        ):
            found.doubtful.append(names[k])
    return found


def _suspects(values: Floats, free: list[int], varied: list[int]) -> list[int]:
    """If w and d give the mass, d and the mass also give w; but the mass goes with both."""
    if len(varied) < 1 or len(values) < _FEWEST_VALUES:
        return []
    ties = dict(zip(varied, (_correlations(values[:, varied]) ** 2).sum(axis=0), strict=True))
    drawn = [k for k in free if not is_planned(values[:, k])]
    ordered = sorted(drawn, key=lambda k: (-round(ties[k], 6), is_laid_out(values[:, k]), -k))
    # A result that peaks in the middle goes with nothing, but mostly stands last.
    return list(dict.fromkeys([*ordered[: _MOST_SUSPECTS - 3], *drawn[:-4:-1]]))


def _unexplained(column: Floats, others: Floats, indicators: Floats) -> float:
    """By kernel ridge regression, each row left out in turn; as they are, or in logarithms."""
    # Rows that repeat a value would predict each other.
    rows = np.unique(column, return_index=True)[1]
    rows = rows[np.linspace(0, len(rows) - 1, min(len(rows), _MOST_ROWS)).astype(int)]
    if (
        len(rows) < max(_FEWEST_VALUES, 2 * others.shape[1] + 4)
        or not others.size + indicators.size
    ):
        return 1.0
    least = 1.0
    for table in _scales(np.column_stack([others[rows], column[rows]])):
        X, y = np.column_stack([table[:, :-1], 2 * indicators[rows]]), table[:, -1]
        width = max(1, others.shape[1])
        products, distances = 1 + X @ X.T / width, cdist(X, X, "sqeuclidean") / width
        for kernel in (products, products**2, 1 + np.exp(-distances / 4)):
            sizes, axes = np.linalg.eigh(kernel)
            inverses = 1 / (sizes.clip(0)[:, None] + _RIDGES)
            errors = axes @ ((axes.T @ y)[:, None] * inverses) / (axes**2 @ inverses)
            least = min(least, float((errors**2).mean(axis=0).min()))
    return least


def _source(values: Floats, rest: list[int], shares: list[int], response: Floats) -> int | None:
    """A measured column from which the response is worked out, alone or with one or two others.

    Some inputs must be left over: else the response is just a simple function of the inputs.
    """
    step = 1 + len(values) // _MOST_ROWS
    response = response / np.abs(response).max(initial=1e-300)
    if len(np.unique(response[::step])) < _FEWEST_VALUES or len(rest) < 2:
        return None
    for table in _scales(np.column_stack([values[::step, rest], response[::step]])):
        X, y = np.column_stack([table[:, :-1], np.ones(len(table))]), table[:, -1]
        weights = np.linalg.lstsq(X, y)[0]
        used = [k for k, weight in zip(rest, weights, strict=False) if abs(weight) > 0.02]
        is_exact = len(y) > 2 * X.shape[1] and np.mean((y - X @ weights) ** 2) < _EXACT
        if is_exact and len(used) <= 3 and len(used) < len(rest):
            spare = [k for k in rest if k not in used]
            for k in reversed(used):
                column = values[:, k]
                is_drawn = (
                    k in shares or is_planned(column) or len(np.unique(column)) < _FEWEST_VALUES
                )
                is_odd = not is_laid_out(column) and all(is_laid_out(values[:, j]) for j in spare)
                if not is_drawn and (is_odd or follows(column, values[:, spare])):
                    return k
    return None


def _shares_of_a_whole(values: Floats, varied: list[int]) -> list[int]:
    """The parts of a mixture determine each other, and are inputs all the same."""
    sample = values[:: 1 + len(values) // (10 * _MOST_ROWS), varied]
    if len(varied) < 2 or len(sample) <= len(varied):
        return []
    sample = sample / np.abs(sample).max()
    spreads = sample.std(axis=0).clip(1e-150)
    _, sizes, axes = np.linalg.svd((sample - sample.mean(axis=0)) / spreads, full_matrices=False)
    # Where other columns are tied as well, the sum is some blend of these directions.
    ties = axes[sizes < 0.05 * np.sqrt(len(sample))]
    tied = np.flatnonzero(np.linalg.norm(ties, axis=0) > 0.02).tolist()
    spans = (tied[first : last + 1] for first, last in combinations(range(len(tied)), 2))
    for parts in sorted(spans, key=len, reverse=True):
        if sample[:, parts].sum(axis=1).std() < 0.05 * np.median(spreads[parts]):
            return [varied[k] for k in parts]
    return []


def _scales(table: Floats) -> Iterator[Floats]:
    """The columns in units of their SDs; then, if the last is positive, those of the logarithms."""
    is_positive = (table > 0).all(axis=0)
    logs = np.log(table, out=table.copy(), where=is_positive)
    for one in (table, logs) if is_positive[-1] else (table,):
        yield (one - one.mean(axis=0)) / one.std(axis=0).clip(1e-150)


def _are_independent(values: Floats) -> bool:
    """Up to chance, and to the mild ties that a rule between inputs brings."""
    if values.shape[1] < 2:
        return True
    ties = np.abs(_correlations(values) - np.eye(values.shape[1]))
    return bool(ties.max() < max(0.3, 3 / np.sqrt(len(values))))


def _is_twin(values: Floats, column: int, rest: list[int]) -> bool:
    """Of two columns that go together, nothing tells which was set."""
    ties = _correlations(values[:, [column, *rest]])[0, 1:]
    return bool(np.abs(ties).max(initial=0) > 0.97) and is_laid_out(values[:, column])


def _correlations(values: Floats) -> Floats:
    """Of the ranks, so that a few large values do not decide."""
    sample = values[:: 1 + len(values) // (10 * _MOST_ROWS)]
    ordered = np.sort(sample, axis=0).T
    ranks = np.array([np.searchsorted(o, v) for o, v in zip(ordered, sample.T, strict=True)], float)
    ranks -= ranks.mean(axis=1, keepdims=True)
    ranks /= np.linalg.norm(ranks, axis=1, keepdims=True).clip(1e-150)
    return np.asarray(ranks @ ranks.T)
