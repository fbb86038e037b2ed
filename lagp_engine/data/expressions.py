"""Arithmetic and logic on named inputs, from text that nobody vouches for.

The text becomes a list of instructions for a stack, and is never run as Python.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..categories import Labels, label_of, positions_in
from ..errors import InputError
from .operations import CALLS, COMPARISONS, CONSTANTS, INFIXES, OF_ANY_NUMBER, PREFIXES, Operation
from .tokens import Token, mistake, quoted, tokens_of

MAX_LENGTH = 1000  # characters
MAX_DEPTH = 40
MAX_OPERATIONS = 200  # each is one pass over the points
BLOCK = 16_384  # points at a time, so that the stack stays small however many there are

# How tightly each operator binds, as in Python: -a^2 is -(a^2).
_INFIX_RANKS = {"or": 1, "and": 2, **dict.fromkeys(COMPARISONS, 4)}
_INFIX_RANKS |= {"+": 5, "-": 5, "*": 6, "/": 6, "^": 8}
_PREFIX_RANKS = {"not": 3, "+": 7, "-": 7}


class _Column(NamedTuple):
    place: int


_Instruction = float | _Column | Operation
Program = tuple[_Instruction, ...]


@dataclass(frozen=True)
class Expression:
    """Such as `Expression("inner + 2 <= outer", ("inner", "outer"))`. Equal texts are equal.

    A mistake raises an `ExpressionError`. An input called `e` or `pi` hides that constant. An input
    with `labels` can only be compared with one of them, as in `catalyst == "copper"`.
    """

    text: str
    names: tuple[str, ...]
    labels: Mapping[str, Labels] = field(default_factory=dict, repr=False, hash=False)
    program: Program = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        if not isinstance(self.text, str):
            raise InputError(f"An expression is text such as 'a + b', not {type(self.text)}.")
        if len(self.text) > MAX_LENGTH:
            raise mistake(MAX_LENGTH + 1, f"it is too long. Keep to {MAX_LENGTH:,} characters.")
        object.__setattr__(self, "names", tuple(self.names))
        object.__setattr__(self, "program", _Parser(self.text, self.names, self.labels).parse())

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Expression, (self.text, self.names, self.labels)

    @property
    def used_names(self) -> tuple[str, ...]:
        places = {one.place for one in self.program if isinstance(one, _Column)}
        return tuple(self.names[place] for place in sorted(places))

    def __call__(self, X: ArrayLike) -> np.ndarray:
        """Values (m,) at points (m, d), with a column for each name. They need not be finite."""
        points = np.asarray(X, dtype=float)
        if points.ndim != 2 or points.shape[1] != len(self.names):
            raise InputError(
                f"The points have shape {points.shape}. Give a row per point, and a column for "
                f"each of the {len(self.names)} names."
            )
        values = np.empty(len(points))
        with np.errstate(all="ignore"):
            for start in range(0, len(points), BLOCK):
                values[start : start + BLOCK] = run(self.program, points[start : start + BLOCK])
        return values


def run(program: Program, points: np.ndarray) -> np.ndarray | float:
    stack: list[np.ndarray | float] = []
    for instruction in program:
        match instruction:
            case Operation(apply, arity):
                stack[-arity:] = [apply(*stack[-arity:])]
            case _Column(place):
                stack.append(points[:, place])
            case number:
                stack.append(number)
    return stack.pop()


def operands(program: Program) -> list[Program]:
    """Those of the program's last operation."""
    starts: list[int] = []
    for place, instruction in enumerate(program[:-1]):
        if isinstance(instruction, Operation):
            del starts[len(starts) - instruction.arity + 1 :]
        else:
            starts.append(place)
    return [program[start:end] for start, end in zip(starts, [*starts[1:], -1], strict=True)]


