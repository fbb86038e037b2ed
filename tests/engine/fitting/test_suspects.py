"""Responses that look wrong are named, and features of the function are not."""

import numpy as np
import pytest
from designs import uniform, wave, wavy_design

import lagp_engine as lg
from lagp_engine.running import threads

WRONG = [7, 40, 111, 180]
MODEL = lg.Settings(calibrate=False)  # The screening makes no use of the intervals.


@pytest.mark.parametrize("penalty", [1e10, -1e30, 99999.0])
@pytest.mark.parametrize("failed", [WRONG, list(range(0, 200, 4))])
def test_penalties_for_failed_runs(penalty, failed):
    X, y = wavy_design(200)
    y[failed] = penalty
    emulator = lg.Emulator(X, y, MODEL.replace(kernel="matern52", anchors=200))
    assert emulator.suspect_rows.tolist() == failed
    assert len(emulator.y) == 200


@pytest.mark.parametrize("noise", [0.0, 0.05])
@pytest.mark.parametrize("dimension", [2, 4])
def test_typing_errors(noise, dimension):
    X, y = wavy_design(300, dimension, noise)
    y += 5
    y[WRONG] *= [10, -1, 0.1, 2]
    assert lg.Emulator(X, y, MODEL).suspect_rows.tolist() == WRONG


def test_a_stray_among_replicates():
    X = uniform(50).repeat(4, axis=0)
    y = wave(X) + 0.03 * np.random.default_rng(0).standard_normal(200)
    y[41] += 2
    assert lg.Emulator(X, y, MODEL).suspect_rows.tolist() == [41]


@pytest.mark.parametrize(
    "f",
    [
        lambda X: wave(X) + 3 * (X.sum(axis=1) > 1),
        lambda X: 1.0 * (X[:, 0] > 0.8),
        lambda X: wave(X) + 2 * (X[:, 1] > 0.4),
        lambda X: wave(X) + 2 * (np.hypot(*(X[:, :2] - 0.5).T) < 0.3),
        lambda X: np.exp(12 * X[:, 0]),
        lambda X: wave(X) + 0.3 * np.random.default_rng(0).standard_normal(len(X)),
    ],
    ids=["jump", "step", "ledge", "disc", "decades", "noise"],
)
@pytest.mark.parametrize("dimension", [2, 4])
def test_what_the_function_does_is_not_suspect(f, dimension):
    X = uniform(300, dimension)
    assert not len(lg.Emulator(X, f(X), MODEL).suspect_rows)


def test_the_screening_keeps_to_the_threads_that_were_given(monkeypatch):
    emulator = lg.Emulator(*wavy_design(3000), lg.Settings.paper(), threads=1).replace(n=20)
    monkeypatch.delattr(threads, "_shared_pool")
    assert not len(emulator.suspect_rows)
