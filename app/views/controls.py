"""Small controls that the sidebar and the Local design tab are made of."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import panel as pn
import panel_material_ui as pmui

from lagp_engine.errors import InputError

from ..session.fields import Field, to_text

COMPACT: dict[str, Any] = {"size": "small", "sizing_mode": "stretch_width", "margin": (6, 6)}


def inert_label(name: str, longest: int = 24) -> str:
    """A column's name as a widget's label, in which ":material/…:" would become an icon."""
    return (name if len(name) <= longest else name[: longest - 1] + "…").replace(":", ":\u200b")


def pair(*objects: Any) -> pn.Row:
    return pn.Row(*objects, sizing_mode="stretch_width", margin=0)


def fold(title: str, contents: Callable[[], Iterable[Any]]) -> pmui.Details:
    """A closed section, which costs a page nothing until it is opened."""
    body = pn.Column(sizing_mode="stretch_width", margin=0)
    section = pmui.Details(
        objects=[body],
        title=title,
        collapsed=True,
        fully_expanded=True,
        sizing_mode="stretch_width",
        margin=(3, 6),
        sx={
            "border": 0,
            "& .details-header": {"background": "none", "padding": "0"},
            "& .details-header .MuiTypography-root": {"fontSize": "13px"},
            "& [aria-label='collapse to scrollable']": {"display": "none"},
        },
    )

    def build(event: Any) -> None:
        if not body.objects:
            body.objects = list(contents())

    section.param.watch(build, "collapsed")
    return section


class Control(pn.viewable.Viewer):
    """A widget that calls `choose` for what the visitor does, but not for what it is shown."""

    def __init__(self, widget: Any, choose: Callable[[Any], None]) -> None:
        super().__init__()
        self.widget = widget
        self._choose = choose
        self._shown = widget.value
        widget.param.watch(self._changed, "value")

    def display(self, value: Any, **changes: Any) -> None:
        self._shown = value
        self.widget.param.update(value=value, **changes)

    def _changed(self, event: Any) -> None:
        if event.new != self._shown:
            self._take(event.new)

    def _take(self, value: Any) -> None:
        self._shown = value
        self._choose(value)

    def __panel__(self) -> Any:
        return self.widget


def choice(
    label: str, help: str, options: Mapping[str, Any], choose: Callable[[Any], None]
) -> Control:
    return Control(pmui.Select(label=label, description=help, options=options, **COMPACT), choose)


def switch(label: str, help: str, choose: Callable[[Any], None]) -> Control:
    return Control(pmui.Switch(label=label, description=help, **COMPACT), choose)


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
        **layout: Any,
    ) -> None:
        look = COMPACT | ({"sizing_mode": None} if "width" in layout else {}) | layout
        look["sx"] = {"& input": {"py": "6.5px"}}  # as tall as a Select
        box = pmui.TextInput(label=label, description=help or None, value=to_text(value), **look)
        super().__init__(box, choose)
        self._field, self._refuse = field, refuse

    def display(self, value: Any, **changes: Any) -> None:
        super().display(to_text(value), **changes)

    def _take(self, value: str) -> None:
        try:
            parsed = self._field.parse(self.widget.label, value)
        except InputError as error:
            self._refuse(str(error))
            self.widget.value = self._shown
        else:
            self._shown = value
            self._choose(parsed)
