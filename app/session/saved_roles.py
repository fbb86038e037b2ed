"""What a table said beside its finished runs, as JSON for a model's file.

That is the runs without a result, the columns' roles and the table's notation. The JSON may come
from anyone: a part that does not fit the model is not used.
"""

from __future__ import annotations

import base64
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from lagp_engine.limits import LARGEST_VALUE

from .run_names import digest_of

if TYPE_CHECKING:
    from lagp_engine.data.tables import Design
    from lagp_engine.data.tables.table import Notation

VERSION = 1
_KINDS = ("failed", "pending")
_LAST_LINE = 2**53


def as_json(design: Design, X: np.ndarray, y: np.ndarray, room: int) -> dict[str, Any]:
    """If the runs without a result need more than `room` bytes, an even sample is kept."""
    stored: dict[str, Any] = {
        "version": VERSION,
        "digest": digest_of(X, y),
        "errors": design.errors_name,
        "preset": list(design.preset_categories),
        "notation": design.notation and design.notation._asdict(),
    }
    most = max(0, room) * 3 // 4 // len(_KINDS) // (8 * (X.shape[1] + 1))
    for kind in _KINDS:
        if (runs := getattr(design, kind)) is not None:
            lines = getattr(design, f"{kind}_lines")
            rows = np.column_stack(
                [lines if len(lines) == len(runs) else np.zeros(len(runs)), runs]
            )
            kept = rows[np.linspace(0, len(rows) - 1, min(most, len(rows))).astype(int)]
            code = base64.b64encode(kept.astype("<f8").tobytes()).decode()
            stored[kind] = {"count": len(rows), "rows": code}
    return stored


def with_json(design: Design, stored: Any) -> Design:
    """Unless `stored` is of these very runs, the design stays as it is."""
    from lagp_engine.data.tables import Caution

    if not (isinstance(stored, dict) and stored.get("digest") == digest_of(design.X, design.y)):
        return design
    if stored.get("version") != VERSION:
        lost = "Its failed and pending runs and its table's notation need a newer release."
        return replace(design, notes=(*design.notes, Caution(lost)))
    found: dict[str, Any] = {"notation": _notation(stored.get("notation"), design)}
    if isinstance(name := stored.get("errors"), str) and design.errors is not None:
        found["errors_name"] = name
    if isinstance(preset := stored.get("preset"), list):
        categories = (design.input_names[axis] for axis in design.labels)
        found["preset_categories"] = tuple(name for name in categories if name in preset)
    notes = list(design.notes)
    for kind in _KINDS:
        match stored.get(kind):
            case {"count": int(count), "rows": str(code)}:
                if len(rows := _rows(code, design)):
                    found |= {kind: rows[:, 1:], f"{kind}_lines": rows[:, 0].astype(np.int64)}
                if len(rows) < count:
                    kept = f"The file holds {len(rows):,} of the {count:,} {kind} runs."
                    notes.append(Caution(f"{kept} For next runs, use the table."))
    return replace(design, notes=tuple(notes), **found)


def _rows(code: str, design: Design) -> np.ndarray:
    """Each is a line, and then the inputs. There are none if the code is damaged."""
    width = design.X.shape[1] + 1
    try:
        rows = np.frombuffer(base64.b64decode(code, validate=True), "<f8").reshape(-1, width)
    except ValueError:
        return np.empty((0, width))
    is_sound = (np.abs(rows) <= LARGEST_VALUE).all(axis=1) & (np.abs(rows[:, 0]) < _LAST_LINE)
    for axis, labels in design.labels.items():
        is_sound &= np.isin(rows[:, axis + 1], np.arange(len(labels)))
    return np.asarray(rows[is_sound], float)


def _notation(stored: Any, design: Design) -> Notation | None:
    from lagp_engine.data.tables.layout import SEPARATORS
    from lagp_engine.data.tables.table import ColumnNotation, Notation

    match stored:
        case {
            "columns": list(given),
            "kind": "text" | "gslib" | "workbook" as kind,
            "separator": str(separator),
            "encoding": str(encoding),
            "line_end": "\n" | "\r\n" as line_end,
        } if separator in SEPARATORS and _is_encoding(encoding):
            columns = tuple(ColumnNotation(*one) for one in given if _is_column(one))
            names = {column.name for column in columns}
            if len(columns) == len(given) and names >= set(design.input_names):
                return Notation(columns, kind, separator, encoding, line_end)
    return None


def _is_column(stored: Any) -> bool:
    from lagp_engine.data.tables.cells import SYMBOLS
    from lagp_engine.data.tables.table import DURATION

    match stored:
        case [str() | None, str(), "." | "," | None, str(symbol), bool()]:
            return symbol in ("", DURATION, *SYMBOLS)
    return False


def _is_encoding(name: str) -> bool:
    try:
        return "1;".encode(name, "replace").decode(name) == "1;"
    except (LookupError, ValueError):
        return False
