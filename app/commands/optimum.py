"""`lagp optimum`: from a table of runs to the best predicted point."""

import argparse

import lagp_engine as lg

from ..exports.answers import optimum_columns
from .questions import add_question_arguments, answers, by_response, warn
from .running import write_output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    direction = parser.add_mutually_exclusive_group()
    direction.add_argument(
        "--maximise", "--maximize", action="store_true", help="seek the greatest"
    )
    direction.add_argument(
        "--minimise",
        "--minimize",
        dest="maximise",
        action="store_false",
        help="seek the least (default)",
    )
    parser.add_argument(
        "--extrapolate", action="store_true", help="also look where the runs give no support"
    )
    parser.add_argument(
        "--chance",
        type=float,
        metavar="P",
        help="the least chance that limits on other responses hold (0.9)",
    )
    add_question_arguments(parser)


def run(args: argparse.Namespace) -> int:
    from lagp_engine.analysis.optimisation import CHANCE, check_chance

    check_chance(chance := CHANCE if args.chance is None else args.chance)
    found = answers(
        args,
        "Searching",
        lambda model, **options: lg.optimum(
            model.emulator, args.maximise, chance=chance, extrapolate=args.extrapolate, **options
        ),
    )
    for model, best in found:
        model.say([*best.notes, best.summary(model.data.name_rows([best.best_row]))])
        warn(model, best.warnings)
    tables = [(model, optimum_columns(best, model.data)) for model, best in found]
    write_output(args.output, by_response(tables, dict))
    return 0
