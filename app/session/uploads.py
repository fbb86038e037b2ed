"""A visitor's files on their way in, and which columns are chosen.

Nothing here touches the dashboard's data until `Upload.use`.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from importlib.resources import files
from itertools import zip_longest
from typing import Any, NamedTuple

import numpy as np
import param

from lagp_engine import InputError
from lagp_engine.data.tables import Caution, Design, Queries, Table, select_queries
from lagp_engine.data.tables.plans import is_laid_out

from ..runtime.jobs import Job
from .dataset import EXAMPLE_FILE, EXAMPLE_NAME, Dataset
from .groups import designs_beside, labels_of
from .roles import Roles
from .saved import Saved
from .spool import Spool
from .state import State
from .uploaded_file import UploadedFile

INPUTS_ALONE = Caution(
    "Without a response you get the NN and ALC designs, their variances and condition numbers. "
    "If one of the columns is a response, tick it."
)
POINTS = "Query or test points"


class Choice(NamedTuple):
    designs: Sequence[Design] = ()  # one for each response
    queries: Sequence[Queries] = ()  # for each design, or for none
    groups: Sequence[np.ndarray | None] = ()  # each design's labels, or none
    error: str = ""


class Upload(param.Parameterized):
    """The runs, the optional query points, and the choice of columns."""

    roles: param.Parameter[Roles] = param.Parameter(Roles(), doc="Those of the table of runs.")
    are_roles_kept = param.Boolean(False, doc="Whether they were given for an earlier file.")
    without_result = param.String("auto", doc="What the runs without a result count as.")

    designs = param.Parameter(())
    groups = param.Parameter(())
    queries = param.Parameter(())
    error = param.String()
    is_in_sight = param.Boolean(True, doc="While the dialog is closed, failures become notices.")
    is_fitting = param.Boolean(False, doc="Whether all that is here now is on its way to the page.")
    used = param.Event(doc="The dashboard now shows this table.")

    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self.runs, self.points = UploadedFile(), UploadedFile()
        self.choosing = Job()
        self._is_wanted = False
        self._announced: list[str] = []
        self._given = Roles()  # the last that the visitor gave here, for whichever table
        self._spent_points: Spool | None = None  # went with a table to the page
        self.choosing.param.watch(self._report_failure, "error")
        for job in self.jobs:
            job.param.watch(lambda event: self._use_if_wanted(), "status")
        for file in (self.runs, self.points):
            file.param.watch(lambda event: self._use_if_wanted(), "is_arriving")
            file.param.watch(self._announce_failures, "error")
            file.param.watch(self._follow_change, ["spool", "is_arriving"])
            file.reading.param.watch(self._follow_change, "status")
        self.param.watch(self._announce_failures, ["error", "is_in_sight"])
        self.runs.param.watch(self._follow_table, "table")
        self.runs.param.watch(self._start_clean, ["spool", "sheet"])
        self.points.param.watch(lambda event: self._choose(), "table")
        state.param.watch(self._follow_change, "refused")

    @property
    def jobs(self) -> tuple[Job, ...]:
        return self.runs.reading, self.points.reading, self.choosing

    @property
    def is_usable(self) -> bool:
        return bool(self.designs) and not self.failures

    @property
    def failures(self) -> list[str]:
        """Of both files, each with its cause and remedy."""
        unread = self.points.error and _about_points(self.points.error)
        return list(filter(None, [self.runs.error, unread, self.error]))

    @property
    def cautions(self) -> list[str]:
        """Of both files, so that none is overlooked behind the other's tab."""
        runs, points = self.runs.table, self.points.table
        notes = [note for part in (runs, *self.designs) if part for note in part.notes]
        notes += [INPUTS_ALONE for design in self.designs if not design.has_response]
        notes += points.named_notes if points else ()
        notes += [note for queries in self.queries for note in queries.notes]
        notes += self._left_behind()
        return [note for note in dict.fromkeys(notes) if isinstance(note, Caution)]

    def pick(
        self, inputs: Sequence[str], responses: Sequence[str], categories: Sequence[str] = ()
    ) -> None:
        if not responses:  # A former response that is spread like an input becomes one.
            former = [design for design in self.designs if design.has_response]
            inputs = [*inputs, *(one.response_name for one in former if is_laid_out(one.y))]
        self._give(self.roles.with_ticks(inputs, responses, categories))

    def group_by(self, column: str | None) -> None:
        """The column loses any other role. It can be ticked as an input afterwards."""
        self._give(replace(self.roles.freed(column), group_column=column))

    def take_errors_from(self, column: str | None) -> None:
        self._give(replace(self.roles.freed(column), error_column=column))

    def count_as(self, without_result: str) -> None:
        self.without_result = without_result
        self._choose()

    def use(self) -> None:
        """Waits for a file on its way, and for any reading, as for a marker typed a moment ago."""
        self._is_wanted = True
        self._use_if_wanted()

    def use_example(self) -> None:
        content = (files("lagp_app.assets") / EXAMPLE_FILE).read_bytes()
        spool = Spool(EXAMPLE_NAME, len(content))
        spool.append(content)
        self.points.clear()
        self.runs.open(spool)
        self.use()

    def _left_behind(self) -> list[Caution]:
        """Whoever comes back with more runs may think that their conditions still hold."""
        state, design = self._state, next(iter(self.designs), None)
        if design is None or self.runs.saved or not state.own:
            return []
        last, values = state.own[0], state.own_values
        if last.table is self.runs.table or set(last.input_names) != set(design.input_names):
            return []
        words = {"bounds": "bounds", "levels": "levels", "where": f"rule “{values['where']}”"}
        lost = ", ".join(text for name, text in words.items() if values[name])
        note = f"Not kept from your last table, but can be set again on Explore: {lost}."
        return [Caution(note)] if lost else []

    def _use_if_wanted(self) -> None:
        is_arriving = self.runs.is_arriving or self.points.is_arriving
        if not self._is_wanted or is_arriving or any(job.status == "running" for job in self.jobs):
            return
        self._is_wanted = False
        if not self.is_usable:
            return
        table, saved = self.runs.table, self.runs.saved
        roles = Roles.of_model(saved.design) if saved else self.roles
        shared = {"group_column": roles.group_column, "roles": roles, "table": table}
        datasets = [
            Dataset.from_upload(design, queries, groups=groups, **shared)
            for design, queries, groups in zip_longest(self.designs, self.queries, self.groups)
        ]
        self._spent_points, self.is_fitting = self.points.spool, True
        if saved:
            self._state.use_saved(datasets[0], saved.emulator, saved.view)
            self._finish()
        else:
            self._state.use_own(datasets, then=self._finish, on_refusal=self._refuse)

    def _finish(self) -> None:
        """What came here during the fit is still to be used, so the dialog must stay."""
        if self.is_fitting:
            self.is_fitting = False
            self.param.trigger("used")

    def _refuse(self, message: str) -> None:
        if self.is_fitting:
            self._spent_points, self.error = None, message
        else:  # It is not about what is here now.
            self._state.notify(message)

    def _follow_change(self, *events: Any) -> None:
        self.is_fitting = False

    def _announce_failures(self, *events: Any) -> None:
        state, failures = self._state, [] if self.is_in_sight else self.failures
        if failures:
            points = state.data.queries
            kept = state.data.name + (f", with the points of {points.name}" if points else "")
            failures.append(f"The page still shows {kept}. Press “Upload a table…” to go on.")
        state.notices = [notice for notice in state.notices if notice not in self._announced]
        self._announced = failures
        for failure in failures:
            state.notify(failure)

    def _report_failure(self, event: param.parameterized.Event) -> None:
        if event.new:
            self._show(Choice(error=event.new))

    def _start_clean(self, *events: Any) -> None:
        """Another file, or another sheet: nothing of the last table stays, but its roles may."""
        self._is_wanted = False  # Its warnings are yet to be seen.
        self.choosing.stop()
        self.param.update(without_result="auto", roles=Roles(), **Choice()._asdict())
        if self._spent_points is not None and self._spent_points is self.points.spool:
            self.points.clear()

    def _follow_table(self, event: param.parameterized.Event) -> None:
        columns = frozenset(event.new.names if event.new and not self.runs.saved else ())
        if columns != self.roles.columns or not columns:
            self.choosing.stop()
            earlier = [self._given, *(data.roles for data in self._state.own[:1])]
            roles = next((one for one in earlier if one.columns == columns), Roles())
            kept = {"roles": roles, "are_roles_kept": bool(roles.columns)}
            self.param.update(**kept, **Choice()._asdict())
        self._choose()

    def _give(self, roles: Roles) -> None:
        if self.runs.table is not None:
            self._given = replace(roles, columns=frozenset(self.runs.table.names))
            self.param.update(roles=self._given, are_roles_kept=False)
            self._choose()

    def _choose(self) -> None:
        self.is_fitting = False
        if self.runs.table is not None:
            runs = self.runs.saved or self.runs.table
            points = self.points.table
            if self.points.saved:  # its table goes by the name of the file that was fitted
                points = replace(points, name=self.points.saved.design.name)
            choose = partial(_choose, runs, points, self.roles, self.without_result)
            self.choosing.start(lambda run: choose(), self._show, urgent=True)

    def _show(self, choice: Choice) -> None:
        self.param.update(**choice._asdict())


def _choose(runs: Table | Saved, points: Table | None, roles: Roles, without_result: str) -> Choice:
    designs, groups = [], []
    try:
        if isinstance(runs, Saved):
            designs = [runs.design]
        else:
            designs = designs_beside(
                runs,
                roles.group_column,
                roles.inputs,
                roles.responses,
                points,
                categories=roles.categories,
                errors=roles.error_column,
                without_result=without_result,
            )
            groups = [labels_of(runs, roles.group_column, design) for design in designs]
    except InputError as error:
        return Choice(designs, error=str(error))
    try:
        return Choice(designs, [_queries(points, one) for one in designs if points], groups)
    except InputError as error:
        return Choice(designs, error=_about_points(str(error)))


def _queries(points: Table, design: Design) -> Queries:
    queries = select_queries(points, design)
    if not queries.complete.any():
        raise InputError(f"No row of {points.name} has a value for every input. Fill them in.")
    return queries


def _about_points(cause: str) -> str:
    remedy = f"To go on without them, press Remove under “{POINTS}”."
    return f"The {POINTS.lower()} were not loaded. {cause} {remedy}"
