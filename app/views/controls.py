"""The kinds of item that a `Form` is made of. Their labels and texts never run as markup.

Each takes a `width` in pixels; without one it shares its row equally, or fills its column.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import param

from lagp_engine.errors import InputError

from ..session.fields import Field, to_text
from .form.component import Form, Group, Item

__all__ = ["Form", "Group", "Item"]

_FOR_AN_EMPTY_BOX = ("auto", "none")  # the first that its field takes


def short_label(name: str, longest: int = 24) -> str:
    return name if len(name) <= longest else name[: longest - 1] + "…"


def pair(*items: Item) -> Group:
    return Group(*items, kind="row")


def toolbar(*items: Item, **look: Any) -> Group:
    """Items at their own widths, on as many lines as they need."""
    return Group(*items, kind="toolbar", **look)


class Note(Item):
    """Text, which takes no room while empty. `style` is a key of NOTES in js/kinds.js."""

    text = param.String()

    def __init__(self, text: str = "", style: str = "muted", css_class: str = "") -> None:
        super().__init__("note", {"style": style, "className": css_class}, text=text)

    def set_lines(self, lines: Iterable[str]) -> None:
        self.text = "\n".join(lines)

    def describe(self) -> dict[str, Any]:
        return super().describe() | {"text": self.text}


def heading(text: str) -> Note:
    return Note(text, "heading")


class Fold(Group):
    """A closed section, whose contents are made when it is first opened."""

    is_open = param.Boolean(False)

    def __init__(self, title: str, contents: Callable[[], Iterable[Item]]) -> None:
        super().__init__(kind="fold", label=title)
        self._contents = contents

    def describe(self) -> dict[str, Any]:
        return super().describe() | {"value": self.is_open}

    def receive(self, value: Any) -> None:
        self.param.update(objects=self.objects or list(self._contents()), is_open=bool(value))


class Control(Item):
    """Calls `choose` for what the visitor does, but not for what it is shown."""

    label = param.String()
    value = param.Parameter()
    disabled = param.Boolean(False)
    doubted = param.Boolean(False, doc="Marks a box or a choice as the likely cause of an error.")

    def __init__(
        self, kind: str, label: str, help: str, choose: Callable[[Any], None], **look: Any
    ) -> None:
        params = {name: look.pop(name) for name in list(look) if name in type(self).param}
        super().__init__(kind, {"help": help or None, **look}, label=label, **params)
        self._choose = choose

    def display(self, value: Any, **changes: Any) -> None:
        self.param.update(value=value, **changes)

    def describe(self) -> dict[str, Any]:
        shown = {"label": self.label, "value": self.value, "disabled": self.disabled}
        return super().describe() | shown | {"doubted": self.doubted}

    def receive(self, value: Any) -> None:
        if type(value) is type(self.value):
            self._take(value)

    def _take(self, value: Any) -> None:
        if value != self.value:
            self.value = value
            self._choose(value)


class _Button(Control):
    def receive(self, value: Any) -> None:
        if not self.disabled:
            self._choose(None)


class _Slider(Control):
    def _take(self, value: int) -> None:
        super()._take(min(max(value, 0), self._fixed["steps"]))


class _Options(Control):
    """Its value is one of the options' values, or a list of them. The browser knows the labels."""

    options = param.Dict({})

    def describe(self) -> dict[str, Any]:
        is_multiple = isinstance(self.value, list)
        values = self.value if is_multiple else [self.value]
        labels = [label for label, value in self.options.items() if value in values]
        shown = labels if is_multiple else next(iter(labels), None)
        return super().describe() | {"options": list(self.options), "value": shown}

    def receive(self, value: Any) -> None:
        labels = value if isinstance(value, list) else [value]
        chosen = [option for label, option in self.options.items() if label in labels]
        if isinstance(self.value, list):
            self._take(chosen)
        elif chosen:
            self._take(chosen[0])


class TypedValue(Control):
    """A text box that takes what its URL field takes, and goes back if given anything else."""

    def __init__(
        self,
        label: str,
        help: str,
        field: Field,
        choose: Callable[[Any], None],
        refuse: Callable[[str], None],
        value: Any = "",
        **look: Any,
    ) -> None:
        super().__init__("text", label, help, choose, value=to_text(value), **look)
        self._field, self._refuse = field, refuse

    def display(self, value: Any, **changes: Any) -> None:
        super().display(to_text(value), **changes)

    def _take(self, value: str) -> None:
        value = value.strip() or next(filter(self._field.takes, _FOR_AN_EMPTY_BOX), "")
        try:
            parsed = self._field.parse(self.label, value)
        except InputError as error:
            self._refuse(str(error))
        else:
            self.value = value
            self._choose(parsed)


def choice(
    label: str, help: str, options: Mapping[str, Any], choose: Callable[[Any], None], **look: Any
) -> Control:
    look.setdefault("value", next(iter(options.values()), None))
    return _Options("choice", label, help, choose, options=dict(options), **look)


def toggles(
    label: str, options: Mapping[str, Any], choose: Callable[[Any], None], **look: Any
) -> Control:
    """Buttons in a row, with `label` for screen readers. With a list as value, several are on."""
    return _Options("toggles", label, "", choose, options=dict(options), **look)


def ticks(
    label: str, options: Mapping[str, Any], choose: Callable[[Any], None], **look: Any
) -> Control:
    """A box to tick for each option, with `label` for screen readers."""
    return _Options("ticks", label, "", choose, options=dict(options), **{"value": []} | look)


def switch(label: str, help: str, choose: Callable[[Any], None], **look: Any) -> Control:
    return Control("switch", label, help, choose, **{"value": False} | look)


def slider(label: str, steps: int, choose: Callable[[int], None], **look: Any) -> Control:
    """Whole numbers from 0 to `steps`. The label is for screen readers."""
    return _Slider("slider", label, "", choose, steps=steps, **{"value": 0} | look)


def button(
    label: str, press: Callable[[], None], help: str = "", variant: str = "outlined", **look: Any
) -> Control:
    return _Button("button", label, help, lambda _: press(), variant=variant, **look)
