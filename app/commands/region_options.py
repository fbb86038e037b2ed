"""The flags that say which runs a question is about: bounds, levels and rules."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from itertools import takewhile
from typing import TYPE_CHECKING, Any

import numpy as np

import lagp_engine as lg

from ..session.saved_rules import SavedRules, parse_levels
from .models import Source

if TYPE_CHECKING:
    from lagp_engine.data.tables import Design


def add_region_arguments(parser: argparse.ArgumentParser, takes_rules: bool) -> None:
    group = parser.add_argument_group("the region", "The default is the runs' own range.")
    group.add_argument(
        "--bounds",
        metavar="INPUT=LOW,HIGH",
        action="append",
        default=[],
        help="limit an input; leave out one end to keep the runs' own; repeatable",
    )
    group.add_argument(
        "--hold",
        metavar="INPUT=VALUE",
        action="append",
        default=[],
        help="fix one at a number or a label; repeatable",
    )
    add_rule_arguments(group, takes_rules)
    group.add_argument(
        "--fractions",
        action="store_true",
        help="let inputs that hold only whole numbers take values between them",
    )
    group.add_argument(
        "--free-sums", action="store_true", help="let the inputs of a mixture have any sum"
    )


def add_rule_arguments(group: argparse._ActionsContainer, takes_rules: bool = True) -> None:
    group.add_argument(
        "--levels",
        metavar="INPUT=A,B,…",
        action="append",
        default=[],
        help="allow only these numbers or labels, as in blades=2,4,6; repeatable",
    )
    if takes_rules:
        group.add_argument(
            "--where",
            metavar="RULE",
            action="append",
            default=[],
            help="such as 'inner + 2 <= outer' or 'alloy != \"tin\"'; a column that is no input "
            "is another response, as in 'stress <= 200'; repeatable",
        )
        group.add_argument(
            "--no-saved-rules", action="store_true", help="ignore a saved model's rule and levels"
        )
    else:
        group.set_defaults(where=[], no_saved_rules=False)


def chosen_rules(args: argparse.Namespace, source: Source) -> tuple[SavedRules, SavedRules]:
    """All that apply, and those of them that a saved model brought. Rules add; levels replace."""
    from lagp_engine.data.conditions import joined

    design, levels = source.design, {}
    for text in args.levels:
        axis, values = _assignment(text, design, "--levels", "A,B,…")
        if (name := design.input_names[axis]) in levels:
            raise lg.InputError(f"--levels names {name} twice. List its levels once.")
        levels[name] = parse_levels(values)
    saved = SavedRules()
    if source.saved is not None and not args.no_saved_rules:
        saved = SavedRules.of(source.saved)
    kept = {name: given for name, given in saved.levels.items() if name not in levels}
    where = joined([text for text in [saved.where, *args.where] if text.strip()])
    return SavedRules(where, kept | levels), SavedRules(saved.where, kept)


def chosen_bounds(args: argparse.Namespace, design: Design) -> dict[int, Any]:
    bounds: dict[int, Any] = {}
    for flag, form, texts in [
        ("--bounds", "LOW,HIGH", args.bounds),
        ("--hold", "VALUE", args.hold),
    ]:
        for text in texts:
            axis, values = _assignment(text, design, flag, form)
            if axis in bounds:
                name = design.input_names[axis]
                raise lg.InputError(f"{name} is bounded or held twice. Name it once.")
            if axis in design.labels:
                bounds[axis] = [values] if flag == "--hold" else parse_levels(values)
                continue
            try:
                ends = [float(end) if end.strip() else None for end in values.split(",")]
            except ValueError:
                ends = []
            if len(ends) != len(form.split(",")) or ends.count(None) == len(ends):
                raise lg.InputError(f"{flag} {text} cannot be read. Write {flag} INPUT={form}.")
            bounds[axis] = ends[0], ends[-1]
    return bounds


def check_region(
    design: Design, bounds: dict[int, Any], rules: SavedRules, others: Sequence[str] = ()
) -> None:
    """Against the runs, and before the fit, which may take a while."""
    from lagp_engine.analysis.bounds import checked_sides
    from lagp_engine.analysis.rules import conditions_of

    checked_sides(design.X, design.input_names, bounds, design.labels, rules.levels)
    try:
        conditions_of(rules.where, design.input_names, design.labels, others)
    except lg.InputError as error:
        raise lg.InputError(f"The rule {rules.where} cannot be used. {error}") from None


def limited_columns(rules: SavedRules, design: Design) -> tuple[str, ...]:
    """Those that the rule names, and that are no inputs."""
    from lagp_engine.analysis.rules import names_in

    columns = dict.fromkeys([*design.table_names, design.response_name])
    return names_in(rules.where, [name for name in columns if name not in design.input_names])


def results_among_inputs(args: argparse.Namespace, source: Source) -> list[str]:
    """Preset inputs that look like results, and on which a rule sets a limit of their own.

    A rule between inputs, such as inner + 2 <= outer, also explains why one follows the other.
    """
    from lagp_engine.analysis.rules import names_in
    from lagp_engine.data.conditions import clauses
    from lagp_engine.data.tables.second_results import find_second_results

    design = source.design
    numbers = {
        name: design.X[:, axis]
        for axis, name in enumerate(design.input_names)
        if axis not in design.labels
    }
    if args.inputs is not None or source.saved is not None:
        return []
    parts = [names_in(part, list(numbers)) for text in args.where for part in clauses(text)]
    tied = {name for names in parts if len(names) > 1 for name in names}
    if not (named := [name for name in names_in(args.where, list(numbers)) if name not in tied]):
        return []
    marks = [design.X[:, [k]] == np.arange(len(known)) for k, known in design.labels.items()]
    plain, doubtful = find_second_results(numbers, np.hstack([design.X[:, :0], *marks]), design.y)
    # Results stand together, after the inputs.
    later = design.table_names[design.table_names.index(design.response_name) :]
    last = [name for name in design.input_names if name in later]
    earlier = [name for name in design.input_names if name not in later]
    suspects = {*plain, *doubtful}
    beside = {*takewhile(suspects.__contains__, reversed(earlier)), *suspects.intersection(last)}
    return [name for name in named if name in beside or (name in last and len(last) < len(earlier))]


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


def _assignment(text: str, design: Design, flag: str, form: str) -> tuple[int, str]:
    """The input and what follows its =. A name may hold one too, and so may a label."""
    refusal = lg.InputError(f"{flag} {text} cannot be read. Write {flag} INPUT={form}.")
    for cut in (place for place in range(len(text) - 1, 0, -1) if text[place] == "="):
        try:
            return axis_named(text[:cut], design, flag), text[cut + 1 :]
        except lg.InputError as unknown:
            refusal = unknown
    raise refusal
