"""From a command's table and model flags to emulators, with their names.

    add_model_arguments(parser)              # DESIGN, --threads, the table's and the model's flags
    sources = open_sources(args)             # quick: check other flags against `source.design`
    models = fit_all(sources, args)          # prints the notes, and shows progress

Call both inside `running.interruptibly`, so that Ctrl-C is answered at once.
"""

from __future__ import annotations

import argparse
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import lagp_engine as lg

from .running import check_threads, progress_bar
from .setting_options import add_setting_arguments, settings_from
from .table_options import add_table_arguments, chosen_inputs, load_table, print_notes

if TYPE_CHECKING:
    from lagp_engine.data.tables import Design, Table


class Source(NamedTuple):
    """One response's runs, not yet fitted."""

    design: Design  # has `input_names`, `response_name`, `X`, `y` and each run's line in `lines`
    table: Table
    notes: list[str]


class Model(NamedTuple):
    design: Design
    emulator: lg.Emulator
    label: str  # names the response, if there are several

    def say(self, notes: Iterable[str]) -> None:
        print_notes(type(note)(self.label + note) for note in notes)


def add_model_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("design", metavar="DESIGN", help="the runs: text, a workbook, .npy or .npz")
    parser.add_argument("--threads", type=int, metavar="N", help="default: all cores")
    add_table_arguments(parser)
    add_setting_arguments(parser)


def open_sources(args: argparse.Namespace) -> list[Source]:
    """One for each response. Nothing is printed yet, so that a refusal is the only line."""
    from lagp_engine.data.tables import select_designs, split_names
    from lagp_engine.data.tables.presets import no_response

    check_threads(args.threads)
    settings_from(args)
    table, notes = load_table(args.design, args, sheet=args.sheet, header=args.header)
    responses = None if args.response is None else split_names(table, args.response)
    designs = select_designs(table, chosen_inputs(table, args), responses)
    if not designs[0].has_response:
        raise lg.InputError(f"{no_response(table)} (--response COL)")
    return [Source(design, table, [*notes, *design.notes]) for design in designs]


def fit_all(
    sources: Sequence[Source], args: argparse.Namespace, notes: Sequence[str] = ()
) -> list[Model]:
    """`notes` are the command's own, and follow those on the table."""
    print_notes(dict.fromkeys([*(note for source in sources for note in source.notes), *notes]))
    if not lg.is_compiled():
        print_notes(["First run: compiling the engine for this computer. That happens once."])
    models = []
    for source in sources:
        label = f"{source.design.response_name}: " * (len(sources) > 1)
        models.append(model := Model(source.design, _fit(source, args), label))
        model.say(model.emulator.notes)
    return models


def _fit(source: Source, args: argparse.Namespace) -> lg.Emulator:
    design = source.design
    with progress_bar("Fitting", " steps") as progress:
        return lg.Emulator(
            design.X,
            design.y,
            settings_from(args),
            names=design.input_names,
            threads=args.threads,
            progress=progress,
        )
