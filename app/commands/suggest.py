"""`lagp suggest`: from a table of runs to the next ones."""

import argparse
from typing import Any

import numpy as np

import lagp_engine as lg
from lagp_engine.limits import MAX_NEXT_RUNS, checked_count

from ..exports.answers import run_columns
from .models import Model
from .questions import add_question_arguments, answers, warn
from .running import write_file, write_output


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
    parser.add_argument(
        "--as-table",
        action="store_true",
        help="write in the table's own notation, to be filled in and appended to it",
    )
    add_question_arguments(parser)


def run(args: argparse.Namespace) -> int:
    checked_count("--count", args.count, 1, MAX_NEXT_RUNS)

    def ask(model: Model, **options: Any) -> np.ndarray:
        from lagp_engine.analysis.next_runs import suggestion_warnings
        from lagp_engine.analysis.region import region_of

        def some(*names: str) -> dict[str, Any]:
            return {name: options[name] for name in ("bounds", "levels", "mixtures", *names)}

        emulator, pending = model.emulator, model.design.pending
        runs = lg.suggest(emulator, args.count, args.goal, pending=pending, **options)
        notes = region_of(emulator, **some("whole_numbers")).notes
        warnings = suggestion_warnings(emulator, runs=runs, **some("where", "others", "threads"))
        remarks.append((model, notes, warnings))
        return runs

    remarks: list[tuple[Model, tuple[str, ...], tuple[str, ...]]] = []
    found = answers(args, "Choosing", ask)
    for model, notes, warnings in remarks:
        model.say(notes)
        warn(model, warnings)
    # Each response's best run comes first, and one that serves two is made once.
    runs = np.stack([runs for _, runs in found], axis=1)
    distinct = np.array(list(dict.fromkeys(map(tuple, np.concatenate(runs)))))
    design = found[0][0].design
    if args.as_table:
        from lagp_engine.data.tables import as_table

        write_file(args.output, as_table(design, distinct))
    else:
        columns = run_columns(distinct, design.input_names, design.table_names, design.labels)
        write_output(args.output, columns)
    return 0
