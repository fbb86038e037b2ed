"""What a server offers every visitor: the lessons, and perhaps a table that is fitted already."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import lagp_engine as lg

from .building import Model, opening_axes
from .dataset import Dataset
from .lessons import TOURS, Lesson

TABLE = "table"  # in a URL's `function`, the served table


@dataclass(frozen=True)
class Course:
    """All visitors share it, so nothing in it is ever changed."""

    models: tuple[Model, ...] = ()  # of the table, one for each response
    tours: Mapping[str, Lesson] = field(default_factory=TOURS.copy)
    view: Mapping[str, str] = field(default_factory=dict)  # the table opens on these URL fields

    def model_of(self, data: Dataset) -> Model | None:
        """As the server fitted it, with any rows that a visitor has left out of `data`."""
        return next((model for model in self.models if model.data is (data.whole or data)), None)


def served_models(fitted: Iterable[tuple[Dataset, lg.Emulator]]) -> tuple[Model, ...]:
    models = tuple(
        Model(replace(data, is_served=True), emulator.requested, emulator)
        for data, emulator in fitted
    )
    for model in models:
        opening_axes(model)  # found here and remembered, so that no page waits for them
    return models
