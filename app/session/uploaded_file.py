"""One file of an upload, from its first chunk until it is a table, a model or a refusal."""

from functools import partial
from typing import Any, NamedTuple

import param

from lagp_engine import InputError, is_saved_emulator
from lagp_engine.data.tables import Table, category_candidates
from lagp_engine.data.tables.reading import read_file
from lagp_engine.data.tables.table import OptionError

from ..runtime.jobs import Job
from .saved import SUFFIX, Saved, open_saved
from .spool import Spool


class Reading(NamedTuple):
    table: Table | None = None
    sheets: tuple[str, ...] = ()
    error: str = ""
    doubted_option: str = ""
    saved: Saved | None = None
    labelled: tuple[str, ...] = ()


class UploadedFile(param.Parameterized):
    """One file, read again whenever an option changes. A refused file stays, to try others."""

    spool = param.Parameter()
    is_arriving = param.Boolean(False, doc="The browser is still sending it.")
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
    labelled = param.Parameter((), doc="The columns of text that can be inputs.")
    error = param.String()
    doubted_option = param.String(doc="The option that may settle the error.")

    def __init__(self) -> None:
        super().__init__()
        self.reading = Job()
        self.reading.param.watch(self._report_failure, "error")

    def open(self, spool: Spool | None) -> None:
        self._replace(spool)
        self.is_arriving = False

    def expect(self) -> None:
        """The next file has begun to arrive, so the last must no longer pass for the one meant."""
        self.is_arriving = True
        self._replace(None)
        self.error = ""

    def clear(self) -> None:
        self.refuse("")

    def refuse(self, message: str) -> None:
        self._replace(None)
        self.param.update(error=message, is_arriving=False)

    def _replace(self, spool: Spool | None) -> None:
        """Options that suited the last file could misread the next, so they are cleared."""
        self.param.update(spool=spool, sheet=None, missing="", decimal="", header="", encoding="")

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
    return Reading(table, table.sheets, labelled=tuple(category_candidates(table)))
