"""A model as one file. See docs/saved-files.md."""

import json
import os
from collections.abc import Callable
from contextlib import nullcontext
from typing import Any

from ..archive import Format, Place, read_archive, write_archive
from ..errors import InputError
from .fitted import Model
from .parts import put_together, taken_apart

MODELS = Format(
    name="lagp-emulator",
    version=3,
    first_with_digest=2,
    noun="saved model",
    writer="Emulator.save or `lagp fit`",
    is_packed=False,
)
_LARGEST_EXTRAS = 1_000_000  # bytes: they share the header, which is read before anything else

Extras = dict[str, Any]
# From the header and the arrays of a file of version 1.
Migration = Callable[[dict[str, Any], dict[str, Any]], Model]


def write_model(place: Place, model: Model, extras: Extras) -> None:
    values, arrays = taken_apart(model)
    write_archive(place, MODELS, {"model": values, "extras": _checked_extras(extras)}, arrays)


def read_model(place: Place, migrate: Migration | None = None) -> tuple[Model, Extras]:
    with read_archive(place, MODELS) as (header, arrays):
        extras = _checked_extras(header["extras"])
        if header["version"] == 1 and migrate:
            return migrate(header, arrays), extras
        if header["version"] == 2:
            _add_what_version_3_has(header["model"])
        return put_together(Model, header["model"], arrays), extras


def _add_what_version_3_has(model: dict[str, Any]) -> None:
    """No categories, no known errors, and the response as it is."""
    data = model["learned"]["data"]
    for settings in (model["requested"], model["settings"], model["learned"]["under"]):
        settings["response"] = "none"
    model["learned"]["support"]["unused_labels"] = None
    data["runs"] |= {"errors": None, "input_labels": None, "notes": ()}
    data["errors"], data["inputs"]["marks"], data["response"]["logged"] = None, None, False


def is_saved_emulator(place: Place) -> bool:
    """Whether a file is meant as a saved model, even if damaged. An open one keeps its place."""
    try:
        with (
            open(place, "rb")
            if isinstance(place, str | os.PathLike)
            else nullcontext(place) as file
        ):
            position, start = file.tell(), file.read(1000)
            file.seek(position)
    except OSError:
        return False
    return start.startswith(b"PK") and MODELS.name.encode("utf-32-le") in start


def _checked_extras(extras: Any) -> dict[str, Any]:
    try:
        if isinstance(extras, dict) and len(json.dumps(extras)) <= _LARGEST_EXTRAS:
            return extras
    except (TypeError, ValueError):
        pass
    raise InputError("extras cannot be saved. Give a dict that JSON holds in under a megabyte.")
