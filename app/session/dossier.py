"""All that belongs to one table, or to one test function. Another one starts with none of it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import param

import lagp_engine as lg
from lagp_engine.limits import MAX_ROWS

from .dataset import Dataset
from .fields import Levels


class _Location(param.Parameter[tuple[float, ...]]):
    """Whatever sets it, be that a click, a link or a file, leaves each category on a label."""

    def __set__(self, obj: Any, val: tuple[float, ...]) -> None:
        data = getattr(obj, "data", None)
        super().__set__(obj, data.placed(val) if data else val)


class TableParameters(param.Parameterized):
    """What a visitor says about the data on show. A parameter here follows its `Dossier`."""

    x = _Location((), doc="The location: a tuple with a value for each input.")
    axes: param.Parameter[tuple[int, ...]] = param.Parameter(
        (0, 1), doc="The inputs that are plotted: two, or (0,) for one."
    )
    leave_out = param.Integer(
        None, bounds=(0, MAX_ROWS), doc="A row that the designs must not use; see `left_out`."
    )
    as_case = param.Boolean(False, doc="Nor any that validation withholds along with that row.")
    bounds: param.Parameter[tuple[float | None, ...]] = param.Parameter(
        (), doc="Low and high of each input in turn. None, or no ends at all, is the runs' own."
    )
    fractions = param.Boolean(False, doc="Whether counts may take values between whole numbers.")
    mixtures = param.Boolean(True, doc="Whether inputs with a constant sum keep it.")
    levels: param.Parameter[Levels] = param.Parameter(
        (), doc="For some inputs, the only values that a run can have."
    )
    where = param.String(doc="The rule that an optimum and next runs must keep.")
    without_result: param.Selector[str] = param.Selector(
        objects=["auto", "failed", "pending", "ignore"],
        doc="What the runs without a result count as: each as it was read, or all alike.",
    )
    field_data: param.Parameter[Any] = param.Parameter(doc="Measurements of the real system.")


DEFAULTS = {name: one.default for name, one in TableParameters.param.objects(False).items()}
del DEFAULTS["name"]


@dataclass(eq=False)
class Dossier:
    """Nothing in it leads to a page, so it can outlast one."""

    shown: Dataset
    settings: lg.Settings
    datasets: tuple[Dataset, ...] = ()  # of an upload: one for each response, with its test points
    values: dict[str, Any] = field(default_factory=dict)  # of `TableParameters`, when it was left

    def holds(self, data: Dataset) -> bool:
        """Other rows, another response and another sample are all in the same space of inputs."""
        shown = self.shown
        if data.recipe and shown.recipe:
            return data.recipe.function == shown.recipe.function
        if data.is_served:
            return shown.is_served
        return any(_is_variant(one, data) for one in self.datasets)

    def show(self, data: Dataset, settings: lg.Settings) -> None:
        """Each response remembers the rows that are omitted from it."""
        self.shown, self.settings = data, settings
        self.datasets = tuple(data if _is_variant(one, data) else one for one in self.datasets)


def _is_variant(one: Dataset, other: Dataset) -> bool:
    return (one.whole or one) is (other.whole or other)