class _Parser:
    """By precedence climbing. An operation is written after its operands."""

    def __init__(self, text: str, names: Sequence[str], labels: Mapping[str, Labels]) -> None:
        self._tokens = tokens_of(text)[::-1]
        self._names, self._labels = names, labels
        self._program: list[_Instruction] = []
        self._depth = self._operations = 0

    def parse(self) -> Program:
        self._expression()
        if self._next.kind != "end":
            raise self._unexpected("an operator such as + or *")
        return tuple(self._program)

    @property
    def _next(self) -> Token:
        return self._tokens[-1]

    def _expression(self, above: int = 0) -> None:
        """An operand, and all that operators of a rank over `above` join to it."""
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise mistake(self._next.position, f"it nests over {MAX_DEPTH} deep. Flatten it.")
        self._operand()
        while (rank := _INFIX_RANKS.get(self._next.symbol, 0)) > above:
            if self._next.symbol in COMPARISONS:
                self._comparisons(rank)
                continue
            symbol = self._tokens.pop().symbol
            self._expression(rank - 1 if symbol == "^" else rank)  # a^b^c is a^(b^c)
            self._write(INFIXES[symbol])
        self._depth -= 1

    def _comparisons(self, rank: int) -> None:
        """a < b < c means a < b and b < c."""
        middle: list[_Instruction] = []
        while self._next.symbol in COMPARISONS:
            self._write(*middle)
            symbol, start = self._tokens.pop().symbol, len(self._program)
            self._expression(rank)
            right = self._program[start:]
            self._write(COMPARISONS[symbol])
            if middle:
                self._write(INFIXES["and"])
            middle = right

    def _operand(self) -> None:
        token = self._next
        if token.kind == "label" or self._is_category(token):
            self._label_comparison()
            return
        if token.kind not in ("number", "name") and token.symbol not in ("(", *PREFIXES):
            raise self._unexpected("a number, a name or “(”")
        self._tokens.pop()
        if token.kind == "number":
            if math.isinf(number := float(token.text)):
                raise mistake(token.position, f"{token} is too large. Keep below 1e308.")
            self._write(number)
        elif token.symbol == "(":
            self._expression()
            self._close(token)
        elif token.symbol:
            self._expression(_PREFIX_RANKS[token.symbol])
            self._write(PREFIXES[token.symbol])
        elif self._next.symbol == "(":
            self._call(token)
        else:
            self._write(self._meaning(token))

    def _is_category(self, token: Token) -> bool:
        return token.kind == "name" and token.text.strip("`") in self._labels

    def _label_comparison(self) -> None:
        """Either way round. A label that is one word or a number needs no quotation marks."""
        first, symbol, second = (self._tokens[::-1] + 2 * self._tokens[:1])[:3]
        category, label = (second, first) if first.kind == "label" else (first, second)
        if not self._is_category(category):
            raise mistake(
                first.position,
                f"{quoted(first.text[1:-1])} is a label, but is not compared with a category. "
                "A name with spaces goes in `backticks`.",
            )
        name = category.text.strip("`")
        known = self._labels[name]
        if symbol.symbol not in ("==", "!=") or label.kind in ("symbol", "end"):
            example = quoted(f'{category.text} == "{known[0]}"', 80)
            raise mistake(
                first.position, f"{category} is a category. Use == or !=, as in {example}."
            )
        text = label.text[1:-1] if label.kind == "label" else label.text
        if label.kind == "number" and text not in known:
            text = label_of(float(text))
        try:
            (position,) = positions_in([text], known, repr(name))
        except InputError as unknown:
            raise mistake(label.position, str(unknown)) from None
        del self._tokens[-3:]
        self._write(_Column(self._names.index(name)), float(position), COMPARISONS[symbol.symbol])

    def _meaning(self, token: Token) -> _Instruction:
        if (name := token.text.strip("`")) in self._names:
            return _Column(self._names.index(name))
        if token.text in CONSTANTS:
            return CONSTANTS[token.text]
        if token.text in CALLS:
            raise mistake(token.position, f"{token} is a function. Write {token.text}(…).")
        known = ", ".join(map(quoted, self._names[:10])) + ", …" * (len(self._names) > 10)
        remedy = f"The inputs are {known}." if known else "Only numbers, pi and e can stand here."
        raise mistake(token.position, f"{token} is unknown. {remedy}")

    def _call(self, name: Token) -> None:
        if name.text not in CALLS:
            if name.text.strip("`") in (*self._names, *CONSTANTS):
                raise self._unexpected("an operator such as *")
            choices = get_close_matches(name.text.lower(), CALLS, n=1) or CALLS
            raise mistake(name.position, f"{name} is no function. Try {', '.join(choices)}.")
        operation, bracket, given = CALLS[name.text], self._tokens.pop(), 1
        self._expression()
        while self._next.symbol == ",":
            self._tokens.pop()
            self._expression()
            given += 1
        self._close(bracket)
        takes_more = name.text in OF_ANY_NUMBER
        if given < operation.arity or (given > operation.arity and not takes_more):
            wanted = (
                f"{operation.arity} value{'s' * (operation.arity > 1)}{' or more' * takes_more}"
            )
            raise mistake(name.position, f"{name} takes {wanted}, not {given}.")
        self._write(*[operation] * (given - operation.arity + 1))

    def _close(self, bracket: Token) -> None:
        if self._next.kind == "end":
            raise mistake(bracket.position, "this “(” is never closed. Add a “)”.")
        if self._next.symbol != ")":
            raise self._unexpected("“)” or an operator such as *")
        self._tokens.pop()

    def _write(self, *instructions: _Instruction) -> None:
        self._operations += sum(isinstance(one, Operation) for one in instructions)
        if self._operations > MAX_OPERATIONS:
            raise mistake(
                self._next.position, f"it has over {MAX_OPERATIONS} operations. Cut some."
            )
        self._program += instructions

    def _unexpected(self, wanted: str) -> InputError:
        return mistake(self._next.position, f"expected {wanted}, but found {self._next}.")
