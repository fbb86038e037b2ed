"""The guided lessons: ours from assets/lessons, and a teacher's. See docs/teaching.md."""

import math
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from importlib.resources import files
from importlib.resources.abc import Traversable
from typing import Any
from urllib.parse import parse_qsl

from lagp_engine.errors import InputError

from .fields import PAGE_FIELDS, integer

PAPER = "paper"  # a tour with a step for each of the paper's figures
MAX_STEPS = 100
UNSET = "unset"  # the URL field that lists those of a step's fields that are back at their defaults
_FILE_NAME = re.compile(r"(?:(\d+)-)?(.+)\.toml")
_NOT_A_STEPS_OWN = ("lesson", "part", UNSET, *PAGE_FIELDS)  # they come along from the address bar


@dataclass(frozen=True)
class Step:
    fields: Mapping[str, str]  # the dashboard's state, as in its URL
    say: str
    task: str
    is_exercise: bool  # the task is something to try, not something to look at
    title: str  # if it has one of its own
    published: "Step | None" = None  # its form on a site with no server, if the file gives one
    # Of such a form: buttons by their labels, with the fields that each changes.
    choices: Mapping[str, Mapping[str, str]] = field(default_factory=dict)


@dataclass(frozen=True)
class Lesson:
    number: float  # orders those of one folder; infinite for a file without one
    title: str
    steps: tuple[Step, ...]
    file: str


def read_lessons(folder: Traversable) -> tuple[dict[str, Lesson], list[str]]:
    """The sound lessons by name, in order, and a line for each fault of the others."""
    lessons: dict[str, Lesson] = {}
    faults = []
    for file in sorted(folder.iterdir(), key=lambda file: file.name):
        if file.name.startswith(".") or not (named := _FILE_NAME.fullmatch(file.name)):
            continue
        name, found = named[2], []
        if name in lessons or name == "none":
            found.append(f"{file}: the link ?lesson={name} is taken. Rename the file.")
        lesson = _read(file, float(named[1] or math.inf), found)
        if lesson and not found:
            lessons[name] = lesson
        faults += found
    return dict(sorted(lessons.items(), key=lambda item: item[1].number)), faults


def _read(file: Traversable, number: float, faults: list[str]) -> Lesson | None:
    try:
        content = tomllib.loads(file.read_text(encoding="utf-8-sig"))
    except OSError as error:
        faults.append(f"{file}: it cannot be read: {error.strerror}.")
    except UnicodeDecodeError:
        faults.append(f"{file}: it is not in UTF-8. Save it in that encoding.")
    except tomllib.TOMLDecodeError as error:
        faults.append(f"{file}: it is not valid TOML: {error}.")
    else:
        title, listed = _text(content, "title", str(file), faults), content.get("steps")
        if isinstance(listed, list) and 1 <= len(listed) <= MAX_STEPS:
            steps = [_step(one, f"{file}, step {i}", faults) for i, one in enumerate(listed, 1)]
            return Lesson(number, title, tuple(steps), str(file))
        faults.append(f"{file}: it needs 1 to {MAX_STEPS} steps, each under a line [[steps]].")
    return None


def _step(content: Any, where: str, faults: list[str]) -> Step:
    table = content if isinstance(content, dict) else {}
    is_exercise = "try" in table
    return Step(
        fields=_fields(_text(table, "set", where, faults)),
        say=_text(table, "say", where, faults),
        task=_text(table, "try" if is_exercise else "look", where, faults),
        is_exercise=is_exercise,
        title=_text(table, "title", where, faults) if "title" in table else "",
        published=_published(table, where, faults) if "published" in table else None,
    )


def _published(table: dict[str, Any], where: str, faults: list[str]) -> Step | None:
    """Its keys replace the step's."""
    own, where = table["published"], f"{where}, under published"
    if not isinstance(own, dict) or not isinstance(choices := own.get("choices", {}), dict):
        faults.append(f'{where}: write [steps.published], and any choices = {{ "label" = "…" }}.')
        return None
    replaced = ["published", *["try"] * ("look" in own)]
    kept = {key: value for key, value in table.items() if key not in replaced}
    changes = {label: _fields(_text(choices, label, where, faults)) for label in choices}
    return replace(_step(kept | own, where, faults), choices=changes)


def _fields(link: str) -> dict[str, str]:
    pairs = parse_qsl(re.sub(r"^(https?://[^?]*)?\?", "", link), keep_blank_values=True)
    return {key: text for key, text in pairs if key not in _NOT_A_STEPS_OWN}


def _text(table: dict[str, Any], key: str, where: str, faults: list[str]) -> str:
    if isinstance(text := table.get(key), str):
        return text
    wanted = 'look = "…" or try = "…"' if key == "look" else f'{key} = "…"'
    faults.append(f"{where}: it needs a line {wanted}, with the text in quotes.")
    return ""


def without_paper(tours: Mapping[str, Lesson]) -> dict[str, Lesson]:
    return {name: lesson for name, lesson in tours.items() if name != PAPER}


TOURS, FAULTS = read_lessons(files("lagp_app.assets") / "lessons")
LESSONS = without_paper(TOURS)


def fields_of(name: str, part: int, tours: Mapping[str, Lesson] = TOURS) -> dict[str, str]:
    """The URL fields for one step of a lesson, counted from 1."""
    return {**tours[name].steps[part - 1].fields, "lesson": name, "part": str(part)}


def with_lesson_state(
    fields: Mapping[str, str], tours: Mapping[str, Lesson] = TOURS
) -> dict[str, str]:
    """A link to a lesson's step gets that step's state, and its other fields on top of that."""
    unset = fields.get(UNSET, "").split(",")
    step = {key: text for key, text in _step_fields(fields, tours).items() if key not in unset}
    return step | {key: text for key, text in fields.items() if key != UNSET}


def with_unset(fields: Mapping[str, str], tours: Mapping[str, Lesson] = TOURS) -> dict[str, str]:
    """The link from which `with_lesson_state` gives just `fields` again."""
    unset = [key for key in _step_fields(fields, tours) if key not in fields]
    return {**fields, **({UNSET: ",".join(unset)} if unset else {})}


def _step_fields(fields: Mapping[str, str], tours: Mapping[str, Lesson]) -> Mapping[str, str]:
    """A part that does not exist falls back to the first, as the player's text does."""
    if (lesson := tours.get(fields.get("lesson", "").strip())) is None:
        return {}
    try:
        part = integer(1, len(lesson.steps)).parse("part", fields.get("part", "1"))
    except InputError:
        part = 1
    return lesson.steps[part - 1].fields
