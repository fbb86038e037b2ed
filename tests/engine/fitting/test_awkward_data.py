"""The automatic model on the inputs that break GP packages."""

import dataclasses
from functools import cache

import numpy as np
import pandas as pd
import pytest
from designs import assert_same_bits, rmse, uniform, wave, wavy_design
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import lagp_engine as lg
from lagp_engine.settings import MEANS, METHODS

X, y = wavy_design(noise=0.05)
Q = uniform(25)


@pytest.fixture(scope="module")
def plain():
    return lg.Emulator(X, y).predict(Q, keep_sites=True)


@pytest.mark.parametrize(
    ("factor", "shift", "y_factor", "y_shift"),
    [
        ([1e-9, 1e7], 0, 1, 0),
        (1, 1e8, 1, 0),
        (1, 0, 1, 1e6),
        (1, 0, -3e-12, 0),
        (-2, 5, 7e20, 1e21),
    ],
)
def test_units_do_not_matter(plain, factor, shift, y_factor, y_shift):
    other = lg.Emulator(X * factor + shift, y * y_factor + y_shift).predict(Q * factor + shift)
    assert_allclose((other.mean - y_shift) / y_factor, plain.mean, atol=1e-6)
    assert_allclose(other.sd / abs(y_factor), plain.sd, rtol=1e-5)


@cache
def deterministic(gridded):
    sites = np.round(X[:150] * 9) / 9 if gridded else X[:150]
    return sites, lg.Emulator(sites, wave(sites)).predict(Q)


@settings(max_examples=8, derandomize=True, deadline=None)
@given(powers=st.lists(st.floats(-9, 9), min_size=3, max_size=3), gridded=st.booleans())
def test_units_do_not_matter_for_a_deterministic_code(powers, gridded):
    sites, expected = deterministic(gridded)
    *factor, y_factor = 10.0 ** np.array(powers)
    other = lg.Emulator(sites * factor, wave(sites) * y_factor).predict(Q * factor)
    assert_allclose(other.mean / y_factor, expected.mean, atol=1e-6)
    assert_allclose(other.sd / y_factor, expected.sd, rtol=1e-2)


def test_a_constant_input_is_ignored_with_a_note(plain):
    emulator = lg.Emulator(np.insert(X, 1, 3.7, axis=1), y)
    prediction = emulator.predict(np.insert(Q, 1, 99, axis=1), keep_sites=True)
    assert_same_bits(dataclasses.replace(prediction, locations=Q), plain)
    assert prediction.extrapolated.all()
    assert_array_equal(emulator.extrapolated(np.insert(Q, 1, 3.7, axis=1)), plain.extrapolated)
    assert "Input 2 (X[:, 1]) is constant, and is ignored." in emulator.notes
    assert emulator.relevance[1] == 0


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("constant", [0.0, 0.1, -4e6])
def test_a_constant_response(constant, method):
    prediction = lg.Emulator(X[:80], np.full(80, constant), lg.Settings(method=method)).predict(Q)
    assert_array_equal(prediction.mean, constant)
    assert np.all((prediction.sd >= 0) & (prediction.sd < 1e-9))


@pytest.fixture(scope="module", params=[1, 2])
def hinge(request):
    sites = uniform(1500, request.param, seed=3)
    return lg.Emulator(sites, np.maximum(0, sites[:, 0] - 0.7))


@pytest.mark.parametrize("method", ["nn", "alc", "mspe"])
def test_a_locally_constant_response(hinge, method):
    points = uniform(200, hinge.X.shape[1])
    prediction = hinge.replace(method=method).predict(points)
    assert_allclose(prediction.mean, np.maximum(0, points[:, 0] - 0.7), atol=2e-3)
    assert_allclose(prediction.mean[points[:, 0] < 0.5], 0, atol=1e-6)
    assert np.all((prediction.var >= 0) & (prediction.sd < 0.05))


@cache
def with_copies(copies):
    rows = np.append(np.arange(len(X)), np.full(copies, 17))
    return lg.Emulator(X[rows], y[rows], lg.Settings(calibrate=False))


@pytest.mark.parametrize("method", ["nn", "alc", "mspe"])
@pytest.mark.parametrize("copies", [2, 200])
def test_exact_copies_change_nothing(copies, method):
    points = np.vstack([Q, X[17]])
    assert_same_bits(
        with_copies(copies).replace(method=method).predict(points, keep_sites=True),
        with_copies(0).replace(method=method).predict(points, keep_sites=True),
    )


