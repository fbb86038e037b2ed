"""The sidebar's location: x typed or slid input by input, and which two inputs are plotted."""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import param

from lagp_engine.analysis.region import region_of
from lagp_engine.categories import Labels

from ...analyses.digits import resolving
from ...plots.style import distinct_labels, told_apart
from ...session.fields import POSITIVE, number
from ...session.state import State
from ..controls import (
    Control,
    Fold,
    Group,
    Item,
    Note,
    TypedValue,
    choice,
    pair,
    short_label,
    slider,
)
from ..form.component import redrawing_once

UNFOLDED_INPUTS = 10
SLIDER_STEPS = 200
BOX_LETTERS = 14  # of a name: the browser cuts off the rest
MENU_LETTERS = 28  # of a label: as many as the sidebar has room for
MAP_HEIGHT = 344  # pixels: a square of the sidebar's width, with its title, axis and colour bar
UNSUPPORTED = "The runs do not support this location, so the model extrapolates"


class _Input(NamedTuple):
    """Its slider is even in the logarithm, if the model takes that."""

    name: str
    low: float
    high: float
    is_log: bool
    is_count: bool
    labels: Labels  # if it is a category

    def position(self, value: float) -> int:
        warp = math.log if self.is_log else float
        low, high, inside = map(warp, (self.low, self.high, min(max(value, self.low), self.high)))
        return round((inside - low) / (high - low) * SLIDER_STEPS)

    def value(self, position: int) -> float:
        low, high, share = self.low, self.high, position / SLIDER_STEPS
        value = low * (high / low) ** share if self.is_log else low + share * (high - low)
        return min(max(float(round(value)) if self.is_count else self.rounded(value), low), high)

    def excess(self, value: float) -> str:
        """In words, if the value is beyond the runs'."""
        side, end = ("below", self.low) if value < self.low else ("above", self.high)
        is_inside = self.labels or self.low <= value <= self.high
        return "" if is_inside else f"{self.name} is {side} {self.written(end)}"

    def written(self, value: float) -> str:
        return format(value, resolving((self.low, self.high), 6))

    def rounded(self, value: float) -> float:
        """To about a millionth of the range, or five digits of a log scale: that fits the box."""
        if self.is_log:
            return float(f"{value:.5g}")
        return round(value, 6 - math.floor(math.log10(self.high - self.low)))


class MapSlot(Item):
    """Room for the Local design tab's map, which that tab fills. Without it, the tab keeps it."""

    sidebar_open = param.Boolean(True)

    def __init__(self, state: State) -> None:
        super().__init__("slot", {"name": "map", "height": MAP_HEIGHT})
        self._state = state
        state.param.watch(self._follow, "tab")
        self.param.watch(self._follow, "sidebar_open")
        self._follow()

    def _follow(self, *events: Any) -> None:
        self.visible = self.sidebar_open and self._state.tab == "design"


