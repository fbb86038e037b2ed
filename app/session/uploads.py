"""A visitor's files on their way in: how each is read, and which columns are chosen.

Nothing here touches the dashboard's data until `Upload.use`.
"""

from collections.abc import Sequence
from functools import partial
from importlib.resources import files
from itertools import zip_longest
from typing import Any, NamedTuple

import numpy as np
import param

from lagp_engine import InputError, is_saved_emulator
from lagp_engine.data.tables import Caution, Design, Queries, Table, select_queries
from lagp_engine.data.tables.plans import is_laid_out
from lagp_engine.data.tables.reading import read_file
from lagp_engine.data.tables.table import OptionError

from ..runtime.jobs import Job
from .dataset import EXAMPLE_FILE, EXAMPLE_NAME, Dataset
from .groups import designs_beside, labels_of
from .saved import SUFFIX, Saved, open_saved
from .spool import Spool
from .state import State

INPUTS_ALONE = Caution(
    "Without a response you get the NN and ALC designs, their variances and condition numbers. "
    "If one of the columns is a response, tick it."
)


class Choice(NamedTuple):
    designs: Sequence[Design] = ()  # one for each response
    queries: Sequence[Queries] = ()  # for each design, or for none
    groups: Sequence[np.ndarray | None] = ()  # each design's labels, or none
    error: str = ""


class Reading(NamedTuple):
    table: Table | None = None
    sheets: tuple[str, ...] = ()
    error: str = ""
    doubted_option: str = ""
    saved: Saved | None = None


class UploadedFile(param.Parameterized):
    """One file, read again whenever an option changes. A refused file stays, to try others."""

    spool = param.Parameter()
    sheet = param.Parameter()
    missing = param.String(
        label="Missing marker",
        doc="What else stands for no value, such as -1, or y=-1 for one column. Use ; for several.",
    )
    decimal: param.Selector = param.Selector(
        objects={"Detect": "", "Point": ".", "Comma": ","},
        label="Decimal mark",
        doc="Whether one and a half is written 1.5 or 1,5.",
    )
    header: param.Selector = param.Selector(
        objects={"Detect": "", "Yes": "yes", "No": "no"},
        label="Header row",
        doc="Whether the first row holds the columns' names.",
    )
    encoding = param.String(doc="If names look garbled: cp1250, cp1251, cp932, gbk or the like.")

    table = param.Parameter()
    saved = param.Parameter(doc="If the file is a model. Its runs are then the table.")
    sheets = param.Parameter(())
    error = param.String()
    doubted_option = param.String(doc="The option that may settle the error.")

    def __init__(self) -> None:
        super().__init__()
        self.reading = Job()
        self.reading.param.watch(self._report_failure, "error")

    def open(self, spool: Spool | None) -> None:
        """Options that suited the last file could misread this one, so they are cleared."""
        self.param.update(spool=spool, sheet=None, missing="", decimal="", header="", encoding="")

    def clear(self) -> None:
        self.refuse("")

    def refuse(self, message: str) -> None:
        self.open(None)
        self.error = message

    def _report_failure(self, event: param.parameterized.Event) -> None:
        if event.new:
            self.refuse(event.new)

    @param.depends("spool", "sheet", "missing", "decimal", "header", "encoding", watch=True)
    def _read(self) -> None:
        if self.spool is None:
            self.reading.stop()
            self._show(Reading())
            return
        options = {
            "sheet": self.sheet,
            "missing": [marker.strip() for marker in self.missing.split(";") if marker.strip()],
            "decimal": self.decimal or None,
            "header": {"yes": True, "no": False}.get(self.header),
            "encoding": self.encoding.strip() or None,
        }
        read = partial(_read, self.spool, options, self.sheets if self.sheet else ())
        self.reading.start(lambda run: read(run.threads), self._show, label="Reading", urgent=True)

    def _show(self, reading: Reading) -> None:
        self.param.update(**reading._asdict())