@pytest.fixture(scope="module", params=[0.0, 0.05])
def conflicting(request):
    sites, response = wavy_design(noise=request.param)
    spot = np.array([[0.5, 0.5]])
    repeats = wave(spot) + 0.3 * np.random.default_rng(2).standard_normal(200)
    return lg.Emulator(np.vstack([sites, spot.repeat(200, axis=0)]), np.append(response, repeats))


@pytest.mark.parametrize("method", ["nn", "alc", "mspe"])
def test_conflicting_replicates(conflicting, method):
    sites, repeats = conflicting.X, conflicting.y[-200:]
    prediction = conflicting.replace(method=method).predict(sites[-1], keep_sites=True)
    assert len(np.unique(sites[prediction.sites[0]], axis=0)) == 50
    assert prediction.mean[0] == pytest.approx(repeats.mean(), abs=0.03)
    assert prediction.sd[0] == pytest.approx(repeats.std(), rel=0.25)


@pytest.mark.parametrize("decimals", [4, 6, 9])
def test_rounded_copies_change_nothing(plain, decimals):
    emulator = lg.Emulator(np.vstack([X, X.round(decimals)]), np.tile(y, 2))
    assert "The 600 rows lie at 300 sites; replicates are pooled." in emulator.notes
    assert_allclose(emulator.predict(Q).mean, plain.mean, atol=1e-3)
    assert_allclose(emulator.predict(Q).sd, plain.sd, rtol=0.02)


