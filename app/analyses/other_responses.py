"""The other columns of a table that a rule limits, each fitted when it is first named."""

from __future__ import annotations

from weakref import WeakKeyDictionary

import numpy as np

import lagp_engine as lg

from ..runtime.jobs import Run
from ..session.dataset import Dataset

_fitted: WeakKeyDictionary[lg.Emulator, dict[str, lg.Emulator]] = WeakKeyDictionary()


def other_columns(data: Dataset) -> list[str]:
    """The response, and the table's other columns of numbers that are no inputs."""
    columns = dict.fromkeys([data.response_name, *(data.table.number_names if data.table else ())])
    return [name for name in columns if name not in data.input_names]


def limited_columns(where: str, data: Dataset) -> tuple[str, ...]:
    """Those of them that the rule names. A bad rule may raise `InputError`."""
    from lagp_engine.analysis.rules import names_in

    return names_in(where, other_columns(data)) if where else ()


def other_response(data: Dataset, column: str) -> Dataset:
    """On the same inputs, with the same groups, and without the same rows."""
    from lagp_engine.data.tables import select_other

    from ..session.groups import labels_of

    design = select_other(data.table, data.design, column)
    other = Dataset.from_upload(design, groups=labels_of(data.table, data.group_column, design))
    omitted = np.flatnonzero(np.isin(design.rows, data.design.rows[list(data.omitted)]))
    return other.without(omitted) if len(omitted) else other


def settings_for_others(settings: lg.Settings) -> lg.Settings:
    """That one response is positive says nothing of another."""
    return settings.replace(response="auto") if settings.response == "log" else settings


def fitted_others(
    where: str, data: Dataset, emulator: lg.Emulator, run: Run
) -> dict[str, lg.Emulator]:
    """They are kept for as long as `emulator` is."""
    known, others = _fitted.setdefault(emulator, {}), {}
    for name in limited_columns(where, data):
        if name != data.response_name and name not in known:
            settings = settings_for_others(emulator.requested)
            try:
                other = other_response(data, name)
                known[name] = other.fit(settings, threads=run.threads, progress=run.progress)
            except lg.InputError as error:
                raise lg.InputError(f"The rule's “{name}” cannot be fitted. {error}") from error
        others[name] = known.get(name, emulator)
    return others
