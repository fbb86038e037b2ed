"""`?embed=1`: one tab's view alone, for an iframe in a course page or in slides."""

from typing import Any

import panel as pn
import panel_material_ui as pmui

from ..runtime.panel_internals import ignore_busy_flag
from ..session.state import TABS, State
from .browser import Browser
from .controls import Form, button, toolbar
from .notices import Notices
from .tabs import Tabs
from .theme import THEME

# A Page brings the theme and the fonts, but always has a header, and a spacer under it.
_NO_HEADER = {"& .header, & .MuiToolbar-root": {"display": "none"}}


class Embedded(pn.viewable.Viewer):
    """Each view leaves out its own lesser controls, where `state.embed` is set."""

    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self._home = ""  # the tab that the link names, which is known with the first model
        # A click on a prediction opens Local design, and there is no menu and no Back.
        self._back = button("", lambda: setattr(state, "tab", self._home), variant="text")
        self._way_back = Form(toolbar(self._back))
        self._page = pmui.Page(
            theme_config=THEME,
            sx=_NO_HEADER,
            busy_indicator=None,
            main=[self._way_back, Notices(state), Tabs(state), Browser(state)],
        )
        ignore_busy_flag(self._page)
        state.param.watch(self._offer_way_back, ["tab", "data"])
        self._offer_way_back()

    def __panel__(self) -> pmui.Page:
        return self._page

    def _offer_way_back(self, *events: Any) -> None:
        state = self._state
        if state.data is not None and not self._home:
            self._home = state.tab
            self._back.label = f"← {TABS[state.tab]}"
        self._way_back.visible = self._home not in ("", state.tab)
