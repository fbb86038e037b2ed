"""`lagp predict`, against the same calls made from Python."""

import argparse
import dataclasses
import errno
import io
import os
import signal
import subprocess
import sys
from contextlib import nullcontext
from functools import partial

import numpy as np
import pandas as pd
import pytest
from lagp_app import cli
from lagp_app.commands.setting_options import add_setting_flags, setting_changes
from lagp_app.session.fields import to_text

import lagp_engine as lg
from lagp_engine.data.csv_output import write_csv

RNG = np.random.default_rng(0)
X, Q = RNG.random((80, 3)), RNG.random((5, 3))
RESULTS = ["mean", "sd", "lower", "upper", "theta"]
LONG_NAME = "x" * 300
LAGP = [sys.executable, "-c", "import sys; from lagp_app.cli import main; sys.exit(main())"]


def simulator(points):
    return np.sin(3 * points[:, 0]) + points[:, 1] * points[:, 2]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_csv(
        "runs.csv", {"run": range(80), **dict(zip("abc", X.T, strict=True)), "y": simulator(X)}
    )
    write_csv("points.csv", {"c": Q[:, 2], "b": Q[:, 1], "a": Q[:, 0]})


@pytest.fixture
def predict(capsys):
    """Runs the command; gives its exit status, output and standard error."""

    def run(arguments):
        try:
            status = cli.main(["predict", *arguments.split()])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


def parsed(output):
    return pd.read_csv(io.StringIO(output))


def expected(prediction, *interval):
    results = [prediction.mean, prediction.sd, *prediction.interval(*interval), prediction.theta]
    return np.column_stack(results)


def assert_results(frame, values):
    np.testing.assert_allclose(frame[RESULTS], values, rtol=1e-10)


def test_the_automatic_model_at_queries_matched_by_name(predict):
    status, output, notes = predict("runs.csv --at points.csv")
    frame = parsed(output)
    assert status == 0
    assert list(frame) == ["a", "b", "c", *RESULTS]
    np.testing.assert_allclose(frame[["a", "b", "c"]], Q)
    assert_results(frame, expected(lg.Emulator(X, simulator(X)).predict(Q)))
    assert 'Response "y"; inputs "a", "b", "c"; 80 rows.' in notes
    assert "5/5" in notes


def test_flags_reach_the_settings_and_the_interval(predict, tmp_path):
    status, output, _ = predict(
        "runs.csv --at points.csv -o out.csv --paper --method mspe --n 20 --theta 0.5 "
        "--theta-range 0.01,10 --theta-prior none --scale none --no-calibrate --nugget 1e-4 "
        "--transform none --anchors 0 "
        "--inputs b,2 --response c --level 0.5 --interval function --threads 1"
    )
    settings = lg.Settings.paper(
        method="mspe", n=20, theta=0.5, theta_range=(0.01, 10), theta_prior=None, nugget=1e-4
    )
    prediction = lg.Emulator(X[:, [1, 0]], X[:, 2], settings).predict(Q[:, [1, 0]])
    assert (status, output) == (0, "")
    assert_results(pd.read_csv(tmp_path / "out.csv"), expected(prediction, 0.5, "function"))


@pytest.mark.parametrize(
    "settings",
    [lg.Settings(), lg.Settings.paper(theta_range=(0.5, 2), theta_prior=None, smooth=0.5)],
)
def test_every_setting_has_a_flag_that_carries_its_value(settings):
    parser, words = argparse.ArgumentParser(), []
    add_setting_flags(parser)
    for name, value in dataclasses.asdict(settings).items():
        flag = name.replace("_", "-")
        if isinstance(value, bool):
            words.append(f"--{flag}" if value else f"--no-{flag}")
        else:
            words.append(f"--{flag}={to_text(value)}")
    assert setting_changes(parser.parse_args(words)) == dataclasses.asdict(settings)


def test_a_query_with_a_missing_value_keeps_its_row(predict, tmp_path):
    (tmp_path / "gaps.csv").write_text("a,b,c,y\n0.1,0.2,0.3,1\n0.4,NA,0.6,1\n0.7,0.8,0.9,\n")
    _, output, notes = predict("runs.csv --at gaps.csv --paper")
    prediction = lg.Emulator(X, simulator(X), lg.Settings.paper()).predict(
        [[0.1, 0.2, 0.3], [0.7, 0.8, 0.9]]
    )
    assert output.splitlines()[2] == "0.4,,0.6,,,,,"
    assert_results(parsed(output).iloc[[0, 2]], expected(prediction))
    assert "Warning: gaps.csv: no prediction for 1 row with a missing input: line 3." in notes
    assert f"in 1 row: RMSE {abs(prediction.mean[0] - 1):.4g}" in notes


def test_no_complete_query_gives_only_empty_rows(predict, tmp_path):
    (tmp_path / "gaps.csv").write_text("a,b,c\n0.4,NA,0.6\n")
    status, output, _ = predict("runs.csv --at gaps.csv --paper")
    assert (status, output.splitlines()[1:]) == (0, ["0.4,,0.6,,,,,"])


def test_leave_one_out(predict):
    prediction = lg.Emulator(X, simulator(X), lg.Settings.paper()).leave_one_out()
    assert_results(parsed(predict("runs.csv --leave-one-out --paper")[1]), expected(prediction))


