"""`--groups`: which rows stand or fall together, from a column of the table."""

import numpy as np
import pandas as pd
import pytest
from lagp_app import cli

import lagp_engine as lg

A, B = np.random.default_rng(0).random((2, 40))
Y, BATCH = np.sin(3 * A) + B, np.arange(40) % 5 * 2.5
QUICK = "--kernel gaussian --anchors 0 --n 10"


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def lagp(arguments, **columns):
    pd.DataFrame(columns).to_csv("runs.csv", index=False)
    return cli.main(arguments.split())


@pytest.mark.parametrize(
    ("labels", "flags", "inputs"),
    [
        (BATCH, "--groups batch", ("a", "b")),
        (
            [f"lot{space}{one}" for space, one in zip(" \xa0" * 20, BATCH, strict=True)],
            "--groups 2 --response 4",
            ("a", "b"),
        ),
        (BATCH, "--groups BATCH --inputs 2,3", ("batch", "b")),
    ],
)
def test_labels_follow_the_rows_that_are_kept(labels, flags, inputs):
    failed = np.arange(40) == 3
    labels = pd.Series(labels).mask(failed)
    columns = {"a": A, "batch": labels, "b": B, "out": np.where(failed, np.nan, Y)}
    assert lagp(f"fit runs.csv {flags} {QUICK} -o model.lagp", **columns) == 0
    model, kept = lg.load_emulator("model.lagp"), BATCH[~failed]
    assert model.input_names == inputs
    assert model.extras["columns"] == list(columns)
    same_batch = np.flatnonzero(kept == kept[model.validation.rows[0]])
    np.testing.assert_array_equal(model.validation.withheld(0), same_batch)


def test_a_last_column_of_labels_is_not_taken_for_the_response():
    lagp(f"fit runs.csv --groups batch {QUICK} -o model.lagp", a=A, out=Y, batch=BATCH)
    np.testing.assert_array_equal(lg.load_emulator("model.lagp").y, Y)
    assert cli.main(["optimum", "model.lagp", "--groups", "batch"]) == 2


@pytest.mark.parametrize(
    ("labels", "column", "named"),
    [
        (np.where(np.arange(40) == 15, np.nan, BATCH), "batch", "17"),
        (["same"] * 40, "batch", "batch"),
        (BATCH, "lot", "lot"),
        (BATCH, "out", "out"),
    ],
    ids=["missing label", "one group", "unknown column", "the response"],
)
def test_unusable_groups_get_one_line(labels, column, named, capsys):
    command = f"suggest runs.csv --response out --groups {column}"
    assert lagp(command, a=A, batch=labels, out=Y) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert named in line


def test_compare_tests_on_groups_that_were_not_fitted(capsys):
    """Each site has a value of its own, which only its own rows give away. A group has two."""
    columns = {"a": A[:20].repeat(4), "out": B[:20].repeat(4), "pair": np.arange(80) // 8}
    command = "compare runs.csv --inputs a --response out --rows nn --repetitions 1 --n 8 -o o.csv"
    assert lagp(f"{command} --kernel matern12 --groups pair", **columns) == 0
    (row,) = pd.read_csv("o.csv").itertuples()
    assert row.rmse > 0.5 * B.std()
    assert (row.N % 8, row.withheld) == (0, "whole groups")
