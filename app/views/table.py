"""A small table in a form, whose rows each have a button."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import param

from .form.component import Item


class TableRow(NamedTuple):
    cells: Sequence[str]  # the first names the row
    press: Callable[[], None] | None = None
    is_stressed: bool = False


class ActionTable(Item):
    """It takes no room while it has no rows. The cells are plain text."""

    headings = param.List(item_type=str)
    rows = param.List(item_type=TableRow)
    faded = param.Boolean(False, doc="For rows that are out of date. Their buttons rest.")

    def __init__(self, label: str, action: str, css_class: str) -> None:
        super().__init__("table", {"label": label, "action": action, "className": css_class})

    def describe(self) -> dict[str, Any]:
        rows = [
            {"cells": list(cells), "acts": press is not None, "stressed": is_stressed}
            for cells, press, is_stressed in self.rows
        ]
        return super().describe() | {"headings": self.headings, "rows": rows, "faded": self.faded}

    def receive(self, value: Any) -> None:
        """By its name, since the rows may have moved while the click was on its way."""
        row = next((row for row in self.rows if row.cells[0] == value), None)
        if row and row.press and not self.faded:
            row.press()
