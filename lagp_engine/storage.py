"""Predictions on disk: a NumPy .npz archive with a JSON header. See docs/saved-predictions.md."""

import dataclasses
import json
import os
import zipfile
import zlib
from typing import Any

import numpy as np

from .atomic import atomic_write
from .errors import InputError
from .settings import Settings

FORMAT = "lagp-prediction"
VERSION = 2
# What these settings were, in effect, before there was a choice.
_SETTINGS_OF_VERSION_1 = {"local_theta": "common"}

# Name: kind of number, and number of axes.
_ARRAYS = {
    "locations": ("f", 2),
    **dict.fromkeys(("mean", "var", "df", "noise_var", "theta", "raw_theta", "nugget"), ("f", 1)),
    "per_input_thetas": ("f", 2),
    "size": ("i", 1),
    "sites": ("i", 2),
    "left_out": ("i", 1),
}


def write_prediction(fields: dict[str, Any], path: str | os.PathLike[str]) -> None:
    arrays = {name: fields[name] for name in _ARRAYS if fields[name] is not None}
    header = {
        "format": FORMAT,
        "version": VERSION,
        "fingerprint": fields["fingerprint"],
        "settings": dataclasses.asdict(fields["settings"]),
        "input_names": fields["input_names"],
        "notes": fields["notes"],
    }
    with atomic_write(path) as file:
        np.savez_compressed(file, header=np.array(json.dumps(header)), **arrays)


def read_prediction(path: str | os.PathLike[str]) -> dict[str, Any]:
    """The fields of a `Prediction`."""
    try:
        with open(path, "rb") as file, np.lib.npyio.NpzFile(file, allow_pickle=False) as archive:
            header = json.loads(archive["header"].item())
            if header["format"] != FORMAT:
                raise ValueError("it has another format")
            if header["version"] <= VERSION:
                return _fields(header, {name: archive[name] for name in _ARRAYS if name in archive})
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror or error}. Check the path."
        ) from error
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        KeyError,
        TypeError,
        ValueError,
        NotImplementedError,
    ) as error:
        raise InputError(
            f"{path} is damaged, or is not a saved prediction ({error}). "
            "Give a file written by Prediction.save."
        ) from error
    raise InputError(
        f"{path} has format version {header['version']}, and this release reads up to {VERSION}. "
        "Upgrade lagp-explorer."
    )


def _fields(header: dict[str, Any], arrays: dict[str, Any]) -> dict[str, Any]:
    for name, values in arrays.items():
        if (values.dtype.kind, values.ndim) != _ARRAYS[name] or len(values) != len(arrays["mean"]):
            raise ValueError(f"its array {name!r} has the wrong type or shape")
        arrays[name] = values.astype(np.float64 if values.dtype.kind == "f" else np.int64)
    if "sites" in arrays:
        in_use = np.arange(arrays["sites"].shape[1]) < arrays["size"][:, None]
        if not np.array_equal(arrays["sites"] >= 0, in_use):
            raise ValueError("its sites and sizes disagree")
    shape, names = arrays["locations"].shape, header.get("input_names")
    if arrays.get("per_input_thetas", arrays["locations"]).shape != shape or (
        names is not None and len(names) != shape[1]
    ):
        raise ValueError("its numbers of inputs disagree")
    earlier = _SETTINGS_OF_VERSION_1 if header["version"] == 1 else {}
    return dict(
        **arrays,
        settings=Settings(**earlier | header["settings"]),
        input_names=None if names is None else tuple(map(str, names)),
        fingerprint=str(header["fingerprint"]),
        notes=tuple(header["notes"]),
    )
