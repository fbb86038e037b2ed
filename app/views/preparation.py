"""Loads what the first page does without. On the event loop, that would stall every visitor."""

import threading
from functools import cache

import lagp_engine as lg

from .tabs import VIEWS, view_of

# Two threads that import the same packages can be handed each other's unfinished modules.
_one_at_a_time = threading.Lock()


def prepare_the_rest() -> None:
    """Call it in a thread. It returns once all is loaded, by this call or by an earlier one."""
    with _one_at_a_time:
        _prepare()


@cache
def _prepare() -> None:
    from .surfaces.view import warm_up

    warm_up()
    for tab in VIEWS:
        view_of(tab)
    from .upload import dialog  # noqa: F401

    for name in lg.__all__:  # the engine imports each on first use, some with much of SciPy
        getattr(lg, name)
