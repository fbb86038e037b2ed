import json
from pathlib import Path

import naive
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import lagp_engine as lg

FOLDER = Path(__file__).parent / "reference"


@pytest.fixture(scope="module", params=["borehole", "gramacy_lee"])
def case(request):
    design, queries = (
        np.loadtxt(FOLDER / f"{request.param}_{part}.csv", delimiter=",", skiprows=1)
        for part in ("design", "queries")
    )
    expected = json.loads((FOLDER / f"{request.param}_expected.json").read_text())
    emulator = lg.Emulator(design[:, :-1], design[:, -1], lg.Settings.paper(**expected["settings"]))
    expected["per_input"] = json.loads((FOLDER / f"{request.param}_per_input.json").read_text())
    return emulator, queries[:, : design.shape[1] - 1], expected


@pytest.mark.parametrize("method", ["nn", "alc", "mspe", "fisher"])
def test_sites_mean_and_variance_at_fixed_theta(case, method):
    emulator, queries, expected = case
    prediction = emulator.replace(method=method, fit_theta=False).predict(queries, keep_sites=True)
    assert_array_equal(prediction.sites, expected[method]["sites"])
    assert_allclose(prediction.mean, expected[method]["mean"], rtol=1e-5)
    assert_allclose(prediction.var, expected[method]["var"], rtol=1e-5)


@pytest.mark.parametrize("method", ["nn", "alc", "fisher"])
def test_fitted_theta(case, method):
    emulator, queries, expected = case
    prediction, fitted = (
        emulator.replace(method=method).predict(queries),
        expected[method]["fitted"],
    )
    assert_allclose(prediction.theta, fitted["theta"], rtol=1e-4)
    assert_allclose(prediction.mean, fitted["mean"], rtol=1e-5)
    assert_allclose(prediction.var, fitted["var"], rtol=1e-5)


@pytest.mark.parametrize(("method", "unordered"), [("nn", 50), ("alc", 6)])
def test_a_theta_for_each_input(case, method, unordered):
    emulator, queries, expected = case
    emulator = emulator.replace(method=method, local_theta="per_input")
    start, expected = expected["per_input"]["start"], expected["per_input"][method]
    fixed = emulator.replace(fit_theta=False).predict(queries, keep_sites=True, theta=start)
    sites = np.array(expected["sites"])
    assert_array_equal(np.sort(fixed.sites[:, :unordered]), np.sort(sites[:, :unordered]))
    assert_array_equal(fixed.sites[:, unordered:], sites[:, unordered:])
    assert_allclose([fixed.mean, fixed.var], [expected["mean"], expected["var"]], rtol=1e-5)

    fitted, expected = emulator.predict(queries, theta=start), expected["fitted"]
    # R's optimiser stops a little short of the top. Of several, it may find a lower one.
    same = np.isclose(fitted.input_thetas, expected["input_thetas"], rtol=1e-2).all(axis=1)
    shape, rate = emulator.settings.theta_prior
    for i in np.flatnonzero(~same):
        ours, theirs = (
            naive.local_gp(emulator.X, emulator.y, sites[i], emulator.settings, at).log_likelihood()
            + ((shape - 1) * np.log(at) - rate * at).sum()
            for at in (fitted.input_thetas[i], np.array(expected["input_thetas"][i]))
        )
        assert ours > theirs
    assert same.sum() >= 11
    assert_allclose(fitted.mean[same], np.array(expected["mean"])[same], rtol=1e-4)
    assert_allclose(fitted.var[same], np.array(expected["var"])[same], rtol=1e-2)


def test_observed_information(case):
    emulator, queries, expected = case
    one_step_on = emulator.replace(method="mspe", n=51)
    information = [one_step_on.trace(x).terms["information"][-1] for x in queries]
    assert_allclose(information, expected["mspe"]["observed_information"], rtol=1e-8)
