"""Plays a lesson. Its text stands in the sidebar, where it takes no room from the plots."""

from html import escape
from itertools import pairwise
from typing import Any

import panel as pn
import panel_material_ui as pmui
import param

from ...session.lessons import MAX_STEPS, PAPER, Lesson, fields_of, without_paper
from ...session.state import State

_HEADER_HEIGHT = 52  # pixels; the sidebar scrolls underneath it
_SIDEBAR_HINT = "The data and the model are set in the sidebar: open it at the top left."
_BOX = {
    "background": "color-mix(in srgb, var(--mui-palette-primary-main) 10%, "
    "var(--mui-palette-background-paper))",
    "border-left": "3px solid var(--mui-palette-primary-main)",
    "border-radius": "4px",
    # The task stays in sight while the student scrolls to a control or a chart.
    "position": "sticky",
    "z-index": "5",
}
_TEXT = """
p { margin: 0 0 6px; font-size: 13px; line-height: 1.35; }
.title { font-size: 14px; font-weight: 600; }
span { font-size: 12px; font-weight: 400; color: var(--mui-palette-text-secondary); }
b { color: var(--mui-palette-primary-main); }
"""
_BUTTON = {"size": "small", "margin": (0, 2), "sx": {"minWidth": 0, "whiteSpace": "nowrap"}}


class LessonView(param.Parameterized):
    """`menus` go in the header, `card` in the sidebar and `strip` above the tabs."""

    lesson: param.Selector = param.Selector(objects=[None])
    part = param.Integer(1, bounds=(1, MAX_STEPS))
    sidebar_open = param.Boolean(True, doc="While it is closed, the strip stands in for the card.")

    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self._tours = tours = state.course.tours
        self.param.lesson.objects = [None, *tours]
        names = list(without_paper(tours))
        self._following = dict(pairwise(names))
        lessons = {f"{i}. {tours[name].title}": (name, 1) for i, name in enumerate(names, start=1)}
        figures = {
            step.title or f"Step {i}": (PAPER, i)
            for i, step in enumerate(tours[PAPER].steps, start=1)
        }
        self.menus = [
            self._menu("Lessons", lessons, background="#f5b942", color="#22344a"),
            self._menu("Paper’s figures", figures, background="#3d5573", color="#fff"),
        ]
        self.card = _box(top=_HEADER_HEIGHT, margin=(6, 6, 0, 6))
        self.strip = _box(top=0, margin=(4, 6))
        self._players: list[_Player] = []
        for name in ("lesson", "part"):
            state.link(self, name)
        state.param.watch(self._end_on_own_data, "data")
        state.building.param.watch(lambda event: self._show(), "status")
        self._show()

    def _menu(self, label: str, steps: dict[str, tuple[str, int]], **look: str) -> pmui.MenuButton:
        menu = pmui.MenuButton(
            label=label,
            items=[{"label": title} for title in steps],
            size="small",
            align="center",
            margin=(0, 0, 0, 12),
            sx={"fontSize": "14px", "py": "2px", "whiteSpace": "nowrap", **look},
        )
        menu.on_click(lambda item: self.open(*steps[item["label"]]))
        return menu

    def open(self, name: str, part: int = 1) -> None:
        self.param.update(lesson=name, part=part)
        self._state.apply(fields_of(name, part, self._tours))

    def move(self, by: int) -> None:
        """After a lesson's last step comes the next lesson."""
        if self.lesson is None:
            return
        part = max(self.part + by, 1)
        if part <= len(self._tours[self.lesson].steps):
            self.open(self.lesson, part)
        elif self.lesson in self._following:
            self.open(self._following[self.lesson])
        else:
            self.close()

    def close(self) -> None:
        """The dashboard stays as the lesson left it."""
        self.param.update(lesson=None, part=1)

    def _end_on_own_data(self, event: param.parameterized.Event) -> None:
        if event.new.is_own:
            self.close()

    @param.depends("lesson", "part", "sidebar_open", watch=True)
    def _show(self) -> None:
        is_running = self.lesson is not None
        if is_running and self.part > (count := len(self._tours[self.lesson].steps)):
            self._state.notify(
                f"In the link: this lesson ends at part {count}. The first is shown."
            )
            self.part = 1
        if is_running and not self._players:
            self._players = [_Player(self, self.card), _Player(self, self.strip, _SIDEBAR_HINT)]
        for player in self._players if is_running else ():
            player.show(
                self._tours[self.lesson],
                self.part,
                is_last=self.lesson not in self._following,
                is_fitting=self._state.building.status == "running",
            )
        self.card.visible = is_running and self.sidebar_open
        self.strip.visible = is_running and not self.sidebar_open


class _Player:
    """A step's text under its buttons, which therefore stay put from step to step."""

    def __init__(self, view: LessonView, box: pn.Column, exercise_hint: str = "") -> None:
        def button(label: str, variant: str, press: Any) -> pmui.Button:
            return pmui.Button(label=label, variant=variant, on_click=lambda _: press(), **_BUTTON)

        self._exercise_hint = exercise_hint
        self._back = button("Previous", "text", lambda: view.move(-1))
        self._next = button("Continue", "contained", lambda: view.move(1))
        self._text = pn.pane.HTML(
            stylesheets=[_TEXT],
            css_classes=["lesson"],
            sizing_mode="stretch_width",
            margin=(4, 8, 0, 8),
        )
        buttons = [self._back, self._next, pn.HSpacer(), button("Close", "text", view.close)]
        box.objects = [
            pn.Row(*buttons, sizing_mode="stretch_width", margin=(6, 4, 2, 4)),
            self._text,
        ]

    def show(self, lesson: Lesson, part: int, *, is_last: bool, is_fitting: bool) -> None:
        step, count = lesson.steps[part - 1], len(lesson.steps)
        task = f"<b>{'Try it' if step.is_exercise else 'Look'}:</b> {escape(step.task)}"
        if step.is_exercise:
            task += f" <span>{self._exercise_hint}</span>"
        if is_fitting:
            task = "<b>Wait:</b> the model is being fitted. The plots still show the last one."
        self._text.object = (
            f'<p class="title">{escape(step.title or lesson.title)} <span>{part}/{count}</span></p>'
            f"<p>{escape(step.say)}</p><p>{task}</p>"
        )
        self._back.disabled = part == 1
        ending = "Finish" if is_last else "Next lesson"
        self._next.label = "Continue" if part < count else ending


def _box(top: int, margin: tuple[int, ...]) -> pn.Column:
    return pn.Column(sizing_mode="stretch_width", margin=margin, styles=_BOX | {"top": f"{top}px"})
