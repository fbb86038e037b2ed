"""What one visitor is looking at. No widgets and no plots: the views watch this."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import panel as pn
import param

import lagp_engine as lg
from lagp_engine.results import Target
from lagp_engine.settings import MAX_LOCAL_SIZE

from ..runtime.jobs import Job
from .building import Builder, Model, opening_axes, opening_location, within_domain
from .course import Course
from .dataset import Dataset, Recipe
from .dossier import DEFAULTS, Dossier, TableParameters
from .fields import BOUNDS, LEVELS, RULE, Field
from .links import Links
from .provenance import OPENED, Opened, Provenance

TABS = {
    "design": "Local design",
    "surfaces": "Surfaces",
    "diagnostics": "Diagnostics",
    "compare": "Compare",
    "explore": "Explore",
}
MAX_NOTICES = 6
FITTING, COMPILING = "Fitting the model", "Compiling the engine for these settings, only this once"


class _Wanted(NamedTuple):
    """What is on show or, while a model is being built, what will be."""

    source: Recipe | Dataset
    settings: lg.Settings
    view: dict[str, Any]


_OPENING = _Wanted(Recipe.default(), lg.Settings.paper(), {})


class Belongings(NamedTuple):
    """What no link brings back to a visitor. Nothing in it leads to their page."""

    dossiers: tuple[Dossier, ...]
    builder: Builder  # with their fitted models
    shown: _Wanted | None  # if that is their own data; its view is in a link's fields
    awaited: _Wanted | None


class State(TableParameters):
    """Assign to `x`, `axes`, `tab`, `step` and `interval`; use `change` for data and settings.

    `data`, `settings` and `emulator` always belong together: they change in one update, and
    only once the emulator is built. Watchers run on the page's own thread.
    """

    data: param.Parameter[Dataset] = param.Parameter(
        doc="None only until a served page has its first model."
    )
    settings = param.Parameter(doc="As asked for; `emulator.settings` has them resolved.")
    emulator = param.Parameter()
    own_dossier: param.Parameter[Dossier | None] = param.Parameter(
        doc="The visitor's table. It stays behind a test function, until an upload replaces it."
    )

    opened: param.Parameter[Opened] = param.Parameter(
        (), doc="What made the prediction that was clicked, until x or the model changes."
    )
    clicked = param.Integer(0, doc="How many predictions were opened, the same one again included.")
    tab: param.Selector[str] = param.Selector(objects=list(TABS))
    step = param.Integer(
        None, bounds=(3, MAX_LOCAL_SIZE), doc="The design size j on show; None for all of it."
    )
    interval: param.Selector[Target] = param.Selector(objects=["observation", "function"])
    compare_nugget = param.Number(
        1e-6, bounds=(0, 1000), allow_None=True, doc="A second nugget for the condition numbers."
    )
    next_runs: param.Parameter[Any] = param.Parameter(
        doc="Suggested runs for this emulator, (count, d), or None."
    )
    dark = param.Boolean(False)
    embed = param.Boolean(False, constant=True, doc="Whether one view stands alone, in an iframe.")

    notices = param.List(item_type=str, doc="Plain-text messages about what was refused.")
    refused = param.Event(doc="A change failed: controls should show the kept values again.")

    def __init__(self, fields: Mapping[str, str] | None = None, **params: Any) -> None:
        """Open on `fields` (as in the URL), or on `data` and `settings` where those are given."""
        data, settings = params.pop("data", None), params.pop("settings", None)
        course: Course = params.pop("course", None) or Course()
        super().__init__(**params)
        self.course = course
        self.building = Job()
        self.building.param.watch(self._report_failure, "error")
        self.building.param.watch(self._follow_stop, "status")
        self.links = Links(self)
        self.served = bool(pn.state.curdoc and pn.state.curdoc.session_context)
        self._builder = Builder(course.models)
        self._wanted = _OPENING
        self._dossier: Dossier | None = None  # of the data on show
        self._dossiers: tuple[Dossier, ...] = ()  # that one, and those to come back to
        self._on_refusal: Callable[[str], None] = self.notify
        for name in ("tab", "step", "interval", "leave_out", "as_case", "compare_nugget"):
            self.link(self, name)
        for name in ("fractions", "mixtures", "without_result"):
            self.link(self, name)
        written = {"opened": OPENED, "bounds": BOUNDS, "levels": LEVELS, "where": RULE}
        for name, field in written.items():
            self.link(self, name, field=field)
        self.param.watch(self._close_if_moved, ["x", "opened"])
        if data is None:
            self.apply(fields or {})
        else:
            self.change(data, settings or data.usual_settings)

    @property
    def own(self) -> tuple[Dataset, ...]:
        """The visitor's table, once for each response."""
        return self.own_dossier.datasets if self.own_dossier else ()

    @property
    def own_values(self) -> dict[str, Any]:
        """The `TableParameters` of the visitor's table, whether or not it is on show."""
        self._note_values()
        return DEFAULTS | (self.own_dossier.values if self.own_dossier else {})

    @property
    def bound_pairs(self) -> tuple[tuple[float | None, float | None], ...] | None:
        """For the engine's `bounds`. Those of a link may be for another number of inputs."""
        ends = self.bounds
        is_set = len(ends) == 2 * self.data.dimension
        return tuple(zip(ends[::2], ends[1::2], strict=True)) if is_set else None

    @property
    def left_out(self) -> int | None:
        """The row `leave_out`, for as long as x stays on it."""
        row, X = self.leave_out, self.data.X
        return row if row is not None and row < len(X) and tuple(X[row]) == self.x else None

    def shows(self, tab: str) -> bool:
        """Whether that tab's view is in sight, and so should compute."""
        return tab == self.tab and (tab == "design" or self.data.has_response)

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
        The reason for a failure goes to `on_refusal`, or else into the notices. With a new table,
        `own` holds it once for each response.
        """
        earlier = self._wanted
        source, settings = data or earlier.source, settings or earlier.settings
        view = view if data else earlier.view | view
        is_quick = not self.served or self._builder.is_quick(source, settings)
        if is_quick:
            self.building.stop()
        self._wanted = _Wanted(source, settings, view)
        self._on_refusal = on_refusal or self.notify
        build, commit = partial(self._builder.build, source, settings), partial(self._commit, then)
        if not is_quick:
            label = FITTING if lg.is_compiled(settings) else COMPILING
            self.building.start(build, commit, label=label, urgent=True)
            return
        try:
            model = build()
        except lg.InputError as error:
            if self.data is None and isinstance(source, Dataset):
                raise
            self._refuse(str(error))
        else:
            commit(model)

    def adjust(self, **changes: Any) -> None:
        """Change some settings, on top of any change that is still being built."""
        try:
            settings = self._wanted.settings.replace(**changes)
        except lg.InputError as error:
            self.reject(str(error))
        else:
            self.notices = []  # they were about an earlier attempt
            self.change(settings=settings)

    def resample(self, **changes: Any) -> None:
        """Change the sample. Another function starts from its own usual design."""
        source = self._wanted.source
        recipe = source if isinstance(source, Recipe) else source.recipe
        if recipe is None or "function" in changes:
            recipe = Recipe.default(changes.get("function", Recipe.default().function))
        self.notices = []
        is_modelled = self.data is None or self.data.has_response
        settings = self._wanted.settings if is_modelled else _OPENING.settings
        if "function" in changes and isinstance(settings.scale, tuple):  # those of other inputs
            settings = settings.replace(scale="learned")
        self.change(replace(recipe, **changes), settings)

    def use_own(self, datasets: Sequence[Dataset], **options: Any) -> None:
        """Switch to a table, under its usual model. See `change`.

        It opens on its first response, or on the namesake of the last table's that was on show.
        """
        last = self.own_dossier and self.own_dossier.shown.response_name
        first = next((one for one in datasets if one.response_name == last), datasets[0])
        options.setdefault("tab", "explore" if "explore" in TABS else self.tab)
        if not first.has_response:
            datasets, options["tab"] = [first, *first.trials()], "design"
        if self.own and first.is_selected_like(self.own[0]):  # as to add test points
            options = self.own_values | {"leave_out": None} | options
        self.change(first, first.usual_settings, own=tuple(datasets), **options)

    def use_saved(self, data: Dataset, emulator: lg.Emulator, view: Mapping[str, str]) -> None:
        """Switch to a model from a file, at once: it has nothing to learn."""
        data = replace(data, is_saved=True, groups=emulator.groups)
        self._builder.keep(Model(data, emulator.requested, emulator))
        self.links.apply_view(data, emulator.requested, view, own=(data,))

    def show_own(self, **view: Any) -> None:
        """Come back to the visitor's table, as they left it."""
        if own := self.own_dossier:
            self.change(own.shown, own.settings, **view)

    def belongings(self) -> Belongings | None:
        """For `take_over`; None if the page's address says all."""
        if self.data is None:
            return None
        self._note_values()
        shown = _Wanted(self.data, self.settings, self.links.view()) if self.data.is_own else None
        awaited = self._wanted if self.building.status == "running" else None
        is_uploading = awaited and isinstance(awaited.source, Dataset) and awaited.source.is_own
        has_more = self.own or self.field_data is not None or len(self._dossiers) > 1
        belongings = Belongings(self._dossiers, self._builder, shown, awaited)
        return belongings if has_more or is_uploading else None

    def take_over(self, belongings: Belongings) -> None:
        """Go on from where another page of this visitor lost its connection."""
        dossiers, self._builder, shown, awaited = belongings
        same = next((one for one in dossiers if self.data and one.holds(self.data)), None)
        self._dossiers += tuple(one for one in dossiers if one is not same)
        self.own_dossier = next((one for one in dossiers if one.shown.is_own), None)
        if same:  # The address has brought the rest of it.
            self.field_data = same.values["field_data"]
        if shown and isinstance(shown.source, Dataset):
            self.links.apply_view(shown.source, shown.settings, shown.view)
        if awaited:
            self.change(awaited.source, awaited.settings, **awaited.view)

    def choose_response(self, data: Dataset) -> None:
        """Show another of `own`. The location stays."""
        is_alike = data.has_response == self.data.has_response
        self.change(data, self.settings if is_alike else data.usual_settings, leave_out=None)

    def refit_without(self, rows: Iterable[int]) -> None:
        """Fit again without these rows of `data.X`, beside those that are omitted already."""
        self._swap(self.data.without(rows))

    def restore_rows(self) -> None:
        """Undo every `refit_without`."""
        self._swap(self.data.whole or self.data)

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
        self.open_prediction(
            Provenance(x=tuple(map(float, x)), settings=self.settings, leave_out=row)
        )

    def open_prediction(self, shown: Provenance, *rival: Provenance) -> None:
        """Show how it was made. The withheld rows outlast a change of model, to see its effect."""
        self.param.update(
            opened=(shown, *rival),
            x=shown.x,
            leave_out=shown.leave_out,
            as_case=shown.as_case,
            clicked=self.clicked + 1,
            step=None,
            tab="design",
        )

    def notify(self, message: str) -> None:
        if message not in self.notices:
            self.notices = [*self.notices, message][-MAX_NOTICES:]

    def reject(self, message: str) -> None:
        """Say why a control's new value is not taken, and have it put back."""
        self.notify(message)
        self.param.trigger("refused")

    def _close_if_moved(self, *events: param.parameterized.Event) -> None:
        if any(one.x != self.x for one in self.opened):
            self.opened = ()

    def _swap(self, data: Dataset) -> None:
        self.change(data, self.settings, leave_out=None)

    def _commit(self, then: Callable[[], None] | None, model: Model) -> None:
        data, view = model.data, dict(self._wanted.view)
        own = view.pop("own", (data,) if data.is_own else ())
        dossier = self._dossier_of(data) or Dossier(data, model.settings, own)
        if dossier is not self._dossier:
            opening = {"x": opening_location(model), "axes": view.get("axes")}
            opening["axes"] = opening["axes"] or opening_axes(model)
            view = DEFAULTS | opening | dossier.values | view
            self._enter(dossier, data)
        dossier.show(data, model.settings)
        if data.is_own:
            view["own_dossier"] = dossier
        if model.emulator is not self.emulator:
            view = (
                {"opened": ()}
                | view
                | {"next_runs": None, "x": within_domain(model, view.get("x", self.x))}
            )
        self._builder.keep(model)
        self._wanted = _Wanted(data, model.settings, {})
        self.param.update(**model._asdict(), **view)
        if then:
            then()

    def _dossier_of(self, data: Dataset) -> Dossier | None:
        return next((one for one in self._dossiers if one.holds(data)), None)

    def _enter(self, dossier: Dossier, data: Dataset) -> None:
        """One upload and the served table can be returned to. A test function is forgotten."""
        self._note_values()
        kept = [
            one
            for one in self._dossiers
            if one is not dossier
            and (one.shown.is_served or (one.shown.is_own and not data.is_own))
        ]
        self._dossier, self._dossiers = dossier, (dossier, *kept)

    def _note_values(self) -> None:
        if self._dossier is not None:
            self._dossier.values = {name: getattr(self, name) for name in DEFAULTS}

    def _report_failure(self, event: param.parameterized.Event) -> None:
        if event.new:
            self._refuse(event.new)

    def _follow_stop(self, event: param.parameterized.Event) -> None:
        if event.new == "stopped" and self.data is not None:
            self._fall_back()

    def _refuse(self, message: str) -> None:
        self._on_refusal(message)
        self._fall_back()

    def _fall_back(self) -> None:
        if self.data is not None:
            self._wanted = _Wanted(self.data, self.settings, {})
            self.param.trigger("refused")
        elif self._wanted._replace(view={}) != _OPENING:
            self.change(_OPENING.source, _OPENING.settings)
