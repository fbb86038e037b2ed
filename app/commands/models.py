"""From a command's table or saved model, and its flags, to emulators, with their names.

    add_model_arguments(parser)              # DESIGN, --threads, the table's and the model's flags
    sources = open_sources(args)             # no fit yet: check other flags against `source.design`
    models = fit_all(sources, args)          # prints the notes, and shows progress
    models[0].data.name_rows(rows)           # "lines 7, 12", from a table or a saved model alike

Call both inside `running.interruptibly`, so that Ctrl-C is answered at once.
"""

from __future__ import annotations

import argparse
import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import lagp_engine as lg

from ..session.fields import changed_settings
from ..session.saved import SUFFIX, open_saved
from .running import check_threads, progress_bar
from .setting_options import add_setting_arguments, setting_changes, settings_from
from .table_options import add_table_arguments, chosen_inputs, load_table, print_notes

if TYPE_CHECKING:
    import numpy as np

    from lagp_engine.data.tables import Design, Table

    from ..session.dataset import Dataset


class Source(NamedTuple):
    """One response's runs, from a table or from a saved model."""

    design: Design  # has `input_names`, `response_name`, `X`, `y` and each run's line in `lines`
    table: Table
    notes: list[str]
    groups: np.ndarray | None  # a label for each run
    saved: lg.Emulator | None = None
    group_column: str | None = None
    view: dict[str, str] | None = None  # that the dashboard saved with the model

    @property
    def data(self) -> Dataset:
        """The runs as the dashboard holds them, which knows each one's name."""
        from ..session.dataset import Dataset  # and with it Numba

        data = Dataset.from_upload(self.design, table=self.table, groups=self.groups)
        return replace(data, group_column=self.group_column, is_saved=self.saved is not None)


class Model(NamedTuple):
    data: Dataset
    emulator: lg.Emulator
    label: str  # names the response, if there are several

    @property
    def design(self) -> Design:
        return self.data.design

    def say(self, notes: Iterable[str]) -> None:
        print_notes(type(note)(self.label + note) for note in notes)


def add_model_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "design", metavar="DESIGN", help="a table of runs, or a model that `lagp fit` saved"
    )
    add_model_flags(parser)


def add_model_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--threads", type=int, metavar="N", help="default: all cores")
    add_table_arguments(parser)
    add_setting_arguments(parser)


def open_sources(args: argparse.Namespace) -> list[Source]:
    """One for each response. Nothing is printed yet, so that a refusal is the only line."""
    check_threads(args.threads)
    sources = read_sources(args.design, args)
    _settings(sources[0], args)
    return sources


def read_sources(path: str, args: argparse.Namespace) -> list[Source]:
    """Needs only the table's flags, and --threads."""
    from lagp_engine.data.tables import split_names
    from lagp_engine.data.tables.presets import no_response

    from ..session.groups import designs_beside, group_column, labels_of

    if _is_model(path):
        return [_saved_source(path, args)]
    table, notes = load_table(path, args, sheet=args.sheet, header=args.header)
    responses = None if args.response is None else split_names(table, args.response)
    column = None if args.groups is None else group_column(table, args.groups)
    designs = designs_beside(table, column, chosen_inputs(table, args), responses)
    if not designs[0].has_response:
        raise lg.InputError(f"{no_response(table)} (--response COL)")
    return [
        Source(
            design,
            table,
            [*notes, *design.notes],
            labels_of(table, column, design),
            group_column=column,
        )
        for design in designs
    ]


def fit_all(
    sources: Sequence[Source], args: argparse.Namespace, notes: Sequence[str] = ()
) -> list[Model]:
    """`notes` are the command's own, and follow those on the table."""
    print_notes(dict.fromkeys([*(note for source in sources for note in source.notes), *notes]))
    if not lg.is_compiled(_settings(sources[0], args)):
        print_notes(["First run: compiling the engine for this computer. That happens once."])
    models = []
    for source in sources:
        label = f"{source.design.response_name}: " * (len(sources) > 1)
        models.append(model := Model(source.data, _fit(source, args), label))
        model.say(_findings(model))
    return models


def _is_model(path: str) -> bool:
    """A pipe must not be opened twice, and a damaged model may have only its name left."""
    return os.path.isfile(path) and (path.endswith(SUFFIX) or lg.is_saved_emulator(path))


def _saved_source(path: str, args: argparse.Namespace) -> Source:
    for flag in ("inputs", "groups", "sheet", "header"):
        if getattr(args, flag) is not None:
            raise lg.InputError(
                f"--{flag} does not apply to a saved model, which keeps its runs as they were "
                "fitted. Leave it out, or give the table."
            )
    emulator, table, design, view = open_saved(path, os.path.basename(path), args.threads)
    if args.response not in (None, design.response_name):
        raise lg.InputError(
            f"{path} is a model of {design.response_name}. Leave --response out, or give the table."
        )
    notes = [*design.notes, *table.named_notes]
    return Source(design, table, notes, emulator.groups, emulator, view=view)


def _settings(source: Source, args: argparse.Namespace) -> lg.Settings:
    """The flags count from a saved model's own settings."""
    if source.saved is None or args.paper:
        return settings_from(args)
    return source.saved.requested.replace(**setting_changes(args))


def _fit(source: Source, args: argparse.Namespace) -> lg.Emulator:
    design, saved, settings = source.design, source.saved, _settings(source, args)
    with progress_bar("Fitting") as progress:
        how: dict[str, Any] = {"threads": args.threads, "progress": progress}
        if saved is None:
            return lg.Emulator(
                design.X, design.y, settings, names=design.input_names, groups=source.groups, **how
            )
        changes = changed_settings(saved.requested, settings)
        return saved.replace(**how, **changes) if changes else saved


def _findings(model: Model) -> list[str]:
    """The validation first: it says how far to trust all that follows."""
    from lagp_engine.data.tables import Caution

    emulator, notes = model.emulator, []
    if validation := emulator.validation:
        is_reassuring = validation.can_tell and validation.beats_mean
        notes.append(validation.summary if is_reassuring else Caution(validation.summary))
    if len(rows := emulator.suspect_rows):
        where = model.data.locate_rows(rows)
        notes.append(
            Caution(
                f"The response looks wrong on {where}. It was used as it is: "
                "correct it, or name a failed run's value with --missing."
            )
        )
    said = validation.summary if validation else ""
    return [*notes, emulator.summary, *(note for note in emulator.notes if note not in said)]
