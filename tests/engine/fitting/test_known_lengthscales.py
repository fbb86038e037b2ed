"""Lengthscales that the user knows divide the inputs, in their own units."""

import pickle

import numpy as np
import pytest
from designs import uniform, wavy_design
from numpy.testing import assert_allclose

import lagp_engine as lg

LENGTHS, UNITS = np.array([0.3, 500.0]), np.array([1.0, 1000.0])


def test_they_equal_dividing_the_inputs_first():
    (X, y), Q = wavy_design(100), uniform(10)
    settings = lg.Settings.paper(n=20, fit_theta=False)
    given = lg.Emulator(X * UNITS, y, settings.replace(scale=LENGTHS))
    given = pickle.loads(pickle.dumps(given))
    divided = lg.Emulator(X * UNITS / LENGTHS, y, settings.replace(theta=1.0))
    assert_allclose(given.lengthscales, LENGTHS)
    assert_allclose(given.predict(Q * UNITS).var, divided.predict(Q * UNITS / LENGTHS).var, 1e-6)


def test_the_automatic_model_keeps_them():
    X, y = wavy_design(60)
    emulator = lg.Emulator(X * UNITS, y, lg.Settings(scale=LENGTHS))
    assert_allclose(emulator.lengthscales, LENGTHS)
    assert emulator.validation.beats_mean


@pytest.mark.parametrize("scale", [(1.0,), (1.0, 0.0), (), (1.0, 1e-40), (1.0, "a")])
def test_impossible_ones_are_refused(scale):
    with pytest.raises(lg.InputError):
        lg.Emulator(*wavy_design(20), lg.Settings.paper(scale=scale))
