"""The page's address, and the browser's Back and Forward: each tab and lesson step is an entry."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import parse_qsl, urlencode

import panel as pn
import param

from .fields import PAGE_FIELDS
from .lessons import TOURS, Lesson, with_lesson_state, with_unset
from .state import TABS, State


def fields_in(pairs: dict[str, str], tours: Mapping[str, Lesson] = TOURS) -> dict[str, str]:
    """The state that a URL's query names."""
    fields = {key: text for key, text in pairs.items() if key not in PAGE_FIELDS}
    return with_lesson_state(fields, tours)


class History(param.Parameterized):
    entry = param.Dict(
        None,
        doc="""The `query` for the address bar. With another `tab` or `step` it is a new entry.
        `returns` counts the calls of `count_return`, so the browser drops an overtaken one.""",
    )

    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self._returns = 0
        self._is_due = False
        state.links.param.watch(self._write_soon, "changed")
        state.param.watch(self._write_soon, "dark")
        state.building.param.watch(self._write_soon, "status")
        self._write()

    def return_to(self, entry: dict[str, Any]) -> None:
        """Another tab keeps the settings as they are now. Another step brings its own."""
        state = self._state
        self.count_return()
        tab = entry["tab"] if entry.get("tab") in list(TABS) else state.tab
        if entry.get("step") == _step(state.links.fields()):
            state.tab = tab
        elif entry.get("is_own") and state.own:
            state.show_own(tab=tab)
        else:
            pairs = dict(parse_qsl(str(entry.get("query", ""))))
            state.apply(fields_in(pairs, state.course.tours))

    def count_return(self) -> None:
        """The browser has asked to go back to an earlier state, and awaits the entry for it."""
        self._returns += 1
        self._write_soon()

    def _write_soon(self, *events: Any) -> None:
        # One click may change the step, then the data, then the tab. That is one entry.
        if not self._is_due:
            self._is_due = True
            pn.state.execute(self._write, schedule=self._state.served)

    def _write(self) -> None:
        state, self._is_due = self._state, False
        if state.building.status == "running" or state.data is None:
            return  # a step is not complete without its model
        fields = with_unset(state.links.fields(), state.course.tours)
        page = ({"theme": "dark"} if state.dark else {}) | ({"embed": "1"} if state.embed else {})
        self.entry = {
            "query": urlencode(fields | page, safe=","),
            "tab": state.tab,
            "step": _step(fields),
            "is_own": state.data.is_own,
            "returns": self._returns,
        }


def _step(fields: dict[str, str]) -> str:
    return f"{fields['lesson']} {fields.get('part', 1)}" if "lesson" in fields else ""
