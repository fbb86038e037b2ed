"""What the automatic model learns."""

import threading

import naive
import numpy as np
import pytest
from designs import coverage, rmse, uniform, wave, wavy_design

import lagp_engine as lg
from lagp_engine.data import get_function
from lagp_engine.studies.exact import predict_exact


@pytest.mark.parametrize("kernel", ["gaussian", "matern32", "matern12"])
def test_it_recovers_the_process_that_drew_the_data(kernel):
    X, lengths = uniform(1200), np.array([0.1, 0.4])
    K = naive.correlation(X / lengths, X / lengths, 1.0, kernel) + 1e-4 * np.eye(len(X))
    y = np.linalg.cholesky(K) @ np.random.default_rng(0).standard_normal(len(X))
    emulator = lg.Emulator(X * [1, 500], y)
    assert emulator.settings.kernel == kernel
    found = emulator.lengthscales / [1, 500]
    assert found[1] / found[0] == pytest.approx(4, rel=0.3)
    if kernel != "matern12":  # One rough draw tells neither its range from its variance, nor its η.
        assert found == pytest.approx(lengths, rel=0.3)
        assert 3e-5 < emulator.nugget < 3e-4


def test_an_idle_input_has_no_relevance():
    relevance = lg.Emulator(*wavy_design(600, 3, noise=0.02)).relevance
    assert relevance[1] < 0.05 < 0.3 < min(relevance[0], relevance[2])


def test_the_nugget_runs_from_deterministic_to_noisy():
    assert lg.Emulator(*wavy_design(600)).nugget < 1e-9
    assert lg.Emulator(*wavy_design(600, noise=1.0)).nugget > 0.3


@pytest.fixture(scope="module")
def noisy():
    return lg.Emulator(*wavy_design(1500, noise=0.2))


@pytest.mark.parametrize("method", ["nn", "alc", "mspe"])
def test_intervals_are_honest_on_noisy_data(noisy, method):
    emulator = noisy.replace(method=method)
    Q, observed = wavy_design(1000, noise=0.2, seed=7)
    prediction = emulator.predict(Q)
    assert 0.92 <= coverage(prediction, observed) <= 0.98
    assert coverage(prediction, wave(Q), of="function") >= 0.88
    assert np.sqrt(prediction.noise_var.mean()) == pytest.approx(0.2, rel=0.1)
    assert np.median(np.sqrt(prediction.var - prediction.noise_var)) < 0.06


def test_borehole():
    borehole = get_function("borehole")
    Q, truth = borehole.design(size=1000, seed=1)
    prediction = lg.Emulator(*borehole.design()).predict(Q)
    assert rmse(prediction, truth) < 0.018
    assert 0.92 <= coverage(prediction, truth) <= 0.98


def test_calibration_mends_the_papers_intervals():
    surface = get_function("gramacy-lee")
    paper = lg.Emulator(*surface.design(plan="lhs", size=8000), lg.Settings.paper())
    Q, truth = surface.design(plan="uniform", size=1000, seed=1)
    assert coverage(paper.predict(Q), truth) > 0.99
    assert 0.92 <= coverage(paper.replace(calibrate=True).predict(Q), truth) <= 0.98


def test_at_a_sharp_feature_a_local_theta_pays_and_anchors_stay_away():
    spike = get_function("spike")
    emulator = lg.Emulator(*spike.design(), lg.Settings(calibrate=False))
    Q, truth = spike.design(plan="uniform", size=3000, seed=1)
    assert (emulator.settings.anchors, len(emulator.anchors)) == (0, 0)
    assert "without anchors" in emulator.summary
    assert rmse(emulator.predict(Q), truth) < rmse(
        emulator.replace(fit_theta=False).predict(Q), truth
    )


@pytest.mark.parametrize("seed", [3, 7])
def test_skewed_inputs_get_a_kernel_that_does_not_swing(seed):
    generator = np.random.default_rng(seed)
    points = np.exp(1.5 * generator.standard_normal((1500, 2)))
    response = np.log(points[:, 0]) + np.sin(np.log(points[:, 1]))
    response += 0.05 * generator.standard_normal(1500)
    prediction = lg.Emulator(points[:1000], response[:1000]).predict(points[1000:])
    assert rmse(prediction, response[1000:]) < 0.4 * response.std()


def test_a_few_hundred_rows_do_as_well_as_an_exact_gp():
    (X, y), Q = wavy_design(250, 4), uniform(2000, 4)
    emulator = lg.Emulator(X, y)
    prediction = emulator.predict(Q, keep_sites=True)
    assert rmse(prediction, wave(Q)) < 1.1 * rmse(predict_exact(emulator, Q), wave(Q))
    assert {len(set(sites)) for sites in prediction.sites} == {50}
    assert "One exact GP takes in all 250 sites" in emulator.summary


def test_building_reports_progress_and_stops_when_told():
    X, y = wavy_design(150, noise=0.05)
    shares = []
    lg.Emulator(X, y, progress=lambda done, total: shares.append(done / total))
    assert shares == sorted(shares)
    assert len(set(shares)) > 5
    assert shares[-1] == 1

    def stop(done, total):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        lg.Emulator(X, y, progress=stop)
    assert not [thread for thread in threading.enumerate() if "lagp-build" in thread.name]
