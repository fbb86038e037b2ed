"""What only the browser can do for a page: keep its history, know its width, miss its server."""

import json
from pathlib import Path
from typing import Any

import panel as pn
import param

from ..runtime.lockers import Locker, claim
from ..runtime.panel_internals import BOKEH_INTERNALS, Component
from ..session.history import History
from ..session.state import State

UPLOAD_IS_GONE = "The connection was lost, and the server no longer has your data. Upload it again."

_SCRIPTS = [Path(__file__).with_name(name) for name in ("connection.js", "browser.js")]
_BANNER = """
p { background: #b3261e; border-radius: 4px; color: #fff; font-size: 14px; padding: 10px 14px;
    position: fixed; bottom: 2px; left: 50%; translate: -50%; z-index: 1400; }
a { color: inherit; font-weight: bold; }
"""


class Browser(Component):
    entry = param.String("null", doc="`History.entry` as JSON.")
    has_host = param.Boolean(False, doc="If so, it adds no entries: the history is that page's.")
    narrow = param.Boolean(False, doc="Whether the page opened too narrow for sidebar and plots.")
    holds_upload = param.Boolean(False, doc="If so, the browser asks before it leaves the page.")
    locker_key = param.String(doc="With it, the page that replaces this one gets the upload.")

    _stylesheets = [_BANNER]  # noqa: RUF012
    _esm = BOKEH_INTERNALS + "".join(path.read_text(encoding="utf-8") for path in _SCRIPTS)

    def __init__(self, state: State) -> None:
        history = History(state)
        key = Locker(pn.state.curdoc, state.belongings).key if state.served else ""
        entry = json.dumps(history.entry)
        super().__init__(entry=entry, has_host=state.embed, locker_key=key, margin=0)
        self._state, self._history = state, history
        history.param.watch(lambda event: setattr(self, "entry", json.dumps(event.new)), "entry")
        state.param.watch(lambda event: setattr(self, "holds_upload", True), "own_dossier")

    def _handle_msg(self, data: Any) -> None:
        match data:
            case {"entry": dict(entry)}:
                self._history.return_to(entry)
            case {"predecessor": {"key": str(key), "had_upload": had_upload}}:
                if belongings := claim(key):
                    self._state.take_over(belongings)
                elif had_upload:
                    self._state.notify(UPLOAD_IS_GONE)
                self._history.count_return()
