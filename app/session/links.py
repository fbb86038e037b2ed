"""The whole state as named text fields, and back: what a URL or a lesson's step carries."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Protocol

import param

import lagp_engine as lg
from lagp_engine.data import FUNCTIONS

from .dataset import Dataset, Recipe
from .fields import (
    SAMPLE_FIELDS,
    SETTING_FIELDS,
    Field,
    field_for,
    integer,
    number,
    one_of,
    point_in,
    several,
    to_text,
)
from .formula import Formula

MODELS = {"paper": lg.Settings.paper(), "auto": lg.Settings()}
MAX_WAITING = 40
NOT_FOR_OWN_DATA = ("lesson", "part")


def nearest_model(settings: lg.Settings) -> tuple[str, dict[str, Any]]:
    """The model that `settings` differ least from, and the settings that differ."""
    differences = {
        model: {
            name: getattr(settings, name)
            for name in SETTING_FIELDS
            if getattr(settings, name) != getattr(base, name)
        }
        for model, base in MODELS.items()
    }
    return min(differences.items(), key=lambda item: len(item[1]))


class Linked(Protocol):
    """What the links need of a visitor's state."""

    param: Any
    settings: Any
    notices: Any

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
            owner.param.update(self._values(owner, self._waiting, reset=False))
        owner.param.watch(self._announce, name)

    def fields(self) -> dict[str, str]:
        """All that differs from the defaults. Of a visitor's own data, nothing."""
        state = self._state
        if state.data is None or (recipe := state.data.recipe) is None:
            return {}
        usual = {**vars(Recipe.default(recipe.function)), "function": Recipe.default().function}
        values = {name: value for name, value in vars(recipe).items() if value != usual[name]}
        if isinstance(recipe.function, Formula):
            del values["function"]
            values = {"formula": recipe.function.text, "ranges": recipe.function.ranges} | values
        model, differences = nearest_model(state.settings)
        if model != "paper":
            values["model"] = model
        values.update(differences)
        if state.x != state.data.opening_location:
            values["x"] = state.x
        if state.axes != state.data.opening_axes:
            values["axes"] = tuple(axis + 1 for axis in state.axes)
        return self._with_views(values)

    def view(self) -> dict[str, str]:
        """The location and what the tabs show, for a model's file."""
        state = self._state
        return self._with_views({"x": state.x, "axes": tuple(axis + 1 for axis in state.axes)})

    def apply(self, fields: Mapping[str, str]) -> None:
        self._state.notices = []
        left = {key: str(text) for key, text in fields.items()}
        recipe = self._recipe(left)
        settings = self._settings(left)
        place = self._place(left, recipe.known.location, point_in(recipe.known.bounds.tolist()))
        self._change(recipe, settings, left, place)

    def apply_view(
        self, data: Dataset, settings: lg.Settings, fields: Mapping[str, str], **options: Any
    ) -> None:
        """Switch to `data`, seen as the fields from `view` say."""
        self._state.notices = []
        left = {key: text for key, text in fields.items() if key not in NOT_FOR_OWN_DATA}
        anywhere = several(number(), data.dimension, data.dimension)
        place = self._place(left, data.opening_location, anywhere)
        self._change(data, settings, left, place | options)

    def _with_views(self, values: dict[str, Any]) -> dict[str, str]:
        for key, link in self._links.items():
            if (value := getattr(link.owner, link.name)) != link.default:
                values[key] = link.field.write(value)
        return {**{key: to_text(value) for key, value in values.items()}, **self._waiting}

    def _change(
        self,
        data: Recipe | Dataset,
        settings: lg.Settings,
        left: dict[str, str],
        options: dict[str, Any],
    ) -> None:
        view = self._values(self._state, left)
        self._waiting = dict(list(left.items())[:MAX_WAITING])
        owners = list(dict.fromkeys(link.owner for link in self._links.values()))
        self._state.change(data, settings, then=partial(self._set_views, owners), **view | options)

    def _set_views(self, owners: list[param.Parameterized]) -> None:
        for owner in owners:
            if owner is not self._state:
                owner.param.update(self._values(owner, self._waiting))
        self._announce()

    def _values(
        self, owner: param.Parameterized | Linked, left: dict[str, str], reset: bool = True
    ) -> dict[str, Any]:
        return {
            link.name: self._take(left, key, link.field, link.default)
            for key, link in self._links.items()
            if link.owner is owner and (reset or key in left)
        }

    def _take(self, left: dict[str, str], key: str, field: Field, default: Any) -> Any:
        if key in left:
            try:
                return field.parse(key, left.pop(key))
            except lg.InputError as error:
                self._fall_back(str(error))
        return default

    def _fall_back(self, reason: str) -> None:
        self._state.notify(f"In the link: {reason} The default is used.")

    def _recipe(self, left: dict[str, str]) -> Recipe:
        take, usual = partial(self._take, left), self._usual_recipe(left)
        values = {
            key: take(key, field, getattr(usual, key)) for key, field in SAMPLE_FIELDS.items()
        }
        recipe = replace(usual, **values)
        if recipe.plan == "grid" and recipe.size < (fewest := 2**recipe.known.dimension):
            self._fall_back(f"a grid over these inputs needs a size of at least {fewest}.")
            return replace(recipe, size=usual.size)
        return recipe

    def _usual_recipe(self, left: dict[str, str]) -> Recipe:
        """A `function` goes before a `formula`, as when a link overrides a lesson's step."""
        text, ranges = left.pop("formula", None), left.pop("ranges", "")
        if text is not None and "function" not in left:
            try:
                return Recipe.default(Formula(text, ranges))
            except lg.InputError as error:
                self._fall_back(f"the formula is refused. {error}")
        usual = Recipe.default().function
        return Recipe.default(self._take(left, "function", one_of(FUNCTIONS), usual))

    def _settings(self, left: dict[str, str]) -> lg.Settings:
        settings = MODELS[self._take(left, "model", one_of(MODELS), "paper")]
        changes = {
            key: self._take(left, key, field, getattr(settings, key))
            for key, field in SETTING_FIELDS.items()
            if key in left
        }
        try:
            return settings.replace(**changes)
        except lg.InputError:
            pass
        # They clash. Keep each that fits with those before it, n first.
        for key in sorted(changes, key=lambda key: key != "n"):
            try:
                settings = settings.replace(**{key: changes[key]})
            except lg.InputError as error:
                self._fall_back(str(error))
        return settings

    def _place(
        self, left: dict[str, str], usual: tuple[float, ...], point: Field
    ) -> dict[str, Any]:
        d, plotted = len(usual), min(len(usual), 2)
        x = self._take(left, "x", point, usual)
        axes = self._take(left, "axes", several(integer(1, d), plotted, plotted), (1, 2)[:d])
        if len(set(axes)) < plotted:
            self._fall_back("the two axes must differ.")
            axes = (1, 2)
        return {"x": x, "axes": tuple(axis - 1 for axis in axes)}

    def _announce(self, *events: param.parameterized.Event) -> None:
        self.param.trigger("changed")
