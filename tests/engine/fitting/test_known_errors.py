"""Each run counts as far as its known noise allows."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lagp_engine as lg

Q = np.linspace(0.02, 0.98, 100)


def truth(x):
    return np.sin(6 * x)


def noisy(x, sds):
    return truth(x) + sds * np.random.default_rng(0).normal(size=len(x))


def rmse(emulator):
    return np.sqrt(np.mean((emulator.predict(Q).mean - truth(Q)) ** 2))


@pytest.mark.parametrize(("replicates", "least"), [(1, 0.01), (1, 0.0), (3, 0.01)])
def test_precise_runs_rule_and_each_is_validated_with_its_own_noise(replicates, least):
    x, sds = np.linspace(0, 1, 60 // replicates).repeat(replicates), np.tile([least, 0.4], 30)
    emulator = lg.Emulator(x, noisy(x, sds), errors=sds)
    assert rmse(emulator) < 0.01
    assert not len(emulator.suspect_rows)
    left_out = emulator.leave_one_out()
    assert_allclose(np.sqrt(left_out.noise_var[1::2]), 0.4, rtol=0.5)
    assert np.median(left_out.sd[::2]) < 0.03
    found = emulator.explain(x[7], leave_out=7)
    assert found.weights @ emulator.y[found.rows] == pytest.approx(left_out.mean[7], abs=1e-6)


def test_a_few_runs_are_not_interpolated_if_they_are_known_to_be_noisy():
    x = np.linspace(0, 1, 7)
    misses = [lg.Emulator(x, truth(x), errors=sd).predict(x).mean - truth(x) for sd in (1e-4, 0.5)]
    assert np.abs(misses[0]).max() < 1e-3 < 0.1 < np.abs(misses[1]).max()


def test_errors_that_are_far_too_small_do_not_make_it_overconfident():
    x = np.linspace(0, 1, 80)
    emulator = lg.Emulator(x, noisy(x, 0.2), errors=np.tile([0.001, 0.02], 40))
    assert rmse(emulator) < 0.1
    assert np.median(emulator.predict(Q).sd) == pytest.approx(0.2, rel=0.4)


@pytest.mark.parametrize("errors", [[1.0] * 4, [1, 1, -1, 1, 1], [1, np.nan, 1, 1, 1], "y_sd"])
def test_impossible_errors_are_refused(errors):
    with pytest.raises(lg.InputError):
        lg.Emulator(np.arange(5.0), np.arange(5.0), errors=errors)
