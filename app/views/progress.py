"""How a page shows that it is working: a progress bar with Stop."""

from collections.abc import Callable
from typing import Any

import param

from ..runtime.jobs import Job
from .controls import Form, Group, Item, button


class _Bar(Item):
    shown = param.Dict({})

    def describe(self) -> dict[str, Any]:
        return super().describe() | self.shown


class JobProgress(Group):
    """One row of constant height. With `restart`, a stopped job offers Resume."""

    def __init__(self, job: Job, restart: Callable[[], None] | None = None) -> None:
        self._bar = _Bar("progress")
        self._button = button("Stop", self._press, width=84)
        super().__init__(self._bar, self._button, kind="row", grows=True)
        self._job = job
        self._restart = restart
        job.param.watch(self._show, ["status", "fraction", "label", "error"])
        self._show()

    def __panel__(self) -> Form:
        return Form(self, align="center", styles={"flex": "1 1 180px", "--gap": "3px 4px"})

    def _press(self) -> None:
        if self._job.status == "running":
            self._job.stop()
        elif self._restart is not None:
            self._restart()

    def _show(self, *events: object) -> None:
        job = self._job
        words = {
            "idle": "",
            "running": f"{job.label or 'Computing'}: {job.fraction:.0%}",
            "done": "Done",
            "stopped": f"Stopped at {job.fraction:.0%}",
            "failed": job.error,
        }[job.status]
        fraction = round(job.fraction, 3) if job.status in ("running", "stopped") else None
        self._bar.shown = {"words": words, "fraction": fraction, "alert": job.status == "failed"}
        resumable = job.status == "stopped" and self._restart is not None
        self._button.param.update(
            label="Resume" if resumable else "Stop",
            disabled=job.status != "running" and not resumable,
        )
