"""An expression that is true or false, taken apart into comparisons that say by how much."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats
from ..categories import Labels
from ..errors import InputError
from .expressions import Expression, Program, operands, run
from .operations import CALLS, COMPARISONS, INFIXES, PREFIXES, Operation
from .tokens import quoted, tokens_of

_OPPOSITES = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "=="}


class _Comparison(NamedTuple):
    left: Program
    right: Program
    symbol: str  # "<", "<=", "==" or "!="


class _Joined(NamedTuple):
    needs_all: bool
    parts: list["_Joined | int"]  # a comparison stands as its number


class Condition:
    """Points have a column for each of `used_names`. A gap is left − right, in a comparison."""

    def __init__(self, text: str, names: Sequence[str], labels: Mapping[str, Labels]) -> None:
        self.text, self.used_names = text, Expression(text, tuple(names), labels).used_names
        program = Expression(text, self.used_names, labels).program
        logical = (*COMPARISONS.values(), INFIXES["and"], INFIXES["or"], PREFIXES["not"])
        if isinstance(program[-1], Operation) and program[-1] not in (*logical, CALLS["if"]):
            raise InputError(f"{quoted(text, 60)} compares nothing. Add a limit, such as <= 10.")
        self._comparisons: list[_Comparison] = []
        self._tree = self._taken_apart(program, False)
        self.symbols = np.array([one.symbol for one in self._comparisons])

    def gaps(self, points: Floats) -> Floats:
        """(m, comparisons)."""
        gaps = np.empty((len(points), len(self._comparisons)))
        with np.errstate(all="ignore"):
            for column, (left, right, _) in zip(gaps.T, self._comparisons, strict=True):
                column[:] = np.subtract(run(left, points), run(right, points))
        return gaps

    def usual_gaps(self, points: Floats) -> Floats:
        """A unit for each comparison, above 0."""
        sizes = [size[np.isfinite(size) & (size > 0)] for size in np.abs(self.gaps(points)).T]
        return np.array([np.median(size) if len(size) else 1.0 for size in sizes])

    def faults(self, gaps: Floats, slack: float = 0.0, equal_within: float = 0.0) -> Flags:
        """The comparisons that stand in the way at each point; of alternatives, the nearest."""
        kept = np.select(
            [self.symbols == symbol for symbol in ("<", "<=", "==")],
            [gaps < -slack / 10, gaps <= slack, np.abs(gaps) <= equal_within],
            np.abs(gaps) > equal_within,
        )
        has_no_way = np.isnan(gaps) | (self.symbols == "!=")
        costs = np.where(has_no_way, 1e300, np.clip(np.abs(gaps), 1e-300, 1e300))
        return _faults(self._tree, np.where(kept, 0.0, costs)) > 0

    def _taken_apart(self, program: Program, negated: bool) -> _Joined | int:
        last = program[-1]
        if last is PREFIXES["not"]:
            return self._taken_apart(program[:-1], not negated)
        if last is INFIXES["and"] or last is INFIXES["or"]:
            parts = [self._taken_apart(part, negated) for part in operands(program)]
            return _Joined((last is INFIXES["and"]) != negated, parts)
        symbol = next((key for key, one in COMPARISONS.items() if one is last), "")
        left, right = operands(program) if symbol else (program, (0.0,))
        symbol = _OPPOSITES[symbol or "!="] if negated else symbol or "!="
        if symbol[0] == ">":
            left, right, symbol = right, left, symbol.replace(">", "<")
        self._comparisons.append(_Comparison(left, right, symbol))
        return len(self._comparisons) - 1


def clauses(text: str) -> list[str]:
    """The parts of a valid expression that `and` joins, so that all must hold."""
    text = text.strip()
    tokens = tokens_of(text)[:-1]
    depths = np.cumsum([(one.symbol == "(") - (one.symbol == ")") for one in tokens])
    if len(tokens) > 2 and depths[:-1].all():
        return clauses(text[1:-1])
    outermost = [one for one, depth in zip(tokens, depths, strict=True) if not depth]
    cuts = [one.position - 1 for one in outermost if one.symbol == "and"]
    if not cuts or any(one.symbol == "or" for one in outermost):
        return [text]
    starts = [0, *(cut + len("and") for cut in cuts)]
    return [one for a, b in zip(starts, [*cuts, None], strict=True) for one in clauses(text[a:b])]


def joined(parts: Sequence[str]) -> str:
    """The inverse of `clauses`."""
    with_or = [any(one.symbol == "or" for one in tokens_of(part)) for part in parts]
    pairs = zip(parts, with_or, strict=True)
    return " and ".join(f"({part})" if has and len(parts) > 1 else part for part, has in pairs)


def _faults(tree: _Joined | int, costs: Floats) -> Floats:
    """`costs`, with 0 for the comparisons that are not in the tree or can be done without."""
    if isinstance(tree, int):
        return costs * (np.arange(costs.shape[1]) == tree)
    first, second = (_faults(part, costs) for part in tree.parts)
    if tree.needs_all:
        return first + second
    return np.where((first.sum(axis=1) <= second.sum(axis=1))[:, None], first, second)
