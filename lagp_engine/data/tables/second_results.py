"""Finds, among the columns that pass for inputs, those whose values show them to be results.

Inputs that were chosen do not depend on each other. So a column that the others predict is a
result, or at best adds nothing.
"""

from collections.abc import Collection, Iterator, Mapping
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from ...arrays import Floats, Integers
from ...blas import one_blas_thread
from .plans import FEWEST_UNIFORM, follows, is_planned, is_uniform

_MOST_ROWS = 150  # each suspect costs a few decompositions of this size
_FEWEST_VALUES = 12
_MOST_LEVELS = 6  # a column with no more was set, however unevenly
_MOST_SUSPECTS = 12
_FEW_ROWS = 24  # among fewer, chance can explain nine tenths of a column
# Shares of a column's variance that the others leave unexplained, in held-out rows. Among inputs
# that were laid out any dependence tells; in observed data only a close one does.
_CLOSE, _STRONG, _CLEAR = 0.01, 0.1, 0.4
_EXACT = 1e-3  # leaves room for values rounded to three digits
_TWINS = 0.9  # a correlation
_RIDGES = np.logspace(-8, 0, 5)


class SecondResults(NamedTuple):
    plain: list[str]
    doubtful: list[str]


@one_blas_thread()
def find_second_results(
    columns: Mapping[str, Floats], indicators: Floats, response: Floats
) -> SecondResults:
    """`indicators` (N, k) stand for the categories. No value may be missing."""
    rows = np.linspace(0, len(response) - 1, min(len(response), 10 * _MOST_ROWS)).astype(int)
    names = [name for name, column in columns.items() if len(np.unique(column[rows])) > 1]
    if not names or len(rows) < _FEWEST_VALUES:
        return SecondResults([], [])
    table = _Columns(np.column_stack([columns[name] for name in names]), indicators, rows)
    unexplained = table.dependents()
    rest = [k for k in range(len(names)) if k not in unexplained]
    loose = [k for k, left in unexplained.items() if left > _CLOSE]
    sources = table.sources(sorted(rest + loose), response[rows])
    rest = [k for k in rest if k not in sources]
    plain = [k for k, left in unexplained.items() if table.is_plain(k, left, rest)]
    plain += [k for k, is_plain in sources.items() if is_plain and k not in plain]
    most = _CLEAR if table.are_laid_out(rest) and len(rows) >= _FEW_ROWS else _CLOSE
    doubtful = {*sources, *(k for k, left in unexplained.items() if left < most)} - set(plain)
    return SecondResults([names[k] for k in sorted(plain)], [names[k] for k in sorted(doubtful)])


