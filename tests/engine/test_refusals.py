"""Bad input is refused with its cause; what can be mended is, with a note."""

import subprocess
import sys

import numpy as np
import pytest
from designs import wavy_design

import lagp_engine as lg

X, y = wavy_design(80)
PAPER = lg.Settings.paper()


@pytest.mark.parametrize(
    "changes",
    [
        {"method": "best"},
        {"n": 1001},
        {"n": 20.5},
        {"n": True},
        {"n0": 2},
        {"n0": 60},
        {"candidates": 10},
        {"theta": 0},
        {"theta": float("nan")},
        {"theta_range": (2, 1)},
        {"theta_range": 3},
        {"theta_prior": (0, 1)},
        {"nugget": -1e-3},
        {"nugget": "some"},
        {"stages": 0},
        {"smooth": 1.5},
        {"fit_theta": "no"},
        {"kernel": None},
        {"scale": ["range"]},
        {"tolerance": 0},
        {"seed": -1},
        {"lengthscale": 1},
    ],
    ids=str,
)
def test_impossible_settings_are_named(changes):
    with pytest.raises(lg.InputError, match=rf"{next(iter(changes))}.*\. (Use|Lower|Raise)"):
        lg.Settings.paper(**changes)


def test_settings_are_frozen_hashable_and_plain():
    settings = lg.Settings(n=np.int32(30), theta_range=[1, 2], nugget=np.float32(0.5))
    assert {settings} == {lg.Settings(n=30, theta_range=(1.0, 2.0), nugget=0.5)}
    with pytest.raises(AttributeError):
        settings.n = 4


@pytest.mark.parametrize(
    ("inputs", "response", "message"),
    [
        (X.T, y, "transposed"),
        (X[:, :, None], y, "shape"),
        (X, X, "one response"),
        (X[:1], y[:1], "at least 2"),
        (np.where(np.arange(80)[:, None] == 7, np.nan, X), y, "X has NaN.* row 7"),
        (X, np.append(y[1:], np.inf), "y has NaN.* row 79"),
        (X, np.ma.masked_greater(y, 1), "y has NaN"),
        ([["a", "b"], ["c", "d"]], [1, 2], "text"),
        ([[1, 2], [3]], [1, 2], "equal length"),
        (X * 1j, y, "real numbers"),
        (X * 1e-90, y, 'scale="range"'),
        (np.eye(101), np.arange(101), "limit of 100"),
    ],
)
def test_bad_designs(inputs, response, message):
    with pytest.raises(lg.InputError, match=message):
        lg.Emulator(inputs, response, PAPER)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda e: e.predict(np.ones((4, 3))), "2 input"),
        (lambda e: e.predict([[0, np.nan]]), "Q has NaN"),
        (lambda e: e.predict(X, threads=0), "threads"),
        (lambda e: e.predict(X, theta=[1, 2]), "one per location"),
        (lambda e: e.predict(X, client="elsewhere"), "distributed.Client"),
        (lambda e: e.predict(X).interval(95), "share"),
        (lambda e: e.predict(X).interval(of="truth"), "'function'"),
        (lambda e: e.trace(X[:2]), "Give one"),
        (lambda e: e.trace(X[0], start=[3, 3]), "twice"),
        (lambda e: e.trace(X[0], start=[0], leave_out=0), "candidates"),
        (lambda e: e.leave_one_out([80]), "0 to 79"),
        (lambda e: e.leave_one_out([0.5]), "whole numbers"),
        (lambda e: e.log_likelihood([], [1.0]), "sites"),
        (lambda e: e.predict_joint(np.empty((0, 2))), "path"),
    ],
)
def test_bad_calls(call, message):
    with pytest.raises(lg.InputError, match=message):
        call(lg.Emulator(X, y, PAPER))


def test_sizes_above_the_design_are_clamped_with_a_note():
    emulator = lg.Emulator(X, y, PAPER.replace(n=100, candidates=500))
    assert (emulator.settings.n, emulator.settings.candidates) == (80, 80)
    assert [note.split(":")[0] for note in emulator.notes] == [
        "n is clamped from 100 to 80",
        "candidates is clamped from 500 to 80",
    ]
    assert emulator.leave_one_out([0]).size.tolist() == [79]


def test_a_linear_mean_gets_enough_starting_sites():
    emulator = lg.Emulator(*wavy_design(80, 8), PAPER.replace(mean="linear"))
    assert emulator.settings.n0 == 12
    assert any("n0 is raised" in note for note in emulator.notes)
    assert emulator.replace(n=10).settings.mean == "constant"


def test_no_queries_give_an_empty_prediction():
    prediction = lg.Emulator(X, y, PAPER.replace(smooth=0.5)).predict(
        np.empty((0, 2)), keep_sites=True
    )
    assert (len(prediction), prediction.sites.shape, prediction.interval()[0].shape) == (
        0,
        (0, 50),
        (0,),
    )


def test_without_extras_the_engine_works_and_says_what_to_install():
    program = """
import sys
sys.modules.update(dict.fromkeys("sklearn distributed panel bokeh pandas".split()))
import lagp_engine as lg
emulator = lg.Emulator(range(9), range(9), lg.Settings.paper())
print(round(emulator.predict(4).mean[0]))
for feature in (lambda: __import__("lagp_engine.sklearn"), lambda: emulator.predict(4, client=1)):
    try:
        feature()
    except (ImportError, lg.InputError) as error:
        print(str(error).split(": ")[-1])
"""
    printed = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert printed.splitlines() == ["4", "pip install scikit-learn", "pip install distributed"]


def test_a_response_too_small_for_its_variance_is_refused():
    X, y = wavy_design(60, noise=0.05)
    with pytest.raises(lg.InputError, match="Rescale"):
        lg.Emulator(X, 1e-160 * y)
    tiny, plain = (lg.Emulator(X, unit * y).predict(X[:3] / 2) for unit in (1e-149, 1))
    assert tiny.sd / 1e-149 == pytest.approx(plain.sd, rel=1e-4)


def test_more_sites_than_memory_holds_are_refused(monkeypatch):
    emulator = lg.Emulator(*wavy_design(60), lg.Settings.paper())
    monkeypatch.setattr(lg.limits, "machine_memory", lambda: 1_000_000)
    with pytest.raises(lg.InputError, match="keep_sites"):
        emulator.predict(np.zeros((5000, 2)), keep_sites=True)
