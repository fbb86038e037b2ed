"""`lagp sensitivity`, `optimum` and `suggest`, against the same calls made from Python."""

import io
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from lagp_app import cli
from lagp_app.session.saved_rules import SavedRules

import lagp_engine as lg
from lagp_engine.data import sample
from lagp_engine.data.csv_output import write_csv

X = sample("lhs", [(0, 1), (0, 1)], 60)
LOSS, COST = (X[:, 0] - 0.3) ** 2 + 4 * (X[:, 1] - 0.6) ** 2, X[:, 0]
MODEL = "--paper --n 12 --candidates 20 --nugget 1e-8 --theta 1 --no-fit-theta --inputs a,=b"
WITH_RULES = Path(__file__).parents[2] / "engine" / "saved" / "rules-version-1.lagp"
SETTINGS = lg.Settings.paper(n=12, candidates=20, nugget=1e-8, theta=1, fit_theta=False)


@pytest.fixture
def lagp(tmp_path, monkeypatch, capsys):
    """Runs a command on the table; gives its exit status, its CSV and its standard error."""
    monkeypatch.chdir(tmp_path)
    columns = {"run": range(60), "=b": X[:, 1], "a": X[:, 0], "cost": COST, "loss": LOSS}
    write_csv("runs.csv", columns)
    (tmp_path / "runs.csv").write_text((tmp_path / "runs.csv").read_text().replace("'=b", "=b"))

    def run(command, flags="", response="loss"):
        words = f"{command} runs.csv {MODEL} --response {response} {flags}".split()
        try:
            status = cli.main(words)
        except SystemExit as stop:
            status = stop.code
        out, err = capsys.readouterr()
        return status, out and pd.read_csv(io.StringIO(out)), err

    return run


def test_sensitivity_lists_the_inputs_by_influence_and_states_its_assumption(lagp):
    status, table, err = lagp("sensitivity", "--samples 256 --bounds A=0.2, --effects main.csv")
    expected = lg.sensitivity(lg.Emulator(X, LOSS, SETTINGS), {0: (0.2, None)}, samples=256)
    assert status == 0
    assert table.input.tolist() == ["'=b", "a"]
    assert table.total.tolist() == pytest.approx(expected.total[::-1], rel=1e-12)
    assert table.low.tolist() == pytest.approx([X[:, 1].min(), 0.2])
    assert f"total indices: =b {expected.total[1]:.2f}, a {expected.total[0]:.2f}." in err
    assert "assumes independent inputs, uniform between their bounds." in err
    assert pd.read_csv("main.csv")["mean"].to_numpy() == pytest.approx(expected.effects.ravel())


def test_optimum_gives_each_response_its_point_and_its_best_run(lagp):
    status, table, err = lagp("optimum", "--hold 2=0.5", response="loss,cost")
    assert status == 0
    assert table.response.tolist() == ["loss", "loss", "cost", "cost"]
    assert table.point.tolist() == ["minimum", "best run"] * 2
    assert table.loc[0, ["a", "'=b", "mean"]].tolist() == pytest.approx([0.3, 0.5, 0.04], abs=0.03)
    near = np.argsort(np.abs(X[:, 1] - 0.5))[:6]  # No run has the held value.
    assert table.actual[[1, 3]].tolist() == pytest.approx([LOSS[near].min(), COST[near].min()])
    assert f"(line {near[LOSS[near].argmin()] + 2})" in err


def test_maximising_finds_the_other_end(lagp):
    _, table, _ = lagp("optimum", "--maximise --bounds a=0.2,0.8 --bounds =b=0.2,0.8")
    assert table.loc[0, ["point", "a", "'=b"]].tolist() == ["maximum", 0.8, 0.2]


def test_suggest_writes_the_tables_own_columns(lagp):
    assert lagp("suggest", "--count 3 --goal minimize --seed 4 -o next.csv")[:2] == (0, "")
    table = pd.read_csv("next.csv")
    expected = lg.suggest(lg.Emulator(X, LOSS, SETTINGS.replace(seed=4)), 3, "minimise", seed=4)
    assert table.columns.tolist() == ["run", "'=b", "a", "cost", "loss"]
    assert table[["a", "'=b"]].to_numpy() == pytest.approx(expected, rel=1e-12)
    assert table[["run", "cost", "loss"]].isna().all(axis=None)


