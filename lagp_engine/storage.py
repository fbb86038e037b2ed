"""Predictions on disk. See docs/saved-files.md."""

import dataclasses
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from .archive import TYPES, Format, Place, check_shapes, read_archive, write_archive
from .categories import check_positions
from .settings import FIRST_RELEASE, Settings

Made = TypeVar("Made")

PREDICTIONS = Format(
    name="lagp-prediction",
    version=5,
    first_with_digest=3,
    noun="saved prediction",
    writer="Prediction.save",
    is_packed=True,
)
PREDICTION_SHAPES = {
    "locations": ("f", 2),
    **dict.fromkeys(("mean", "var", "df", "noise_var", "nugget"), ("f", 1)),
    **dict.fromkeys(("theta", "raw_theta", "design_theta"), ("f", 1)),
    **dict.fromkeys(("per_input_thetas", "search_theta"), ("f", 2)),
    "extrapolated": ("b", 1),
    "size": ("i", 1),
    "sites": ("i", 2),
    "left_out": ("i", 1),
}


def write_prediction(fields: dict[str, Any], place: Place) -> None:
    header = {
        name: fields[name] for name in ("fingerprint", "input_names", "log_response", "notes")
    }
    header["labels"] = [*(fields["labels"] or {}).items()]
    header["settings"] = dataclasses.asdict(fields["settings"])
    arrays: dict[str, np.ndarray] = {
        name: np.asarray(fields[name], TYPES[kind])
        for name, (kind, _) in PREDICTION_SHAPES.items()
        if fields.get(name) is not None
    }
    write_archive(place, PREDICTIONS, header, arrays)


def read_prediction(place: Place, make: Callable[..., Made]) -> Made:
    """`make` gets the fields of a `Prediction`."""
    with read_archive(place, PREDICTIONS) as (header, arrays):
        check_shapes(arrays, PREDICTION_SHAPES)
        for name, values in arrays.items():
            if len(values) != len(arrays["mean"]):
                raise ValueError(f"its array {name!r} has the wrong type or shape")
        if "sites" in arrays:
            in_use = np.arange(arrays["sites"].shape[1]) < arrays["size"][:, None]
            if not np.array_equal(arrays["sites"] >= 0, in_use):
                raise ValueError("its sites and sizes disagree")
        shape, names = arrays["locations"].shape, header.get("input_names")
        if arrays.get("per_input_thetas", arrays["locations"]).shape != shape or (
            names is not None and len(names) != shape[1]
        ):
            raise ValueError("its numbers of inputs disagree")
        labels = {int(axis): tuple(map(str, known)) for axis, known in header.get("labels", ())}
        check_positions(arrays["locations"], labels, names)
        return make(
            **arrays,
            settings=Settings(**FIRST_RELEASE | header["settings"]),
            input_names=None if names is None else tuple(map(str, names)),
            labels=labels or None,
            log_response=bool(header.get("log_response")),
            fingerprint=str(header["fingerprint"]),
            notes=tuple(header["notes"]),
        )
