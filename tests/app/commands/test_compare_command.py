import csv
import io

import numpy as np
import pytest
from lagp_app import cli

import lagp_engine as lg
from lagp_engine.studies import problems
from lagp_engine.studies.contenders import Trial

QUICK = ["spike", "--size", "300", "--n", "12", "--test-size", "40", "--rows", "nn,alc"]


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def tables(text):
    """The printed rows as dictionaries."""
    lines = [[c.strip() for c in s.split("|")[1:-1]] for s in text.splitlines() if "| " in s]
    rows = [line for line in lines if line != lines[0] and not line[0].startswith("-")]
    return [dict(zip(lines[0], row, strict=True)) for row in rows]


def test_the_printed_table_and_the_csv_agree(capsys, tmp_path):
    assert cli.main(["compare", *QUICK, "--repetitions", "3", "-o", "out.csv"]) == 0
    out, err = capsys.readouterr()
    assert "Means of 3 repetitions, each with 300 runs and 40 new test points" in out
    assert "6/6" in err
    saved = list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))
    for shown, row in zip(tables(out), saved, strict=True):
        assert shown["method"] == row["method"]
        assert float(shown["RMSE"]) == pytest.approx(float(row["rmse"]), rel=0.006)
        assert float(shown["CRPS"]) == pytest.approx(float(row["crps"]), rel=0.006)
        assert shown["RMSE"] in out.splitlines()[0]
    released = "method seconds relative_rmse rmse coverage mean_sd p_value repetitions N"
    assert " ".join(saved[0]).startswith(released)
    assert 0 < float(saved[0]["p_value"]) < 0.5
    assert saved[1]["p_value"] == ""


def test_a_table_is_scored_on_held_out_rows_under_the_automatic_model(capsys):
    X = np.random.default_rng(1).random((100, 2)) * [1, 1000]
    y = 50 + np.sin(5 * X[:, 0]) + X[:, 1] / 1000
    np.savetxt("runs.csv", np.column_stack([y, X]), delimiter=",", header="out,a,b", comments="")
    flags = ["--response", "out", "--rows", "alc", "--repetitions", "1", "--n", "15", "-o", "-"]
    assert cli.main(["compare", "runs.csv", *flags]) == 0
    (row,) = csv.DictReader(io.StringIO(capsys.readouterr().out))
    split = problems.from_table(X, y).draw(0)
    local = lg.Settings(n=15, anchors=0)  # as every local row is
    emulator = lg.Emulator(split.X, split.y, local)
    expected = np.sqrt(np.mean((emulator.predict(split.Q).mean - split.truth) ** 2))
    assert float(row["rmse"]) == pytest.approx(expected, rel=1e-3)
    assert (row["N"], row["withheld"]) == (str(len(split.y)), "single rows")


def test_the_papers_figures_stand_beside_both_borehole_tables(capsys, tmp_path):
    flags = ["--rows", "nn,fisher.nomle", "--repetitions", "1", "-o", "out.csv"]
    assert cli.main(["compare", "--paper", "borehole", *flags]) == 0
    rows = tables(capsys.readouterr().out)
    assert [row["paper RMSE"] for row in rows] == ["2.920", "–", "2.822", "–"]
    assert float(rows[0]["RMSE ratio"]) == pytest.approx(float(rows[0]["RMSE"]) / 2.92, abs=0.01)
    saved = csv.DictReader((tmp_path / "out.csv").read_text().splitlines())
    published = [(row["N"], row["paper_rmse"]) for row in saved if row["method"] == "nn"]
    assert published == [("4000", "2.92"), ("8000", "2.822")]


def test_a_size_picks_one_published_table(capsys):
    flags = ["--size", "8000", "--rows", "nn.nomle", "--repetitions", "1"]
    assert cli.main(["compare", "--paper", "borehole", *flags]) == 0
    assert [row["paper RMSE"] for row in tables(capsys.readouterr().out)] == ["6.470"]


def test_ctrl_c_keeps_the_finished_repetitions(capsys, monkeypatch, tmp_path):
    run, calls = Trial.run, []

    def interrupted_in_the_third(*arguments):
        calls.append(arguments)
        if len(calls) == 6:
            raise KeyboardInterrupt
        return run(*arguments)

    monkeypatch.setattr(Trial, "run", interrupted_in_the_third)
    assert cli.main(["compare", *QUICK, "-o", "out.csv"]) == 130
    assert "2 of 10" in capsys.readouterr().out.splitlines()[0]
    saved = csv.DictReader((tmp_path / "out.csv").read_text().splitlines())
    assert [row["repetitions"] for row in saved] == ["2", "2"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("spike --rows nn,best", "no method 'best'"),
        ("gramacy-lee --rows exact", "above 5,000"),
        ("spike --repetitions 0", "--repetitions"),
        ("spike --test-size 1", "2 test points"),
        ("spike --test-size 99999999999", "test points"),
        ("spike --size 5", "at least 10 rows"),
        ("spike --n 2", "n = 2"),
        ("spike --response y", "--response does not apply"),
        ("spike --no-header", "--header does not apply"),
        ("runs.csv --size 50", "--size does not apply"),
        ("--paper borehole --n 20", "--n does not apply"),
        ("--paper borehole --size 500", "--size 4000 or 8000"),
        ("spike -o missing/out.csv", "Cannot write"),
        ("spike -o same --plots same", "another file"),
        ("borhole", "gramacy-lee, spike"),
    ],
)
def test_bad_input_gets_one_line(capsys, arguments, words):
    assert cli.main(["compare", *arguments.split()]) == 2
    out, err = capsys.readouterr()
    assert out == ""
    assert words in err
    assert err.count("\n") == 1