class Upload(param.Parameterized):
    """The runs, the optional query points, and the choice of columns."""

    inputs = param.Parameter(doc="Column names, or None for the preset.")
    responses = param.Parameter(doc="Likewise. With none, the table holds inputs alone.")
    group_column = param.Parameter(doc="The column whose labels name the groups, or None.")

    designs = param.Parameter(())
    groups = param.Parameter(())
    queries = param.Parameter(())
    error = param.String()
    used = param.Event(doc="The dashboard now shows this table.")

    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self.runs, self.points = UploadedFile(), UploadedFile()
        self.choosing = Job()
        self._is_wanted = False
        for job in self.jobs:
            job.param.watch(lambda event: self._use_if_wanted(), "status")
        self.runs.param.watch(self._follow_table, "table")
        self.runs.param.watch(lambda event: self._forget_choice(), "spool")
        self.points.param.watch(lambda event: self._choose(), "table")

    @property
    def jobs(self) -> tuple[Job, ...]:
        return self.runs.reading, self.points.reading, self.choosing

    @property
    def is_usable(self) -> bool:
        return bool(self.designs) and not (self.error or self.points.error)

    @property
    def cautions(self) -> list[str]:
        """Of both files, so that none is overlooked behind the other's tab."""
        runs, points = self.runs.table, self.points.table
        notes = [note for part in (runs, *self.designs) if part for note in part.notes]
        notes += [INPUTS_ALONE for design in self.designs if not design.has_response]
        notes += points.named_notes if points else ()
        notes += [note for queries in self.queries for note in queries.notes]
        return [note for note in dict.fromkeys(notes) if isinstance(note, Caution)]

    def pick(self, inputs: list[str], responses: list[str]) -> None:
        if not responses:  # A former response that is spread like an input becomes one.
            former = [design for design in self.designs if design.has_response]
            inputs = inputs + [one.response_name for one in former if is_laid_out(one.y)]
        self.param.update(inputs=[n for n in inputs if n not in responses], responses=responses)
        self._choose()

    def group_by(self, column: str | None) -> None:
        """The column loses any other role. It can be ticked as an input afterwards."""
        if column in (self.responses or ()):
            self.param.update(inputs=None, responses=None)
        elif self.inputs is not None:
            self.inputs = [name for name in self.inputs if name != column]
        self.group_column = column
        self._choose()

    def use(self) -> None:
        """Waits for any reading under way, such as that for a marker typed a moment ago."""
        self._is_wanted = True
        self._use_if_wanted()

    def use_example(self) -> None:
        content = (files("lagp_app.assets") / EXAMPLE_FILE).read_bytes()
        spool = Spool(EXAMPLE_NAME, len(content))
        spool.append(content)
        self.points.clear()
        self.runs.open(spool)
        self.use()

    def _use_if_wanted(self) -> None:
        if not self._is_wanted or any(job.status == "running" for job in self.jobs):
            return
        self._is_wanted = False
        if not self.is_usable:
            return
        datasets = [
            Dataset.from_upload(design, queries, groups=groups, group_column=self.group_column)
            for design, queries, groups in zip_longest(self.designs, self.queries, self.groups)
        ]
        if saved := self.runs.saved:
            self._state.use_saved(datasets[0], saved.emulator, saved.view)
            self.param.trigger("used")
        else:
            self._state.use_own(
                datasets,
                then=partial(self.param.trigger, "used"),
                on_refusal=lambda message: self.param.update(error=message),
            )

    def _forget_choice(self) -> None:
        self.choosing.stop()
        self.param.update(inputs=None, responses=None, group_column=None, **Choice()._asdict())

    def _follow_table(self, event: param.parameterized.Event) -> None:
        if event.old is None or event.new is None or event.old.names != event.new.names:
            self._forget_choice()
        self._choose()

    def _choose(self) -> None:
        if self.runs.table is not None:
            runs = self.runs.saved or self.runs.table
            roles = self.group_column, self.inputs, self.responses
            choose = partial(_choose, runs, self.points.table, *roles)
            self.choosing.start(lambda run: choose(), self._show, urgent=True)

    def _show(self, choice: Choice) -> None:
        self.param.update(**choice._asdict())


def _read(
    spool: Spool, options: dict[str, Any], sheets: tuple[str, ...], threads: int | None
) -> Reading:
    try:
        if spool.name.endswith(SUFFIX) or is_saved_emulator(spool.rewound()):
            saved = open_saved(spool.rewound(), spool.name, threads)
            return Reading(saved.table, saved=saved)
        table = read_file(spool.rewound(), spool.name, **options)
    except OptionError as error:
        return Reading(None, error.sheets or sheets, f"{spool.name}: {error}", error.option)
    except InputError as error:
        return Reading(None, sheets, f"{spool.name}: {error}")
    return Reading(table, table.sheets)


def _choose(
    runs: Table | Saved,
    points: Table | None,
    column: str | None,
    inputs: list[str] | None,
    responses: list[str] | None,
) -> Choice:
    designs, groups = [], []
    try:
        if isinstance(runs, Saved):
            designs = [runs.design]
        else:
            designs = designs_beside(runs, column, inputs, responses)
            groups = [labels_of(runs, column, design) for design in designs]
        return Choice(designs, [select_queries(points, one) for one in designs if points], groups)
    except InputError as error:
        return Choice(designs, error=str(error))
