"""A teacher's lessons, held against the fields that the views really take."""

from collections.abc import Callable, Mapping
from pathlib import Path

import lagp_engine as lg

from ..session.course import Course
from ..session.lessons import Lesson, read_lessons
from ..session.state import State
from .tabs import VIEWS, view_of

_TINY = {"function": "chirp", "size": "10", "n": "8"}  # the views want data, and any will do


def read_folder(folder: str) -> tuple[dict[str, Lesson], list[str]]:
    """As `read_lessons`, but it refuses a folder without any."""
    try:
        lessons, faults = read_lessons(Path(folder))
    except OSError as error:
        raise lg.InputError(
            f"Cannot read the folder {folder}: {error.strerror}. --lessons takes a folder of "
            "files such as 1-intro.toml."
        ) from None
    if not lessons and not faults:
        raise lg.InputError(f"{folder} has no lessons. They are files such as 1-intro.toml.")
    return lessons, faults


def field_checker(course: Course) -> Callable[[Mapping[str, str]], list[str]]:
    """It gives a line for each URL field that is unknown or would be refused."""
    state = State(_TINY, course=course)
    for tab in VIEWS:
        view_of(tab)(state)  # a view names its fields when it is built
    return state.links.faults


def faults_in_fields(lessons: Mapping[str, Lesson], course: Course) -> list[str]:
    """Those of each step's `set`."""
    faults_in = field_checker(course)
    return [
        f"{lesson.file}, step {part}: in set, {fault}"
        for lesson in lessons.values()
        for part, step in enumerate(lesson.steps, start=1)
        for fault in faults_in(step.fields)
    ]
