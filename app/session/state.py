"""What one visitor is looking at. No widgets and no plots: the views watch this."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, replace
from functools import partial
from typing import Any

import panel as pn
import param

import lagp_engine as lg
from lagp_engine.limits import MAX_ROWS
from lagp_engine.results import Target
from lagp_engine.settings import MAX_LOCAL_SIZE

from ..runtime.cache import shared
from ..runtime.jobs import Job
from .dataset import Dataset, Recipe
from .fields import Field
from .links import Links

TABS = {
    "design": "Local design",
    "surfaces": "Surfaces",
    "diagnostics": "Diagnostics",
    "compare": "Compare",
}
MAX_NOTICES = 6
QUICK_SIZE = 50_000  # rows that the paper's model indexes in a few tens of milliseconds


class State(param.Parameterized):
    """Assign to `x`, `axes`, `tab`, `step` and `interval`; use `change` for data and settings.

    `data`, `settings` and `emulator` always belong together: they change in one update, and
    only once the emulator is built. Watchers run on the page's own thread.
    """

    data: param.Parameter[Dataset] = param.Parameter(
        doc="None only until a served page has its first model."
    )
    settings = param.Parameter(doc="As asked for; `emulator.settings` has them resolved.")
    emulator = param.Parameter()

    x: param.Parameter[tuple[float, ...]] = param.Parameter(
        (), doc="The location: a tuple with a value for each input."
    )
    axes: param.Parameter[tuple[int, ...]] = param.Parameter(
        (0, 1), doc="The inputs that are plotted: two, or (0,) for one."
    )
    leave_out = param.Integer(
        None, bounds=(0, MAX_ROWS), doc="A row that the designs must not use; see `left_out`."
    )
    tab: param.Selector[str] = param.Selector(objects=list(TABS))
    step = param.Integer(
        None, bounds=(3, MAX_LOCAL_SIZE), doc="The design size j on show; None for all of it."
    )
    interval: param.Selector[Target] = param.Selector(objects=["observation", "function"])
    compare_nugget = param.Number(
        1e-6, bounds=(0, 1000), allow_None=True, doc="A second nugget for the condition numbers."
    )
    dark = param.Boolean(False)

    notices = param.List(item_type=str, doc="Plain-text messages about what was refused.")
    refused = param.Event(doc="A change failed: controls should show the kept values again.")

    def __init__(self, fields: Mapping[str, str] | None = None, **params: Any) -> None:
        """Open on `fields` (as in the URL), or on `data` and `settings` where those are given."""
        data, settings = params.pop("data", None), params.pop("settings", None)
        super().__init__(**params)
        self.building = Job()
        self.building.param.watch(self._report_failure, "error")
        self.links = Links(self)
        self.served = bool(pn.state.curdoc and pn.state.curdoc.session_context)
        self._wanted: tuple[Recipe | Dataset, lg.Settings] = Recipe.default(), lg.Settings.paper()
        self._on_refusal: Callable[[str], None] = self.notify
        for name in ("tab", "step", "interval", "leave_out", "compare_nugget"):
            self.link(self, name)
        if data is None:
            self.apply(fields or {})
        else:
            self.change(data, settings or lg.Settings())

    @property
    def left_out(self) -> int | None:
        """The row `leave_out`, for as long as x stays on it."""
        row, X = self.leave_out, self.data.X
        return row if row is not None and row < len(X) and tuple(X[row]) == self.x else None

    def change(
        self,
        data: Recipe | Dataset | None = None,
        settings: lg.Settings | None = None,
        *,
        then: Callable[[], None] | None = None,
        on_refusal: Callable[[str], None] | None = None,
        **view: Any,
    ) -> None:
        """Switch data, settings and `view` (x, axes, tab...) at once, or not at all.

        A served page builds a slow model in the background; `then` runs once it is in place.
        The reason for a failure goes to `on_refusal`, or else into the notices.
        """
        source, wanted = self._wanted = data or self._wanted[0], settings or self._wanted[1]
        self._on_refusal = on_refusal or self.notify
        build = partial(_build, source, wanted, self.data, self.settings, self.emulator)
        commit = partial(self._commit, wanted, view, then)
        if self.served and not _is_quick(source, wanted):
            self.building.start(lambda run: build(), commit, label="Fitting the model", urgent=True)
            return
        self.building.stop()
        try:
            built = build()
        except lg.InputError as error:
            if self.data is None and isinstance(source, Dataset):
                raise
            self._refuse(str(error))
        else:
            commit(built)

    def adjust(self, **changes: Any) -> None:
        """Change some settings, on top of any change that is still being built."""
        try:
            settings = self._wanted[1].replace(**changes)
        except lg.InputError as error:
            self.reject(str(error))
        else:
            self.notices = []  # they were about an earlier attempt
            self.change(settings=settings)

    def resample(self, **changes: Any) -> None:
        """Change the sample. Another function starts from its own usual design."""
        source = self._wanted[0]
        recipe = source if isinstance(source, Recipe) else source.recipe
        if recipe is None or "function" in changes:
            recipe = Recipe.default(changes.get("function", Recipe.default().function))
        self.notices = []
        self.change(replace(recipe, **changes))

    def use_upload(self, design: Any, queries: Any = None, **callbacks: Any) -> None:
        """Switch to a visitor's table, under the automatic model. See `change` for callbacks."""
        self.change(Dataset.from_upload(design, queries), lg.Settings(), **callbacks)

    def apply(self, fields: Mapping[str, str]) -> None:
        """Go back to the defaults, then set `fields`, named and written as in the URL."""
        self.links.apply(fields)

    def link(
        self, owner: param.Parameterized, name: str, key: str = "", field: Field | None = None
    ) -> None:
        """Carry the parameter `name` of `owner` in the URL, as `key`, and set it from there."""
        self.links.add(owner, name, key or name, field)

    def open_design(self, x: Iterable[float], leave_out: int | None = None) -> None:
        """Show the local designs at `x`; if that is a run, optionally without its own row."""
        row = None if leave_out is None else int(leave_out)
        self.param.update(x=tuple(map(float, x)), leave_out=row, tab="design")

    def notify(self, message: str) -> None:
        if message not in self.notices:
            self.notices = [*self.notices, message][-MAX_NOTICES:]

    def reject(self, message: str) -> None:
        """Say why a control's new value is not taken, and have it put back."""
        self.notify(message)
        self.param.trigger("refused")

    def _commit(
        self,
        settings: lg.Settings,
        view: dict[str, Any],
        then: Callable[[], None] | None,
        built: tuple[Dataset, lg.Emulator],
    ) -> None:
        data, emulator = built
        if self.data is None or not _same_space(self.data, data):
            view = {"x": data.opening_location, "axes": data.opening_axes, **view}
        self.param.update(data=data, settings=settings, emulator=emulator, **view)
        if then:
            then()

    def _report_failure(self, event: param.parameterized.Event) -> None:
        if event.new:
            self._refuse(event.new)

    def _refuse(self, message: str) -> None:
        self._on_refusal(message)
        if self.data is not None:
            self._wanted = self.data, self.settings
            self.param.trigger("refused")
        elif self._wanted != (Recipe.default(), lg.Settings.paper()):
            self.change(Recipe.default(), lg.Settings.paper())


