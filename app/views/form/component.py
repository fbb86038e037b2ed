"""Controls as plain descriptions, and the one component that draws any number of them.

A widget of its own costs the server 15 ms on every new page, and the browser a React root.
"""

from __future__ import annotations

import json
from collections.abc import Awaitable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

import panel as pn
import param

from ...runtime.panel_internals import BOKEH_INTERNALS, Component
from ..theme import TYPE

_SCRIPTS = [Path(__file__).parent / "js" / name for name in ("kinds.js", "form.js")]
_keys = count()
_changed: ContextVar[set[Form] | None] = ContextVar("changed forms", default=None)


@contextmanager
def redrawing_once() -> Iterator[None]:
    """Otherwise each change of an item sends its whole form."""
    forms: set[Form] = set()
    token = _changed.set(forms)
    try:
        yield
    finally:
        _changed.reset(token)
        for form in forms:
            form._describe()


class File(NamedTuple):
    name: str
    content: bytes


class Item(pn.viewable.Viewer):
    """Something in a form. Put in a Panel layout, it makes a form of its own."""

    visible = param.Boolean(True)

    def __init__(self, kind: str, look: dict[str, Any] | None = None, **params: Any) -> None:
        """`kind` names its drawing in js/kinds.js, which gets `look` and what `describe` adds."""
        super().__init__(**params)
        self.key = next(_keys)
        self._fixed = {"kind": kind, "key": self.key, **(look or {})}

    def describe(self) -> dict[str, Any]:
        return dict(self._fixed)

    def walk(self) -> Iterator[Item]:
        yield self

    def receive(self, value: Any) -> Awaitable[File] | None:
        """Act on what the visitor did; `value` is untrusted. The browser saves a returned file."""
        return None

    def __panel__(self) -> Form:
        return Form(self)


class Group(Item):
    """A column of items; or a "row", a "card" or a "toolbar" (which wraps) of them."""

    objects = param.List(item_type=Item)

    def __init__(self, *objects: Item, kind: str = "column", **look: Any) -> None:
        super().__init__(kind, look, objects=list(objects))

    def describe(self) -> dict[str, Any]:
        shown = [item.describe() for item in self.objects if item.visible]
        return super().describe() | {"items": shown}

    def walk(self) -> Iterator[Item]:
        yield self
        for item in self.objects:
            yield from item.walk()


class Form(Component):
    """Draws its items, and follows their changes. It must stand inside a Material component."""

    description = param.String(doc="The items as JSON, and the last message that they answer.")

    _esm = "\n".join(
        [BOKEH_INTERNALS, f"const TYPE = {json.dumps(TYPE)}"]
        + [path.read_text(encoding="utf-8") for path in _SCRIPTS]
    )

    def __init__(self, *items: Item, **layout: Any) -> None:
        super().__init__(**{"sizing_mode": "stretch_width", "margin": 0} | layout)
        self.root = Group(*items)
        self._watchers: dict[Item, param.parameterized.Watcher] = {}
        self._answered = 0
        self._is_answering = False
        self._describe()

    def _describe(self, *events: Any) -> None:
        if self._is_answering:
            return
        if (waiting := _changed.get()) is not None:
            waiting.add(self)
            return
        items = set(self.root.walk())
        for gone in self._watchers.keys() - items:
            gone.param.unwatch(self._watchers.pop(gone))
        for new in items - self._watchers.keys():
            self._watchers[new] = new.param.watch(self._describe, list(new.param))
        self.description = json.dumps({"root": self.root.describe(), "answered": self._answered})

    def _handle_msg(self, data: Any) -> None:
        match data:
            case {"serial": int(serial), "key": int(key), "value": value}:
                item = next((item for item in self._watchers if item.key == key), None)
                self._answered, self._is_answering = serial, True
                try:
                    file = item and item.receive(value)
                finally:
                    self._is_answering = False
                    self._describe()
                if file:
                    pn.state.execute(partial(self._send_file, file))

    async def _send_file(self, file: Awaitable[File]) -> None:
        name, content = await file
        self._send_msg({"name": name, "content": content})