class LocationPanel(Group):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self._inputs: list[_Input] = []
        self._unsupported = Note(style="error", css_class="unsupported")
        self._boxes: dict[int, Control] = {}
        self._sliders: dict[int, Control] = {}
        self._pickers: list[Control] = []
        # Last, so that the designs for a new x are under way meanwhile.
        state.param.watch(self._show, ["emulator", "x", "axes"], precedence=1)
        self._show()

    def _build(self) -> None:
        data = self._state.data
        self._boxes, self._sliders, self._pickers = {}, {}, []
        inputs = range(data.dimension)
        if data.dimension <= 2:
            boxes = list(map(self._box, inputs))
            self.objects = [*(boxes if data.labels else [pair(*boxes)]), self._unsupported]
            return
        names = {f"{i + 1}. {one.name}": i for i, one in enumerate(self._inputs)}
        self._pickers = [
            choice(
                label, f"The input on the {axis} axis of the maps.", names, partial(self._plot, i)
            )
            for i, (label, axis) in enumerate([("Across", "horizontal"), ("Up", "vertical")])
        ]
        rows: list[Item] = [pair(*self._pickers), *map(self._row, inputs[:UNFOLDED_INPUTS])]
        if rest := inputs[UNFOLDED_INPUTS:]:
            rows.append(Fold(f"{len(rest)} more inputs", lambda: map(self._row, rest)))
        self.objects = [*rows, self._unsupported]

    def _box(self, axis: int, **look: Any) -> Control:
        name, low, high, is_log, _, labels = self._inputs[axis]
        if labels:
            options = {
                text: float(k) for k, text in enumerate(distinct_labels(labels, MENU_LETTERS))
            }
            help, move = "This input’s label at x.", partial(self._move, axis)
            self._boxes[axis] = choice(name, help, options, move, value=self._rounded(axis))
            return self._boxes[axis]
        ends = " to ".join(map(self._inputs[axis].written, (low, high)))
        anywhere = POSITIVE if is_log else number()
        self._boxes[axis] = TypedValue(
            name,
            f"This input at x. The runs reach from {ends}."
            + " The model takes its logarithm." * is_log,
            number(low, high) if self._state.data.truth else anywhere,
            partial(self._move, axis),
            self._state.notify,
            value=self._rounded(axis),
            **look,
        )
        return self._boxes[axis]

    def _row(self, axis: int) -> Item:
        scale = self._inputs[axis]
        if scale.labels:
            return self._box(axis)
        self._sliders[axis] = slider(
            scale.name + " (log scale)" * scale.is_log,
            SLIDER_STEPS,
            lambda position: self._slide(axis, scale.value(position)),
            value=self._position(axis),
        )
        return pair(self._box(axis, width=116), self._sliders[axis])

    def _move(self, axis: int, value: float) -> None:
        x = self._state.x
        self._state.x = (*x[:axis], value, *x[axis + 1 :])

    def _slide(self, axis: int, value: float) -> None:
        """The rest of a mixture gives way. A typed value moves nothing else."""
        state = self._state
        region = region_of(state.emulator, mixtures=state.mixtures)
        state.x = tuple(region.moved(np.array(state.x), axis, value).tolist())

    def _plot(self, which: int, axis: int) -> None:
        old = self._state.axes
        other = old[which] if axis == old[1 - which] else old[1 - which]  # the same twice: swap
        self._state.axes = (axis, other) if which == 0 else (other, axis)

    def _rounded(self, axis: int) -> float:
        return self._inputs[axis].rounded(self._state.x[axis])

    def _position(self, axis: int) -> int:
        return self._inputs[axis].position(self._state.x[axis])

    def _lack_of_support(self) -> str:
        state = self._state
        if not state.emulator.extrapolated([state.x])[0]:
            return ""
        beyond = [text for text in map(_Input.excess, self._inputs, state.x) if text]
        return f"{UNSUPPORTED}: {', '.join(beyond[:3]) or 'no run lies near it'}."

    @redrawing_once()
    def _show(self, *events: Any) -> None:
        state = self._state
        if (inputs := _inputs_of(state)) != self._inputs:
            self._inputs = inputs
            self._build()
        self._unsupported.text = self._lack_of_support()
        for picker, axis in zip(self._pickers, state.axes, strict=False):
            picker.display(axis)
        for axis, box in self._boxes.items():
            box.display(self._rounded(axis))
        for axis, control in self._sliders.items():
            control.display(self._position(axis))


def _inputs_of(state: State) -> list[_Input]:
    data, logs = state.data, state.emulator.log_inputs
    # A test function's box may start at zero, below its runs.
    bounds = [
        (data.X[:, axis].min() if logs[axis] and low <= 0 else low, high)
        for axis, (low, high) in enumerate(data.bounds)
    ]
    names = map(short_label, told_apart(data.input_names, BOX_LETTERS))
    return [
        _Input(name, float(low), float(high), bool(is_log), is_count, data.labels.get(axis, ()))
        for axis, (name, (low, high), is_log, is_count) in enumerate(
            zip(names, bounds, logs, data.counts, strict=True)
        )
    ]
