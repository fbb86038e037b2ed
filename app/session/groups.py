"""The column of a table whose labels say which rows are held out together."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lagp_engine import InputError
from lagp_engine.data.tables import Caution, Design, Table, select_designs
from lagp_engine.data.tables.queries import absent_categories
from lagp_engine.data.tables.references import any_column
from lagp_engine.data.tables.table import list_lines, list_names, quote


def group_column(table: Table, reference: str) -> str:
    """The name of the column that the user means, by its name or by its number from 1."""
    try:
        return any_column(table, reference)
    except InputError:
        raise InputError(
            f"{table.name} has no column {quote(reference)} to take groups from. Choose from "
            f"{list_names(table.names, 30)}, by name or by number from 1."
        ) from None


def designs_beside(
    table: Table,
    column: str | None,
    inputs: Sequence[str] | None,
    responses: Sequence[str] | None,
    points: Table | None = None,
    *,
    aside: Sequence[str] = (),
    **options: Any,
) -> list[Design]:
    """As `select_designs`, but the groups' `column` is an input only if `inputs` says so.

    Neither is a category that would merely be preset, if the query `points` lack it.
    """
    notes = []
    if column is not None:
        named = list_names([column])
        if column in [any_column(table, one) for one in responses or ()]:
            raise InputError(
                f"{named} names the groups, so it cannot be a response too. Choose another column."
            )
        aside = [*aside, column]
        notes.append(f"Rows with the same value in {named} are held out together.")
    designs = select_designs(table, inputs, responses, aside=aside, **options)
    absent = [] if points is None else absent_categories(points, designs[0])
    if points is not None and 0 < len(absent) < len(designs[0].input_names):
        designs = select_designs(table, inputs, responses, aside=[*aside, *absent], **options)
        notes.append(fitted_without(absent, points.name))
    return [replace(design, notes=(*design.notes, *notes)) for design in designs]


def fitted_without(categories: Sequence[str], source: str) -> Caution:
    return Caution(
        f"Fitted without {list_names(categories)}, which {source} does not give. The predictions "
        "blend all labels; give the label to tell them apart."
    )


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
