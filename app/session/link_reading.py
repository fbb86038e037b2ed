"""From a link's fields to the data, the model and the place that they name."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import lagp_engine as lg
from lagp_engine.data import FUNCTIONS

from .building import Model, opening_axes, opening_location
from .course import TABLE, Course
from .dataset import Dataset, Recipe
from .fields import (
    SAMPLE_FIELDS,
    SETTING_FIELDS,
    Field,
    integer,
    number,
    one_of,
    point_in,
    several,
    url_key,
)
from .formula import Formula

MODELS = {"paper": lg.Settings.paper(), "auto": lg.Settings()}
DATA_FIELDS = ("function", "formula", "ranges", "response", *SAMPLE_FIELDS)
# With none of these, a link means the served table. A lesson is the same on every server.
_OF_TEST_FUNCTIONS = {"function", "formula", "lesson", *SAMPLE_FIELDS}


def view_only(fields: Mapping[str, str]) -> dict[str, str]:
    """A model's file may have been saved during a lesson, which its data do not continue."""
    return {key: text for key, text in fields.items() if key not in ("lesson", "part")}


def point_of(data: Dataset) -> Field:
    """A table's x may lie anywhere, but for a category, which is at the position of a label."""
    anywhere = several(number(), data.dimension, data.dimension)

    def convert(text: str) -> tuple[float, ...]:
        if data.placed(x := anywhere.convert(text)) != x:
            raise ValueError
        return x

    positions = ", and for a category a label's position from 0" * bool(data.labels)
    return Field(convert, anywhere.expects + positions)


class Destination(NamedTuple):
    source: Recipe | Dataset
    settings: lg.Settings
    place: dict[str, Any]  # x and axes


class LinkReader:
    """Takes fields out of `left`. A bad one falls back alone, and adds its reason to `faults`."""

    def __init__(self, fields: Mapping[str, str]) -> None:
        self.left = {key: str(text) for key, text in fields.items()}
        self.faults: list[str] = []
        if SETTING_FIELDS["response"].takes(self.left.get("response", "")):  # a word, not a column
            self.left[url_key("response")] = self.left.pop("response")

    def take(self, key: str, field: Field, default: Any) -> Any:
        if key in self.left:
            try:
                return field.parse(key, self.left.pop(key))
            except lg.InputError as error:
                self.faults.append(str(error))
        return default

    def destination(self, course: Course) -> Destination:
        whole = self._with_all_runs(course)
        if "omit" not in self.left:
            return whole
        try:
            data = whole.source.sample() if isinstance(whole.source, Recipe) else whole.source
        except lg.InputError:
            return whole  # and building it says why
        rows = self.take("omit", several(integer(0, len(data.y) - 1), 0, len(data.y) // 2), ())
        return whole._replace(source=data.without(rows)) if rows else whole

    def _with_all_runs(self, course: Course) -> Destination:
        if course.models and not _OF_TEST_FUNCTIONS & self.left.keys():
            self.left = {**view_only(course.view), **self.left, "function": TABLE}
        function = self._function([*FUNCTIONS, *[TABLE] * bool(course.models)])
        if function == TABLE:
            response = self.take("response", integer(1, len(course.models)), 1)
            return self._in_table(course.models[response - 1])
        recipe, settings = self._recipe(function), self._settings(MODELS["paper"])
        known = recipe.known
        return Destination(
            recipe, settings, self.place(known.location, point_in(known.bounds.tolist()))
        )

    def place(
        self, usual: tuple[float, ...], point: Field, axes: tuple[int, ...] = (0, 1)
    ) -> dict[str, Any]:
        d, plotted = len(usual), min(len(usual), 2)
        x = self.take("x", point, usual)
        chosen = self.take("axes", several(integer(1, d), plotted, plotted), ())
        if len(set(chosen)) < len(chosen):
            self.faults.append("the two axes must differ.")
            chosen = ()
        return {"x": x, "axes": tuple(axis - 1 for axis in chosen) or axes[:plotted]}

    def _in_table(self, model: Model) -> Destination:
        place = self.place(opening_location(model), point_of(model.data), opening_axes(model))
        return Destination(model.data, self._settings(model.settings), place)

    def _function(self, names: list[str]) -> str | Formula:
        """A `function` goes before a `formula`, as when a link overrides a lesson's step."""
        if "formula" in self.left:
            formula = Formula(self.left.pop("formula"), self.left.pop("ranges", ""))
            if "function" not in self.left:
                try:
                    return Recipe.default(formula).function
                except lg.InputError as error:
                    self.faults.append(f"the formula is refused. {error}")
        return self.take("function", one_of(names), Recipe.default().function)

    def _recipe(self, function: str | Formula) -> Recipe:
        usual = Recipe.default(function)
        sample = {
            key: self.take(key, field, getattr(usual, key)) for key, field in SAMPLE_FIELDS.items()
        }
        recipe = replace(usual, **sample)
        if recipe.plan == "grid" and recipe.size < (fewest := 2**recipe.known.dimension):
            self.faults.append(f"a grid over these inputs needs a size of at least {fewest}.")
            return replace(recipe, size=usual.size) if usual.size >= fewest else usual
        return recipe

    def _settings(self, usual: lg.Settings) -> lg.Settings:
        settings = MODELS.get(self.take("model", one_of(MODELS), ""), usual)
        changes = {
            name: self.take(url_key(name), field, getattr(settings, name))
            for name, field in SETTING_FIELDS.items()
            if url_key(name) in self.left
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
                self.faults.append(str(error))
        return settings
