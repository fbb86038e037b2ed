"""Of the columns that could be inputs, those that the other columns speak against."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ... import limits
from .labelled import indicators
from .plans import are_classes
from .second_results import find_second_results
from .table import Table, list_names, quote

_FEWEST_GAPS = 3  # that two columns do not share by chance
_FEW = 0.1  # of the runs: so many may a preset category cost, or a second result lack
_FEWEST_GRADED = 20
_RESULT, _SPARSE = "a second result", "often empty"


class Screening:
    """Each step takes columns out of `numbers` or `texts`, and gives the reasons in `unused`."""

    def __init__(
        self, table: Table, numbers: Sequence[str], texts: Sequence[str], responses: Sequence[str]
    ) -> None:
        self._table, self._responses = table, list(responses)
        self.numbers, self.texts = list(numbers), list(texts)
        self.unused: dict[str, str] = {}
        self.doubts: list[str] = []

    def drop_fellow_results(self) -> None:
        """A run that failed or is still to come has its inputs, and lacks all of its results."""
        table, response = self._table, self._responses[0]
        gaps = table.frame[[*self.numbers, *self.texts]].isna()
        lacking = table.frame[response].isna() & ~gaps.all(axis=1)
        words = table.words.get(response, {})
        for name in gaps if lacking.any() else ():
            says_so_too = bool(words) and table.words.get(name) == words
            is_alike = gaps[name][lacking].all() and gaps[name][~lacking].mean() < _FEW
            if is_alike and (says_so_too or lacking.sum() >= _FEWEST_GAPS):
                self._drop_result(name, "has no value wherever the response has none")

    def drop_sparse(self) -> None:
        """The columns of numbers that stay leave at least half of the runs."""
        gaps = self._answered()[self.numbers].isna()
        lost, sparse = np.zeros(len(gaps), bool), []
        for name in sorted(self.numbers, key=lambda name: gaps[name].sum()):
            if 2 * (lost | gaps[name]).sum() > len(lost):
                sparse.append(name)
            else:
                lost |= gaps[name].to_numpy()
        runs = self._answered()[~lost]
        sparse += [name for name in self.texts if runs[name].isna().mean() > _FEW]
        for name in sparse:
            self._drop(name, _SPARSE)
        if sparse:
            self.doubts.append(
                f"Too often empty to be an input unless chosen: {list_names(sparse)}."
            )

    def drop_false_categories(self) -> None:
        """Labels may just name each setting of the other inputs, or grade the response."""
        if not self.texts:
            return
        runs = self._answered().dropna(subset=self.numbers)
        settings = len(runs[self.numbers].drop_duplicates()) if self.numbers else 0
        for name in self.texts[:]:
            groups = runs.groupby(runs[name].str.strip().str.casefold())
            if groups.ngroups < 2:
                self._drop(name, "constant")
            elif groups.ngroups == settings and (groups[self.numbers].nunique() == 1).all(
                axis=None
            ):
                self._drop(name, "a name for the other inputs' values")
            elif self._stands_with_results(name) and len(runs) >= _FEWEST_GRADED:
                ranges = groups[self._responses[0]].agg(["min", "max"]).dropna().to_numpy()
                if are_classes(ranges):
                    self._drop_result(name, "seems to grade the response")

    def drop_second_results(self, declared: Sequence[str]) -> None:
        """`declared` are the user's own categories."""
        runs = self._table.frame.dropna(subset=[*self.numbers, self._responses[0]])
        if not (0 < len(self.numbers) <= limits.MAX_INPUTS and len(runs)):
            return
        plain, doubtful = find_second_results(
            {name: runs[name].to_numpy(float) for name in self.numbers},
            indicators(self._table, [*self.texts, *declared])[
                self._table.frame.index.isin(runs.index)
            ],
            runs[self._responses[0]].to_numpy(float),
        )
        why = "follows from the other inputs, or the response is worked out from it"
        for name in plain:
            self._drop_result(name, why)
        if doubtful:
            self.doubts.append(
                f"Taken as input, though it may be a second result: {list_names(doubtful)}. "
                f"{'Each' if doubtful[1:] else 'It'} {why}. A result must not be an input: if it "
                "is one, name the inputs."
            )

    def _answered(self) -> pd.DataFrame:
        frame = self._table.frame
        return frame.dropna(subset=self._responses, how="all") if self._responses else frame

    def _stands_with_results(self, name: str) -> bool:
        place = self._table.names.index
        first = min(map(place, self._responses), default=place(name))
        return place(name) > first and any(place(other) < first for other in self.numbers)

    def _drop_result(self, name: str, why: str) -> None:
        self._drop(name, _RESULT)
        self.doubts.append(f"{quote(name)} is taken as {_RESULT}, and not as an input: it {why}.")

    def _drop(self, name: str, reason: str) -> None:
        (self.numbers if name in self.numbers else self.texts).remove(name)
        self.unused[name] = reason
