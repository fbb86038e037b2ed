"""Where designs come from: test functions, sampling plans and users' tables."""

from .formulas import from_formula, parse_ranges
from .functions import FUNCTIONS, KnownFunction, functions_with, get_function
from .sampling import PLANS, sample

__all__ = [
    "FUNCTIONS",
    "PLANS",
    "KnownFunction",
    "from_formula",
    "functions_with",
    "get_function",
    "parse_ranges",
    "sample",
]
