import io

import numpy as np
import pandas as pd
import pytest
from designs import wavy_design
from lagp_app.cli import main

import lagp_engine as lg

X, Y = wavy_design(70)
FLAGS = ["--paper", "--n", "12", "--mean", "constant"]


@pytest.fixture
def table(tmp_path):
    """A comment and a run without a response, so that lines and rows differ."""
    rows = [f"{a!r},{b!r},{y!r}" for a, b, y in np.c_[X, Y].tolist()]
    (path := tmp_path / "runs.csv").write_text("\n".join(["# runs", "a,b,y", "0.5,0.5,", *rows]))
    return str(path)


def explained(capsys, *words):
    assert main(["explain", *words]) == 0
    return pd.read_csv(io.StringIO(capsys.readouterr().out))


@pytest.mark.parametrize("at", [["0.4,0.7"], ["b=0.7,a=0.4"], ["B=0.7", "--at", "a=0.4"]])
def test_the_weights_give_the_mean_and_the_runs_go_by_their_lines(table, capsys, at):
    found = explained(capsys, table, *FLAGS, "--at", *at)
    emulator = lg.Emulator(X, Y, lg.Settings.paper(n=12, mean="constant"))
    assert found["weight"] @ found["y"] == pytest.approx(emulator.predict([[0.4, 0.7]]).mean[0])
    np.testing.assert_allclose(found["y"], Y[found["line"] - 4])
    assert found["weight"].abs().is_monotonic_decreasing


def test_a_run_of_a_saved_model_is_explained_as_it_was_validated(table, tmp_path, capsys):
    model = str(tmp_path / "m.lagp")
    assert main(["fit", table, *FLAGS, "-o", model]) == 0
    capsys.readouterr()
    validation = lg.load_emulator(model).validate()
    found = explained(capsys, model, "--line", str(validation.rows[2] + 4))
    assert found["weight"] @ found["y"] == pytest.approx(validation.prediction.mean[2])
    assert len(explained(capsys, model, "--at=-0.1,0.2", "--top", "3")) == 3


@pytest.mark.parametrize(
    "words",
    [["--at", text] for text in ("0.4", "a=0.4", "a=1,a=2", "c=1,b=2", "0.4,nan", "0.4;0.7")]
    + [["--at", "a=0.4,b=0,7"], ["--line", "3"], ["--at", "0,0", "--top", "0"]],
)
def test_a_bad_place_is_refused_in_one_line(table, capsys, words):
    assert main(["explain", table, *words]) == 2
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
