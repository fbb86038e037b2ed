"""`lagp fit`, the commands on its file, and what they say about a model."""

import io
import os
import subprocess
import sys
from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest
from lagp_app import cli

import lagp_engine as lg
from lagp_engine.data.csv_output import write_csv

RNG = np.random.default_rng(0)
A, B = RNG.random((2, 60))
X, LIFT, DRAG = np.column_stack([A, B]), np.sin(3 * A) + B, A * B
Q = np.array([[0.2, 0.7], [0.5, 0.5], [40.0, 0.5]])


@pytest.fixture
def lagp(capsys, tmp_path, monkeypatch):
    """Runs a command; gives its exit status, output and standard error."""
    monkeypatch.chdir(tmp_path)
    write_csv("runs.csv", {"a": A, "b": B, "lift": LIFT, "../drag (N)": DRAG})
    write_csv("points.csv", {"b": Q[:, 1], "a": Q[:, 0]})
    return lambda arguments: (cli.main(arguments.split()), *capsys.readouterr())


def parsed(output):
    return pd.read_csv(io.StringIO(output), float_precision="round_trip")


def test_a_model_file_stands_in_for_its_table(lagp):
    assert lagp("fit runs.csv --inputs a,b --response lift -o model.bin")[:2] == (0, "")
    for where in ("--at points.csv", "--leave-one-out", "--grid 3 --n 12"):
        _, output, notes = lagp(f"predict model.bin {where}")
        assert output == lagp(f"predict runs.csv --inputs a,b --response lift {where}")[1]
        assert ("Fitting" in notes) == ("--n" in where)
    assert "| nn " in lagp("compare model.bin --rows nn --repetitions 1")[1]


def test_a_file_without_names_is_matched_as_its_table_was(lagp):
    np.savetxt("bare.txt", np.column_stack([LIFT, X]))
    lagp("fit bare.txt --response 1 --paper -o model.lagp")
    output = parsed(lagp("predict model.lagp --at bare.txt")[1])
    np.testing.assert_array_equal(output[["column 2", "column 3"]], X)


def test_a_model_that_python_saved_needs_no_names(lagp):
    emulator = lg.Emulator(X, LIFT, lg.Settings.paper())
    emulator.save("model.lagp", {"response": 7, "columns": "none", "view": [1]})
    np.savetxt("bare.txt", Q)
    output = parsed(lagp("predict model.lagp --at bare.txt")[1])
    np.testing.assert_array_equal(output["mean"], emulator.predict(Q).mean)


def test_each_response_gets_its_columns_and_its_file(lagp):
    output = parsed(lagp("predict runs.csv --response 3,4 --paper --at points.csv")[1])
    assert lagp("fit runs.csv --response 3,4 --paper -o m.lagp")[0] == 0
    for y, column, file in [(LIFT, "lift", "m-lift"), (DRAG, "../drag (N)", "m-drag-N")]:
        mean = lg.Emulator(X, y, lg.Settings.paper()).predict(Q).mean
        np.testing.assert_array_equal(output[f"{column}_mean"], mean)
        np.testing.assert_array_equal(lg.load_emulator(f"{file}.lagp").predict(Q).mean, mean)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("predict model.lagp --grid --inputs a", "--inputs does not apply to a saved model"),
        ("predict model.lagp --grid --response b", "is a model of lift"),
        ("predict model.lagp --grid --n 2", "from 3 to 1000"),
        ("predict cut.lagp --grid", "damaged"),
        ("fit runs.csv -o runs.csv", "also an input"),
        ("fit plan.csv -o model.lagp", "inputs alone"),
    ],
)
def test_refusals(lagp, tmp_path, arguments, cause):
    lagp("fit runs.csv --response lift --paper -o model.lagp")
    (tmp_path / "cut.lagp").write_bytes((tmp_path / "model.lagp").read_bytes()[:-300])
    write_csv("plan.csv", {"x1": A, "x2": B})
    status, output, message = lagp(arguments)
    assert (status, output, message.count("\n")) == (2, "", 1)
    assert cause in message


def test_a_suspect_run_is_named_by_its_line(lagp):
    y = LIFT.copy()
    y[[3, 20]] = np.nan, 1e10
    write_csv("failed.csv", {"a": A, "b": B, "y": y})
    notes = lagp("predict failed.csv --at points.csv")[2]
    assert "Warning: The response looks wrong on line 22 of failed.csv" in notes


def test_the_validation_leads_and_extrapolations_are_counted(lagp):
    notes = lagp("predict runs.csv --inputs a,b --response lift --at points.csv")[2]
    emulator = lg.Emulator(X, LIFT, names=["a", "b"])
    assert notes.index(emulator.validation.summary) < notes.index(emulator.summary)
    assert "Warning: Extrapolated at 1 of 3 locations" in notes
    assert "line 4 of points.csv" in notes
    assert "no better than the mean" not in notes


def test_a_model_of_noise_is_said_to_be_no_better_than_the_mean(lagp):
    write_csv("noise.csv", {"a": A, "b": B, "y": np.random.default_rng(1).normal(size=len(A))})
    notes = lagp("fit noise.csv -o model.lagp")[2].splitlines()
    assert any(n.startswith("Warning:") and "no better than the mean" in n for n in notes)


def test_redirected_output_is_utf8_under_a_windows_code_page():
    code = "import sys; from lagp_app.cli import main; sys.exit(main())"
    command = [sys.executable, "-c", code, "compare", "chirp", "--rows=nn", "--repetitions=1"]
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = subprocess.run(command, capture_output=True, env=environment, check=True)
    assert "–" in done.stdout.decode()


def test_it_ends_when_the_reader_of_its_progress_leaves():
    program = """
import sys
from lagp_app import cli
from lagp_app.commands.running import interruptibly, progress_bar

def work():
    with progress_bar("Fitting") as progress:
        progress(0, 1)

cli._run = lambda argv: interruptibly(work)
sys.exit(cli.main([]))
"""
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer) as unread:
        ended = subprocess.run([sys.executable, "-c", program], stderr=unread, timeout=60)
    assert ended.returncode == 141


def test_threads_reach_a_loaded_model(lagp, monkeypatch):
    lagp("fit runs.csv --inputs a,b --response lift --paper -o model.lagp")
    monkeypatch.setattr(lg, "load_emulator", load := Mock(wraps=lg.load_emulator))
    assert lagp("predict model.lagp --at points.csv --threads 1")[0] == 0
    assert load.call_args.kwargs["threads"] == 1
