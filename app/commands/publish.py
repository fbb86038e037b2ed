"""`lagp publish`: a site for any file host, with the engine's answers worked out ahead."""

import argparse
import os
from dataclasses import replace
from urllib.parse import parse_qsl

import lagp_engine as lg
from lagp_engine.data import FUNCTIONS

from ..publishing.folder import check_folder, drafting
from ..session.fields import to_text
from .courses import add_course_arguments, open_course
from .running import interruptibly, progress_bar
from .setting_options import setting_changes
from .table_options import print_notes
from .terminal import one_line

SIDES = range(2, 100)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", metavar="DIR", help="a new or empty folder, or an earlier site to replace")
    add_course_arguments(
        parser, f"a table, a saved model, or a test function: {', '.join(FUNCTIONS)} (the first)"
    )
    add("--formula", metavar="TEXT", help="your own test function, such as 'sin(3*a) * b'")
    add("--ranges", metavar="RANGES", help="of the formula's inputs, such as a=0:2,b=-1:1")
    add(
        "--set",
        default="",
        metavar="FIELDS",
        help="the first view, as in a link: 'size=500&axes=1,5'. A test function starts from the "
        "paper's model, or with model=auto from the automatic one",
    )
    add(
        "--lattice",
        type=int,
        metavar="N",
        help="prepared locations along each axis of the map (default: 15, or fewer to save room)",
    )
    add(
        "--builtin-lessons",
        action=argparse.BooleanOptionalAction,
        help="whether our lessons are included; default: only without DESIGN or --formula",
    )


def run(args: argparse.Namespace) -> int:
    _check_arguments(args)
    check_folder(args.folder)
    from ..publishing.site import Site
    from ..session.lessons import TOURS

    is_table = args.design is not None and args.design not in FUNCTIONS
    course = open_course(args if is_table else _without_model(args))
    is_usual = args.design is None and args.formula is None
    if not (is_usual if args.builtin_lessons is None else args.builtin_lessons):
        own = {name: one for name, one in course.tours.items() if one is not TOURS.get(name)}
        course = replace(course, tours=own)
    place = {name: text for name, text in course.view.items() if name in ("x", "axes")}
    course, start = replace(course, view={}), place | _start(args, is_table)
    site = interruptibly(lambda: Site(course, start, args.lattice))
    if course.models[1:] and "response" not in start:
        name = course.models[0].data.response_name
        print_notes([f"The site shows one response, {name}. Choose another with --response."])
    print_notes(site.notes)
    with drafting(args.folder) as draft, progress_bar("Publishing") as progress:
        setups = interruptibly(lambda: site.write(draft, progress))
    lines = [
        f"{args.folder} holds the site: {sum(draft.sizes.values()) / 1e6:.1f} MB in "
        f"{len(draft.sizes):,} files, with {setups[0]['locations']:,} locations on its map.",
        f"To look at it, run: python -m http.server --bind 127.0.0.1 --directory {args.folder}",
    ]
    if course.models:
        lines.append(
            f"The site discloses the runs of {course.models[0].data.name}, with their responses "
            "and the columns' names, to whoever can open it."
        )
    print(*map(one_line, lines), sep="\n")
    return 0


def _check_arguments(args: argparse.Namespace) -> None:
    if args.lattice is not None and args.lattice not in SIDES:
        raise lg.InputError(f"--lattice must be from {SIDES[0]} to {SIDES[-1]}.")
    if (args.formula is None) != (args.ranges is None):
        raise lg.InputError("--formula and --ranges go together: --formula 'a^2' --ranges a=0:1.")
    if args.formula is not None and args.design is not None:
        raise lg.InputError(f"Give either {args.design} or --formula, and not both.")
    if args.design not in (None, *FUNCTIONS) and not os.path.exists(args.design):
        raise lg.InputError(
            f"{args.design} is no file and no test function. Those are {', '.join(FUNCTIONS)}."
        )


def _without_model(args: argparse.Namespace) -> argparse.Namespace:
    """A test function's model is in the first view's fields, and is no part of the course."""
    kept = {name: value for name, value in vars(args).items() if not name.startswith("setting_")}
    return argparse.Namespace(**kept | {"design": None, "paper": False})


def _start(args: argparse.Namespace, is_table: bool) -> dict[str, str]:
    """The first view, as URL fields."""
    from ..session.course import TABLE

    given = dict(parse_qsl(args.set.removeprefix("?"), keep_blank_values=True))
    if is_table:
        return {"function": TABLE} | given
    named = {"function": args.design, "formula": args.formula, "ranges": args.ranges}
    fields = {name: text for name, text in named.items() if text is not None}
    return fields | given | {name: to_text(value) for name, value in setting_changes(args).items()}
