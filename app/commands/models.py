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
from .table_options import add_table_arguments, chosen_roles, load_table, print_notes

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
    start: lg.Settings | None = None  # of a saved model, from which the flags count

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
    if is_model_file(path):
        return [_saved_source(path, args)]
    table, _ = load_table(path, args, sheet=args.sheet, header=args.header)
    return table_sources(table, args)


def without_categories(
    sources: list[Source], absent: Sequence[str], giver: str, args: argparse.Namespace
) -> list[Source]:
    """Leave out categories that were merely preset, and that `giver` has no labels for."""
    from ..session.groups import fitted_without

    first = sources[0]
    if not 0 < len(absent) < len(first.design.input_names):
        return sources
    if first.saved is None:
        sources = table_sources(first.table, args, absent)
    else:
        design, start = _narrowed(first.design, absent), first.saved.requested
        sources = [first._replace(design=design, saved=None, start=start)]
    return [one._replace(notes=[*one.notes, fitted_without(absent, giver)]) for one in sources]


def other_sources(source: Source, names: Iterable[str]) -> list[Source]:
    """Other columns of the source's table as responses, on the same inputs and labels."""
    from lagp_engine.data.tables import select_other

    if (names := list(names)) and source.saved is not None:
        raise lg.InputError(
            f"{source.design.name} holds no other response than {source.design.response_name}. "
            "Give the table."
        )
    table, column = source.table, source.group_column
    others = [select_other(table, source.design, name) for name in names]
    return [_source(table, design, column)._replace(notes=list(design.notes)) for design in others]


def table_sources(
    table: Table, args: argparse.Namespace, aside: Sequence[str] = ()
) -> list[Source]:
    from lagp_engine.data.tables.presets import no_response

    from ..session.groups import designs_beside, group_column

    column = None if args.groups is None else group_column(table, args.groups)
    designs = designs_beside(table, column, aside=aside, **chosen_roles(table, args))
    if not designs[0].has_response:
        raise lg.InputError(f"{no_response(table)} (--response COL)")
    return [_source(table, design, column) for design in designs]


def _source(table: Table, design: Design, column: str | None) -> Source:
    from ..session.groups import labels_of

    notes = [*table.named_notes, *design.notes]
    return Source(design, table, notes, labels_of(table, column, design), group_column=column)


def _narrowed(design: Design, absent: Sequence[str]) -> Design:
    kept = [axis for axis, name in enumerate(design.input_names) if name not in absent]
    runs = {name: getattr(design, name) for name in ("X", "failed", "pending")}
    return replace(
        design,
        input_names=tuple(design.input_names[axis] for axis in kept),
        labels={k: design.labels[axis] for k, axis in enumerate(kept) if axis in design.labels},
        preset_categories=tuple(name for name in design.preset_categories if name not in absent),
        **{name: X[:, kept] for name, X in runs.items() if X is not None},
    )


def fit_all(
    sources: Sequence[Source],
    args: argparse.Namespace,
    notes: Sequence[str] = (),
    labelled: bool = False,
) -> list[Model]:
    """`notes` are the command's own, and follow those on the table.

    If `labelled`, or if there are several, each model's notes name its response.
    """
    if not sources:
        return []
    print_notes(dict.fromkeys([*(note for source in sources for note in source.notes), *notes]))
    if not lg.is_compiled(_settings(sources[0], args)):
        print_notes(["First run: compiling the engine for this computer. That happens once."])
    models = []
    for source in sources:
        label = f"{source.design.response_name}: " * (labelled or len(sources) > 1)
        models.append(model := Model(source.data, _fit(source, args), label))
        model.say(_findings(model))
    return models


def is_model_file(path: str) -> bool:
    """A pipe must not be opened twice, and a damaged model may have only its name left."""
    return os.path.isfile(path) and (path.endswith(SUFFIX) or lg.is_saved_emulator(path))


def _saved_source(path: str, args: argparse.Namespace) -> Source:
    from lagp_engine.data.tables.outcomes import retaken

    for flag in ("inputs", "categories", "errors", "groups", "sheet", "header"):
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
    if args.without_result not in (None, "auto"):
        design = retaken(design, args.without_result)
        notes.append(design.notes[-1])
    return Source(
        design, table, notes, emulator.groups, emulator, view=view, start=emulator.requested
    )


def _settings(source: Source, args: argparse.Namespace) -> lg.Settings:
    if source.start is None or args.paper:
        return settings_from(args)
    return source.start.replace(**setting_changes(args))


def _fit(source: Source, args: argparse.Namespace) -> lg.Emulator:
    saved, settings = source.saved, _settings(source, args)
    with progress_bar("Fitting") as progress:
        how: dict[str, Any] = {"threads": args.threads, "progress": progress}
        if saved is None:
            return source.data.fit(settings, **how)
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
