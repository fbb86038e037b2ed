"""`lagp sensitivity`: from a table of runs to Sobol indices."""

import argparse

import lagp_engine as lg
from lagp_engine.data.csv_output import write_csv

from ..exports.answers import effect_columns, index_columns
from .questions import add_question_arguments, answers, by_response, warn
from .running import check_output, write_output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--effects", metavar="EFFECTS.csv", help="also write the main effects")
    parser.add_argument(
        "--samples", type=int, metavar="N", help="a power of 2; more narrow the intervals"
    )
    add_question_arguments(parser, takes_rules=False)


def run(args: argparse.Namespace) -> int:
    from lagp_engine.analysis.sobol import checked_samples

    if args.effects == "-":
        raise lg.InputError("--effects needs the name of a file.")
    check_output(args.effects, [args.design, args.output])
    checked_samples(args.samples)
    found = answers(
        args,
        "Sampling",
        lambda model, **options: lg.sensitivity(model.emulator, samples=args.samples, **options),
    )
    for model, indices in found:
        model.say([indices.summary])
        warn(model, indices.warnings)
    if args.effects is not None:
        write_csv(args.effects, by_response(found, effect_columns))
    write_output(args.output, by_response(found, index_columns))
    return 0
