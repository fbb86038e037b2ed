"""`lagp calibrate`: which columns are what, and what is written."""

import io

import numpy as np
import pandas as pd
import pytest
from lagp_app import cli

from lagp_engine.data import sample

RUNS = pd.DataFrame(sample("lhs", [(0, 1), (2, 3)], 16), columns=["drag", "speed"])
RUNS["kind"] = ["flat", "round"] * 8
RUNS["force"] = RUNS.drag + RUNS.speed + (RUNS.kind == "flat")
FIELD = pd.DataFrame({"Speed": np.linspace(2.2, 2.8, 8), "kind": ["round", "flat"] * 4})
FIELD["force"] = 0.4 + FIELD.Speed + (FIELD.kind == "flat") + 0.01 * np.sin(np.arange(8) ** 2)
MODEL = "--paper --scale range --mean linear --nugget 1e-10 --theta 4 --anchors 16"


@pytest.fixture
def lagp(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    RUNS.to_csv("runs.csv", index=False)

    def run(field, flags="", runs=f"runs.csv {MODEL}"):
        field.to_csv("field.csv", index=False, sep=";", decimal=",")
        status = cli.main(f"calibrate {runs} field.csv {flags}".split())
        out, err = capsys.readouterr()
        return status, out and pd.read_csv(io.StringIO(out)), err

    return run


def test_the_input_that_the_field_data_lack_is_fitted_both_ways(lagp):
    field = FIELD.assign(repeat=[1, 2] * 4, drag=np.nan).iloc[:, ::-1]
    status, table, _ = lagp(field, "--samples draws.csv --bounds drag=0.2,")
    assert (status, table.parameter.tolist()) == (0, ["drag"])
    assert table.estimate_without_discrepancy[0] == pytest.approx(0.4, abs=0.01)
    draws = pd.read_csv("draws.csv").drag
    assert draws.min() >= 0.2
    assert draws.quantile([0.025, 0.975]).tolist() == pytest.approx([*table.lower, *table.upper])


def test_a_saved_model_predicts_the_real_system_row_by_row(lagp, tmp_path):
    assert cli.main(f"fit runs.csv {MODEL} -o model.lagp".split()) == 0
    (tmp_path / "new.csv").write_text("kind,speed\nflat,2.5\nflat,\nround,2.3\n")
    field = FIELD.rename(columns={"force": "newtons"}).assign(humidity=FIELD.Speed * 20)
    flags = "--at new.csv --measured newtons --parameters drag"
    _, table, _ = lagp(field, flags, "model.lagp")
    assert table.kind.tolist() == ["flat", "flat", "round"]
    assert table["mean"].tolist() == pytest.approx([3.9, np.nan, 2.7], abs=0.01, nan_ok=True)
    assert lagp(field, flags.replace("new.csv", "model.lagp"), "model.lagp")[0] == 2


@pytest.mark.parametrize(
    ("field", "flags", "named"),
    [
        (FIELD.rename(columns={"Speed": "velocity"}), "", "velocity"),
        (FIELD.drop(columns="Speed").assign(t=[0, 1] * 4), "", '"t"'),
        (FIELD.rename(columns={"force": "newtons"}), "", "--measured"),
        (FIELD.assign(drag=0.5), "", "no parameter"),
        (FIELD[:2], "", "at least 3"),
        (FIELD.assign(force=np.nan), "", "force"),
        (FIELD.replace("flat", "oval"), "", "oval"),
        (FIELD.drop(columns="Speed"), "--parameters drag", "speed"),
        (FIELD, "--bounds speed=2,3", "speed"),
        (FIELD, "-o field.csv", "field.csv"),
    ],
)
def test_a_refusal_is_one_line_before_any_fit(lagp, field, flags, named):
    status, table, err = lagp(field, flags)
    assert (status, table, err.count("\n")) == (2, "", 1)
    assert named in err
