"""A run keeps its name, and the notes on dropped runs stay, through Refit and a model's file."""

import base64
import io
import json
import zlib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from lagp_app import cli
from lagp_app.session import run_names
from lagp_app.session.dataset import Dataset, Recipe
from lagp_app.session.run_names import RunNames
from lagp_app.session.saved import extras_of, open_saved

import lagp_engine as lg
from lagp_engine.data.tables import Caution, select_design

SAVED = Path(__file__).parents[2] / "engine" / "saved"
X = np.random.default_rng(0).random((30, 2))
Y = X.sum(axis=1)
# Under a comment and the header; lines 5 and 9 lack a value, and line 12 is blank.
LINES = np.setdiff1d(np.arange(3, 36), [5, 9, 12])


@pytest.fixture
def uploaded(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = {1: "# trial", 2: "a,line,y", 5: "0.5,,1", 9: "0.5,0.5,failed", 12: ""}
    text |= {line: f"{a},{b},{y}" for line, (a, b), y in zip(LINES, X, Y, strict=True)}
    Path("runs.csv").write_text("\n".join(text[line] for line in sorted(text)))
    table = lg.read_table("runs.csv")
    return Dataset.from_upload(select_design(table, ["a", "line"], "y"), table=table)


def opened(file):
    saved = open_saved(file, "model.lagp")
    return Dataset.from_upload(saved.design, table=saved.table)


def reopened(data, extras=None):
    data.fit(lg.Settings.paper()).save(file := io.BytesIO(), extras or extras_of(data))
    file.seek(0)
    return opened(file)


def test_names_and_notes_outlast_refits_and_savings(uploaded):
    first = uploaded.without([0, 4])
    second = reopened(first).without([1])
    last = reopened(second)
    assert last.lines.tolist() == np.delete(LINES, [0, 2, 4]).tolist()
    assert last.locate_rows([0, 1]) == "lines 4, 7 of runs.csv"
    assert last.notes == second.notes == (*first.notes, last.notes[-1])
    cautions = [note for note in last.notes if isinstance(note, Caution)]
    places = ["line 9", "line 9", "line 5", "lines 3, 8", "line 6"]
    for named, note in zip(places, cautions, strict=True):
        assert named in note


def test_runs_without_a_file_keep_their_rows():
    data = reopened(Recipe("gramacy-lee", "lhs", 20).sample().without([0, 2]))
    assert data.locate_rows([0, 1, 17]) == "rows 1, 3, 19"
    assert "rows 0, 2" in data.notes[0]


def test_the_commands_name_a_run_alike_from_a_table_and_from_its_model(uploaded, capsys):
    def lagp(arguments):
        assert cli.main(arguments.split()) == 0
        output, notes = capsys.readouterr()
        return output and pd.read_csv(io.StringIO(output)), notes

    table = "runs.csv --inputs a,line --paper --n 10"
    lagp(f"fit {table} -o first.lagp")
    lagp("fit first.lagp -o model.lagp")
    for source in (table, "model.lagp"):
        found, notes = lagp(f"optimum {source} --maximise")
        best = LINES[Y.argmax()]
        assert f"(line {best})" in notes
        assert notes.count("column: line 5") == 1
        # The input called "line" keeps its column.
        assert found.loc[1, ["line", "line_number"]].tolist() == [
            pytest.approx(X[Y.argmax(), 1]),
            best,
        ]
        predicted = lagp(f"predict {source} --leave-one-out")[0].dropna(subset="mean")
        assert predicted["line_number"].tolist() == LINES.tolist()


def test_the_kept_sample_of_version_1_opens_with_its_names():
    data = opened(str(SAVED / "run-names-version-1.lagp"))
    assert (data.source_file, data.line_word) == ("runs.csv", "line")
    assert data.lines.tolist() == np.delete(LINES, 4).tolist()
    assert [isinstance(note, Caution) and "line 8" in note for note in data.notes][-1]


def test_a_model_saved_without_names_has_rows_as_in_python():
    data = opened(str(SAVED / "model-version-2.lagp"))
    assert data.locate_rows([0, 5]) == "rows 0, 5"


def packed(data):
    return base64.b64encode(zlib.compress(data)).decode()


@pytest.mark.parametrize(
    "change",
    [
        {"version": 2},
        {"digest": "of other runs"},
        {"word": "<b>"},
        {"word": ["line"]},
        {"file": None},
        {"lines": LINES.tolist()},
        {"lines": "no base 64 é"},
        {"lines": "AAAA"},
        {"lines": packed(b"\xff")},
        {"lines": packed(b"\xff\xff\xff\xfc" + bytes(10**7))},
    ],
)
def test_names_that_do_not_fit_give_way_to_rows(change):
    stored = run_names.as_json(RunNames(LINES, "line", "runs.csv", ()), X, Y)
    names = run_names.from_json(stored | change, X, Y)
    assert (names.lines.tolist(), names.line_word, names.source_file) == ([*range(30)], "row", "")


def test_extras_copied_to_other_runs_do_not_name_those(uploaded):
    other = Dataset.from_arrays(X[::-1], Y[::-1])
    assert reopened(other, extras_of(uploaded)).locate_rows([0]) == "row 0"


@pytest.mark.parametrize("notes", [7, "text", [7, {"text": 7, "caution": True}, {"text": "a"}]])
def test_malformed_notes_are_left_out(notes):
    stored = run_names.as_json(RunNames(LINES, "line", "runs.csv", ()), X, Y)
    names = run_names.from_json(stored | {"notes": notes}, X, Y)
    assert (names.lines.tolist(), names.notes) == (LINES.tolist(), ())


@pytest.mark.parametrize(("dropped", "most_bytes"), [(0, 1000), (0.001, 10_000), (0.5, 400_000)])
def test_the_names_of_a_million_runs_take_little_room(dropped, most_bytes):
    is_kept = np.random.default_rng(0).random(int(1e6 / (1 - dropped))) >= dropped
    lines = 2 + np.flatnonzero(is_kept)
    y = np.zeros(len(lines))
    text = json.dumps(run_names.as_json(RunNames(lines, "line", "runs.csv", ()), y, y))
    assert len(text) < most_bytes
    np.testing.assert_array_equal(run_names.from_json(json.loads(text), y, y).lines, lines)