@pytest.mark.parametrize("count", [60, 8])
def test_replicates_with_a_jitter_in_their_inputs_are_pooled(count):
    generator = np.random.default_rng(3)
    sites = np.repeat(X[:count], 240 // count, axis=0) + 1e-7 * generator.standard_normal((240, 2))
    emulator = lg.Emulator(sites, wave(sites) + 0.1 * generator.standard_normal(240))
    assert f"The 240 rows lie at {count} sites; replicates are pooled." in emulator.notes
    assert np.sqrt(emulator.predict(Q).noise_var.mean()) == pytest.approx(0.1, rel=0.2)


def test_close_rows_on_a_flat_response_are_no_copies():
    sites = np.append(np.linspace(0, 1, 30), 0.001)
    assert lg.Emulator(sites, np.zeros(31)).settings.n == 31


@pytest.mark.parametrize("mean", MEANS)
def test_pooled_replicates_equal_the_gp_on_all_rows(mean):
    rows = np.repeat(np.arange(20), 1 + np.arange(20) % 3)
    response = y[rows] + 0.1 * np.random.default_rng(0).standard_normal(len(rows))
    model = lg.Settings.paper(
        nugget=0.02, mean=mean, theta=0.3, theta_range=(0.01, 9), theta_prior=(2, 1)
    )
    apart = lg.Emulator(X[rows], response, model)
    pooled = apart.replace(pool_replicates=True)
    for run in (lambda e: e.predict(Q), lambda e: e.leave_one_out()):
        for name in ("mean", "var", "df", "theta"):
            assert_allclose(getattr(run(pooled), name), getattr(run(apart), name), rtol=1e-6)


@pytest.fixture(scope="module", params=[lg.Settings(), lg.Settings.paper()])
def without_nugget(request):
    sites = np.linspace(0, 1, 2000)
    return lg.Emulator(sites, np.sin(3 * sites), request.param.replace(nugget=0, kernel="gaussian"))


@pytest.mark.parametrize("method", METHODS)
def test_a_zero_nugget_is_raised_as_needed_and_reported(without_nugget, method):
    emulator = without_nugget.replace(method=method)
    points = np.append(Q[:, 0], emulator.X[5])
    prediction = emulator.predict(points)
    assert_allclose(prediction.mean, np.sin(3 * points), atol=1e-5)
    assert np.all((prediction.var > 0) & (prediction.nugget > 0) & (prediction.nugget < 1e-9))
    assert "nugget was raised" in prediction.notes[0]
    assert "nugget was raised" in emulator.notes[-1]
    assert np.isfinite(emulator.trace(0.3).condition).all()


def test_only_the_hard_location_has_its_nugget_raised():
    sites = np.append(np.arange(60.0), 0.0)
    model = lg.Settings.paper(method="nn", n=8, nugget=0, theta=1, fit_theta=False)
    prediction = lg.Emulator(sites, np.sin(sites), model).predict([1.0, 40.0])
    assert (prediction.nugget > 0).tolist() == [True, False]
    assert_allclose(prediction.mean, np.sin([1, 40]))


@pytest.mark.parametrize("count", [2, 3, 4, 5, 7, 12, 49])
@pytest.mark.parametrize("method", METHODS)
def test_a_handful_of_rows(method, count):
    sites = np.linspace(0, 1, count)
    emulator = lg.Emulator(sites, 3 + sites, lg.Settings(method=method))
    prediction = emulator.predict([0.45])
    assert abs(prediction.mean[0] - 3.45) < 0.05
    assert 0 < prediction.sd[0] < 1
    assert np.isfinite(emulator.leave_one_out().interval()).all()
    assert np.isfinite(emulator.trace(0.45).sd).all()


def test_all_rows_at_one_location():
    prediction = lg.Emulator(np.ones((40, 2)), y[:40]).predict([1, 1])
    assert prediction.mean[0] == pytest.approx(y[:40].mean())
    assert prediction.sd[0] == pytest.approx(y[:40].std(), rel=0.3)


def test_vectors_columns_and_integers():
    sites, response = np.arange(0, 200, 2), np.arange(100) ** 2
    expected = lg.Emulator(sites[:, None] * 1.0, response * 1.0).predict([[51.0], [7.0]])
    assert_same_bits(lg.Emulator(sites, response[:, None]).predict([51, 7]), expected)
    assert_allclose(expected.mean, [25.5**2, 3.5**2], rtol=1e-3)


def test_data_frames_are_matched_by_name(plain):
    emulator = lg.Emulator(pd.DataFrame(X, columns=["a", "b"]), pd.Series(y))
    queries = pd.DataFrame({"label": "text", "b": Q[:, 1], "a": Q[:, 0]})
    assert_same_bits(emulator.predict(queries, keep_sites=True), plain)
    assert emulator.predict(queries.iloc[3]).mean == plain.mean[3]
    with pytest.raises(lg.InputError, match="no column 'a'"):
        emulator.predict(queries.drop(columns="a"))


def test_the_callers_arrays_are_neither_changed_nor_kept(plain):
    inputs, response, queries = X.copy(), y.copy(), Q.copy()
    emulator = lg.Emulator(inputs, response)
    emulator.predict(queries)
    for used, original in [(inputs, X), (response, y), (queries, Q)]:
        assert_array_equal(used, original)
        used[:] = 0
    assert_same_bits(emulator.replace(seed=1).replace(seed=0).predict(Q, keep_sites=True), plain)


@pytest.fixture(scope="module")
def ramp():
    return lg.Emulator(X, np.maximum(0, X[:, 0] - 0.7))


@pytest.mark.parametrize("mean", ["constant", "linear"])
@pytest.mark.parametrize("method", METHODS)
def test_far_outside_the_data_the_interval_is_wide(ramp, method, mean):
    emulator = ramp.replace(method=method, mean=mean)
    prediction = emulator.predict([[-30, 0.5], [1e9, -1e9], [1e300, 0]])
    assert np.isfinite(prediction.interval()).all()
    assert np.all(prediction.sd >= 0.99 * ramp.y.std())


@settings(max_examples=40, derandomize=True, deadline=None)
@given(
    count=st.integers(2, 120),
    dimension=st.integers(1, 5),
    levels=st.sampled_from([2, 4, 1000]),
    model=st.builds(
        lg.Settings,
        method=st.sampled_from(METHODS),
        mean=st.sampled_from(MEANS),
        nugget=st.sampled_from([0, "global", "local"]),
        scale=st.sampled_from(["none", "range", "learned"]),
        pool_replicates=st.booleans(),
        n=st.integers(6, 30),
    ),
)
def test_any_table_and_any_model_give_finite_answers(count, dimension, levels, model):
    generator = np.random.default_rng(count)
    sites = generator.integers(0, levels, (count, dimension))
    emulator = lg.Emulator(sites, generator.integers(0, levels, count), model)
    for prediction in (emulator.predict(sites[:5] + 0.25), emulator.leave_one_out([0, 1])):
        assert np.isfinite([prediction.mean, prediction.var, prediction.theta]).all()
        assert np.all(prediction.var >= 0)


def test_the_papers_model_fails_where_the_automatic_one_does_not():
    units = np.array([1e-3, 1e3])
    errors = [
        rmse(lg.Emulator(X * units, y + 1e6, model).predict(Q * units), wave(Q) + 1e6)
        for model in (lg.Settings(), lg.Settings.paper())
    ]
    assert errors[0] < 0.03 < 0.3 < errors[1]
