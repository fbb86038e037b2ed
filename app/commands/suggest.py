"""`lagp suggest`: from a table of runs to the next ones."""

import argparse
from typing import Any

import numpy as np

import lagp_engine as lg
from lagp_engine.limits import MAX_NEXT_RUNS, checked_count

from ..exports.answers import run_columns
from .models import Model
from .questions import add_question_arguments, answers, warn
from .running import write_output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--count", type=int, default=10, metavar="N", help="runs for each response (10)"
    )
    parser.add_argument(
        "--goal",
        type=lambda word: word.replace("ize", "ise"),
        choices=["explore", "minimise", "maximise"],
        default="explore",
        help="improve the model everywhere (default), or seek the optimum",
    )
    add_question_arguments(parser)


def run(args: argparse.Namespace) -> int:
    checked_count("--count", args.count, 1, MAX_NEXT_RUNS)

    def ask(model: Model, **options: Any) -> tuple[np.ndarray, tuple[str, ...]]:
        from lagp_engine.analysis.next_runs import suggestion_warnings

        runs = lg.suggest(model.emulator, args.count, args.goal, **options)
        return runs, suggestion_warnings(model.emulator, options["bounds"], args.threads)

    found = answers(args, "Choosing", ask)
    for model, (_, warnings) in found:
        warn(model, warnings)
    # Each response's best run comes first, and one that serves two is made once.
    runs = np.stack([runs for _, (runs, _) in found], axis=1)
    distinct = np.array(list(dict.fromkeys(map(tuple, np.concatenate(runs)))))
    design = found[0][0].design
    write_output(args.output, run_columns(distinct, design.input_names, design.table_names))
    return 0
