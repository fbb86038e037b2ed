"""`lagp fit`: from a table of runs to a model file, which the other commands take in its place."""

import argparse
from pathlib import Path

import lagp_engine as lg

from ..session.saved import SUFFIX, extras_of, file_label
from ..session.saved_rules import SavedRules
from .models import Model, add_model_arguments, fit_all, open_sources
from .region_options import add_rule_arguments, check_region, chosen_rules, limited_columns
from .running import check_output, interruptibly


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o",
        "--output",
        metavar=f"MODEL{SUFFIX}",
        required=True,
        help="with several responses, each gets a file with its name added",
    )
    add_rule_arguments(parser.add_argument_group("saved with the model, for its questions"))
    add_model_arguments(parser)


def run(args: argparse.Namespace) -> int:
    if args.output == "-":
        raise lg.InputError(f"A model is not text. Name a file, such as model{SUFFIX}.")
    check_output(args.output, [args.design])
    # Written in this thread, so that Ctrl-C leaves no part of a file.
    models, rules = interruptibly(lambda: _fit(args))
    for path, model in models.items():
        model.emulator.save(path, extras_of(model.data) | rules.as_extras())
        model.say([f"Saved as {path}."])
    return 0


def _fit(args: argparse.Namespace) -> tuple[dict[str, Model], SavedRules]:
    sources = open_sources(args)
    paths = _paths(args.output, [source.design.response_name for source in sources])
    for path in paths:
        check_output(path, [args.design])
    rules, design = chosen_rules(args, sources[0])[0], sources[0].design
    for name in limited_columns(rules, design):
        raise lg.InputError(
            f"A model keeps only rules on its inputs, and {name} is none. Give that limit to "
            "`lagp optimum` or `lagp suggest`, with the table."
        )
    check_region(design, {}, rules)
    return dict(zip(paths, fit_all(sources, args), strict=True)), rules


def _paths(output: str, responses: list[str]) -> list[str]:
    if len(responses) == 1:
        return [output]
    labels = [file_label(name) for name in responses]
    if len({label.casefold() for label in labels} - {""}) < len(labels):
        labels = [str(number) for number in range(1, len(labels) + 1)]
    path = Path(output)
    return [str(path.with_stem(f"{path.stem}-{label}")) for label in labels]
