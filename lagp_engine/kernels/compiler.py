"""How kernels are compiled and cached."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from .numba_internals import (
    NO_RUNTIME,
    NOT_FOR_C,
    NOT_FOR_PYTHON,
    CompactPipeline,
    cached_signatures,
)

Function = TypeVar("Function", bound=Callable[..., Any])


def _digest_of_sources() -> str:
    sources = sorted(Path(__file__).parent.rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:12]


_DIGEST = _digest_of_sources()


def _compiled(function: Function, **options: Any) -> Function:
    options |= {"nogil": True, "error_model": "numpy", "pipeline_class": CompactPipeline}
    return cast(Function, numba.njit(**options, **NO_RUNTIME, **NOT_FOR_C)(function))


def inlined(function: Function) -> Function:
    """Compile a small step into each of its callers."""
    return _compiled(function, forceinline=True, **NOT_FOR_PYTHON)


def pasted(function: Function) -> Function:
    """Compile a function only as a part of its callers.

    It may then return an array view. And since Numba optimises all callees anew at each level of
    calls, this also saves seconds on the thin functions near the top.
    """
    return _compiled(function, inline="always")


def kernel(function: Function) -> Function:
    """Compile a function that only other kernels call."""
    return _compiled(function, **NOT_FOR_PYTHON)


def entry(function: Function) -> Function:
    """Compile a function that Python calls, and keep it on disk."""
    # Numba's cache watches one file only. With the digest in its name, it watches them all.
    function.__qualname__ += f"_{_DIGEST}"
    try:
        return _compiled(function, cache=True)
    except RuntimeError:  # Neither the install nor the user's cache folder is writable.
        return _compiled(function)


def is_ready(function: Any, last_argument_is_none: bool) -> bool:
    """Whether that form of an entry can run without compiling first."""

    def has_form(signatures: list[Any]) -> bool:
        return any((types[-1] == numba.none) == last_argument_is_none for types in signatures)

    return has_form(function.signatures) or has_form(cached_signatures(function))
