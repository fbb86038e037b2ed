"""The model on a page as a file, with the location and the view."""

import io
from collections.abc import Callable
from pathlib import PurePath

from ..session.saved import SUFFIX, extras_of
from ..session.state import State


def model_filename(state: State) -> str:
    return PurePath(state.data.name).stem + SUFFIX


def model_writer(state: State) -> Callable[[], bytes]:
    """Reads the page now. What it returns may run on any thread."""
    data, emulator = state.data, state.emulator
    extras = extras_of(data.response_name, data.design, state.links.view())

    def write() -> bytes:
        file = io.BytesIO()
        emulator.save(file, extras)
        return file.getvalue()

    return write