class _Columns:
    """A sample of the rows, with what each column's spread says. Columns go by position."""

    def __init__(self, values: Floats, indicators: Floats, rows: Integers) -> None:
        self._shares = _shares_of_a_whole(values[rows])
        values = values / np.abs(values).max(axis=0)
        self._levels = [len(np.unique(column)) for column in values[rows].T]
        self._planned = [
            k in self._shares or self._levels[k] <= _MOST_LEVELS or is_planned(column)
            for k, column in enumerate(values.T)
        ]
        self._laid_out = [p or _is_even(v) for p, v in zip(self._planned, values.T, strict=True)]
        self._values, self._indicators = values[rows], indicators[rows]
        self._ties = np.abs(_correlations(self._values))
        np.fill_diagonal(self._ties, 0)
        self._ties[np.ix_(self._shares, self._shares)] = 0

    def dependents(self) -> dict[int, float]:
        """The columns that the rest predict, each with the share that stays unexplained.

        If w and d give the mass, d and the mass also give w. Results mostly stand last; but if
        fewer others need go, or they leave the rest clearly less correlated, those are the results.
        """
        strengths = (self._ties**2).sum(axis=0)
        free = [k for k in np.argsort(-strengths, kind="stable").tolist() if not self._planned[k]]
        suspects = list(dict.fromkeys([*free[: _MOST_SUSPECTS - 3], *sorted(free)[-3:]]))
        last = self._set_apart(sorted(suspects, reverse=True))
        tied = self._set_apart(suspects) if last else {}
        is_simpler = (len(tied), self._dependence(tied) + 4) < (len(last), self._dependence(last))
        return tied if tied and is_simpler else last

    def is_plain(self, column: int, left: float, rest: list[int]) -> bool:
        """Whether it varies freely, and the rest are two or more inputs that were chosen."""
        count, is_twin = len(self._values), self._ties[column, rest].max(initial=0) > _TWINS
        is_chosen = self.are_laid_out(rest)
        if len(rest) + bool(self._indicators.size) < 2 or not self._are_independent(rest):
            return False
        if not is_chosen and (self._laid_out[column] or self._vary_with_labels(rest)):
            return False
        may_be_set = self._laid_out[column] or left > _EXACT
        if is_twin and may_be_set and self._goes_with_one(column, left, rest):
            return False
        most_levels = max((self._levels[k] for k in rest), default=0)
        is_free = 4 * self._levels[column] > count or (
            is_chosen and self._levels[column] > most_levels
        )
        return is_free and left < (_CLOSE if is_twin or count < _FEW_ROWS else _STRONG)

    def _goes_with_one(self, column: int, left: float, rest: list[int]) -> bool:
        """As one input in other units does, or an outer diameter with the inner one."""
        twin = rest[int(self._ties[column, rest].argmax())]
        alone = _unexplained(self._values[:, column], self._values[:, [twin]], self._values[:, :0])
        return bool(self._ties[column, twin] > 1 - _EXACT or alone < 2 * left)

    def are_laid_out(self, columns: list[int]) -> bool:
        return all(self._laid_out[k] for k in columns) and self._are_independent(columns)

    def sources(self, rest: list[int], response: Floats) -> dict[int, bool]:
        """Measured columns from which the response is worked out, each with whether that is plain.

        Some inputs must be left over: else the response is just a simple function of the inputs.
        """
        used, is_exact = self._terms(rest, response)
        spare, found = [k for k in rest if k not in used], {}
        if not spare or (not is_exact and len(spare) < 3):
            return {}
        for k in used:
            if self._planned[k] or self._levels[k] < _FEWEST_VALUES:
                continue
            # An input follows from the response's other terms too, if they are results.
            causes = [j for j in rest if j < k or j in spare]
            others = np.column_stack([self._values[:, causes], self._indicators])
            is_caused = is_exact and k > max(spare) and follows(self._values[:, k], others)
            is_uneven = not self._laid_out[k] and len(response) >= FEWEST_UNIFORM
            if is_caused or is_uneven or (is_exact and all(self._planned[j] for j in spare)):
                is_clear = len(spare) > 1 and len(response) >= _FEW_ROWS and not self._laid_out[k]
                found[k] = is_caused and is_clear
        return found

    def _terms(self, rest: list[int], response: Floats) -> tuple[list[int], bool]:
        """Up to three columns whose sum or product is the response; else one that ranks like it."""
        response = response / np.abs(response).max(initial=1e-300)
        large = response > np.quantile(response, 0.2)  # zeros and rounding spoil the logarithms
        if len(np.unique(response[large])) < max(_FEWEST_VALUES, 2 * len(rest) + 2):
            return [], False
        whole = np.column_stack([self._values[:, rest], response])
        for table in _scales(whole[large]):
            weights = np.linalg.lstsq(table[:, :-1], table[:, -1])[0]
            terms = np.flatnonzero(np.abs(weights) > 0.05)
            misses = table[:, -1] - table[:, terms] @ weights[terms]
            if len(terms) <= 3 and np.mean(misses**2) < _EXACT:
                return [rest[k] for k in terms], True
        return [
            rest[k] for k in np.flatnonzero(np.abs(_correlations(whole)[-1, :-1]) > 0.97)
        ], False

    def _set_apart(self, suspects: list[int]) -> dict[int, float]:
        found: dict[int, float] = {}
        for k in suspects:
            others = np.delete(self._values, [k, *found], axis=1)
            if (left := _unexplained(self._values[:, k], others, self._indicators)) < _CLEAR:
                found[k] = left
        return found

    def _dependence(self, without: Collection[int]) -> float:
        """Of the other columns: a χ², which gains 1 from each pair by chance."""
        rest = [k for k in range(len(self._ties)) if k not in without]
        return float(len(self._values) * np.sum(self._ties[np.ix_(rest, rest)] ** 2) / 2)

    def _are_independent(self, columns: list[int]) -> bool:
        return self._are_mild(self._ties[np.ix_(columns, columns)])

    def _vary_with_labels(self, columns: list[int]) -> bool:
        """As the measures of several species do, none of which was set."""
        ties = _correlations(np.column_stack([self._values[:, columns], self._indicators]))
        return not self._are_mild(np.abs(ties[: len(columns), len(columns) :]) ** 2)

    def _are_mild(self, ties: Floats) -> bool:
        """Up to chance, and to the ties that a rule between inputs brings."""
        return bool(ties.max(initial=0) < max(0.3, 3 / np.sqrt(len(self._values))))


def _is_even(column: Floats) -> bool:
    """Inputs that span decades are drawn evenly in their logarithm."""
    spans_decades = 0 < 10 * column.min() < column.max()
    return is_uniform(column) or (spans_decades and is_uniform(np.log(column)))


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


def _shares_of_a_whole(values: Floats) -> list[int]:
    """The parts of a mixture determine each other, and are inputs all the same."""
    if not 2 <= values.shape[1] < len(values):
        return []
    values = values / np.abs(values).max()
    spreads = values.std(axis=0).clip(1e-150)
    _, sizes, axes = np.linalg.svd((values - values.mean(axis=0)) / spreads, full_matrices=False)
    # Where other columns are tied as well, the sum is some blend of these directions.
    ties = axes[sizes < 0.05 * np.sqrt(len(values))]
    tied = np.flatnonzero(np.linalg.norm(ties, axis=0) > 0.02).tolist()
    spans = (tied[first : last + 1] for first, last in combinations(range(len(tied)), 2))
    for parts in sorted(spans, key=len, reverse=True):
        if values[:, parts].sum(axis=1).std() < 0.05 * np.median(spreads[parts]):
            return parts
    return []


def _scales(table: Floats) -> Iterator[Floats]:
    """The columns in units of their SDs; then, if the last is positive, those of the logarithms."""
    is_positive = table.min(axis=0) > 0
    logs = np.log(table, out=table.copy(), where=is_positive)
    for one in (table, logs) if is_positive[-1] else (table,):
        yield (one - one.mean(axis=0)) / one.std(axis=0).clip(1e-150)


def _correlations(values: Floats) -> Floats:
    """Of the ranks, so that a few large values do not decide."""
    ordered = np.sort(values, axis=0).T
    ranks = np.array([np.searchsorted(o, v) for o, v in zip(ordered, values.T, strict=True)], float)
    ranks -= ranks.mean(axis=1, keepdims=True)
    ranks /= np.linalg.norm(ranks, axis=1, keepdims=True).clip(1e-150)
    return np.asarray(ranks @ ranks.T)
