"""A visitor's own test function, as the two texts that they typed or that a link brought."""

from functools import lru_cache
from typing import NamedTuple

from lagp_engine.data import KnownFunction, from_formula, parse_ranges


class Formula(NamedTuple):
    """Only text, since it stands in the keys of the shared cache, whose size is not counted."""

    text: str
    ranges: str

    @property
    def known(self) -> KnownFunction:
        """Raises `InputError` for a mistake in either text."""
        return _parsed(self)


EXAMPLE = Formula("sin(3*a) * exp(-b^2)", "a=0:2, b=-1:1")


@lru_cache(maxsize=256)
def _parsed(formula: Formula) -> KnownFunction:
    return from_formula(formula.text, parse_ranges(formula.ranges))