def _same_space(old: Dataset, new: Dataset) -> bool:
    return old is new or (old.truth is not None and old.truth is new.truth)


def _is_quick(source: Recipe | Dataset, settings: lg.Settings) -> bool:
    size = source.size if isinstance(source, Recipe) else len(source.y)
    learns = (
        settings.scale == "learned"
        or settings.kernel == "auto"
        or isinstance(settings.nugget, str)
        or settings.calibrate
    )
    return size <= QUICK_SIZE and not learns and lg.is_compiled()


def _build(
    source: Recipe | Dataset,
    settings: lg.Settings,
    old_data: Dataset | None,
    old_settings: lg.Settings,
    old_emulator: lg.Emulator,
) -> tuple[Dataset, lg.Emulator]:
    lg.warm_up()
    data = source.sample() if isinstance(source, Recipe) else source
    if old_data is not None and data.recipe is not None and data.recipe == old_data.recipe:
        data = old_data  # even if the cache has dropped it since

    def emulator() -> lg.Emulator:
        if data is not old_data:
            return lg.Emulator(data.X, data.y, settings)
        before = asdict(old_settings)
        changes = {name: new for name, new in asdict(settings).items() if new != before[name]}
        return old_emulator.replace(**changes) if changes else old_emulator

    return data, shared.get(data.key, ("emulator", settings), emulator)
