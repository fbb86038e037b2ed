"""The first rows of a table as they were read, with each column's role picked in its header."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import param

from lagp_engine.data.tables import Table

from ...analyses.digits import resolving
from ...plots.style import told_apart
from ...runtime.panel_internals import Component

SHOWN_ROWS = 3
LONGEST_CELL, LONGEST_HEADING = 60, 21
_ROLES = ("input", "response", "category")

Pick = Callable[[list[str], list[str], list[str]], None]

_STYLE = """
.frame { overflow-x: auto; font-size: 13px; color: var(--mui-palette-text-primary); }
.hint { font-size: 12px; text-align: right; color: var(--mui-palette-text-secondary); }
.frame::-webkit-scrollbar { height: 9px; }
.frame::-webkit-scrollbar-thumb { border-radius: 5px; background: rgb(128 128 128 / 60%); }
table { min-width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td {
  max-width: 170px; padding: 2px 10px; overflow: hidden; text-align: right;
  text-overflow: ellipsis; white-space: nowrap;
}
thead { border-bottom: 1px solid var(--mui-palette-divider); }
tr > :first-child {
  position: sticky; left: 0; width: 1%; padding-left: 0; text-align: left; font-weight: 400;
  color: var(--mui-palette-text-secondary);
  background: var(--mui-overlays-24, none) var(--mui-palette-background-paper);
}
.pickers > :first-child { color: inherit; font-weight: 600; }
[data-role=""], .missing { color: var(--mui-palette-text-secondary); }
.missing { font-style: italic; }
[data-role="input"] { background: rgb(0 114 178 / 14%); }
[data-role="response"] { background: rgb(230 159 0 / 22%); }
button {
  margin-left: 6px; padding: 0; border: 0; background: none; cursor: pointer;
  font: inherit; font-weight: 400; color: var(--mui-palette-primary-main);
}
label { display: block; cursor: pointer; }
input { width: 16px; height: 16px; margin: 2px 0; vertical-align: middle; cursor: inherit; }
"""


class TablePreview(Component):
    content = param.Dict({})
    roles = param.Dict({}, doc="For each role, the positions of its columns.")

    _esm = (Path(__file__).parent / "js" / "table_preview.js").read_text(encoding="utf-8")
    _stylesheets = [_STYLE]  # noqa: RUF012

    def __init__(self, on_pick: Pick | None = None, **params: Any) -> None:
        super().__init__(**params)
        self._on_pick = on_pick
        self._names: list[str] = []

    def display(self, table: Table | None, labelled: Sequence[str], is_fixed: bool) -> None:
        """Of the columns of text, those that are `labelled` can be inputs."""
        self._names = table.names if table else []
        has_pickers = self._on_pick is not None and not is_fixed
        content = _content(table, labelled) | {"hasPickers": has_pickers} if table else {}
        self.param.update(content=content, visible=table is not None)

    def mark(self, *columns: Sequence[str]) -> None:
        """Takes the inputs, the responses and the categories."""
        self.roles = {
            role: [position for position, name in enumerate(self._names) if name in names]
            for role, names in zip(_ROLES, columns, strict=True)
        }

    def _handle_msg(self, data: Any) -> None:
        match data:
            case {"input": list(), "response": list(), "category": list()} if self._on_pick:
                self._on_pick(*(self._named(data[role]) for role in _ROLES))

    def _named(self, positions: list[Any]) -> list[str]:
        return [name for position, name in enumerate(self._names) if position in positions]


def _content(table: Table, labelled: Sequence[str]) -> dict[str, Any]:
    head, numeric = table.frame.head(SHOWN_ROWS), set(table.number_names)
    titles = [name or "(row names)" for name in table.names]
    headings = told_apart(titles, LONGEST_HEADING)
    columns = [
        {
            "name": title,
            "heading": heading,
            "numeric": name in numeric,
            "labelled": name in labelled,
            "cells": _cells(head[name]),
        }
        for name, title, heading in zip(table.names, titles, headings, strict=True)
    ]
    lines = [str(line) for line in table.lines[:SHOWN_ROWS]]
    return {"columns": columns, "lines": lines, "corner": table.line_word.capitalize()}


def _cells(column: pd.Series) -> list[str | None]:
    spec = resolving([value for value in column if isinstance(value, float)], 8)

    def written(value: Any) -> str:
        return format(value, spec) if isinstance(value, float) else str(value)[:LONGEST_CELL]

    return [None if pd.isna(value) else written(value) for value in column]
