"""The sidebar's location: x typed or slid input by input, and which two inputs are plotted."""

import math
from functools import partial
from typing import Any

from ...session.fields import number
from ...session.state import State
from ..controls import Control, Fold, Group, Item, TypedValue, choice, pair, short_label, slider

UNFOLDED_INPUTS = 10
SLIDER_STEPS = 200


class LocationPanel(Group):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self._space: Any = None
        self._boxes: dict[int, TypedValue] = {}
        self._sliders: dict[int, Control] = {}
        self._pickers: list[Control] = []
        state.param.watch(self._show, ["data", "x", "axes"])
        self._show()

    def _build(self) -> None:
        data = self._state.data
        self._boxes, self._sliders, self._pickers = {}, {}, []
        inputs = range(data.dimension)
        if data.dimension <= 2:
            self.objects = [pair(*map(self._box, inputs))]
            return
        # Numbered, since long names are cut short and may then be equal.
        names = {f"{i + 1}. {short_label(name)}": i for i, name in enumerate(data.input_names)}
        self._pickers = [
            choice(
                label, f"The input on the {axis} axis of the maps.", names, partial(self._plot, i)
            )
            for i, (label, axis) in enumerate([("Across", "horizontal"), ("Up", "vertical")])
        ]
        rows: list[Item] = [pair(*self._pickers), *map(self._row, inputs[:UNFOLDED_INPUTS])]
        if rest := inputs[UNFOLDED_INPUTS:]:
            rows.append(Fold(f"{len(rest)} more inputs", lambda: map(self._row, rest)))
        self.objects = rows

    def _box(self, axis: int, **look: Any) -> TypedValue:
        data = self._state.data
        low, high = data.bounds[axis]
        self._boxes[axis] = TypedValue(
            short_label(data.input_names[axis]),
            f"This input at x. The runs reach from {low:.6g} to {high:.6g}.",
            number(low, high) if data.truth else number(),
            partial(self._move, axis),
            self._state.notify,
            value=self._rounded(axis),
            **look,
        )
        return self._boxes[axis]

    def _row(self, axis: int) -> Group:
        name, slide = self._state.data.input_names[axis], partial(self._slide, axis)
        self._sliders[axis] = slider(name, SLIDER_STEPS, slide, value=self._position(axis))
        return pair(self._box(axis, width=116), self._sliders[axis])

    def _move(self, axis: int, value: float) -> None:
        x = self._state.x
        self._state.x = (*x[:axis], value, *x[axis + 1 :])

    def _slide(self, axis: int, position: int) -> None:
        low, high = self._state.data.bounds[axis].tolist()
        self._move(axis, _round(low + position / SLIDER_STEPS * (high - low), high - low))

    def _plot(self, which: int, axis: int) -> None:
        old = self._state.axes
        other = old[which] if axis == old[1 - which] else old[1 - which]  # the same twice: swap
        self._state.axes = (axis, other) if which == 0 else (other, axis)

    def _rounded(self, axis: int) -> float:
        low, high = self._state.data.bounds[axis]
        return _round(self._state.x[axis], high - low)

    def _position(self, axis: int) -> int:
        low, high = self._state.data.bounds[axis]
        return round(min(max((self._state.x[axis] - low) / (high - low), 0), 1) * SLIDER_STEPS)

    def _show(self, *events: Any) -> None:
        state = self._state
        space = state.data.truth or state.data
        if space is not self._space:
            self._space = space
            self._build()
        for picker, axis in zip(self._pickers, state.axes, strict=False):
            picker.display(axis)
        for axis, box in self._boxes.items():
            box.display(self._rounded(axis))
        for axis, control in self._sliders.items():
            control.display(self._position(axis))


def _round(value: float, span: float) -> float:
    """To about a millionth of `span`, which keeps the boxes and the URL short."""
    return round(value, 6 - math.floor(math.log10(span)))
