"""The region that the questions are about: for each input a range, some levels, or one value."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...plots.profiles import short
from ...plots.style import distinct_labels
from ...session.fields import BOUND, LEVEL_LIST
from ...session.state import State
from ..controls import Control, Group, Item, Note, TypedValue, choice, switch, ticks, toolbar

_END = replace(BOUND, expects="a number")  # An empty box stands for the runs' own.
_VALUES = replace(LEVEL_LIST, expects="numbers with commas between")
_MOST_LISTED = 8


class BoundsEditor:
    """It edits the state's `bounds` and `levels`. What cannot be read goes to `refuse`."""

    def __init__(self, state: State, refuse: Callable[[str], None]) -> None:
        self._state, self._refuse = state, refuse
        self._ranges: dict[int, tuple[Control, Control]] = {}
        self._labels: dict[int, Control] = {}
        self._holds: dict[int, Control] = {}
        self._stepped = choice("Input with levels", "", {}, lambda axis: self.show(), width=150)
        self._values = TypedValue(
            "Only these values",
            "Such as 2, 4, 6, for an input that has no values between them.",
            _VALUES,
            lambda values: self._set_levels(self._stepped.value, values),
            refuse,
            width=170,
        )

    @property
    def in_words(self) -> list[str]:
        data, parts = self._state.data, []
        for axis, (pair, own) in enumerate(zip(self._box, self._own, strict=True)):
            if (pair != own).any():
                low, high = self._written(axis)
                span = f"= {low}" if pair[0] == pair[1] else f"from {low} to {high}"
                parts.append(f"{data.input_names[axis]} {span}")
        for axis, values in data.named_levels(self._state.levels).items():
            texts = [one if isinstance(one, str) else _exact(one) for one in values]
            more = f" and {len(texts) - _MOST_LISTED} more" * (len(texts) > _MOST_LISTED)
            parts.append(f"{data.input_names[axis]} only {', '.join(texts[:_MOST_LISTED])}{more}")
        return parts

    def rows(self) -> Item:
        """Made anew for the data on show, as is `level_boxes`."""
        data = self._state.data
        self._ranges, self._labels, self._holds = {}, {}, {}
        titles = distinct_labels(data.input_names, 30)
        axes = sorted(range(data.dimension), key=lambda axis: axis in data.labels)
        return toolbar(*(self._row(axis, titles[axis]) for axis in axes), spaced=True)

    def level_boxes(self) -> list[Item]:
        data = self._state.data
        titles = enumerate(distinct_labels(data.input_names, 24))
        options = {
            f"{axis + 1}. {title}": axis for axis, title in titles if axis not in data.labels
        }
        given = [axis for axis, _ in self._state.levels if axis in options.values()]
        self._stepped.display(next(iter([*given, *options.values()]), None), options=options)
        return [self._stepped, self._values] if options else []

    def show(self) -> None:
        box, levels = self._box, dict(self._state.levels)
        for axis, boxes in self._ranges.items():
            for control, text in zip(boxes, self._written(axis), strict=True):
                control.display(text)
            self._holds[axis].display(bool(box[axis, 0] == box[axis, 1]))
        for axis, control in self._labels.items():
            allowed = list(levels.get(axis) or range(len(self._state.data.labels[axis])))
            control.display(allowed)
            self._holds[axis].display(len(allowed) == 1)
        self._values.display(", ".join(map(_exact, levels.get(self._stepped.value, ()))))

    @property
    def _own(self) -> np.ndarray:
        return self._state.data.extent

    @property
    def _box(self) -> np.ndarray:
        given = np.array(self._state.bound_pairs or np.nan, float)
        return np.where(np.isnan(given), self._own, given)

    def _written(self, axis: int) -> list[str]:
        """What was given keeps its digits. The runs' own ends have enough to differ from it."""
        pair, own = self._box[axis], self._own[axis]
        if labels := self._state.data.labels.get(axis):
            return [labels[int(np.clip(end, 0, len(labels) - 1))] for end in pair]
        return [
            short(end, pair, 5) if end == limit and pair[0] != pair[1] else _exact(end)
            for end, limit in zip(pair, own, strict=True)
        ]

    def _row(self, axis: int, title: str) -> Item:
        data = self._state.data
        name = data.input_names[axis]
        heading = Group(Note(title, "body"), width=160 if axis in data.labels else 114)
        hold = self._holds[axis] = switch("Hold at x", "", partial(self._hold, axis), width=100)
        if labels := data.labels.get(axis):
            options = {text: float(k) for k, text in enumerate(distinct_labels(labels, 24))}
            tick = partial(self._tick, axis)
            self._labels[axis] = ticks(f"Labels of {name}", options, tick, width=614)
            return toolbar(heading, hold, self._labels[axis], label=name, width=920)

        low, high = (self._end_box(axis, end) for end in (0, 1))
        self._ranges[axis] = low, high
        return toolbar(heading, low, high, hold, label=name, width=456)

    def _end_box(self, axis: int, end: int) -> Control:
        word, side = [("from", "lower"), ("to", "upper")][end]
        subject = f"The {side} bound of {self._state.data.input_names[axis]}"

        def refuse(message: str) -> None:
            self._refuse(subject + message.removeprefix(word))

        return TypedValue(word, "", _END, partial(self._type, axis, end), refuse, width=108)

    def _type(self, axis: int, end: int, value: float | None) -> None:
        pair = self._box[axis].copy()
        is_moved = pair[0] == pair[1] and end == 0 and value is not None
        pair[end] = self._own[axis, end] if value is None else value
        # Typing into the first box of a held input moves it; the second opens it into a range.
        self._set(axis, value if is_moved else pair)

    def _tick(self, axis: int, positions: list[float]) -> None:
        if not positions:
            self._refuse(f"{self._state.data.input_names[axis]} needs at least one label.")
            self.show()
        else:
            is_all = len(positions) == len(self._state.data.labels[axis])
            self._set_levels(axis, () if is_all else positions)

    def _hold(self, axis: int, on: bool) -> None:
        if axis in self._labels:
            self._set_levels(axis, [self._state.x[axis]] * on)
        else:
            self._set(axis, self._state.x[axis] if on else self._own[axis])

    def _set(self, axis: int, pair: Any) -> None:
        box = self._box
        box[axis] = pair
        ends = zip(box.ravel().tolist(), self._own.ravel(), strict=True)
        given = tuple(None if end == own else end for end, own in ends)
        self._state.bounds = () if set(given) == {None} else given
        self.show()

    def _set_levels(self, axis: int, values: Sequence[float]) -> None:
        levels = dict(self._state.levels) | {axis: tuple(sorted(set(values)))}
        self._state.levels = tuple(sorted(item for item in levels.items() if item[1]))
        self.show()


def _exact(value: float) -> str:
    return f"{value:.15g}".replace("-", "−")
