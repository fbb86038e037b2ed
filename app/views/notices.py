"""Messages over the tab: what the page is waiting for, and what it has refused."""

from typing import Any

import panel as pn

import lagp_engine as lg

from ..runtime.jobs import Job
from ..session.state import State
from .controls import Form, Group, Note, button

COMPILING = (
    "First start: compiling the engine for this computer. That happens only once, and the page "
    "will fill in by itself."
)
# They float, so that the plots do not jump when one comes or goes.
_FLOATING = {"position": "fixed", "z-index": "1250", "max-width": "min(560px, 90vw)"}
_IN_CORNER = {"bottom": "16px", "right": "24px", "translate": "none"}
_ON_EMPTY_PAGE = {"bottom": "55%", "right": "50%", "translate": "50%"}


class Notices(pn.viewable.Viewer):
    def __init__(self, state: State, floating: bool = True, also: Job | None = None) -> None:
        """The page waits for its model, and `also` for that job."""
        super().__init__()
        self._jobs = [state.building, *filter(None, [also])]
        self._state, self._floating = state, floating
        self._waiting, self._messages = Note("", "body", "waiting"), Note("", "body", "notices")
        self._stop = button("Stop", lambda: self._awaited.stop(), variant="text", width=56)
        dismiss = button("OK", lambda: setattr(state, "notices", []), variant="text", width=56)
        self._progress = Group(self._waiting, self._stop, kind="card", colour="primary")
        self._refusals = Group(self._messages, dismiss, kind="card", colour="warning", alert=True)
        self._form = Form(self._progress, self._refusals, sizing_mode=None)
        state.param.watch(self._show, ["notices", "data"])
        for job in self._jobs:
            job.param.watch(self._show, ["status", "fraction"])
        if also is not None:
            also.param.watch(lambda event: state.notify(event.new) if event.new else None, "error")
        self._show()

    def __panel__(self) -> Form:
        return self._form

    @property
    def _awaited(self) -> Job:
        return next((job for job in self._jobs if job.status == "running"), self._jobs[0])

    def _show(self, *events: Any) -> None:
        state, job = self._state, self._awaited
        if job.status == "running":
            fitting = f"{job.label}… {job.fraction:.0%}" if job.fraction else f"{job.label}…"
            self._waiting.text = fitting if lg.is_compiled() else COMPILING
            self._stop.visible = state.data is not None  # else there is nothing to go back to
        self._progress.visible = job.status == "running"
        self._messages.set_lines(state.notices)
        self._refusals.visible = bool(state.notices)
        if self._floating:
            self._form.styles = _FLOATING | (_ON_EMPTY_PAGE if state.data is None else _IN_CORNER)
