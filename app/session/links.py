"""The whole state as named text fields, and back: what a URL or a lesson's step carries."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches
from functools import partial
from typing import Any, Protocol

import param

import lagp_engine as lg

from .building import Model, opening_axes, opening_location
from .course import TABLE, Course
from .dataset import Dataset, Recipe
from .fields import SETTING_FIELDS, Field, field_for, to_text, url_key
from .formula import Formula
from .link_reading import DATA_FIELDS, MODELS, Destination, LinkReader, point_of, view_only

__all__ = ["MODELS", "Links", "nearest_model"]

MAX_WAITING = 40


def nearest_model(settings: lg.Settings) -> tuple[str, dict[str, Any]]:
    """The model that `settings` differ least from, and the settings that differ."""
    differences = {model: _differences(settings, base) for model, base in MODELS.items()}
    return min(differences.items(), key=lambda item: len(item[1]))


def _differences(settings: lg.Settings, base: lg.Settings) -> dict[str, Any]:
    values = {name: getattr(settings, name) for name in SETTING_FIELDS}
    return {name: value for name, value in values.items() if value != getattr(base, name)}


def _for_url(settings: dict[str, Any]) -> dict[str, Any]:
    return {url_key(name): value for name, value in settings.items()}


class Linked(Protocol):
    """What the links need of a visitor's state."""

    param: Any
    settings: Any
    notices: Any
    course: Course

    @property
    def data(self) -> Dataset: ...
    @property
    def x(self) -> tuple[float, ...]: ...
    @property
    def axes(self) -> tuple[int, ...]: ...
    def change(self, data: Recipe | Dataset, settings: lg.Settings, **view: Any) -> None: ...
    def notify(self, message: str) -> None: ...


@dataclass(frozen=True)
class _Link:
    owner: param.Parameterized
    name: str
    field: Field
    default: Any


