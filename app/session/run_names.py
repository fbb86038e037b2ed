"""Each run's name, and the notes on what was dropped, as JSON for a model's file.

See docs/saved-files.md. The JSON may come from anyone: what does not fit the runs is not used.
"""

import base64
import hashlib
import zlib
from typing import Any, NamedTuple

import numpy as np

from lagp_engine.limits import MAX_ROWS

VERSION = 1
_LAST_LINE = 2**26  # bounds the memory that a small file can ask for
# The extras may take a megabyte in all. A bit for each line of the largest table is within this.
_LONGEST_CODE = 850_000
_MOST_NOTES, _LONGEST_TEXT = 40, 600


class RunNames(NamedTuple):
    lines: np.ndarray  # for each run, ascending
    line_word: str
    source_file: str  # in which the lines count; empty if they are rows as in Python
    notes: tuple[str, ...]

    @classmethod
    def of_rows(cls, count: int, notes: tuple[str, ...] = ()) -> "RunNames":
        return cls(np.arange(count), "row", "", notes)


def as_json(names: RunNames, X: np.ndarray, y: np.ndarray) -> dict[str, Any]:
    from lagp_engine.data.tables import Caution

    return {
        "version": VERSION,
        "digest": digest_of(X, y),
        "file": names.source_file,
        "word": names.line_word,
        "lines": _encoded(names.lines),
        # The last are those on dropped rows.
        "notes": [
            {"text": note[:_LONGEST_TEXT], "caution": isinstance(note, Caution)}
            for note in names.notes[-_MOST_NOTES:]
        ],
    }


def from_json(stored: Any, X: np.ndarray, y: np.ndarray) -> RunNames:
    """Unless `stored` names these very runs, they are named by their rows."""
    # Extras outlive their model if a program saves them with another.
    if not (
        isinstance(stored, dict)
        and stored.get("version") == VERSION
        and stored.get("digest") == digest_of(X, y)
    ):
        return RunNames.of_rows(len(y))
    notes = _notes(stored.get("notes"))
    match stored:
        case {"file": str(file), "word": "line" | "row" as word, "lines": str(code)}:
            if len(lines := _decoded(code)) == len(y):
                return RunNames(lines, word, _printable(file), notes)
    return RunNames.of_rows(len(y), notes)


def digest_of(X: np.ndarray, y: np.ndarray) -> str:
    digest = hashlib.sha256(np.ascontiguousarray(X + 0.0, "<f8").data)  # −0 counts as 0
    digest.update(np.ascontiguousarray(y + 0.0, "<f8").data)
    return digest.hexdigest()


def _encoded(lines: np.ndarray) -> str | None:
    """A bit for each line of the file, deflated: a few hundred bytes unless many were dropped."""
    if lines[-1] >= _LAST_LINE:
        return None
    holds_run = np.zeros(lines[-1] + 1, bool)
    holds_run[lines] = True
    code = base64.b64encode(zlib.compress(np.packbits(holds_run).data)).decode()
    return code if len(code) <= _LONGEST_CODE else None


def _decoded(code: str) -> np.ndarray:
    """Empty if it is damaged, or has more lines than a table can have rows."""
    inflater, nothing = zlib.decompressobj(), np.empty(0, np.int64)
    try:
        packed = inflater.decompress(base64.b64decode(code, validate=True), _LAST_LINE // 8)
    except (ValueError, zlib.error):
        return nothing
    holds_run = np.unpackbits(np.frombuffer(packed, np.uint8))
    is_sound = inflater.eof and np.count_nonzero(holds_run) <= MAX_ROWS
    return np.flatnonzero(holds_run) if is_sound else nothing


def _notes(stored: Any) -> tuple[str, ...]:
    from lagp_engine.data.tables import Caution

    notes: list[str] = []
    for note in stored[-_MOST_NOTES:] if isinstance(stored, list) else ():
        match note:
            case {"text": str(text), "caution": bool(is_caution)}:
                notes.append(Caution(_printable(text)) if is_caution else _printable(text))
    return tuple(notes)


def _printable(text: str) -> str:
    return "".join(filter(str.isprintable, text[:_LONGEST_TEXT]))
