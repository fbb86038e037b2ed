"""Small versions of the designs on which a local GP alone is confidently wrong."""

from functools import cache, partial

import numpy as np
import pytest
from designs import coverage, rmse
from hypothesis import given, settings
from hypothesis import strategies as st

import lagp_engine as lg
from benchmarks import hard_designs as hard
from benchmarks.hard_designs import drawn, factorial, latin, on_latin, sweeps
from lagp_engine.data import get_function

# How to draw it, how often, what is held out, the largest RMSE and the least coverage.
CASES = {
    "time steps": (partial(hard.time_steps, steps=100), 1, "runs", 2e-4, 0.88),
    "sweeps": (
        lambda rng: drawn(rng, hard.oscillator, sweeps(latin(rng, 15, 2), 20)),
        *(2, "runs", 0.022, 0.88),
    ),
    "history": (partial(hard.optimiser_history, late_runs=150), 3, "clusters", 0.16, 0.85),
    "copies": (hard.rounded_copies, 1, "rows", 0.033, 0.9),
    "park grid": (lambda rng: drawn(rng, hard.park, factorial(4, 4)), 1, "levels", 0.002, 0.8),
    "beam grid": (lambda rng: drawn(rng, hard.cantilever, factorial(3, 5)), 1, "levels", 0.7, 0.8),
    "one at a time": (hard.one_at_a_time, 1, "blocks", 0.4, 0.8),
    "empty corner": (partial(hard.empty_corner, size=250), 2, "rows", 1.0, 0.85),
    "holes": (partial(hard.holes, side=50), 1, "levels", 0.5, 0.9),
    "beam 50": (on_latin(hard.cantilever, 50, 5), 20, "rows", 0.08, 0.9),
    "wing 100": (on_latin(hard.wing, 100, 10), 2, "rows", 0.65, 0.9),
    "ishigami 300": (on_latin(hard.ishigami, 300, 3), 2, "rows", 0.12, 0.9),
    "wing 700": (on_latin(hard.wing, 700, 10), 1, "rows", 0.05, 0.9),
    "borehole 300": (on_latin(get_function("borehole"), 300, 8), 1, "rows", 0.15, 0.9),
    "decades": (partial(hard.decades, size=250), 1, "rows", 0.002, 0.9),
    "replicates": (hard.noisy_replicates, 3, "rows", 0.045, 0.9),
}
WITH_UNSUPPORTED_TESTS = ("empty corner", "holes")


@cache
def fitted(name, seed=0):
    draw = CASES[name][0](np.random.default_rng(seed))
    emulator = lg.Emulator(draw.X, draw.y)
    return draw, emulator, emulator.predict(draw.Q)


@pytest.mark.parametrize("name", CASES)
def test_it_is_accurate_and_honest(name):
    _, draws, held_out, largest_rmse, least_coverage = CASES[name]
    scores = []
    for draw, emulator, prediction in (fitted(name, seed) for seed in range(draws)):
        assert emulator.validation.held_out == held_out
        scores.append((rmse(prediction, draw.truth), coverage(prediction, draw.observed)))
        if held_out in ("rows", "levels") and name not in WITH_UNSUPPORTED_TESTS:
            assert prediction.extrapolated.mean() <= 0.1
    error, covered = np.mean(scores, axis=0)
    assert error <= largest_rmse
    assert covered >= least_coverage


def test_validation_owns_up_to_what_leave_one_out_hides():
    draw, emulator, prediction = fitted("sweeps")
    validation = emulator.validation
    assert validation.leave_one_out_rmse < rmse(prediction, draw.truth) / 10
    assert validation.rmse > rmse(prediction, draw.truth) / 2
    assert "whole runs held out" in validation.summary
    assert "flatters" in validation.summary


def test_intervals_on_a_known_run_stay_narrow():
    draw, emulator, prediction = fitted("sweeps")
    between_steps = (draw.X[:19] + draw.X[1:20]) / 2
    assert np.median(emulator.predict(between_steps).sd) < np.median(prediction.sd) / 20


