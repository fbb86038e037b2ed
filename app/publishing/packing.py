"""A message as a small file. `unpack` in js/files.js is the reverse.

The file is gzip of: the length of some JSON (4 bytes), that JSON, and the bytes of its arrays.
"""

import base64
import gzip
import json
from typing import Any

import numpy as np

LARGE_ARRAY = 500  # values; in smaller ones, single precision would save next to nothing
# By the bytes that are kept of each number: the error allowed, as a share of an array's range.
NARROWING_ERRORS = {4: 1e-6, 3: 1e-4}
_KINDS = {"uint8": "u1", "float32": "f4"}  # and all else "f8"


def pack(message: Any) -> bytes:
    body = bytearray()

    def place(value: np.ndarray | np.generic) -> Any:
        if isinstance(value, np.generic):
            return value.item()
        kind, start = _KINDS.get(value.dtype.name, "f8"), len(body)
        body.extend(_compressible(np.ascontiguousarray(value, f"<{kind}")))
        return {"packed": [kind, start, value.shape]}

    header = json.dumps(message, default=place, separators=(",", ":"), allow_nan=False).encode()
    return gzip.compress(len(header).to_bytes(4, "little") + header + body, 6, mtime=0)


def _compressible(values: np.ndarray) -> bytes:
    """A table of bytes as its changes from row to row; floats with their like bytes together."""
    if values.dtype == np.uint8 and values.ndim == 2:
        return np.concatenate([values[:1], np.diff(values, axis=0)]).tobytes()
    return values.reshape(-1).view(np.uint8).reshape(-1, values.itemsize).T.tobytes()


def decode(message: str) -> dict[str, Any]:
    """The reverse of the stepper's `encode`."""

    def array(part: dict[str, Any]) -> Any:
        if len(part) == 1 and (kind := next(iter(part))) in ("u1", "f4", "f8"):
            return np.frombuffer(base64.b64decode(part[kind]), f"<{kind}")
        return part

    return json.loads(message, object_hook=array)


def narrowed(part: Any, width: int = 4) -> Any:
    """With large arrays in single precision, unless they vary only in their late digits.

    A `width` of 3 also clears the last byte, for what cannot be magnified.
    """
    if isinstance(part, dict):
        return {name: narrowed(one, width) for name, one in part.items()}
    if isinstance(part, list):
        return [narrowed(one, width) for one in part]
    if isinstance(part, np.ndarray) and part.dtype == float and part.size >= LARGE_ARRAY:
        finite, cleared = np.isfinite(part), 8 * (4 - width)
        with np.errstate(over="ignore"):
            narrow = (part.astype(np.float32).view(np.uint32) >> cleared << cleared).view(
                np.float32
            )
        errors = np.abs(narrow[finite] - part[finite])
        if not finite.any() or errors.max() <= NARROWING_ERRORS[width] * np.ptp(part[finite]):
            return narrow
    return part
