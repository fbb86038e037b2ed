"""The model on a page as a file, with the location and the view."""

import io
from collections.abc import Callable
from dataclasses import replace
from pathlib import PurePath

from ..session.dataset import Dataset
from ..session.rule_fields import split_off_rules
from ..session.saved import SUFFIX, extras_of, file_label
from ..session.state import State


def model_filename(state: State) -> str:
    """Each of several responses gets a name of its own, as from `lagp fit`."""
    data = state.data
    is_one_of_several = len(state.own) > 1 and data in state.own
    return (
        PurePath(data.name).stem + f"-{file_label(data.response_name)}" * is_one_of_several + SUFFIX
    )


def model_writer(state: State) -> Callable[[], bytes]:
    """Reads the page now. What it returns may run on any thread."""
    data, emulator, fields = _as_counted(state), state.emulator, state.links.view()

    def write() -> bytes:
        file, (view, rules) = io.BytesIO(), split_off_rules(fields, data, emulator)
        emulator.save(file, extras_of(data, view) | rules.as_extras())
        return file.getvalue()

    return write


def _as_counted(state: State) -> Dataset:
    """With the runs that have no result as the page takes them, so that a command does too."""
    data = state.data
    if data.design is None or state.without_result == "auto":
        return data
    from lagp_engine.data.tables.outcomes import retaken  # and with it pandas

    return replace(data, design=retaken(data.design, state.without_result))
