"""`lagp predict`: from a table of runs to a CSV file of predictions."""

from __future__ import annotations

import argparse
import sys
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

import lagp_engine as lg
from lagp_engine import limits
from lagp_engine.data import sample
from lagp_engine.data.csv_output import Columns, beside_inputs, stream_csv, write_csv

from .running import check_output, check_threads, interruptibly, progress_bar
from .setting_options import add_setting_arguments, settings_from
from .table_options import add_table_arguments, chosen_inputs, load_table, print_notes

if TYPE_CHECKING:
    from lagp_engine.data.tables import Design, Table

GRID_LEVELS = 99
RESULTS = ("mean", "sd", "lower", "upper", "theta")


class _Targets(NamedTuple):
    locations: np.ndarray  # one for each row of the output
    rows: np.ndarray  # those that get a prediction
    truth: np.ndarray | None
    notes: list[str]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("design", metavar="DESIGN", help="the runs: text, xlsx, .npy or .npz")
    where = parser.add_mutually_exclusive_group(required=True)
    where.add_argument("--at", metavar="QUERIES", help="a table of locations, matched by name")
    where.add_argument(
        "--grid",
        metavar="LEVELS",
        type=int,
        nargs="?",
        const=GRID_LEVELS,
        help=f"a grid over the first two inputs, the rest at their medians ({GRID_LEVELS} levels)",
    )
    where.add_argument(
        "--leave-one-out", action="store_true", help="each run, predicted from the others"
    )
    parser.add_argument("--at-sheet", metavar="SHEET", help="like --sheet, for QUERIES")
    parser.add_argument(
        "--at-header", action=argparse.BooleanOptionalAction, help="like --header, for QUERIES"
    )
    parser.add_argument("-o", "--output", metavar="OUT.csv", help="default: standard output")
    parser.add_argument("--level", type=float, default=0.95, help="of the interval (0.95)")
    parser.add_argument(
        "--interval",
        choices=["observation", "function"],
        default="observation",
        help="for a new observation (default) or for the function without noise",
    )
    parser.add_argument("--threads", type=int, metavar="N", help="default: all cores")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="predict on this Dask cluster")
    add_table_arguments(parser)
    add_setting_arguments(parser)


def run(args: argparse.Namespace) -> int:
    settings = settings_from(args)
    _check_arguments(args)
    columns = interruptibly(lambda: _predict(args, settings))
    if args.output in (None, "-"):
        stream_csv(sys.stdout.buffer, columns)
        sys.stdout.buffer.flush()
    else:
        write_csv(args.output, columns)
    return 0


def _check_arguments(args: argparse.Namespace) -> None:
    """What can be refused before any work is done."""
    if not 0 < args.level < 1:
        raise lg.InputError(f"--level {args.level:g} is not between 0 and 1. Use, say, 0.95.")
    check_threads(args.threads)
    if args.grid is not None and args.grid < 2:
        raise lg.InputError("--grid needs 2 or more levels for each input.")
    check_output(args.output, [args.design, args.at])


def _predict(args: argparse.Namespace, settings: lg.Settings) -> Columns:
    from lagp_engine.data.tables import select_design

    table, notes = load_table(args.design, args, sheet=args.sheet, header=args.header)
    design = select_design(table, chosen_inputs(table, args), args.response)
    locations, rows, truth, location_notes = _targets(args, table, design)
    results = {name: np.full(len(locations), np.nan) for name in RESULTS}
    with ExitStack() as stack:
        client = stack.enter_context(_connect(args.scheduler)) if args.scheduler else None
        # Held back until here, so that a refusal is the only line printed.
        print_notes([*notes, *design.notes, *location_notes])
        if client is not None:
            print_notes([_cluster_note(client)])
        if not lg.is_compiled():
            print_notes(["First run: compiling the engine for this computer. That happens once."])
        emulator = lg.Emulator(design.X, design.y, settings)
        print_notes(emulator.notes)
        progress = stack.enter_context(progress_bar("Predicting", " points"))
        if args.leave_one_out:
            prediction = emulator.leave_one_out(
                threads=args.threads, progress=progress, client=client
            )
        else:
            prediction = emulator.predict(
                locations[rows], threads=args.threads, progress=progress, client=client
            )
    print_notes(note for note in prediction.notes if note not in emulator.notes)
    interval = prediction.interval(args.level, of=args.interval)
    found = (prediction.mean, prediction.sd, *interval, prediction.theta)
    for name, values in zip(RESULTS, found, strict=True):
        results[name][rows] = values
    if truth is not None:
        print_notes([_scores(truth, results, args.level)])
    return beside_inputs(design.input_names, locations, results)


def _targets(args: argparse.Namespace, table: Table, design: Design) -> _Targets:
    from lagp_engine.data.tables import select_queries

    if args.leave_one_out:
        # Dropped runs keep their places, so that the output lines up with the file.
        X = table.frame[list(design.input_names)].to_numpy(float)
        y = table.frame[design.response_name].to_numpy(float)
        return _Targets(X, design.rows, y, [])
    if args.at is not None:
        points, notes = load_table(
            args.at, args, sheet=args.at_sheet, header=args.at_header, prefix="at-"
        )
        queries = select_queries(points, design)
        rows = np.flatnonzero(queries.complete)
        return _Targets(queries.X, rows, queries.y, [*notes, *queries.notes])
    plotted = design.X[:, :2]
    count = args.grid ** plotted.shape[1]
    limits.check_rows(count)
    locations = np.tile(np.median(design.X, axis=0), (count, 1))
    bounds = np.column_stack([plotted.min(axis=0), plotted.max(axis=0)])
    locations[:, :2] = sample("grid", bounds, count)
    held = "The grid spans the first two inputs; the others are held at their medians."
    return _Targets(locations, np.arange(count), None, [held] * (design.X.shape[1] > 2))


def _connect(address: str) -> Any:
    from lagp_engine.running.cluster import connect

    return connect(address)


def _cluster_note(client: Any) -> str:
    from lagp_engine.data.tables.table import count_of

    if threads := sum(client.nthreads().values()):
        return f"The cluster has {count_of(threads, 'worker thread')}."
    return f"Waiting for a worker. Start one with `dask worker {client.scheduler.address}`."


def _scores(truth: np.ndarray, results: dict[str, np.ndarray], level: float) -> str:
    from lagp_engine.data.tables.table import count_of
    from lagp_engine.studies.metrics import score_arrays

    known = ~(np.isnan(truth) | np.isnan(results["mean"]))
    metrics = score_arrays(truth[known], *(results[name][known] for name in RESULTS[:4]))
    return (
        f"Against the response in {count_of(int(known.sum()), 'row')}: RMSE {metrics.rmse:.4g}, "
        f"sqrt(1-NSE) {metrics.relative_rmse:.4g}, {metrics.coverage:.1%} inside "
        f"the {100 * level:g}% interval, mean SD {metrics.mean_sd:.4g}."
    )
