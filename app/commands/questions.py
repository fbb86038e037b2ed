"""What `lagp sensitivity`, `optimum` and `suggest` share: asking each response."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

import numpy as np

from lagp_engine.data.csv_output import Columns

from ..session.saved_rules import SavedRules
from .models import (
    Model,
    Source,
    add_model_arguments,
    fit_all,
    open_sources,
    other_sources,
    table_sources,
)
from .region_options import (
    add_region_arguments,
    check_region,
    chosen_bounds,
    chosen_rules,
    limited_columns,
    results_among_inputs,
)
from .running import check_output, interruptibly, progress_bar
from .scheduler import add_scheduler_argument, cluster

Answer = TypeVar("Answer")


def add_question_arguments(parser: argparse.ArgumentParser, takes_rules: bool = True) -> None:
    parser.add_argument("-o", "--output", metavar="OUT.csv", help="default: standard output")
    add_scheduler_argument(parser)
    add_region_arguments(parser, takes_rules)
    add_model_arguments(parser)
    parser.set_defaults(takes_rules=takes_rules)


def answers(
    args: argparse.Namespace, label: str, ask: Callable[..., Answer]
) -> list[tuple[Model, Answer]]:
    """`ask(model, **options)` for each response, with the options that such questions take."""
    check_output(args.output, [args.design])

    def work() -> list[tuple[Model, Answer]]:
        sources, notes = _sources(args)
        design = sources[0].design
        bounds, (rules, saved) = chosen_bounds(args, design), chosen_rules(args, sources[0])
        if saved.where and not args.takes_rules:
            notes.append(f"The rule {saved.where}, saved with the model, does not apply here.")
            rules, saved = SavedRules("", rules.levels), SavedRules("", saved.levels)
        notes += [f"{saved.note} --no-saved-rules lifts that."] * bool(saved.note)
        asked, limited = (
            [one.design.response_name for one in sources],
            limited_columns(rules, design),
        )
        check_region(design, bounds, rules, limited)
        others = other_sources(sources[0], [name for name in limited if name not in asked])

        found = []
        with cluster(args) as (client, on_cluster):
            models = fit_all(sources, args, [*notes, *on_cluster])
            fitted = [*models, *fit_all(others, args, labelled=True)]
            emulators = {model.design.response_name: model.emulator for model in fitted}
            options: dict[str, Any] = {
                "bounds": bounds,
                "levels": rules.levels,
                "whole_numbers": not args.fractions,
                "mixtures": not args.free_sums,
                "threads": args.threads,
                "client": client,
            }
            for model in models:
                options["seed"] = model.emulator.settings.seed
                if args.takes_rules:
                    options["where"], options["failed"] = rules.where, model.design.failed
                    options["others"] = {name: emulators[name] for name in limited}
                with progress_bar(label, " points") as progress:
                    found.append((model, ask(model, **options, progress=progress)))
        return found

    return interruptibly(work)


def warn(model: Model, warnings: Iterable[str]) -> None:
    from lagp_engine.data.tables import Caution

    model.say(map(Caution, warnings))


def by_response(
    found: Sequence[tuple[Model, Answer]], columns_of: Callable[[Answer], Columns]
) -> Columns:
    """The answers one below another. If there are several, a first column names the response."""
    parts = [columns_of(answer) for _, answer in found]
    if len(parts) == 1:
        return parts[0]
    title = "response"
    while title in parts[0]:
        title += "_name"
    lengths = [np.size(next(iter(part.values()))) for part in parts]
    names = np.repeat([model.design.response_name for model, _ in found], lengths)
    stacked = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    return {title: names, **stacked}


def _sources(args: argparse.Namespace) -> tuple[list[Source], list[str]]:
    sources = open_sources(args)
    if not (results := results_among_inputs(args, sources[0])):
        return sources, []
    note = (
        f"The rule is taken to limit {', '.join(results)} as a result. If it is an input, "
        "name it in --inputs."
    )
    return table_sources(sources[0].table, args, results), [note]