@pytest.mark.parametrize(
    ("command", "flags", "message"),
    [
        ("suggest", "--count 0", "from 1 to 200"),
        ("suggest", "--count 100000", "from 1 to 200"),
        ("suggest", "--goal best", "invalid choice"),
        ("suggest", "-o runs.csv", "also an input"),
        ("sensitivity", "--samples 1000", "power of 2"),
        ("sensitivity", "--effects runs.csv", "also an input"),
        ("optimum", "--bounds a=1", "INPUT=LOW,HIGH"),
        ("optimum", "--bounds a=x,y", "INPUT=LOW,HIGH"),
        ("optimum", "--hold 0.5", "INPUT=VALUE"),
        ("optimum", "--bounds a=0.9,0.1", "lower bound of a"),
        ("optimum", "--bounds a=0,inf", "finite"),
        ("optimum", "--hold loss=1", "no input"),
        ("optimum", "--hold a=1 --bounds a=0,1", "twice"),
    ],
)
def test_bad_flags_are_refused_in_one_line_before_any_fitting(lagp, command, flags, message):
    status, table, err = lagp(command, flags)
    assert (status, table, err.count("\n")) == (2, "", 1)
    assert message in err


@pytest.fixture
def ask(tmp_path, monkeypatch, capsys):
    """Runs a command beside a table with a category and a second result."""
    monkeypatch.chdir(tmp_path)
    frame = pd.DataFrame({"alloy": ["tin", "a=b"] * 30, "a": X[:, 0], "b": X[:, 1]})
    frame["mass"], frame["stress"] = X @ [1, 2] + (frame.alloy == "tin"), 3 - X.sum(axis=1)
    frame.to_csv("beams.csv", index=False)

    def run(words):
        status = cli.main(shlex.split(words))
        out, err = capsys.readouterr()
        return status, out and pd.read_csv(io.StringIO(out)), err

    return run


def test_a_rule_may_limit_another_column_which_is_then_no_input(ask):
    flags = "--response mass --no-calibrate --hold alloy=tin --levels a=0.2,0.7"
    _, table, _ = ask(f"optimum beams.csv {flags} --where 'stress <= 1.8'")
    assert table.loc[0, ["alloy", "a"]].tolist() == ["tin", 0.7]
    assert table.b[0] == pytest.approx(0.5, abs=0.01)
    assert table["chance of stress <= 1.8"][0] >= 0.9
    assert "stress" not in table


@pytest.mark.parametrize(
    ("columns", "rule"), [("L,inner,outer", "inner + 0.2 <= outer"), ("inner,outer,L", "outer < 1")]
)
def test_an_input_that_follows_another_stays_one_under_a_rule(ask, columns, rule):
    pipes = pd.DataFrame({"inner": X[:, 0], "outer": X @ [1, 0.4], "L": np.arange(60) % 3})
    pipes[columns.split(",")].assign(k=X[:, 1] + pipes.L).to_csv("pipes.csv", index=False)
    _, runs, _ = ask(f"suggest pipes.csv --paper --n 10 --count 2 --where '{rule}'")
    assert runs.eval(rule).all()


def test_rules_are_saved_with_a_model_unless_they_need_another(ask):
    fit = "fit beams.csv --response mass --inputs alloy,a,b --no-calibrate -o beams.lagp"
    assert ask(f"{fit} --where 'stress < 2'")[0] == 2
    assert ask(f"{fit} --where 'a > b' --levels alloy=a=b")[0] == 0
    rules = SavedRules.of(lg.load_emulator("beams.lagp"))
    assert rules == SavedRules("a > b", {"alloy": ["a=b"]})


def test_saved_rules_join_those_of_the_question_which_can_run_on_a_cluster(ask):
    distributed = pytest.importorskip("distributed")
    question = f"suggest {shlex.quote(str(WITH_RULES))} --count 3 --where 'outer < 40'"
    with distributed.LocalCluster(
        n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        _, runs, err = ask(f"{question} --scheduler {cluster.scheduler_address}")
        assert cluster.scheduler.n_tasks > 0
    assert runs.eval("inner + 2 <= outer < 40").all()
    assert set(runs.ribs) <= {2, 6}
    assert "inner + 2 <= outer" in err
    _, free, _ = ask(f"{question} --no-saved-rules --hold ribs=4 --bounds inner=45,")
    assert (free.inner > free.outer).all()
