"""From data and settings to an emulator, reusing what this visitor or another has built."""

from collections.abc import Iterable
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

import lagp_engine as lg

from ..runtime.cache import shared
from ..runtime.hosting import is_starting
from ..runtime.jobs import Run
from .dataset import Dataset, Recipe
from .fields import changed_settings
from .formula import Formula
from .influence import leading_axes

QUICK_SIZE = 50_000  # rows that the paper's model indexes in a few tens of milliseconds


class Model(NamedTuple):
    data: Dataset
    settings: lg.Settings  # as asked for
    emulator: lg.Emulator


def opening_location(model: Model) -> tuple[float, ...]:
    """A table opens at its medians; or if it has no runs there, at the nearest."""
    data, x = model.data, model.data.opening_location
    if data.recipe:
        return x
    middle = np.where(data.counts, np.floor(x), x)
    if model.emulator.extrapolated([middle])[0]:
        offsets = (data.X - middle) / np.ptp(data.bounds, axis=1)
        offsets[:, list(data.labels)] = offsets[:, list(data.labels)] != 0  # labels have no order
        middle = data.X[np.linalg.norm(offsets, axis=1).argmin()]
    return tuple(middle.tolist())


def within_domain(model: Model, x: tuple[float, ...]) -> tuple[float, ...]:
    """A logarithm needs a value above 0: another model's x may have none, and takes the runs'."""
    undefined = model.emulator.log_inputs & (np.array(x) <= 0)
    return tuple(np.where(undefined, model.data.X.min(axis=0), x).tolist()) if any(undefined) else x


def opening_axes(model: Model, **options: Any) -> tuple[int, ...]:
    """A table opens on the two inputs that matter most."""
    is_modelled = model.data.recipe is None and model.data.has_response
    return leading_axes(model.emulator, **options) if is_modelled else model.data.opening_axes


class Builder:
    """One visitor's. It keeps the last emulator of each of their tables."""

    def __init__(self, served: Iterable[Model] = ()) -> None:
        self._served = {(model.data, model.settings): model for model in served}
        self._own: WeakKeyDictionary[Dataset, tuple[lg.Settings, lg.Emulator]] = WeakKeyDictionary()
        self._last: Model | None = None
        for model in self._served.values():
            self.keep(model)

    def keep(self, model: Model) -> None:
        """Later models of the same data start from this one."""
        self._last = model
        if not isinstance(model.data.key, Recipe):
            self._own[model.data] = model.settings, model.emulator

    def is_quick(self, source: Recipe | Dataset, settings: lg.Settings) -> bool:
        """Whether the page can wait for it."""
        if is_starting.is_set():
            return False
        if (source, settings) in self._served:
            return lg.is_compiled(settings)
        if (earlier := self._earlier(source)) and earlier.settings == settings:
            return lg.is_compiled(settings)
        if isinstance(source, Recipe) and isinstance(source.function, Formula):
            return False  # it may take hundreds of passes over the runs
        size = source.size if isinstance(source, Recipe) else len(source.X)
        return size <= QUICK_SIZE and not settings.learns and lg.is_compiled(settings)

    def build(
        self, source: Recipe | Dataset, settings: lg.Settings, run: Run | None = None
    ) -> Model:
        lg.warm_up(settings)
        if isinstance(source, Dataset) and (source, settings) in self._served:
            return self._served[source, settings]
        if earlier := self._earlier(source):
            data = earlier.data  # even if the cache has dropped it since
        else:
            data = source.sample() if isinstance(source, Recipe) else source
        data.check_settings(settings)
        threads, progress = (run.threads, run.progress) if run else (None, None)

        def emulator() -> lg.Emulator:
            if earlier is None:
                return data.fit(settings, threads=threads, progress=progress)
            if settings == earlier.settings:
                return earlier.emulator
            changes = changed_settings(earlier.settings, settings)
            return earlier.emulator.replace(threads=threads, progress=progress, **changes)

        model = Model(data, settings, shared.get(data.key, ("emulator", settings), emulator))
        if earlier is None:
            # Found here and remembered, so that the page need not wait.
            opening_axes(model, threads=threads, progress=progress)
        return model

    def _earlier(self, source: Recipe | Dataset) -> Model | None:
        if isinstance(source, Dataset) and source in self._own:
            return Model(source, *self._own[source])
        key, last = source if isinstance(source, Recipe) else source.key, self._last
        return last if last and key is not None and key == last.data.key else None