def test_leave_one_out_lines_up_with_the_file(predict):
    y = np.where(np.arange(80) == 2, -1, simulator(X))
    write_csv("failed.csv", {**dict(zip("abc", X.T, strict=True)), "y": y})
    frame = parsed(predict("failed.csv --leave-one-out --paper --missing y=-1")[1])
    np.testing.assert_allclose(frame[["a", "b", "c"]], X)
    assert frame[RESULTS].iloc[2].isna().all()
    emulator = lg.Emulator(X[y != -1], y[y != -1], lg.Settings.paper())
    assert_results(frame.drop(index=2), expected(emulator.leave_one_out()))


def test_names_match_across_case_spacing_and_full_width_forms(predict):
    write_csv("typed.csv", {" A": Q[:, 0], "ｂ": Q[:, 1], "C ": Q[:, 2]})
    typed, clean = (predict(f"runs.csv --at {at}.csv --paper") for at in ("typed", "points"))
    assert typed[:2] == clean[:2]


@pytest.mark.parametrize(
    ("text", "flag"),
    [("a;b;c\n1;2;7.880\n", "--decimal comma"), ("a,4,5\n1,2,3\n4,5,6\n", "--no-at-header")],
)
def test_an_ambiguous_file_names_the_flag_that_settles_it(predict, tmp_path, text, flag):
    (tmp_path / "odd.csv").write_text(text)
    status, _, message = predict("runs.csv --at odd.csv")
    assert (status, message.endswith(f"{flag})\n")) == (2, True)


def test_the_grid_spans_two_inputs(predict):
    frame = parsed(predict("runs.csv --grid 3 --paper")[1])
    levels = np.linspace(X.min(axis=0), X.max(axis=0), 3)
    np.testing.assert_allclose(frame["a"], np.tile(levels[:, 0], 3))
    np.testing.assert_allclose(frame["b"], np.repeat(levels[:, 1], 3))
    np.testing.assert_allclose(frame["c"], np.median(X[:, 2]))
    assert len(parsed(predict("runs.csv --grid --paper --inputs a")[1])) == 99


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("absent.csv --grid", "Cannot open absent.csv"),
        ("runs.csv --at absent.csv", "Cannot open absent.csv"),
        ("runs.csv", "one of the arguments --at --grid --leave-one-out is required"),
        ("runs.csv --grid --response z", 'no column "z"'),
        ("runs.csv --at points.csv --inputs a,run", 'lacks the input "run"'),
        ("runs.csv --grid --n 1001", "from 3 to 1000"),
        ("runs.csv --grid --nugget nan", "nugget = nan"),
        ("runs.csv --grid 100000", "limit of 5,000,000"),
        ("runs.csv --grid --level 95", "not between 0 and 1"),
        ("runs.csv --grid -o nowhere/out.csv", "Cannot write nowhere/out.csv"),
        ("runs.csv --grid -o runs.csv", "also an input"),
        pytest.param(f"runs.csv --grid -o {LONG_NAME}", LONG_NAME, id="long output"),
        pytest.param(f"{LONG_NAME} --grid", LONG_NAME, id="long table"),
        pytest.param(f"runs.csv --at {LONG_NAME}", LONG_NAME, id="long queries"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(predict, arguments, cause):
    status, output, message = predict(arguments)
    assert (status, output, message.count("\n")) == (2, "", 1)
    assert cause in message


@pytest.mark.parametrize(
    ("platform", "error", "is_closed"),
    [
        ("linux", OSError(errno.EPIPE, "Broken pipe"), True),
        ("win32", OSError(errno.EPIPE, "Broken pipe"), True),
        ("win32", OSError(errno.EINVAL, "Invalid argument"), True),
        ("win32", OSError(errno.EINVAL, "Invalid argument", "a?.csv"), False),
        ("linux", OSError(errno.EINVAL, "Invalid argument"), False),
    ],
)
def test_a_closed_pipe_is_known_by_each_platforms_error(monkeypatch, platform, error, is_closed):
    class Unread(io.FileIO):
        def write(self, data):
            monkeypatch.setattr(sys, "platform", platform)  # only now that the imports are done
            raise error

    arguments = ["predict", "runs.csv", "--at", "points.csv", "--paper"]
    with io.TextIOWrapper(Unread(os.devnull, "w")) as output, open(os.devnull, "w") as notes:
        monkeypatch.setattr(sys, "stdout", output)
        monkeypatch.setattr(sys, "stderr", notes)
        with nullcontext() if is_closed else pytest.raises(OSError, match=error.strerror):
            assert cli.main(arguments) == cli.CLOSED_PIPE


def test_a_scheduler_gives_the_same_file(predict):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=2,
        processes=False,
        protocol="tcp",
        host="127.0.0.1",
        dashboard_address=None,
    ) as cluster:
        local = "runs.csv --at points.csv --paper"
        remote = predict(f"{local} --scheduler {cluster.scheduler_address}")
        assert cluster.scheduler.n_tasks > 0
    assert "The cluster has 2 worker threads." in remote[2]
    assert remote[:2] == predict(local)[:2]


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_leaves_the_old_output(tmp_path):
    (tmp_path / "out.csv").write_text("old")
    command = [*LAGP, "predict", "runs.csv", "--grid", "2000", "--paper", "-o", "out.csv"]
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a background job ignores it
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, preexec_fn=heed) as process:
        said = ""
        while "Predicting" not in said and process.poll() is None:
            said += process.stderr.read(1)
        process.send_signal(signal.SIGINT)
        assert process.stderr.read().endswith("lagp: stopped\n")
    assert process.returncode == 130
    assert (tmp_path / "out.csv").read_text() == "old"
    assert not list(tmp_path.glob(".*"))
