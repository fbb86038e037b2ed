"""The guided lessons, read from assets/lessons. docs/lessons.md gives their format."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from importlib.resources import files
from urllib.parse import parse_qsl


@dataclass(frozen=True)
class Step:
    fields: Mapping[str, str]  # the dashboard's state, as in its URL
    say: str
    task: str
    is_exercise: bool  # the task is something to try, not something to look at


@dataclass(frozen=True)
class Lesson:
    number: int
    title: str
    steps: tuple[Step, ...]


def _read_lessons() -> dict[str, Lesson]:
    lessons = {}
    for file in (files("lagp_app.assets") / "lessons").iterdir():
        if not file.name.endswith(".toml"):
            continue
        number, name = file.name.removesuffix(".toml").split("-", 1)
        content = tomllib.loads(file.read_text(encoding="utf-8"))
        steps = tuple(
            Step(dict(parse_qsl(s["set"])), s["say"], s.get("try") or s["look"], "try" in s)
            for s in content["steps"]
        )
        lessons[name] = Lesson(int(number), content["title"], steps)
    return dict(sorted(lessons.items(), key=lambda item: item[1].number))


LESSONS = _read_lessons()


def fields_of(name: str, part: int) -> dict[str, str]:
    """The URL fields for one step of a lesson, counted from 1."""
    return {**LESSONS[name].steps[part - 1].fields, "lesson": name, "part": str(part)}


def with_lesson_state(fields: Mapping[str, str]) -> Mapping[str, str]:
    """A link that names a lesson's step, and nothing else, also gets that step's state."""
    name, part = fields.get("lesson", ""), fields.get("part", "1")
    if name in LESSONS and fields.keys() <= {"lesson", "part"}:
        parts = {str(n): n for n in range(1, len(LESSONS[name].steps) + 1)}
        if part in parts:
            return fields_of(name, parts[part])
    return fields
