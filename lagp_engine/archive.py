"""The container of all saved files: a NumPy .npz archive with a JSON header, and no pickle."""

import errno
import hashlib
import json
import math
import os
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext
from tokenize import TokenError
from typing import IO, Any, NamedTuple

import numpy as np

from .atomic import atomic_write
from .errors import InputError

Place = str | os.PathLike[str] | IO[bytes]
# Name: kind of number, and number of axes.
Shapes = Mapping[str, tuple[str, int]]

TYPES = {"f": np.float64, "i": np.int64, "b": np.bool_}
_LARGEST_HEADER = 16_000_000
_FAULTS_OF_THE_PATH = (
    *(errno.ENOENT, errno.ENOTDIR, errno.EISDIR, errno.ENAMETOOLONG, errno.ELOOP),
    *(errno.EACCES, errno.EPERM),
)
_DAMAGE = (
    ArithmeticError,
    AttributeError,
    EOFError,
    LookupError,
    RuntimeError,
    SyntaxError,
    TokenError,
    TypeError,
    ValueError,
    zipfile.BadZipFile,
    zlib.error,
)


class Format(NamedTuple):
    name: str
    version: int
    first_with_digest: int
    noun: str
    writer: str
    # If not, a file that unpacks to much more than its own size is refused.
    is_packed: bool


def write_archive(
    place: Place, form: Format, header: dict[str, Any], arrays: Mapping[str, Any]
) -> None:
    """A path gets the file whole or not at all."""
    header = {"format": form.name, "version": form.version} | header
    # As it will be read: JSON turns tuples into lists, and keys into text.
    digest = digest_of(json.loads(json.dumps(header)), arrays)
    text = np.array(json.dumps(header | {"digest": digest}))
    save = np.savez_compressed if form.is_packed else np.savez
    with (
        atomic_write(place) if isinstance(place, str | os.PathLike) else nullcontext(place) as file
    ):
        save(file, header=text, **arrays)


def digest_of(header: dict[str, Any], arrays: Mapping[str, np.ndarray]) -> str:
    """SHA-256 of the header, then of each array's name, type, shape and values."""
    digest = hashlib.sha256(json.dumps(header).encode())
    for name, values in sorted(arrays.items()):
        plain = np.ascontiguousarray(values, values.dtype.newbyteorder("<"))
        digest.update(json.dumps([name, plain.dtype.str, values.shape]).encode())
        digest.update(plain.ravel().view(np.uint8).data)
    return digest.hexdigest()


def check_shapes(arrays: Mapping[str, np.ndarray], shapes: Shapes) -> None:
    """An unknown name is refused too: it may be a known one with a changed bit."""
    for name, values in arrays.items():
        if (values.dtype.kind, values.ndim) != shapes.get(name):
            raise ValueError(f"its array {name!r} has the wrong name, type or shape")


@contextmanager
def read_archive(place: Place, form: Format) -> Iterator[tuple[dict[str, Any], dict[str, Any]]]:
    """The header and the arrays. A fault that the caller finds in them counts as damage too."""
    label = place if isinstance(place, str | os.PathLike) else "The file"
    try:
        with zipfile.ZipFile(place) as archive:
            header = json.loads(_array(archive, "header", _LARGEST_HEADER).item())
            if header["format"] != form.name:
                raise ValueError("it has another format")
            if 1 <= header["version"] <= form.version:
                arrays = _arrays(archive, form)
                is_signed = "digest" in header or header["version"] >= form.first_with_digest
                if is_signed and header.pop("digest") != digest_of(header, arrays):
                    raise ValueError("its content does not match its digest")
                yield header, arrays
                return
    except OSError as error:
        if error.errno not in _FAULTS_OF_THE_PATH:
            raise _damaged(label, form, error) from error
        raise InputError(f"Cannot read {label}: {error.strerror}. Check the path.") from error
    except _DAMAGE as error:
        raise _damaged(label, form, error) from error
    raise InputError(
        f"{label} has format version {header['version']}, and this release reads up to "
        f"{form.version}. Upgrade lagp-explorer."
    )


def _damaged(label: object, form: Format, error: Exception) -> InputError:
    return InputError(
        f"{label} is damaged, or is not a {form.noun} ({str(error).rstrip('.')}). "
        f"Give a file written by {form.writer}."
    )


def _arrays(archive: zipfile.ZipFile, form: Format) -> dict[str, Any]:
    packed = archive.start_dir
    room = math.inf if form.is_packed else 4 * packed + _LARGEST_HEADER
    arrays: dict[str, Any] = {}
    for entry in archive.infolist():
        # A changed length of its comment would make one entry of the list swallow those after it.
        if entry.comment:
            raise ValueError("its list of arrays is broken")
        if (name := entry.filename.removesuffix(".npy")) != "header":
            values = _array(archive, name, room)
            arrays[name] = np.array(values, TYPES[values.dtype.kind], order="C")
            room -= values.nbytes
    return arrays


def _array(archive: zipfile.ZipFile, name: str, room: float) -> np.ndarray:
    """NumPy would allocate whatever the array claims to hold, so its claim is checked first."""
    size = archive.getinfo(f"{name}.npy").file_size
    if size > room:
        raise ValueError(f"its array {name!r} is too large for such a file")
    with archive.open(f"{name}.npy") as file:
        is_short = np.lib.format.read_magic(file) == (1, 0)
        read = (
            np.lib.format.read_array_header_1_0 if is_short else np.lib.format.read_array_header_2_0
        )
        shape, is_transposed, dtype = read(file)
        if dtype.hasobject or math.prod(shape) * dtype.itemsize != size - file.tell():
            raise ValueError(f"its array {name!r} is not as large as it claims")
        return np.frombuffer(file.read(), dtype).reshape(shape, order="F" if is_transposed else "C")
