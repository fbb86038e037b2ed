"""The logarithm of the response is modelled where it helps. Results keep the user's units."""

import numpy as np
import pytest
from designs import assert_same_bits
from numpy.testing import assert_allclose

import lagp_engine as lg

X, Q = np.random.default_rng(0).random((45, 2)), np.random.default_rng(1).random((100, 2))


def cost(points):
    return np.exp(20 * (points[:, 0] - 0.3) ** 2 + np.sin(4 * points[:, 1]))


def test_it_is_taken_over_decades_and_asking_for_it_gives_the_same():
    emulator = lg.Emulator(X, cost(X))
    prediction = emulator.predict(Q)
    assert (emulator.log_response, emulator.settings.response) == (True, "log")
    assert np.median(np.abs(prediction.mean / cost(Q) - 1)) < 0.01
    assert emulator.validation.beats_mean
    assert_same_bits(lg.Emulator(X, cost(X), lg.Settings(response="log")).predict(Q), prediction)
    assert not emulator.replace(response="none").log_response


def test_it_is_taken_where_known_errors_leave_the_gain_to_the_large_runs():
    generator = np.random.default_rng(26)
    runs = generator.random((50, 2))
    y = np.exp(runs @ [6, 3] + 0.1 * generator.normal(size=50))
    assert lg.Emulator(runs, y, errors=0.1 * y).log_response


def test_where_it_does_not_help_nothing_changes():
    y = 1e-3 + X[:, 0] ** 2 + X[:, 1] ** 2 * X[:, 0]
    automatic, plain = (lg.Emulator(X, y, lg.Settings(response=how)) for how in ("auto", "none"))
    assert_same_bits(automatic.predict(Q), plain.predict(Q))


@pytest.mark.parametrize("anchors", [0, 10])
def test_every_result_is_that_of_the_logs_taken_back(anchors):
    settings = lg.Settings.paper(n=12, mean="constant", anchors=anchors)
    of_logs = lg.Emulator(X, np.log(cost(X)), settings)
    emulator = lg.Emulator(X, cost(X), settings.replace(response="log"))
    for ask in (
        lambda one: one.predict(Q),
        lambda one: one.leave_one_out([3, 4]),
        lambda one: one.predict_joint(Q[:4]),
        lambda one: one.trace(Q[0]),
        lambda one: one.trace_joint(Q[:4]),
        lambda one: one.replay(one.trace(Q[0]), Q[:4]),
        lambda one: one.grow(one.predict(Q[:3], keep_sites=True), 15),
    ):
        ours, theirs = ask(emulator), ask(of_logs)
        assert_allclose(np.log(ours.mean), theirs.mean, atol=1e-9)
        assert_allclose(ours.sd / ours.mean, theirs.sd)
        for of in ("observation", "function"):
            assert_allclose(np.log(ours.interval(0.9, of)), theirs.interval(0.9, of), atol=1e-9)
        assert_allclose(ours.standardised(2.0), theirs.standardised(np.log(2.0)))
    paths = [one.predict_joint(Q[:4]).sample(3) for one in (emulator, of_logs)]
    assert_allclose(np.log(paths[0]), paths[1], atol=1e-7)
    found = emulator.explain(Q[0])
    assert found.offset == pytest.approx(0, abs=1e-9)
    assert_allclose(np.exp(found.weights @ np.log(emulator.y[found.rows])), found.prediction.mean)


def test_a_response_without_a_logarithm_is_refused():
    with pytest.raises(lg.InputError):
        lg.Emulator(X, cost(X) - cost(X).min(), lg.Settings(response="log"))


@pytest.mark.parametrize("seed", [2, 4])
def test_one_large_run_does_not_outweigh_noise_that_is_plainly_relative(seed):
    generator = np.random.default_rng(seed)
    X = generator.random((100, 3))
    y = np.exp(6 * X[:, 0] + 2 * np.sin(4 * X[:, 1]) + X[:, 2] + 0.3 * generator.normal(size=100))
    assert lg.Emulator(X, y, lg.Settings(calibrate=False)).log_response
