"""How a page shows that it is working: a progress bar with Stop."""

from typing import Any

import param

from ..runtime.jobs import Job
from .controls import Form, Group, Item, button
from .inquiry import Inquiry


class _Bar(Item):
    shown = param.Dict({})

    def describe(self) -> dict[str, Any]:
        return super().describe() | self.shown


class JobProgress(Group):
    """One row of constant height. An inquiry that was stopped offers Resume."""

    def __init__(self, work: Inquiry | Job, css_class: str = "job-status") -> None:
        self._bar = _Bar("progress", {"className": css_class})
        self._button = button("Stop", self._press, width=84)
        super().__init__(self._bar, self._button, kind="row", grows=True)
        self._inquiry = work if isinstance(work, Inquiry) else None
        self._job = work.job if isinstance(work, Inquiry) else work
        if self._inquiry is not None:
            self._inquiry.param.watch(self._show, "caveat")
        self._job.param.watch(self._show, ["status", "fraction", "label", "error"])
        self._show()

    def __panel__(self) -> Form:
        return Form(
            self, align="center", styles={"flex": "1 1 200px", "min-width": "0", "--gap": "3px 4px"}
        )

    def _press(self) -> None:
        if self._job.status == "running":
            self._job.stop()
        elif self._inquiry is not None:
            self._inquiry.resume()

    def _show(self, *events: object) -> None:
        job, waits = self._job, self._inquiry is not None and self._inquiry.awaits_model
        status = "waiting" if waits and job.status != "running" else job.status
        words = {
            "idle": "",
            "waiting": "Waiting for the new model",
            "running": f"{job.label or 'Computing'}: {job.fraction:.0%}",
            "done": "Done",
            "stopped": f"Stopped at {job.fraction:.0%}",
            "failed": job.error,
        }[status]
        fraction = round(job.fraction, 3) if status in ("running", "stopped") else None
        self._bar.shown = {"words": words, "fraction": fraction, "alert": status == "failed"}
        resumable = status == "stopped" and self._inquiry is not None
        self._button.param.update(
            label="Resume" if resumable else "Stop",
            disabled=status != "running" and not resumable,
        )
