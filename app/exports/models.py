"""The model on a page as a file, with the location and the view."""

import io
from collections.abc import Callable
from pathlib import PurePath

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
    data, emulator, view = state.data, state.emulator, state.links.view()

    def write() -> bytes:
        file = io.BytesIO()
        emulator.save(file, extras_of(data, view))
        return file.getvalue()

    return write