class Links(param.Parameterized):
    """Reads and writes one state's fields. A bad field falls back alone, with a notice."""

    changed = param.Event()

    def __init__(self, state: Linked) -> None:
        super().__init__()
        self._state = state
        self._links: dict[str, _Link] = {}
        self._waiting: dict[str, str] = {}  # for views that have not been built yet
        state.param.watch(self._announce, ["data", "settings", "x", "axes"])

    def add(self, owner: param.Parameterized, name: str, key: str, field: Field | None) -> None:
        parameter = owner.param[name]
        self._links[key] = _Link(owner, name, field or field_for(parameter), parameter.default)
        if key in self._waiting:
            owner.param.update(self._waiting_values(owner, reset=False))
        owner.param.watch(self._announce, name)

    def fields(self) -> dict[str, str]:
        """All that differs from the defaults. Of a visitor's own data, nothing."""
        state = self._state
        if (data := state.data) is None:
            return {}
        if data.recipe:
            values, x, axes = self._of_recipe(data.recipe), data.opening_location, data.opening_axes
        elif served := state.course.model_of(data):
            values, x, axes = self._of_table(served), opening_location(served), opening_axes(served)
        else:
            return {}
        if data.omitted:
            values["omit"] = data.omitted
        if state.x != x:
            values["x"] = state.x
        if state.axes != axes:
            values["axes"] = tuple(axis + 1 for axis in state.axes)
        return self._with_views(values)

    def view(self) -> dict[str, str]:
        """The location and what the tabs show, for a model's file."""
        state = self._state
        return self._with_views({"x": state.x, "axes": tuple(axis + 1 for axis in state.axes)})

    def apply(self, fields: Mapping[str, str]) -> None:
        self._state.notices = []
        with self._reading(fields) as reader:
            destination = reader.destination(self._state.course)
            view = self._values(self._state, reader)
        self._go(destination, view, reader.left)

    def apply_view(
        self, data: Dataset, settings: lg.Settings, fields: Mapping[str, str], **options: Any
    ) -> None:
        """Switch to `data`, seen as the fields from `view` say."""
        self._state.notices = []
        with self._reading(view_only(fields)) as reader:
            place = reader.place(data.opening_location, point_of(data))
            destination = Destination(data, settings, place)
            view = self._values(self._state, reader)
        self._go(destination, view | options, reader.left)

    def faults(self, fields: Mapping[str, str]) -> list[str]:
        """What is wrong with a lesson's step, for the views built so far. Nothing is applied."""
        reader = LinkReader({**fields, "lesson": ""})
        source = reader.destination(self._state.course).source
        del reader.left["lesson"]
        for key, link in self._links.items():
            reader.take(key, link.field, link.default)
        known = [*DATA_FIELDS, "model", *map(url_key, SETTING_FIELDS), *self._links]
        for key in reader.left:
            hint = "".join(
                f" Is it {one}?" for one in get_close_matches(key, known, 1) if one != key
            )
            reader.faults.append(f"“{key}” is no field of a link to these data.{hint}")
        if isinstance(source, Recipe):
            try:
                source.sample()
            except lg.InputError as error:
                reader.faults.append(f"the runs cannot be drawn. {error}")
        return reader.faults

    def _of_recipe(self, recipe: Recipe) -> dict[str, Any]:
        function, usual = recipe.function, Recipe.default(recipe.function)
        values: dict[str, Any] = {}
        if isinstance(function, Formula):
            values = {"formula": function.text, "ranges": function.ranges}
        elif function != Recipe.default().function or self._state.course.models:
            values = {"function": function}
        values |= {
            key: value for key, value in vars(recipe).items() if value != getattr(usual, key)
        }
        model, differences = nearest_model(self._state.settings)
        return values | ({} if model == "paper" else {"model": model}) | _for_url(differences)

    def _of_table(self, served: Model) -> dict[str, Any]:
        """The settings count from those that the server was started with."""
        response = self._state.course.models.index(served) + 1
        values = {"function": TABLE} | ({"response": response} if response > 1 else {})
        return values | _for_url(_differences(self._state.settings, served.settings))

    def _with_views(self, values: dict[str, Any]) -> dict[str, str]:
        for key, link in self._links.items():
            if (value := getattr(link.owner, link.name)) != link.default:
                values[key] = link.field.write(value)
        return {**{key: to_text(value) for key, value in values.items()}, **self._waiting}

    @contextmanager
    def _reading(self, fields: Mapping[str, str]) -> Iterator[LinkReader]:
        yield (reader := LinkReader(fields))
        for fault in reader.faults:
            self._state.notify(f"In the link: {fault} The default is used.")

    def _go(self, to: Destination, view: dict[str, Any], left: dict[str, str]) -> None:
        # A field for other data, if kept, would spoil the link once the visitor chooses such data.
        for_views = [(key, text) for key, text in left.items() if key not in DATA_FIELDS]
        self._waiting = dict(for_views[:MAX_WAITING])
        owners = list(dict.fromkeys(link.owner for link in self._links.values()))
        then = partial(self._set_views, owners)
        self._state.change(to.source, to.settings, then=then, **view | to.place)

    def _set_views(self, owners: list[param.Parameterized]) -> None:
        for owner in owners:
            if owner is not self._state:
                owner.param.update(self._waiting_values(owner))
        self._announce()

    def _waiting_values(self, owner: param.Parameterized, reset: bool = True) -> dict[str, Any]:
        with self._reading(self._waiting) as reader:
            values = self._values(owner, reader, reset)
            self._waiting = reader.left
        return values

    def _values(
        self, owner: param.Parameterized | Linked, reader: LinkReader, reset: bool = True
    ) -> dict[str, Any]:
        return {
            link.name: reader.take(key, link.field, link.default)
            for key, link in self._links.items()
            if link.owner is owner and (reset or key in reader.left)
        }

    def _announce(self, *events: param.parameterized.Event) -> None:
        self.param.trigger("changed")
