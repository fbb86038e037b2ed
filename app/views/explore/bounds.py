"""The region that the questions are about: a range for each input, or one value."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
import param

from lagp_engine.analysis.region import region_of

from ...plots.profiles import short
from ...session.fields import number
from ...session.state import State
from ..controls import (
    Control,
    Fold,
    Group,
    Item,
    Note,
    TypedValue,
    button,
    short_label,
    switch,
    toolbar,
)


class BoundsEditor(param.Parameterized):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self._rows: list[tuple[Control, Control, Control]] = []
        self._fractions = switch(
            "Allow fractions",
            "Inputs that look like counts or switches are otherwise kept to whole numbers.",
            partial(setattr, state, "fractions"),
        )
        self.fold = Fold("Bounds, and inputs to hold fixed", self._contents)
        self.summary = Note(style="body", css_class="bounds-summary")
        state.param.watch(self._follow_data, "data")
        state.param.watch(self._show, ["bounds", "fractions"], precedence=0.5)
        self._show()

    @property
    def arguments(self) -> dict[str, Any]:
        """For the engine's functions; None where the default serves."""
        pairs = tuple(zip(self._state.bounds[::2], self._state.bounds[1::2], strict=False))
        return {
            "bounds": pairs if self._are_set else None,
            "whole_numbers": False if self._state.fractions else None,
        }

    @property
    def _are_set(self) -> bool:
        return len(self._state.bounds) == 2 * self._state.data.dimension

    @property
    def _own(self) -> np.ndarray:
        X = self._state.data.X
        return np.column_stack([X.min(axis=0), X.max(axis=0)])

    @property
    def _box(self) -> np.ndarray:
        given = np.array(self._state.bounds, float).reshape(-1, 2) if self._are_set else np.nan
        return np.where(np.isnan(given), self._own, given)

    def _follow_data(self, event: param.parameterized.Event) -> None:
        if self.fold.objects:
            self.fold.objects = self._contents()
        self._show()

    def _contents(self) -> list[Item]:
        state, self._rows = self._state, []
        cells = []
        for axis, name in enumerate(state.data.input_names):
            low, high = (
                TypedValue(
                    word, "", number(), partial(self._type, axis, end), state.notify, width=112
                )
                for end, word in enumerate(["from", "to"])
            )
            hold = switch("Hold at x", "", partial(self._hold, axis), width=100)
            title = Group(Note(short_label(name, 30), "body"), width=120)
            self._rows.append((low, high, hold))
            cells.append(toolbar(title, low, high, hold, label=name, width=472))
        self._fractions.visible = bool(region_of(state.emulator).whole.any())
        reset = button("Reset to the runs' range", partial(setattr, state, "bounds", ()))
        self._show()
        return [toolbar(*cells, spaced=True), toolbar(reset, self._fractions)]

    def _type(self, axis: int, end: int, value: float) -> None:
        pair = self._box[axis].copy()
        is_held = pair[0] == pair[1]
        pair[end] = value
        # Typing into the first box of a held input moves it; the second opens it into a range.
        self._set(axis, (value, value) if is_held and end == 0 else pair)

    def _hold(self, axis: int, on: bool) -> None:
        self._set(axis, self._state.x[axis] if on else self._own[axis])
        self._show()

    def _set(self, axis: int, pair: Any) -> None:
        box = self._box
        box[axis] = pair
        ends = zip(box.ravel().tolist(), self._own.ravel(), strict=True)
        given = tuple(None if end == own else end for end, own in ends)
        self._state.bounds = () if set(given) == {None} else given

    def _show(self, *events: Any) -> None:
        box, names = self._box, self._state.data.input_names
        for (low, high, hold), (start, end) in zip(self._rows, box.tolist(), strict=False):
            low.display(short(start, (start, end), 5))
            high.display(short(end, (start, end), 5))
            hold.display(start == end)
        self._fractions.display(self._state.fractions)
        changed = [
            f"{name} = {low:g}" if low == high else f"{name} from {low:g} to {high:g}"
            for name, (low, high), own in zip(names, box, self._own, strict=True)
            if (low, high) != tuple(own)
        ]
        self.summary.text = f"With {'; '.join(changed)}." if changed else ""
