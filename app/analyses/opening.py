"""From the provenance of a prediction that was clicked, to the runs and the model that made it."""

from dataclasses import replace
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

import lagp_engine as lg

from ..session.dataset import Dataset
from ..session.fields import to_text
from ..session.pins import Pin
from ..session.provenance import PINNED, Draw, Provenance
from .variants import emulator_for


class Subject(NamedTuple):
    """What the designs on show are made from."""

    data: Dataset
    emulator: lg.Emulator
    provenance: Provenance | None = None
    remarks: tuple[str, ...] = ()  # on how it differs from the sidebar's data and model


class _Drawn(NamedTuple):
    draw: Draw
    data: Dataset
    tests: np.ndarray
    tested_rows: np.ndarray | None  # of the page's table, if the tests are its rows
    emulator: lg.Emulator


# By the page's emulator, and not its data, to which the drawn runs refer and which they would keep.
_last_drawn: WeakKeyDictionary[lg.Emulator, _Drawn] = WeakKeyDictionary()


def subject_of(
    data: Dataset, emulator: lg.Emulator, provenance: Provenance | None, **options: Any
) -> Subject:
    """The `options` are `threads` and `progress`."""
    if provenance is None:
        return Subject(data, emulator)
    settings, remarks = provenance.settings, _on_model(provenance, emulator.requested)
    data.check_settings(settings)
    if provenance.draw is None:
        emulator = emulator_for(data, emulator, settings, **options)
    else:
        drawn = _drawn(data, emulator, provenance.draw, settings, options)
        places = np.flatnonzero((drawn.tests == provenance.x).all(axis=1))
        if not len(places):
            raise lg.InputError("x is no test point of that comparison. Click one in Compare.")
        remarks.insert(0, _on_draw(data, drawn, places[0]))
        data, emulator = drawn.data, emulator_for(drawn.data, drawn.emulator, settings, **options)
        if settings.smooth is not None:
            kept = {name: getattr(provenance, name) for name in ("role", "draw", "actual")}
            tested = emulator.predict(drawn.tests, **options)
            provenance = Provenance.of(tested, places[0], settings, **kept)
    if provenance.thetas:
        remarks.append("Its θ was smoothed over other locations; the other methods’ is not.")
    if provenance.grow_to:
        remarks.append(f"The designs were finished, and then grown to {provenance.grow_to} sites.")
    return Subject(data, emulator, provenance, tuple(filter(None, remarks)))


def _drawn(
    data: Dataset, base: lg.Emulator, draw: Draw, settings: lg.Settings, options: dict[str, Any]
) -> _Drawn:
    from .comparison import problem_for  # and with it much of SciPy

    if (last := _last_drawn.get(base)) and last.draw == draw:
        return last
    split = problem_for(data, draw.test_size).draw(draw.repetition)
    if split.fitted_rows is None:
        runs = replace(data, X=split.X, y=split.y, whole=None, omitted=(), is_redrawn=True)
    else:
        runs = data.without(np.setdiff1d(np.arange(len(data.y)), split.fitted_rows))
        runs = replace(runs, groups=split.groups)
    drawn = _last_drawn[base] = _Drawn(
        draw, runs, split.Q, split.test_rows, runs.fit(settings, **options)
    )
    return drawn


def _on_draw(data: Dataset, drawn: _Drawn, place: int) -> str:
    repetition = f"Compare’s repetition {drawn.draw.repetition + 1}"
    if drawn.tested_rows is None:
        return f"These are the runs of {repetition}." * drawn.data.is_redrawn
    withheld, name = len(data.y) - len(drawn.data.y), data.name_rows(drawn.tested_rows[[place]])
    return f"x is {name}, among the {withheld:,} that {repetition} withheld."


def _on_model(provenance: Provenance, in_sidebar: lg.Settings) -> list[str]:
    parts = Pin(provenance.settings).apart_from(Pin(in_sidebar))
    parts.pop("method", None)  # the tab shows several anyway
    if not parts:
        return []
    whose = "The pinned model" if provenance.role == PINNED else "Its model"
    listed = ", ".join(f"{name} = {to_text(value)}" for name, value in parts.items())
    return [f"{whose} is not the sidebar’s: {listed}."]
