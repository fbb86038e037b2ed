"""The flags that say how to read a table and which of its columns to use."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import lagp_engine as lg

from .terminal import one_line

if TYPE_CHECKING:
    from lagp_engine.data.tables import Table


def add_table_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading a table")
    group.add_argument("--response", metavar="COL,COL", help="one or more, by name or from 1")
    group.add_argument("--inputs", metavar="COL,COL", help="input columns, by name or from 1")
    group.add_argument(
        "--categories",
        metavar="COL,COL",
        help="inputs whose numbers are labels; text with repeated labels is a category anyway",
    )
    group.add_argument("--errors", metavar="COL", help="holds the known SD of each run's noise")
    group.add_argument(
        "--without-result",
        choices=["auto", "failed", "pending", "ignore"],
        help="how to take runs without a result; default: a word or a marker means failed, and a "
        "gap at the table's end pending",
    )
    group.add_argument(
        "--groups", metavar="COL", help="rows with the same label in it are held out together"
    )
    group.add_argument("--sheet", help="sheet of a workbook, or array of an .npz file")
    group.add_argument(
        "--missing",
        metavar="MARKER",
        action="append",
        default=[],
        help="another marker of missing values, such as -1, or y=-1 for one column; repeatable",
    )
    group.add_argument("--decimal", choices=["point", "comma"], help="default: detected")
    group.add_argument("--encoding", help="such as cp1251; default: detected")
    group.add_argument(
        "--header",
        action=argparse.BooleanOptionalAction,
        help="whether the first row holds names; default: detected",
    )


def load_table(
    path: str, args: argparse.Namespace, *, sheet: str | None, header: bool | None, prefix: str = ""
) -> tuple[Table, list[str]]:
    """The table and its notes. Notes and errors name the file, as there may be two.

    `prefix` begins the names of the flags that this file has to itself, as in --at-sheet.
    """
    from lagp_engine.data.tables.table import OptionError

    try:
        table = lg.read_table(
            path,
            sheet,
            missing=args.missing,
            decimal={"point": ".", "comma": ",", None: None}[args.decimal],
            encoding=args.encoding,
            header=header,
        )
    except lg.InputError as error:
        flags = {
            "sheet": f" (--{prefix}sheet NAME)",
            "header": f" (--{prefix}header or --no-{prefix}header)",
            "decimal": " (--decimal point or --decimal comma)",
            "encoding": " (--encoding NAME)",
        }
        hint = flags.get(error.option, "") if isinstance(error, OptionError) else ""
        raise lg.InputError(f"{path}: {error}{hint}") from None
    return table, table.named_notes


def chosen_roles(table: Table, args: argparse.Namespace) -> dict[str, Any]:
    """The flags, as arguments of `select_designs`."""
    from lagp_engine.data.tables import split_names

    def names(text: str | None) -> list[str] | None:
        return None if text is None else split_names(table, text)

    return {
        "inputs": names(args.inputs),
        "responses": names(args.response),
        "categories": names(args.categories) or True,
        "errors": args.errors,
        "without_result": args.without_result or "auto",
    }


def print_notes(notes: Iterable[str]) -> None:
    from lagp_engine.data.tables import Caution

    for note in notes:
        line = "Warning: " * isinstance(note, Caution) + note
        print(one_line(line), file=sys.stderr)
