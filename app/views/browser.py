"""What only the browser can do for a page: keep its history, know its width, miss its server."""

import json
from pathlib import Path
from typing import Any

import param

from ..runtime.panel_internals import BOKEH_INTERNALS, Component
from ..session.history import History

_BANNER = """
p { background: #b3261e; border-radius: 4px; color: #fff; font-size: 14px; padding: 10px 14px;
    position: fixed; bottom: 2px; left: 50%; translate: -50%; z-index: 1400; }
a { color: inherit; font-weight: bold; }
"""


class Browser(Component):
    entry = param.String("null", doc="`History.entry` as JSON.")
    narrow = param.Boolean(False, doc="Whether the page opened too narrow for sidebar and plots.")
    holds_upload = param.Boolean(False, doc="If so, the browser asks before it leaves the page.")

    _stylesheets = [_BANNER]  # noqa: RUF012
    _esm = BOKEH_INTERNALS + Path(__file__).with_suffix(".js").read_text(encoding="utf-8")

    def __init__(self, history: History) -> None:
        super().__init__(entry=json.dumps(history.entry), margin=0)
        self._history = history
        history.param.watch(lambda event: setattr(self, "entry", json.dumps(event.new)), "entry")

    def _handle_msg(self, data: Any) -> None:
        if isinstance(data, dict):
            self._history.return_to(data)
