"""`lagp calibrate`: from a table of runs and one of field data to the simulator's parameters."""

from __future__ import annotations

import argparse
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

import lagp_engine as lg
from lagp_engine.data.csv_output import Columns, beside_inputs

from ..exports.calibration import parameter_columns, sample_columns
from .models import (
    Source,
    add_model_arguments,
    fit_all,
    is_model_file,
    open_sources,
    without_categories,
)
from .region_options import axis_named, chosen_bounds
from .running import check_output, interruptibly, progress_bar, write_output
from .scheduler import add_scheduler_argument, cluster
from .table_options import load_table, print_notes

if TYPE_CHECKING:
    from lagp_engine.data.tables import Queries, Table
    from lagp_engine.data.tables.measurements import Measurements


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser)
    parser.add_argument(
        "field", metavar="FIELD", help="measurements; the inputs that they lack are the parameters"
    )
    parser.add_argument("-o", "--output", metavar="OUT.csv", help="default: standard output")
    add = parser.add_argument_group("calibration").add_argument
    add("--at", metavar="QUERIES", help="write the real system's predictions there instead")
    add("--samples", metavar="FILE.csv", help="also write the posterior's draws")
    add("--measured", metavar="COL", help="the column of FIELD, if not named as the response")
    add("--parameters", metavar="COL,COL", help="default: the inputs that FIELD lacks")
    add(
        "--discrepancy",
        action=argparse.BooleanOptionalAction,
        default=True,
        help="allow for a smooth bias of the simulator (default); both results are reported",
    )
    for flag, form, words in (
        ("--bounds", "LOW,HIGH", "of a parameter's uniform prior, in place of the runs' range"),
        ("--hold", "VALUE", "fix a parameter"),
    ):
        add(flag, metavar=f"INPUT={form}", action="append", default=[], help=f"{words}; repeatable")
    add("--level", type=float, default=0.95, help="of the intervals (0.95)")
    add(
        "--interval",
        choices=["observation", "function"],
        default="observation",
        help="for a new measurement (default) or for the real system without noise",
    )
    for prefix, name in (("field", "FIELD"), ("at", "QUERIES")):
        add(f"--{prefix}-sheet", metavar="SHEET", help=f"like --sheet, for {name}")
        add(f"--{prefix}-header", action=argparse.BooleanOptionalAction, help="like --header")
    add_scheduler_argument(parser)


def run(args: argparse.Namespace) -> int:
    if not 0 < args.level < 1:
        raise lg.InputError(f"--level {args.level:g} is not between 0 and 1. Use, say, 0.95.")
    check_output(args.output, [args.design, args.field, args.at])
    check_output(args.samples, [args.design, args.field, args.at, args.output])
    if args.samples == "-" and args.output in (None, "-"):
        raise lg.InputError("Two tables cannot share standard output. Give -o a file.")
    found, columns = interruptibly(lambda: _calibrate(args))
    if args.samples:
        write_output(args.samples, sample_columns(found))
    write_output(args.output, columns)
    return 0


def _calibrate(args: argparse.Namespace) -> tuple[lg.Calibration, Columns]:
    from lagp_engine.calibration.field import check_given
    from lagp_engine.data.tables import Caution

    table, notes = _table(args, "field")
    source = _source(args, table)
    design, field = source.design, _measurements(args, table, source)
    bounds = chosen_bounds(args, design)
    check_given(design.X, design.input_names, design.labels, field.parameters, bounds, field.X)
    notes += field.notes
    queries = _queries(args, field, notes) if args.at else None
    with cluster(args) as (client, on_cluster):
        [model] = fit_all([source], args, [*notes, *on_cluster])
        how = {"threads": args.threads, "client": client}
        with progress_bar("Calibrating") as progress:
            found = lg.calibrate(
                model.emulator,
                field.X,
                field.y,
                field.parameters,
                args.discrepancy,
                model.emulator.settings.seed,
                bounds=bounds,
                progress=progress,
                **how,
            )
        print_notes([*(one.describe(args.level) for one in found.posteriors), found.summary])
        print_notes(map(Caution, found.warnings))
        if len(rows := found.unsupported_rows):
            print_notes([f"Without support: {field.name_rows(rows)} of {table.name}."])
        if queries is None:
            return found, parameter_columns(found, args.level)
        results = _predictions(found, queries, args, how)
    conditions = field.conditions
    return found, beside_inputs(conditions.input_names, queries.X, results, conditions.labels)


def _table(args: argparse.Namespace, flag: str) -> tuple[Table, list[str]]:
    path, sheet, header = (getattr(args, flag + part) for part in ("", "_sheet", "_header"))
    if is_model_file(path):
        raise lg.InputError(f"{path} is a saved model. Give it first, in place of the runs.")
    return load_table(path, args, sheet=sheet, header=header, prefix=f"{flag}-")


def _source(args: argparse.Namespace, table: Table) -> Source:
    from lagp_engine.data.tables.queries import absent_categories

    if len(sources := open_sources(args)) > 1:
        raise lg.InputError("Field data are matched to one response. Give --response one column.")
    absent = absent_categories(table, sources[0].design) if table.has_names else []
    return without_categories(sources, absent, table.name, args)[0]


def _measurements(args: argparse.Namespace, table: Table, source: Source) -> Measurements:
    from lagp_engine.data.tables import split_names
    from lagp_engine.data.tables.measurements import UnmatchedColumns, select_measurements

    design, parameters = source.design, None
    if args.parameters is not None:
        given = split_names(source.table, args.parameters)
        parameters = [design.input_names[axis_named(one, design, "--parameters")] for one in given]
    try:
        return select_measurements(table, design, args.measured, parameters)
    except UnmatchedColumns as error:
        value = ",".join(error.parameters) or "COL"
        raise lg.InputError(f"{error} (--{error.option} {value})") from None


def _queries(args: argparse.Namespace, field: Measurements, notes: list[str]) -> Queries:
    from lagp_engine.data.tables import Caution, select_queries
    from lagp_engine.data.tables.references import column_like
    from lagp_engine.data.tables.table import list_names

    if not field.conditions.input_names:
        raise lg.InputError("Every input is a parameter, so there is no new x. Leave --at out.")
    table, more = _table(args, "at")
    queries = select_queries(table, replace(field.conditions, has_response=False))
    notes += [*more, *queries.notes]
    if given := [name for name in field.parameters if table.has_names and column_like(table, name)]:
        unused = f"{table.name}: the fitted values stand for {list_names(given)}, not this table's."
        notes.append(Caution(unused))
    return queries


def _predictions(
    found: lg.Calibration, queries: Queries, args: argparse.Namespace, how: dict[str, Any]
) -> dict[str, np.ndarray]:
    """Rows that lack an input keep their places, so that the output lines up with the file."""
    from lagp_engine.data.tables import Caution
    from lagp_engine.data.tables.table import list_lines

    with progress_bar("Predicting", " points") as progress:
        prediction = found.predict(queries.X[queries.complete], progress=progress, **how)
    if len(lines := queries.lines[queries.complete][prediction.extrapolated]):
        where = f"{list_lines(lines, queries.line_word)} of {queries.name}"
        print_notes([Caution(f"Extrapolated at {where}, which the runs do not support.")])
    results = {}
    for name, values in prediction.columns(args.level, args.interval).items():
        results[name] = np.full(len(queries.X), np.nan)
        results[name][queries.complete] = values
    return results
