"""`lagp predict`: from a table of runs to a CSV file of predictions."""

from __future__ import annotations

import argparse
from itertools import product
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

import lagp_engine as lg
from lagp_engine import limits
from lagp_engine.data import sample
from lagp_engine.data.csv_output import Columns, beside_inputs

from .models import Model, Source, add_model_arguments, fit_all, open_sources, without_categories
from .running import check_output, interruptibly, progress_bar, write_output
from .scheduler import add_scheduler_argument, cluster
from .table_options import load_table

if TYPE_CHECKING:
    from lagp_engine.data.tables import Design, Table

GRID_LEVELS = 99
SCORED = ("mean", "sd", "lower", "upper")


class _Targets(NamedTuple):
    locations: np.ndarray  # one for each row of the output
    rows: np.ndarray  # those that get a prediction
    truth: np.ndarray | None
    notes: list[str]
    table: Table | None = None  # that has a row for each location


def add_arguments(parser: argparse.ArgumentParser) -> None:
    where = parser.add_mutually_exclusive_group(required=True)
    where.add_argument("--at", metavar="QUERIES", help="a table of locations, matched by name")
    where.add_argument(
        "--grid",
        metavar="LEVELS",
        type=int,
        nargs="?",
        const=GRID_LEVELS,
        help="a grid over the first two inputs that hold numbers, the rest at their medians "
        f"({GRID_LEVELS} levels)",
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
    add_scheduler_argument(parser)
    add_model_arguments(parser)


def run(args: argparse.Namespace) -> int:
    _check_arguments(args)
    write_output(args.output, interruptibly(lambda: _predict(args)))
    return 0


def _check_arguments(args: argparse.Namespace) -> None:
    """What can be refused before any work is done."""
    if not 0 < args.level < 1:
        raise lg.InputError(f"--level {args.level:g} is not between 0 and 1. Use, say, 0.95.")
    if args.grid is not None and args.grid < 2:
        raise lg.InputError("--grid needs 2 or more levels for each input.")
    check_output(args.output, [args.design, args.at])


def _predict(args: argparse.Namespace) -> Columns:
    sources, targets = _targets(args, open_sources(args))
    results: dict[str, np.ndarray] = {}
    with cluster(args) as (client, on_cluster):
        notes = [note for target in targets for note in target.notes]
        models = fit_all(sources, args, [*notes, *on_cluster])
        for model, target in zip(models, targets, strict=True):
            prefix = f"{model.design.response_name}_" * (len(models) > 1)
            found = _results(model, target, args, client)
            results |= {prefix + name: values for name, values in found.items()}
    if args.leave_one_out:
        results[sources[0].data.line_title] = sources[0].table.lines
    design = sources[0].design
    return beside_inputs(design.input_names, targets[0].locations, results, design.labels)


def _results(
    model: Model, target: _Targets, args: argparse.Namespace, client: Any
) -> dict[str, np.ndarray]:
    from lagp_engine.analysis.plausibility import bound_warnings
    from lagp_engine.data.tables import Caution

    emulator = model.emulator
    with progress_bar("Predicting", " points") as progress:
        how = {"threads": args.threads, "progress": progress, "client": client}
        if args.leave_one_out:
            prediction = emulator.leave_one_out(**how)
        else:
            prediction = emulator.predict(target.locations[target.rows], **how)
    results = {}
    for name, values in prediction.columns(args.level, args.interval).items():
        results[name] = np.full(len(target.locations), np.nan)
        results[name][target.rows] = values
    notes = [note for note in prediction.notes if note not in emulator.notes]
    notes += _extrapolation_warning(target, prediction.extrapolated)
    notes += map(Caution, bound_warnings(emulator, prediction.mean))
    validation = emulator.validation if args.leave_one_out else None
    if target.truth is not None:
        tells_coverage = validation is None or validation.can_tell
        notes.append(_scores(target.truth, results, args.level, tells_coverage))
    if validation and validation.differs_from_leave_one_out:
        notes.append("Those are plain leave-one-out scores. For new runs, go by the validation.")
    model.say(notes)
    return results


def _targets(
    args: argparse.Namespace, sources: list[Source]
) -> tuple[list[Source], list[_Targets]]:
    """For each response, what to fit and where. The locations are the same for all."""
    from lagp_engine.data.tables.queries import absent_categories

    if args.leave_one_out:
        return sources, [_runs(source) for source in sources]
    if args.at is None:
        return sources, [_grid(sources[0], args.grid)] * len(sources)
    points, notes = load_table(
        args.at, args, sheet=args.at_sheet, header=args.at_header, prefix="at-"
    )
    absent = absent_categories(points, sources[0].design)
    sources = without_categories(sources, absent, points.name, args)
    return sources, [_queries(points, source.design, notes) for source in sources]


def _runs(source: Source) -> _Targets:
    """Dropped runs keep their places, so that the output lines up with the file."""
    from lagp_engine.data.tables.labelled import input_values

    design, frame = source.design, source.table.frame
    X = input_values(source.table, design.input_names, design.labels)
    return _Targets(X, design.rows, frame[design.response_name].to_numpy(float), [], source.table)


def _queries(points: Table, design: Design, notes: list[str]) -> _Targets:
    from lagp_engine.data.tables import select_queries

    queries = select_queries(points, design)
    rows = np.flatnonzero(queries.complete)
    return _Targets(queries.X, rows, queries.y, [*notes, *queries.notes], points)


def _grid(source: Source, levels: int) -> _Targets:
    """A category is spanned only for want of a second input with numbers."""
    from lagp_engine.data.tables.table import list_names

    data, design, labels = source.data, source.design, source.design.labels
    axes = sorted(range(design.X.shape[1]), key=labels.__contains__)[:2]
    spanned = [axis for axis in axes if axis not in labels]
    positions = [range(len(labels[axis])) for axis in axes if axis in labels]
    combinations = np.array([*product(*positions)], float)
    count = levels ** len(spanned) * len(combinations)
    if count > limits.MAX_ROWS:
        most = int((limits.MAX_ROWS / len(combinations)) ** (1 / len(spanned)))
        raise lg.InputError(
            f"--grid {levels} makes {count:,} locations, more than the limit of "
            f"{limits.MAX_ROWS:,}. Give the levels of each input: {most:,} at most."
        )
    locations = np.tile(data.opening_location, (count, 1))
    each = count // len(combinations)
    locations[:, axes[len(spanned) :]] = np.repeat(combinations, each, axis=0)
    if spanned:
        bounds = data.extent[spanned]
        locations[:, spanned] = np.tile(sample("grid", bounds, each), (len(combinations), 1))
    held = (
        f"The grid spans {list_names(design.input_names[axis] for axis in axes)}; the other inputs "
        f"are held at their medians{' or commonest labels' * bool(labels)}."
    )
    return _Targets(locations, np.arange(count), None, [held] * (design.X.shape[1] > 2))


def _extrapolation_warning(target: _Targets, extrapolated: np.ndarray) -> list[str]:
    from lagp_engine.data.tables import Caution
    from lagp_engine.data.tables.table import count_of, list_lines

    rows, table = target.rows[extrapolated], target.table
    if not len(rows):
        return []
    count = f"{len(rows):,} of {count_of(len(target.rows), 'location')}"
    where = f": {list_lines(table.lines[rows], table.line_word)}" if table else ""
    where += f" of {table.name}" if table and table.name else ""
    return [Caution(f"Extrapolated at {count}, which the runs do not support{where}.")]


def _scores(
    truth: np.ndarray, results: dict[str, np.ndarray], level: float, tells_coverage: bool
) -> str:
    from lagp_engine.data.tables.table import count_of
    from lagp_engine.studies.metrics import score_arrays

    known = ~(np.isnan(truth) | np.isnan(results["mean"]))
    metrics = score_arrays(truth[known], *(results[name][known] for name in SCORED))
    inside = f"{metrics.coverage:.1%} inside the {100 * level:g}% interval, " * tells_coverage
    return (
        f"Against the response in {count_of(int(known.sum()), 'row')}: RMSE {metrics.rmse:.4g}, "
        f"relative RMSE {metrics.relative_rmse:.4g}, {inside}mean SD {metrics.mean_sd:.4g}."
    )