@pytest.mark.parametrize("name", ["one at a time", "empty corner"])
def test_unsupported_locations_are_flagged_and_the_runs_are_not(name):
    draw, emulator, prediction = fitted(name)
    assert prediction.extrapolated.mean() > 0.8
    assert not emulator.extrapolated(draw.X).any()


def test_far_out_a_trace_and_a_path_agree_with_the_prediction():
    _, emulator, _ = fitted("empty corner")
    x = np.array([[0.95, 0.9]])
    prediction, trace, joint = emulator.predict(x), emulator.trace(x), emulator.predict_joint(x)
    assert abs(prediction.mean[0] - emulator.y.mean()) < 2 * emulator.y.std() < 3 * prediction.sd[0]
    for mean, var in [(trace.mean[-1], trace.var[-1]), (joint.mean[0], joint.var[0])]:
        assert (mean, var) == pytest.approx((prediction.mean[0], prediction.var[0]), rel=1e-3)


def test_just_outside_the_box_an_exact_fit_keeps_narrow_intervals():
    draw, emulator, _ = fitted("wing 700")
    Q = draw.Q.copy()
    Q[:, 0] = 1.05
    prediction = emulator.predict(Q)
    assert prediction.extrapolated.all()
    assert prediction.sd.max() < draw.y.std() / 50


def test_logs_are_named_and_a_value_without_one_is_flagged():
    draw, emulator, _ = fitted("decades")
    assert emulator.log_inputs.all()
    assert sum("logarithm" in note for note in emulator.notes) == 3 + emulator.log_response
    prediction = emulator.predict(draw.Q[:2] * [[0, 1, 1], [1, -1, 1]])
    assert prediction.extrapolated.all()
    assert np.isfinite(prediction.mean).all()
    modelled = np.log(draw.y) if emulator.log_response else draw.y
    assert prediction.on_model_scale().sd.min() >= 0.99 * modelled.std()


def test_logs_are_not_taken_where_they_hurt_or_are_refused():
    X = hard.decades(np.random.default_rng(0), 80).X
    assert not lg.Emulator(X, (X / X.max(axis=0)).sum(axis=1)).log_inputs.any()
    assert not lg.Emulator(X, np.log(X).sum(axis=1), lg.Settings(transform="none")).log_inputs.any()


@pytest.mark.parametrize("replicates", [1, 10])
def test_the_noise_is_followed_over_the_inputs(replicates):
    rng = np.random.default_rng(1)
    X = latin(rng, 600 // replicates, 2).repeat(replicates, axis=0)
    draw = drawn(rng, hard.bowl, X, noise=lambda U: 0.02 * 15 ** U[:, 0])
    prediction = lg.Emulator(draw.X, draw.y).predict([[0.15, 0.5], [0.85, 0.5]])
    assert np.sqrt(prediction.noise_var) == pytest.approx([0.03, 0.2], rel=0.35)


def test_pure_noise_is_no_better_than_the_mean():
    rng = np.random.default_rng(0)
    emulator = lg.Emulator(latin(rng, 120, 3), rng.normal(size=120))
    assert any("no better than the mean" in note for note in emulator.notes)
    assert fitted("copies")[1].validation.beats_mean


def more_steps(rng, X):
    return sweeps(X[::8, :2], 30)


def a_crowd(rng, X):
    return np.concatenate([X, rng.normal(rng.uniform(0.2, 0.8, 3), 0.005, (200, 3))])


def near_copies(rng, X):
    return np.concatenate([X, X + rng.normal(0, 10 ** rng.uniform(-9, -3), X.shape)])


@settings(max_examples=6, derandomize=True, deadline=None)
@given(
    seed=st.integers(0, 1000),
    f=st.sampled_from([hard.decay, hard.oscillator]),
    add=st.sampled_from([more_steps, a_crowd, near_copies]),
)
def test_more_rows_do_not_make_the_answer_much_worse(seed, f, add):
    rng = np.random.default_rng(seed)
    few, Q = sweeps(latin(rng, 14, 2), 8), rng.uniform(0.1, 0.9, (200, 3))
    before, after = (rmse(lg.Emulator(X, f(X)).predict(Q), f(Q)) for X in (few, add(rng, few)))
    assert after < 2 * before + 1e-4
