import numpy as np
import pytest

import lagp_engine as lg
from lagp_engine.data import sample

UNIT = (0, 1)


def test_indices_and_main_effects_match_the_closed_form(quick):
    # On [−1, 1]³ the terms a, 2b² and 3ac have the variances 1/3, 16/45 and 1.
    emulator = quick(lambda a, b, c: a + 2 * b**2 + 3 * a * c, [(-1, 1)] * 3, 500, theta=3.0)
    found = lg.sensitivity(emulator, bounds=[(-1, 1)] * 3)
    first, total = np.array([[15, 16, 0], [60, 16, 45]]) / 76
    assert found.first == pytest.approx(first, abs=0.02)
    assert found.total == pytest.approx(total, abs=0.02)
    for exact, (lower, upper) in [(first, found.first_interval.T), (total, found.total_interval.T)]:
        assert np.all((lower <= exact) & (exact <= upper) & (upper - lower < 0.2))
    a, b, c = found.effect_inputs
    assert found.effects == pytest.approx(np.array([a + 2 / 3, 2 * b**2, 0 * c + 2 / 3]), abs=0.06)
    assert (found.mean, found.variance) == pytest.approx((2 / 3, 76 / 45), rel=0.02)
    assert found.order.tolist() == [0, 2, 1]
    assert found.to_frame().total_upper.tolist() == found.total_interval[:, 1].tolist()
    assert found.warnings == ()


def test_a_straight_input_outweighs_a_slight_ripple(quick):
    emulator = quick(lambda a, b, c: 5 * a + 0.3 * np.sin(9 * b), [UNIT] * 3, 400)
    calls = []
    found = lg.sensitivity(emulator, progress=lambda *call: calls.append(call))
    assert found.total == pytest.approx([0.98, 0.02, 0], abs=0.01)
    assert calls == sorted(calls)
    assert calls[-1][0] == calls[-1][1]


def test_bounds_and_held_inputs_set_the_distribution(quick):
    emulator = quick(lambda a, b, c: a + b + c, [UNIT] * 3, theta=3.0)
    found = lg.sensitivity(emulator, {0: (0.25, 0.75), "x3": 0.5}, samples=256)
    assert found.first == pytest.approx([0.2, 0.8, 0], abs=0.02)
    assert found.distribution.endswith("Held fixed: x3.")


def test_one_input_has_all_the_variance(quick):
    found = lg.sensitivity(quick(np.sin, [(0, 3)], 40), samples=256)
    assert (found.first[0], found.total[0]) == pytest.approx((1, 1), abs=0.02)


def test_a_switch_is_sampled_at_its_two_values_and_a_constant_not_at_all(quick):
    X = sample("lhs", [UNIT, UNIT, (7, 7)], 200)
    X[:, 0] = X[:, 0].round()
    emulator = quick(lambda on, b, c: on + b, X, None)
    found = lg.sensitivity(emulator, samples=256)
    assert found.total == pytest.approx([0.75, 0.25, 0], abs=0.02)
    assert "Whole numbers only: x1. Held fixed: x3." in found.distribution
    assert "Whole" not in lg.sensitivity(emulator, samples=32, whole_numbers=False).distribution


def test_a_logged_input_is_sampled_evenly_in_its_logarithm(decades):
    found = lg.sensitivity(decades, samples=256)
    # (power + 2)² / 10 has the variance 0.552 on [−3, 3], beside the 1/12 of the mix.
    assert found.total == pytest.approx([0.869, 0.131], abs=0.02)
    assert "Uniform in the logarithm: rate." in found.distribution


def test_a_constant_response_has_no_indices(quick):
    found = lg.sensitivity(quick(lambda a, b: 0 * a + 0.1, [UNIT] * 2), samples=32)
    assert not found.total.any()
    assert "same in every run" in found.warnings[0]


def test_correlated_inputs_and_extrapolation_are_warned_of(band):
    correlated, extrapolated = lg.sensitivity(band, samples=128).warnings
    assert "correlated in the runs (a, b)" in correlated
    assert "do not support" in extrapolated


def test_dependence_is_warned_of_though_no_pair_is_much_correlated(quick):
    X = np.random.default_rng(0).dirichlet(np.ones(8), 300) * np.arange(1, 9) ** 2
    warnings = lg.sensitivity(quick(lambda *x: x[0], X, None), samples=32).warnings
    assert any("correlated" in warning for warning in warnings)


def test_a_model_of_noise_is_warned_of(quick):
    noise = np.random.default_rng(0).normal(size=200)
    found = lg.sensitivity(quick(lambda a, b: noise, [UNIT] * 2), samples=32)
    assert "no better than their mean" in found.warnings[0]


def test_an_idle_input_among_many_has_a_flat_main_effect(quick):
    box = [(0, 1)] * 2 + [(0, 1e-6)] * 8
    emulator = quick(lambda a, b, *idle: 4 * (a - 0.5) * (b - 0.5) + a, box, scale="none")
    indices = lg.sensitivity(emulator, samples=128)
    assert set(indices.notable) == {0, 1}
    assert np.ptp(indices.effects[2:]) < 0.01 * np.ptp(indices.effects[0])
