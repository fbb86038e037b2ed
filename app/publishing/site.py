"""The whole site: its setups, its lessons, and the page that holds their catalogue."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from html import escape
from pathlib import Path
from string import Template
from typing import Any

import lagp_engine as lg

from ..exports.html_parts import bokeh_script, json_in_script
from ..plots.stepper import component as stepper
from ..plots.stepper.charts import GROUPS
from ..session.course import Course
from ..session.fields import SAMPLE_FIELDS, SETTING_FIELDS, url_key
from ..session.lessons import PAPER, Lesson
from ..session.state import TABS
from ..views import figures
from ..views.design import FIELDS
from ..views.lesson_checks import field_checker
from ..views.scores import SCORE_HELP
from ..views.surfaces.controls import SurfaceOptions
from .folder import PAGE, Draft
from .scenes import Scenes
from .setups import VIEWING, Setup, needs_server, record
from .tours import published, states_of

SIDE, LESSON_SIDE = 15, 4  # of the lattices
ROOM = 40e6  # bytes for the start's lattice. Our lessons take less than the rest of 100 MB.
_FOLDER = Path(__file__).parent
_OF_THE_DASHBOARD = {
    *("function", "formula", "ranges", "response", "model", "axes", "interval", "leave_out"),
    *("compare_nugget", *SAMPLE_FIELDS, *FIELDS, *SurfaceOptions.FIELDS),
    *map(url_key, SETTING_FIELDS),
}


class Site:
    """`start` holds the URL fields of the first view. A `side` applies to its lattice as given."""

    def __init__(self, course: Course, start: Mapping[str, str], side: int | None = None) -> None:
        self._course, self._faults = course, field_checker(course)
        self.notes: list[str] = []  # on what the lessons lose
        self._check(start, "The first view")
        if lacks := needs_server(start):
            raise lg.InputError(f"The site cannot start in {lacks}: that needs a server.")
        home = Setup.showing(start, side or SIDE)
        tabs = tuple(dict.fromkeys(["design", "surfaces", *home.tabs]))
        home = replace(home, tabs=tabs, shades_sd=True, room=float("inf") if side else ROOM)
        self._setups = {home: "The first view"}  # with where each comes from
        self._start = {"setup": 0, "fields": dict(start)}
        self._lesson_side = min(LESSON_SIDE, home.side)
        self._tours = [self._tour(name, lesson) for name, lesson in course.tours.items()]

    def write(self, draft: Draft, progress: Callable[[float, float], None]) -> list[dict[str, Any]]:
        """Returns the setups' entries in the catalogue, the start's first."""
        scenes, entries = Scenes(draft), []
        costs = [setup.side**2 for setup in self._setups]

        def advance(place: int, share: float) -> None:
            progress(sum(costs[:place]) + share * costs[place], sum(costs))

        for place, (setup, origin) in enumerate(self._setups.items()):
            advance(place, 0)
            try:
                entries.append(record(setup, self._course, draft, scenes, partial(advance, place)))
            except lg.InputError as error:
                raise lg.InputError(f"{origin}: {error}") from None
        draft.write(PAGE, self._page(draft, entries).encode())
        progress(1, 1)
        return entries

    def _check(self, fields: Mapping[str, str], origin: str) -> None:
        if faults := self._faults(fields):
            raise lg.InputError(f"{origin}: {' '.join(faults)}")

    def _tour(self, name: str, lesson: Lesson) -> dict[str, Any]:
        steps = []
        for part, step in enumerate(lesson.steps, start=1):
            origin = f"Lesson {name}, step {part}"
            if own := step.published:
                for fields in states_of(own):
                    self._check(fields, f"{origin}, under published")
            shown = published(step)
            if shown.lacks:
                self.notes.append(f"{origin} is only text on the site: it needs {shown.lacks}.")
            elif shown.is_replaced:
                self.notes.append(f"{origin} has no [steps.published], so its try is replaced.")
            options = [
                self._option(fields, origin) | {"label": label}
                for label, fields in zip([None, *shown.choices], shown.states, strict=False)
            ]
            words = {"title": step.title, "say": step.say, "task": shown.task, "lacks": shown.lacks}
            steps.append(words | {"isExercise": shown.is_exercise, "options": options})
        return {"name": name, "title": lesson.title, "isLesson": name != PAPER, "steps": steps}

    def _option(self, fields: Mapping[str, str], origin: str) -> dict[str, Any]:
        # As in a link, `lesson` makes the data a test function unless the fields name the table.
        setup = Setup.showing({**fields, "lesson": ""}, self._lesson_side)
        self._setups.setdefault(setup, origin)
        return {"setup": list(self._setups).index(setup), "fields": fields}

    def _page(self, draft: Draft, setups: list[dict[str, Any]]) -> str:
        def add(text: str, suffix: str = "js") -> str:
            return draft.add(text.encode(), suffix)

        catalogue = {
            "setups": setups,
            "start": self._start,
            "tours": self._tours,
            "tabs": TABS,
            "charts": list(GROUPS),
            "fixedFields": sorted(_OF_THE_DASHBOARD - set(VIEWING)),
            "scoreHelp": SCORE_HELP,
            "stepper": add(stepper.SCRIPT),
            "figures": {
                "script": add(figures.SCRIPT),
                "style": figures.STYLESHEET,
                "themes": [figures.theme_of(dark) for dark in (False, True)],
            },
        }
        own_style = (_FOLDER / "site.css").read_text(encoding="utf-8")
        return Template((_FOLDER / "page.html").read_text(encoding="utf-8")).substitute(
            about=escape(setups[0]["data"]),
            style=add(stepper.STYLESHEET + own_style, "css"),
            bokeh=add(bokeh_script()),
            script=add(stepper.joined_modules(_FOLDER / "js")),
            catalogue=json_in_script(catalogue),
        )
