"""Results in, HoloViews objects out: overlay them, lay them out, restyle and save them."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .public import (
        calibration,
        conditioning,
        design,
        diagnostics,
        optimum,
        profile,
        sensitivity,
        surfaces,
        weights,
    )

__all__ = [
    "calibration",
    "conditioning",
    "design",
    "diagnostics",
    "optimum",
    "profile",
    "sensitivity",
    "surfaces",
    "weights",
]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from . import public  # HoloViews is slow to import, and a server's first page does without

    return getattr(public, name)
