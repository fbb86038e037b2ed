"""The text of an expression, cut into numbers, names and symbols that know their positions."""

import re
from typing import NamedTuple

from ..errors import InputError

NAME = r"[^\W\d]\w*|`[^`]+`"
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?)"
    r"|(?P<symbol>(?:and|or|not)\b|\*\*|[<>=!]=|[-+*/^<>(),−×·≤≥≠])"
    rf"|(?P<name>{NAME})"
    r"""|(?P<label>"[^"]+"|'[^']+'|“[^”]+”)"""
    r"|(?P<stray>\S)"
)
_SPELLINGS = {"**": "^", "×": "*", "·": "*", "≤": "<=", "≥": ">=", "≠": "!="}
_INSTEAD = {
    "=": "Compare with ==; or in a formula, write only what follows “y =”.",
    "`": "A name in backticks needs one at each end.",
    **dict.fromkeys("\"'“”", "A label needs a quotation mark at each end."),
    "&": "Write “and”.",
    "|": "Write “or”, or abs(…).",
    "%": "Write mod(a, b).",
}


class ExpressionError(InputError):
    """A mistake at `position` in the text, counted from 1."""

    position = 0


class Token(NamedTuple):
    kind: str  # "number", "name", "label", "symbol" or "end"
    text: str
    position: int

    @property
    def symbol(self) -> str:
        return self.text if self.kind == "symbol" else ""

    def __str__(self) -> str:
        return "the end" if self.kind == "end" else quoted(self.text)


def quoted(text: str, longest: int = 30) -> str:
    """Untrusted text, fit for a message."""
    shown = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text[:longest])
    return f"“{shown}{'…' * (len(text) > longest)}”"


def mistake(position: int, words: str) -> ExpressionError:
    error = ExpressionError(f"At position {position}: {words}")
    error.position = position
    return error


def tokens_of(text: str) -> list[Token]:
    tokens = []
    for match in _TOKEN.finditer(text):
        kind, found, position = str(match.lastgroup), match[0], match.start() + 1
        if kind == "stray":
            remedy = _INSTEAD.get(found, "Use numbers, names, + - * / ^ and round brackets.")
            raise mistake(position, f"{quoted(found)} has no meaning here. {remedy}")
        if kind not in ("name", "label"):
            found = _SPELLINGS.get(found, found).replace("−", "-")
        tokens.append(Token(kind, found, position))
    return [*tokens, Token("end", "", len(text) + 1)]
