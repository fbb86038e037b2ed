"""What the dashboard and the commands keep in a model's file beside the emulator."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import IO, TYPE_CHECKING, Any, NamedTuple

import numpy as np

import lagp_engine as lg
from lagp_engine.categories import with_labels

from . import run_names, saved_roles
from .rule_fields import with_rules
from .run_names import RunNames

if TYPE_CHECKING:
    from lagp_engine.data.tables import Design, Table

    from .dataset import Dataset

SUFFIX = ".lagp"
_ROOM = 900_000  # of the megabyte that the extras may take; the rest is for the rules


class Saved(NamedTuple):
    """A model from a file, with its runs as if they had been read from a table."""

    emulator: lg.Emulator
    table: Table  # has the name, lines and notes of the table that was fitted, if those were kept
    design: Design  # has the name of the model's file
    view: dict[str, str]  # as in the URL


def file_label(response_name: str) -> str:
    """Of a response's name, only letters and digits reach the file system."""
    return "-".join(re.findall(r"\w+", response_name))[:40]


def extras_of(data: Dataset, view: Mapping[str, str] | None = None) -> dict[str, Any]:
    """The table's columns are kept so that a query file without names can be matched to them."""
    design, names = data.design, RunNames(data.lines, data.line_word, data.source_file, data.notes)
    table = {"columns": list(design.table_names), "has_names": design.has_names} if design else {}
    runs = run_names.as_json(names, data.X, data.y)
    extras = {"response": data.response_name, **table, "view": dict(view or {}), "runs": runs}
    if design is None:
        return extras
    room = _ROOM - len(json.dumps([extras, design.notation]))
    return extras | {"roles": saved_roles.as_json(design, data.X, data.y, room)}


def open_saved(file: str | IO[bytes], name: str, threads: int | None = None) -> Saved:
    """A file of an earlier release is validated anew, so this can take seconds."""
    import pandas as pd

    from lagp_engine.data.tables import Caution, Table, select_design
    from lagp_engine.data.tables.table import unique_names

    emulator = lg.load_emulator(file, threads=threads)

    def extra(key: str, default: Any) -> Any:
        """The file may come from `Emulator.save` itself, with any extras or none."""
        value = (emulator.extras or {}).get(key)
        return value if isinstance(value, type(default)) else default

    given = emulator.input_names or [f"x{i + 1}" for i in range(emulator.X.shape[1])]
    names, _ = unique_names([*given, extra("response", "y")])
    frame = pd.DataFrame(np.column_stack([emulator.X, emulator.y]), columns=names)
    has_names = extra("has_names", emulator.input_names is not None)
    runs = run_names.from_json(extra("runs", {}), emulator.X, emulator.y)
    table = Table(frame, runs.notes, runs.lines, has_names, runs.line_word, runs.source_file)
    design = select_design(table, names[:-1], names[-1])
    notes = [_introduction(name, runs), *(note for note in design.notes if note not in runs.notes)]
    if emulator.groups is not None:
        count = len(np.unique(emulator.groups))
        notes.append(f"Its {count:,} groups of runs are each held out together.")
    labels = dict(emulator.labels)
    design = replace(design, name=name, notes=tuple(notes), labels=labels, errors=emulator.errors)
    design = saved_roles.with_json(design, extra("roles", {}))
    for axis, cells in enumerate(with_labels(emulator.X, labels)):
        if axis in labels:
            frame[names[axis]] = cells
    columns = tuple(map(str, extra("columns", [])))
    if set(design.input_names) <= set(columns):
        design = replace(design, table_names=columns)
    view = {str(key): str(text) for key, text in extra("view", {}).items()}
    view, unapplied = with_rules(view, emulator)
    if unapplied:
        design = replace(design, notes=(*design.notes, Caution(unapplied)))
    return Saved(emulator, table, design, view)


def _introduction(name: str, runs: RunNames) -> str:
    if runs.source_file:
        naming = f"{runs.line_word}s in {runs.source_file}"
    elif runs.lines[-1] == len(runs.lines) - 1:
        naming = "rows in it, from 0"
    else:
        naming = "rows before any were left out, from 0"
    return f"{name} is a saved model. Its runs are named by their {naming}."
