"""The guided lessons, read from assets/lessons. docs/lessons.md gives their format."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from importlib.resources import files
from importlib.resources.abc import Traversable
from urllib.parse import parse_qsl


@dataclass(frozen=True)
class Step:
    fields: Mapping[str, str]  # the dashboard's state, as in its URL
    say: str
    task: str
    is_exercise: bool  # the task is something to try, not something to look at
    title: str  # if it has one of its own


@dataclass(frozen=True)
class Lesson:
    number: int
    title: str
    steps: tuple[Step, ...]


def _read(file: Traversable, number: int = 0) -> Lesson:
    content = tomllib.loads(file.read_text(encoding="utf-8"))
    steps = tuple(
        Step(
            fields=dict(parse_qsl(step["set"])),
            say=step["say"],
            task=step.get("try") or step["look"],
            is_exercise="try" in step,
            title=step.get("title", ""),
        )
        for step in content["steps"]
    )
    return Lesson(number, content["title"], steps)


def _read_lessons() -> dict[str, Lesson]:
    lessons = {}
    for file in _FOLDER.iterdir():
        if named := re.fullmatch(r"(\d+)-(.+)\.toml", file.name):
            lessons[named[2]] = _read(file, int(named[1]))
    return dict(sorted(lessons.items(), key=lambda item: item[1].number))


_FOLDER = files("lagp_app.assets") / "lessons"
LESSONS = _read_lessons()
PAPER = "paper"  # a tour with a step for each of the paper's figures
TOURS = LESSONS | {PAPER: _read(_FOLDER / "paper.toml")}


def fields_of(name: str, part: int) -> dict[str, str]:
    """The URL fields for one step of a lesson, counted from 1."""
    return {**TOURS[name].steps[part - 1].fields, "lesson": name, "part": str(part)}


def with_lesson_state(fields: Mapping[str, str]) -> Mapping[str, str]:
    """A link that names a lesson's step, and nothing else, also gets that step's state."""
    name, part = fields.get("lesson", ""), fields.get("part", "1")
    if name in TOURS and fields.keys() <= {"lesson", "part"}:
        parts = {str(n): n for n in range(1, len(TOURS[name].steps) + 1)}
        if part in parts:
            return fields_of(name, parts[part])
    return fields
