"""A served table and a teacher's lessons, from the flags to each visitor's state."""

import argparse
from urllib.parse import parse_qsl

import numpy as np
import pytest
from lagp_app.commands.courses import add_course_arguments, describe, open_course
from lagp_app.session.history import History, fields_in
from lagp_app.session.saved import extras_of
from lagp_app.session.state import State
from lagp_app.views.design import DesignView
from lagp_app.views.sidebar.data import DataPanel
from lagp_app.views.sidebar.lessons import LessonView

import lagp_engine as lg

STEP = '[[steps]]\nset = "{}"\nsay = "So."\nlook = "There."\n'


def course_of(*words):
    add_course_arguments(parser := argparse.ArgumentParser())
    return open_course(parser.parse_args(list(map(str, words))))


def lesson(*queries):
    return 'title = "Mine"\n' + "".join(map(STEP.format, queries))


def visit(query, course=None):
    course = course or course_of()
    state = State(fields_in(dict(parse_qsl(query)), course.tours), course=course)
    return state, LessonView(state)


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    a, b = np.random.default_rng(0).random((2, 60))
    path = tmp_path_factory.mktemp("course") / "runs.csv"
    rows = np.column_stack([a, b, np.arange(60) // 3, a + b, a * b])
    np.savetxt(path, rows, delimiter=",", header="a,b,batch,sum,product", comments="")
    return path


@pytest.fixture(scope="module")
def course(table):
    return course_of(table, "--response", "sum,product", "--groups", "batch", "--paper", "--n", 12)


def test_visitors_share_one_fit_and_keep_their_changes_to_themselves(course):
    (first, _), (second, _) = visit("", course), visit("utm_source=x", course)
    served = course.models[0].emulator
    assert first.emulator is second.emulator is served
    assert "runs.csv" in describe(course)[0]
    first.adjust(n=20)
    first.refit_without([0, 1])
    third, _ = visit("n=20", course)
    assert [len(one.emulator.y) for one in (first, second, third)] == [58, 60, 60]
    assert [one.emulator.settings.n for one in (first, second, third)] == [20, 12, 20]
    first.restore_rows()
    first.adjust(n=12)
    assert first.emulator is served


def test_links_lead_to_the_table_and_still_to_the_test_functions(course):
    state, _ = visit("", course)
    panel = DataPanel(state, lambda: None)
    panel._response.receive("product")
    state.adjust(n=9)
    state.x = (0.25, 2.0)
    again, _ = visit(History(state).entry["query"], course)
    assert (again.data.response_name, again.settings.n, again.x) == ("product", 9, (0.25, 2.0))

    state.resample(size=100)
    state.resample(size=201**2)
    assert visit(History(state).entry["query"], course)[0].data.recipe == state.data.recipe
    assert visit("lesson=nugget", course)[0].data.recipe == state.data.recipe
    panel._source.receive("Table: runs.csv")
    assert (state.emulator, state.x) == (course.models[0].emulator, (0.25, 2.0))


def test_a_saved_model_opens_on_its_view_and_scripts_repeat_both(course, table, monkeypatch):
    monkeypatch.chdir(table.parent)
    data, _, emulator = course.models[0]
    emulator.save("m.lagp", extras_of(data, {"x": "0.5,0.25"}))
    (saved, _), (read, _) = visit("", course_of("m.lagp")), visit("", course)
    assert saved.x == (0.5, 0.25)
    for state in (saved, read):
        exec(DesignView(state)._script(), made := {"print": lambda *_: None})
        assert made["emulator"].predict([state.x]).mean == emulator.predict([state.x]).mean
        assert len(set(made["groups"])) == 20


@pytest.mark.parametrize("words", [["--n", "9"], ["--response", "y"], ["--lessons", "nowhere"]])
def test_flags_with_nothing_to_act_on_are_refused(words):
    with pytest.raises(lg.InputError, match=words[0]):
        course_of(*words)


def test_a_teachers_lessons_follow_ours_or_take_their_place(table, tmp_path):
    (tmp_path / "2-last.toml").write_text(lesson("http://localhost/?function=table&n=9&part=4"))
    (tmp_path / "1-mine.toml").write_text(lesson("formula=a^2&ranges=a=0:3&size=50&cells=20"))
    (tmp_path / "4-nugget.toml").write_text(lesson("function=chirp"))
    course = course_of(table, "--response", "sum", "--paper", "--lessons", tmp_path)
    state, player = visit("lesson=mine", course)
    assert state.data.truth([3]) == 9
    player.move(1)
    assert (player.lesson, player.part, state.settings.n) == ("last", 1, 9)
    assert state.data is course.models[0].data
    assert visit("lesson=nugget", course)[0].data.dimension == 1
    assert visit("lesson=nugget")[0].data.dimension == 2


def test_each_fault_of_a_lesson_is_reported_with_its_file_and_step(tmp_path, capsys):
    faulty = ["nuget=1", "cells=2", "x=9,9", "function=table", "formula=1/a&ranges=a=0:1", "n0=60"]
    (tmp_path / "1-fields.toml").write_text(lesson("tab=compare&rows=nn&goal=minimise", *faulty))
    (tmp_path / "2-toml.toml").write_text("title = Mine")
    (tmp_path / "3-keys.toml").write_text(lesson("", "") + '[[steps]]\nset = ""\ntry = "It."')
    (tmp_path / "4-empty.toml").write_text(lesson())
    (tmp_path / "5-bytes.toml").write_bytes(b"\xff")
    with pytest.raises(lg.InputError):
        course_of("--lessons", tmp_path)
    lines = capsys.readouterr().err.splitlines()
    assert [line[len(str(tmp_path)) + 1 :].partition(":")[0] for line in lines] == [
        "2-toml.toml",
        "3-keys.toml, step 3",
        "4-empty.toml",
        "5-bytes.toml",
        *(f"1-fields.toml, step {step}" for step in range(2, 8)),
    ]


@pytest.mark.parametrize(
    ("query", "part", "nugget", "notices"),
    [
        ("part=3&utm_source=x", 3, 1e-9, 0),
        ("part=3&nugget=0.5", 3, 0.5, 0),
        *((f"part={part}", 1, 1e-3, 1) for part in (0, 5, 999, "two")),
    ],
)
def test_a_link_shows_a_steps_text_over_that_steps_state(query, part, nugget, notices):
    state, player = visit(f"lesson=nugget&{query}")
    assert (player.part, state.settings.nugget, len(state.notices)) == (part, nugget, notices)
    assert len(state.data.y) == (2000 if part == 3 else 201**2)
    assert state.links.fields()["chart"] == "condition"


def test_a_link_keeps_what_a_student_has_put_back_to_its_default():
    state, _ = visit("lesson=nugget&part=3")
    state.adjust(theta="auto")
    again, player = visit(History(state).entry["query"])
    assert (player.part, again.settings, again.notices) == (3, state.settings, [])
