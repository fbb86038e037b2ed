"""Buttons that take results away. Each plot's own toolbar saves it as an image."""

import asyncio
from collections.abc import Callable, Coroutine
from functools import partial
from typing import Any, Self

import numpy as np
import param

from lagp_engine.data.csv_output import Columns, csv_bytes

from .form.component import File, Form, Item
from .inquiry import Inquiry


class _Export(Item):
    filename = param.String()
    disabled = param.Boolean(False)

    def describe(self) -> dict[str, Any]:
        return super().describe() | {"filename": self.filename, "disabled": self.disabled}

    def follow(self, inquiry: Inquiry) -> Self:
        """Rest while what is on show is out of date."""

        def refresh(*events: Any) -> None:
            self.disabled = inquiry.is_outdated

        inquiry.param.watch(refresh, "caveat")
        refresh()
        return self

    def __panel__(self) -> Form:
        return Form(self, sizing_mode=None, align="center", styles={"--gap": "3px 4px"})


class Download(_Export):
    """On a click, `prepare` reads the page, and what it returns writes the file off the loop."""

    label = param.String()
    writing = param.Boolean(False)

    def __init__(
        self, label: str, filename: str, prepare: Callable[[], Callable[[], bytes]]
    ) -> None:
        super().__init__("download", label=label, filename=filename)
        self._prepare = prepare

    def describe(self) -> dict[str, Any]:
        return super().describe() | {"label": self.label, "writing": self.writing}

    def receive(self, value: Any) -> Any:
        if self.disabled or self.writing:
            return None
        write = self._prepare()
        self.writing = True
        return self._file(self.filename, write)

    async def _file(self, name: str, write: Callable[[], bytes]) -> File:
        try:
            return File(name, await asyncio.to_thread(write))
        finally:
            self.writing = False


def csv_download(label: str, filename: str, columns: Callable[[], Columns]) -> Download:
    """A button that saves `columns()`. Disable it while there is nothing to save."""
    return Download(label, filename, lambda: partial(csv_bytes, columns()))


class ResultDownload(Download):
    """An inquiry's result as CSV. The name and the last column of an unfinished one say so."""

    def __init__(
        self, label: str, filename: str, columns: Callable[[], Columns], inquiry: Inquiry
    ) -> None:
        super().__init__(label, filename, lambda: partial(csv_bytes, self._marked(columns())))
        self._inquiry = inquiry
        self.follow(inquiry)

    def _marked(self, columns: Columns) -> Columns:
        if not (caveat := self._inquiry.caveat):
            return columns
        rows = np.size(next(iter(columns.values())))
        return {**columns, "unfinished": [str(caveat)] * rows}

    def _file(self, name: str, write: Callable[[], bytes]) -> Coroutine[Any, Any, File]:
        return super()._file("unfinished-" * bool(self._inquiry.caveat) + name, write)


class SnippetButton(_Export):
    """Opens `code()` in a dialog, to copy or to save as `filename`."""

    shown = param.String(doc="The code, while the dialog is open.")

    def __init__(self, filename: str, code: Callable[[], str]) -> None:
        super().__init__("snippet", filename=filename)
        self._code = code

    def describe(self) -> dict[str, Any]:
        return super().describe() | {"code": self.shown}

    def receive(self, value: Any) -> None:
        self.shown = self._code() if value and not self.disabled else ""
