"""Where designs come from: test functions, sampling plans and users' tables."""

from .functions import FUNCTIONS, KnownFunction, functions_with, get_function
from .sampling import PLANS, sample

__all__ = ["FUNCTIONS", "PLANS", "KnownFunction", "functions_with", "get_function", "sample"]
