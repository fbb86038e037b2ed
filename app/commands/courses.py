"""From a command's table, model's flags and lessons to what every visitor gets."""

from __future__ import annotations

import argparse
from dataclasses import replace
from typing import TYPE_CHECKING

import lagp_engine as lg

from .models import add_model_flags, fit_all, open_sources
from .running import interruptibly
from .setting_options import flag_of, setting_changes
from .table_options import print_notes
from .terminal import one_line

if TYPE_CHECKING:
    from ..session.course import Course


def add_course_arguments(
    parser: argparse.ArgumentParser,
    design: str = "a table of runs, or a model from `lagp fit`, for every visitor to open with",
) -> None:
    parser.add_argument("design", metavar="DESIGN", nargs="?", help=design)
    parser.add_argument("--lessons", metavar="DIR", help="a folder of lessons, to follow ours")
    add_model_flags(parser)


def open_course(args: argparse.Namespace) -> Course:
    """Fits the table, and refuses faulty lessons after printing each fault."""
    if args.design is None:
        _refuse_model_flags(args)
    if args.lessons is None:
        return interruptibly(lambda: _of_table(args))
    from ..views.lesson_checks import faults_in_fields, read_folder

    lessons, faults = read_folder(args.lessons)
    course = interruptibly(lambda: _of_table(args))
    course = replace(course, tours={**course.tours, **lessons})
    if faults := faults + interruptibly(lambda: faults_in_fields(lessons, course)):
        print_notes(faults)
        raise lg.InputError(f"Correct the lessons in {args.lessons} as above, and start again.")
    return course


def describe(course: Course) -> list[str]:
    """What it has beyond the usual, a line for each."""
    from ..session.lessons import TOURS

    lines = []
    if course.models:
        data = course.models[0].data
        responses = ", ".join(model.data.response_name for model in course.models)
        lines.append(
            f"Every visitor opens with {data.name}, and can read its runs: "
            f"{len(data.y):,} of {responses}."
        )
    for name, lesson in course.tours.items():
        if lesson is not TOURS.get(name):
            lines.append(
                f"?lesson={name} is {lesson.file}{', in place of ours' * (name in TOURS)}."
            )
    return list(map(one_line, lines))


def _of_table(args: argparse.Namespace) -> Course:
    from ..session.course import Course, served_models

    if args.design is None:
        return Course()
    sources = open_sources(args)
    fitted = [(model.data, model.emulator) for model in fit_all(sources, args)]
    return Course(served_models(fitted), view=sources[0].view or {})


def _refuse_model_flags(args: argparse.Namespace) -> None:
    add_course_arguments(bare := argparse.ArgumentParser())
    usual = vars(bare.parse_args([])) | {"lessons": args.lessons}
    given = [f"--{n.replace('_', '-')}" for n, value in usual.items() if getattr(args, n) != value]
    if given := [*given, *map(flag_of, setting_changes(args))]:
        raise lg.InputError(
            f"{given[0]} is for a table or a saved model. Name one, or leave "
            "the flag out: a link sets the model of a test function."
        )
