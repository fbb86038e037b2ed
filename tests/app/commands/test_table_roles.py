"""The commands on a table with a category, known errors, and failed and pending runs."""

import io
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from lagp_app import cli
from lagp_app.session import saved_roles
from lagp_app.session.saved import open_saved
from numpy.testing import assert_allclose, assert_array_equal

import lagp_engine as lg
from lagp_engine.data.tables import as_table

SAMPLE = Path(__file__).parents[2] / "engine" / "saved" / "roles-version-1.lagp"
HEAT = np.arange(1, 13) / 16
RUNS = pd.DataFrame({"metal": ["zinc", "none"] * 6, "heat": HEAT})
GAIN, SDS = np.sin(4 * HEAT) + np.tile([2, 0], 6), np.tile([0.01, 0.02, 0.2], 4)
TEXT = RUNS.assign(gain=GAIN, gain_sd=SDS).to_csv(index=False, sep=";", decimal=",")
TEXT += "zinc;0,9;failed;\nnone;0,3;;\n"
QUICK = "--paper --n 8"


@pytest.fixture
def lagp(capsys, tmp_path, monkeypatch):
    """Runs a command that must succeed; gives its table and its messages."""
    monkeypatch.chdir(tmp_path)
    Path("runs.csv").write_text(TEXT)
    Path("points.csv").write_text("heat,metal\n0.3,ZINC\n0.6,none\n")
    Path("heats.csv").write_text("heat\n0.3\n0.6\n")

    def run(arguments):
        status, (output, notes) = cli.main(arguments.split()), capsys.readouterr()
        assert status == 0, notes
        return output and pd.read_csv(io.StringIO(output)), notes

    return run


def test_a_table_and_its_model_predict_as_python_does(lagp):
    emulator = lg.Emulator(RUNS, GAIN, lg.Settings.paper(n=8), errors=SDS)
    points = pd.DataFrame({"metal": ["zinc", "none"], "heat": [0.3, 0.6]})
    lagp(f"fit runs.csv --errors gain_sd {QUICK} -o model.lagp")
    for source in (f"runs.csv --errors gain_sd {QUICK}", "model.lagp"):
        found = lagp(f"predict {source} --at points.csv")[0]
        assert found["metal"].tolist() == ["zinc", "none"]
        assert_allclose(found["mean"], emulator.predict(points).mean)
        assert lagp(f"predict {source} --leave-one-out")[0]["metal"][:12].equals(RUNS["metal"])
        assert (
            lagp(f"predict {source} --grid 2")[0]["metal"].tolist() == ["none"] * 2 + ["zinc"] * 2
        )
        weights = lagp(f"explain {source} --at heat=0.3,metal=Zinc")[0]
        assert weights["metal"][0] == "zinc"
        assert weights["weight"] @ weights["gain"] == pytest.approx(found["mean"][0])


def test_a_preset_category_that_the_queries_lack_is_left_out(lagp):
    blind = lg.Emulator(HEAT[:, None], GAIN, lg.Settings.paper(n=8)).predict([[0.3], [0.6]]).mean
    lagp(f"fit runs.csv {QUICK} -o model.lagp")
    Path("bare.txt").write_text("0.3\n0.6\n")
    for source in (f"runs.csv {QUICK}", "model.lagp"):
        for points in ("heats.csv", "bare.txt"):
            found, notes = lagp(f"predict {source} --at {points}")
            assert_allclose(found["mean"], blind)
            assert any(n.startswith("Warning") and '"metal"' in n for n in notes.splitlines())
        assert "metal" not in lagp(f"explain {source} --at 0.3")[0]
    for chosen in ("--categories metal", "--inputs metal,heat"):
        assert cli.main(f"predict runs.csv {chosen} --at heats.csv".split()) == 2


def test_the_response_and_its_scale_have_a_flag_each(lagp):
    lagp(
        f"fit runs.csv --response 3 --response-scale log --without-result failed {QUICK} -o m.lagp"
    )
    saved = open_saved("m.lagp", "m.lagp")
    assert saved.emulator.log_response
    assert (saved.design.failed.tolist(), saved.design.pending) == ([[1, 0.9], [0, 0.3]], None)


def test_the_roles_of_a_file_of_version_1():
    design = open_saved(str(SAMPLE), "model.lagp").design
    assert (design.failed.tolist(), design.pending.tolist()) == ([[1, 0.9]], [[0, 0.3]])
    assert (design.failed_lines.tolist(), design.pending_lines.tolist()) == ([14], [15])
    assert (design.errors_name, design.preset_categories) == ("gain_sd", ("metal",))
    assert_array_equal(design.errors, SDS)
    assert as_table(design, [[1, 0.5]]).content == b"metal;heat;gain;gain_sd\nzinc;0,5;;\n"


def test_roles_that_do_not_fit_are_not_used():
    saved = open_saved(str(SAMPLE), "model.lagp")
    sound, bare = saved.emulator.extras["roles"], replace(saved.design, failed=None, notation=None)
    for damage in ({"digest": "0"}, {"version": 2}, {"failed": {"count": 1, "rows": "AAAA"}}):
        assert saved_roles.with_json(bare, sound | damage).failed is None
    for damage in ({"encoding": "hex"}, {"separator": "="}, {"columns": [[1]]}):
        assert (
            saved_roles.with_json(bare, sound | {"notation": sound["notation"] | damage}).notation
            is None
        )
