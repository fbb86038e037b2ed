"""What `lagp sensitivity`, `optimum` and `suggest` share: bounds, and asking each response."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

import lagp_engine as lg
from lagp_engine.data.csv_output import Columns

from .models import Model, add_model_arguments, fit_all, open_sources
from .running import check_output, interruptibly, progress_bar

if TYPE_CHECKING:
    from lagp_engine.data.tables import Design

Answer = TypeVar("Answer")


def add_question_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", metavar="OUT.csv", help="default: standard output")
    group = parser.add_argument_group("the region", "The default is the runs' own range.")
    group.add_argument(
        "--bounds",
        metavar="INPUT=LOW,HIGH",
        action="append",
        default=[],
        help="limit an input; leave out one end to keep the runs' own; repeatable",
    )
    group.add_argument(
        "--hold", metavar="INPUT=VALUE", action="append", default=[], help="fix one; repeatable"
    )
    group.add_argument(
        "--fractions",
        action="store_true",
        help="let inputs that look like counts or switches take values between whole numbers",
    )
    add_model_arguments(parser)


def answers(
    args: argparse.Namespace, label: str, ask: Callable[..., Answer]
) -> list[tuple[Model, Answer]]:
    """`ask(model, **options)` for each response, with the options that all questions take."""
    check_output(args.output, [args.design])

    def work() -> list[tuple[Model, Answer]]:
        sources = open_sources(args)
        design = sources[0].design
        bounds = _bounds(args, design)
        found = []
        for model in fit_all(sources, args):
            with progress_bar(label, " points") as progress:
                answer = ask(
                    model,
                    bounds=bounds,
                    seed=model.emulator.settings.seed,
                    whole_numbers=not args.fractions,
                    threads=args.threads,
                    progress=progress,
                )
            found.append((model, answer))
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


def _bounds(args: argparse.Namespace, design: Design) -> dict[int, Any]:
    """Checked against the runs now, since fitting may take a while."""
    from lagp_engine.analysis.region import checked_box

    names = design.input_names
    bounds: dict[int, Any] = {}
    for flag, form, texts in [
        ("--bounds", "LOW,HIGH", args.bounds),
        ("--hold", "VALUE", args.hold),
    ]:
        for text in texts:
            name, _, values = text.rpartition("=")
            try:
                ends = [float(end) if end.strip() else None for end in values.split(",")]
            except ValueError:
                ends = []
            if not name or len(ends) != len(form.split(",")) or ends.count(None) == len(ends):
                raise lg.InputError(f"{flag} {text} cannot be read. Write {flag} INPUT={form}.")
            if (axis := axis_named(name, design, flag)) in bounds:
                raise lg.InputError(f"{names[axis]} is bounded or held twice. Name it once.")
            bounds[axis] = ends[0], ends[-1]
    checked_box(design.X, names, bounds)
    return bounds


def axis_named(name: str, design: Design, flag: str) -> int:
    """As for --inputs: by name, or by the column's number from 1."""
    from lagp_engine.data.tables.table import list_names

    names = design.input_names
    column = {str(i): name for i, name in enumerate(design.table_names, 1)}.get(name)
    alike = [other for other in names if other.casefold() == name.strip().casefold()]
    for meant in (name, *alike[: len(alike) == 1], column):
        if meant in names:
            return names.index(meant)
    raise lg.InputError(f"{flag} names {name!r}, which is no input. Use {list_names(names, 30)}.")
