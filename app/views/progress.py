"""How a page shows that it is working: a progress bar with Stop."""

import html
from collections.abc import Callable

import panel as pn
import panel_material_ui as pmui

from ..runtime.jobs import Job


class JobProgress(pn.viewable.Viewer):
    """One row of constant height. With `restart`, a stopped job offers Resume."""

    def __init__(self, job: Job, restart: Callable[[], None] | None = None) -> None:
        super().__init__()
        self._job = job
        self._restart = restart
        self._text = pn.pane.HTML(
            css_classes=["job-status"],
            sizing_mode="stretch_width",
            align="center",
            margin=(0, 10),
            disable_math=True,
            styles={"font-size": "13px"},
        )
        self._button = pmui.Button(
            label="Stop",
            variant="outlined",
            size="small",
            width=84,
            align="center",
            margin=(0, 4),
            on_click=self._press,
        )
        job.param.watch(self._show, ["status", "fraction", "label", "error"])
        self._show()

    def __panel__(self) -> pn.Row:
        return pn.Row(
            self._text,
            self._button,
            sizing_mode="stretch_width",
            min_height=36,
            styles={"flex": "1 1 270px"},
        )

    def _press(self, event: object) -> None:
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
        # The browser's own bar shares a pane with the words: one message for each update.
        bar = f'<progress value="{job.fraction:.3f}" style="width:90px"></progress> '
        shown = bar if job.status in ("running", "stopped") else ""
        role = "alert" if job.status == "failed" else "status"
        self._text.object = f'{shown}<span role="{role}">{html.escape(words)}</span>'
        resumable = job.status == "stopped" and self._restart is not None
        self._button.param.update(
            label="Resume" if resumable else "Stop",
            disabled=job.status != "running" and not resumable,
        )
