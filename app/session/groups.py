"""The column of a table whose labels say which rows are held out together."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lagp_engine import InputError
from lagp_engine.data.tables import Design, Table, select_designs
from lagp_engine.data.tables.table import list_lines, list_names, quote


def group_column(table: Table, reference: str) -> str:
    """The name of the column that the user means, by its name or by its number from 1."""
    if (name := _column(table, reference)) is None:
        raise InputError(
            f"{table.name} has no column {quote(reference)} to take groups from. Choose from "
            f"{list_names(table.names, 30)}, by name or by number from 1."
        )
    return name


def designs_beside(
    table: Table, column: str | None, inputs: Sequence[str] | None, responses: Sequence[str] | None
) -> list[Design]:
    """As `select_designs`, but the groups' `column` is an input only if `inputs` says so."""
    if column is None:
        return select_designs(table, inputs, responses)
    # Numbers become names now, since they count the column that is about to be hidden.
    inputs, responses = _names(table, inputs), _names(table, responses)
    named = list_names([column])
    if column in (responses or ()):
        raise InputError(
            f"{named} names the groups, so it cannot be a response too. Choose another column."
        )
    rest = table if column in (inputs or ()) else _without(table, column)
    note = f"Rows with the same value in {named} are held out together."
    return [
        replace(design, table_names=tuple(table.names), notes=(*design.notes, note))
        for design in select_designs(rest, inputs, responses)
    ]


def labels_of(table: Table, column: str | None, design: Design) -> np.ndarray | None:
    """A label for each row that the design kept; None without a `column`."""
    if column is None:
        return None
    labels, where = table.frame[column], f"{list_names([column])} of {table.name}"
    if column not in table.number_names:
        # Labels that look the same must be the same, though one has a no-break space or two spaces.
        labels = labels.str.split().str.join(" ")
    labels = labels.iloc[design.rows]
    if len(lines := design.lines[labels.isna().to_numpy()]):
        raise InputError(
            f"Column {where} has no label on {list_lines(lines, table.line_word)}. Give each run "
            "its group's label, or one of its own. Do not mix words with numbers."
        )
    if labels.nunique() < 2:
        raise InputError(
            f"Column {where} puts all runs in one group, so none is left to predict it from. "
            "Choose a column with two or more labels, or none."
        )
    return labels.to_numpy()


def _without(table: Table, column: str) -> Table:
    return replace(table, frame=table.frame.drop(columns=column))


def _names(table: Table, references: Sequence[str] | None) -> list[str] | None:
    """One that fits no column is kept, for `select_designs` to refuse."""
    if references is None:
        return None
    return [one if (name := _column(table, one)) is None else name for one in references]


def _column(table: Table, reference: str) -> str | None:
    """A name counts before a number, and may differ in case and spacing."""

    def folded(name: str) -> str:
        return "".join(name.casefold().split())

    if reference in table.names:
        return reference
    alike = [name for name in table.names if folded(name) == folded(reference)]
    numbered = {str(number): name for number, name in enumerate(table.names, 1)}
    return alike[0] if len(alike) == 1 else numbered.get(reference.strip())
