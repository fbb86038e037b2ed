"""`lagp compare`: the league table of a test function or a table, or the paper's own tables."""

from __future__ import annotations

import argparse
import os
import sys
from dataclasses import replace
from typing import TYPE_CHECKING

import lagp_engine as lg
from lagp_engine.data import FUNCTIONS, PLANS
from lagp_engine.data.csv_output import stream_csv, write_csv

from .models import read_sources
from .running import check_output, check_threads, interruptibly
from .setting_options import add_setting_flags, flag_of, setting_changes
from .table_options import add_table_arguments, print_notes

if TYPE_CHECKING:
    from lagp_engine.studies.paper import Experiment

REPETITIONS = 10
TEST_SIZE = 500
_OF_FUNCTIONS = ("plan", "size", "noise")
_OF_TABLES = (
    *("response", "inputs", "categories", "errors", "without_result", "groups"),
    *("sheet", "missing", "decimal", "encoding", "header"),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    what = parser.add_mutually_exclusive_group(required=True)
    what.add_argument(
        "data", metavar="DATA", nargs="?", help=f"a table, a saved model, or {', '.join(FUNCTIONS)}"
    )
    what.add_argument(
        "--paper",
        choices=["borehole", "gramacy-lee"],
        help="rerun the published tables, with the published figures alongside",
    )
    add = parser.add_argument
    add("--rows", metavar="NAME,NAME", help="such as nn,alc2,fisher,auto,exact,csc99; or all")
    add("--repetitions", type=int, metavar="N", help=f"default: {REPETITIONS}, or the paper's")
    add("--test-size", type=int, metavar="N", help=f"test points in each, at most ({TEST_SIZE})")
    add("--seed", type=int, default=0, metavar="N", help="of the designs and held-out rows (0)")
    add("--threads", type=int, metavar="N", help="of the local methods; default: all cores")
    add("-o", "--output", metavar="OUT.csv", help="also write the table as CSV; - to print it")
    add("--plots", metavar="OUT.html", help="also write the Compare tab's plots as one page")

    group = parser.add_argument_group("sampling a test function")
    group.add_argument("--plan", choices=list(PLANS), help="default: the function's usual one")
    group.add_argument("--size", type=int, metavar="N", help="runs; with --paper, one table")
    group.add_argument("--noise", type=float, metavar="SHARE", help="SD, as a share of that of y")
    add_table_arguments(parser)
    group = parser.add_argument_group("model of the local rows")
    group.add_argument(
        "--model",
        choices=["paper", "auto"],
        help="to start from; default: paper for a test function, auto for a table",
    )
    add_setting_flags(group, without=("method", "stages", "fit_theta", "seed"))


def run(args: argparse.Namespace) -> int:
    _check_arguments(args)
    experiments = interruptibly(lambda: _experiments(args))

    from .scoreboard import Scoreboard

    board = Scoreboard(sys.stderr if args.output == "-" else sys.stdout)
    try:
        for experiment in experiments:
            board.follow(experiment, args.threads)
    finally:
        # After Ctrl-C too: the file holds the repetitions that were finished, and counts them.
        if board.results and args.output == "-":
            stream_csv(sys.stdout.buffer, board.columns())
        elif board.results and args.output:
            write_csv(args.output, board.columns())
    if args.plots:
        from ..exports.report import write_report

        print("Drawing the plots…", file=sys.stderr)
        interruptibly(lambda: write_report(args.plots, board.results, args.threads))
    return 0


def _check_arguments(args: argparse.Namespace) -> None:
    """What can be refused before any work is done."""
    check_threads(args.threads)
    if args.repetitions is not None and args.repetitions < 1:
        raise lg.InputError("--repetitions must be 1 or more.")
    if args.seed < 0:
        raise lg.InputError("--seed must be 0 or more.")
    check_output(args.output, [args.data])
    check_output(args.plots, [args.data, args.output])
    if args.paper:
        unused = ["plan", "noise", *_OF_TABLES, "test_size", "model"]
        reason = "--paper, which fixes the set-up"
    elif args.data in FUNCTIONS:
        unused, reason = list(_OF_TABLES), "a test function"
    else:
        unused, reason = list(_OF_FUNCTIONS), "a table"
    given = [f"--{n.replace('_', '-')}" for n in unused if getattr(args, n) not in (None, [])]
    if given := given + (list(map(flag_of, setting_changes(args))) if args.paper else []):
        raise lg.InputError(f"{given[0]} does not apply to {reason}. Leave it out.")


def _experiments(args: argparse.Namespace) -> list[Experiment]:
    from lagp_engine.studies.contenders import CONTENDERS, admit

    usual, notes = (_published(args), []) if args.paper else _own(args)
    rows = tuple(name.strip() for name in (args.rows or "").lower().split(",") if name.strip())
    if rows == ("all",):
        rows = tuple(CONTENDERS)
    experiments = [
        replace(one, names=rows or one.names, repetitions=args.repetitions or one.repetitions)
        for one in usual
    ]
    for experiment in experiments:
        admit(experiment.names, experiment.problem.size)
    # Held back until here, so that a refusal is the only line printed.
    print_notes(notes)
    if not lg.is_compiled():
        print_notes(["First run: compiling the engine for this computer. That happens once."])
    return experiments


def _published(args: argparse.Namespace) -> list[Experiment]:
    from lagp_engine.studies.paper import EXPERIMENTS

    tables = {one.problem.size: one for one in EXPERIMENTS[args.paper](args.seed)}
    if args.size is None:
        return list(tables.values())
    if args.size not in tables:
        sizes = " or ".join(map(str, tables))
        raise lg.InputError(f"The paper has no table of that size. Use --size {sizes}.")
    return [tables[args.size]]


def _own(args: argparse.Namespace) -> tuple[list[Experiment], list[str]]:
    """The experiment on a test function or a table, and notes on how the table was read."""
    from lagp_engine.studies import problems
    from lagp_engine.studies.contenders import USUAL, Rules
    from lagp_engine.studies.paper import Experiment

    function = FUNCTIONS.get(args.data)

    def rules(usual: lg.Settings) -> Rules:
        base = {"paper": lg.Settings.paper(), "auto": lg.Settings(), None: usual}[args.model]
        return Rules(base.replace(**setting_changes(args) | {"seed": 0}))

    split = {
        "seed": args.seed,
        "test_size": TEST_SIZE if args.test_size is None else args.test_size,
    }
    if function:
        noise = args.noise or 0.0
        problem = problems.from_function(function, args.plan, args.size, noise=noise, **split)
        return [
            Experiment(
                function.title,
                function.input_names,
                problem,
                USUAL,
                rules(lg.Settings.paper()),
                REPETITIONS,
            )
        ], []

    if not os.path.exists(args.data):
        raise lg.InputError(
            f"There is no file {args.data}. Name a table, or one of {', '.join(FUNCTIONS)}."
        )
    sources, experiments = read_sources(args.data, args), []
    for source in sources:
        design, groups, saved = source.design, source.groups, source.saved
        title = design.name + f", {design.response_name}" * (len(sources) > 1)
        problem = problems.from_table(
            design.X, design.y, groups=groups, labels=design.labels, errors=design.errors, **split
        )
        local = rules(saved.requested if saved else lg.Settings())
        experiments.append(
            Experiment(title, design.input_names, problem, USUAL, local, REPETITIONS)
        )
    return experiments, list(dict.fromkeys(note for source in sources for note in source.notes))
