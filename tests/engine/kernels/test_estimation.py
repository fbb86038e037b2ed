"""Local θ and η, the stages, and loess."""

import dataclasses

import naive
import numpy as np
import pytest
from designs import small_paper_model, uniform, wave, wavy_design
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, stats

import lagp_engine as lg
from lagp_engine.data import get_function
from lagp_engine.kernels.estimation import NUGGET_PRIOR_SD
from lagp_engine.settings import KERNELS, MEANS

X, y = wavy_design(noise=0.02)
Q = uniform(40)


def log_prior(settings, theta):
    shape, rate = settings.theta_prior or (1, 0)
    return (shape - 1) * np.log(theta) - rate * theta


@pytest.mark.parametrize("prior", [None, (2.0, 3.0)])
@pytest.mark.parametrize("mean", MEANS)
@pytest.mark.parametrize("kernel", KERNELS)
def test_theta_maximises_the_oracles_posterior(kernel, mean, prior):
    model = small_paper_model(n=30, fit_theta=True, kernel=kernel, mean=mean, theta_prior=prior)
    emulator = lg.Emulator(X, y, model)
    settings, prediction = emulator.settings, emulator.predict(Q[:1], keep_sites=True)
    gp = naive.local_gp(X, y, prediction.sites[0], settings)

    def posterior(theta):
        return gp.at(theta).log_likelihood() + log_prior(settings, theta)

    best = optimize.minimize_scalar(
        lambda t: -posterior(np.exp(t)),
        bounds=np.log(settings.theta_range),
        options={"xatol": 1e-7},
    )
    assert prediction.theta[0] == pytest.approx(np.exp(best.x), rel=2e-4)
    assert prediction.var[0] == pytest.approx(gp.at(prediction.theta[0]).var(Q[:1])[0])
    thetas = [0.05, 0.4, 2.0]
    curve = emulator.log_likelihood(prediction.sites[0], thetas)
    assert_allclose(np.diff(curve), np.diff([posterior(theta) for theta in thetas]), rtol=1e-7)


@pytest.mark.parametrize(
    ("bounds", "expected"), [((1e-3, 0.02), 0.02), ((50, 90), 50), ((3, 3), 3)]
)
def test_theta_stays_within_its_range(bounds, expected):
    prediction = lg.Emulator(X, y, lg.Settings.paper(theta_range=bounds)).predict(Q[:5])
    assert_allclose(prediction.theta, expected)


def test_the_estimate_passes_over_a_minor_maximum():
    spike = get_function("spike")
    emulator, peak = lg.Emulator(*spike.design(), lg.Settings.paper()), np.array([[0.8, 0.6]])
    prediction, thetas = emulator.predict(peak, keep_sites=True), np.logspace(-4, 2, 200)
    best = thetas[emulator.log_likelihood(prediction.sites[0], thetas).argmax()]
    assert prediction.theta[0] == pytest.approx(best, rel=0.1)


def test_the_papers_defaults_come_from_the_squared_distances():
    settings = lg.Emulator(X, y, lg.Settings.paper()).settings
    squares = ((X[:, None] - X) ** 2).sum(axis=2)[np.triu_indices(len(X), 1)]
    assert settings.theta == pytest.approx(np.quantile(squares, 0.1))
    assert settings.theta_range == pytest.approx((squares.min() / 2, 5 * squares.max()))
    assert settings.theta_prior == pytest.approx((1.5, 3.907364 / squares.max()))


def test_a_local_nugget_maximises_the_joint_posterior():
    emulator = lg.Emulator(X, y, lg.Settings.paper(nugget="local", mean="constant"))
    prediction = emulator.predict(Q[:3], keep_sites=True)
    for sites, theta, nugget in zip(
        prediction.sites, prediction.theta, prediction.nugget, strict=True
    ):

        def misfit(logs, sites=sites):
            gp = naive.GP(X[sites], y[sites], *np.exp(logs), mean="constant")
            pull = 0.5 * ((logs[1] - np.log(emulator.nugget)) / NUGGET_PRIOR_SD) ** 2
            return pull - gp.log_likelihood() - log_prior(emulator.settings, gp.theta)

        best = optimize.minimize(misfit, np.log([theta, nugget]) + 0.2, method="Nelder-Mead")
        assert_allclose([theta, nugget], np.exp(best.x), rtol=1e-2)


def test_a_local_nugget_follows_noise_that_varies():
    sites = uniform(2000, seed=4)
    noise = np.where(sites[:, 0] < 0.5, 0.003, 0.3) * np.random.default_rng(0).standard_normal(2000)
    emulator = lg.Emulator(sites, wave(sites) + noise, lg.Settings(nugget="local", method="nn"))
    quiet, loud = np.sqrt(emulator.predict([[0.15, 0.5], [0.85, 0.5]]).noise_var)
    assert quiet == pytest.approx(0.003, rel=0.5)
    assert loud == pytest.approx(0.3, rel=0.5)


@pytest.mark.parametrize("span", [None, 0.4])
def test_stages_follow_the_papers_scheme(span):
    settings = small_paper_model(fit_theta=True, stages=2, smooth=span)
    emulator = lg.Emulator(X, y, settings)
    one_stage, theta = emulator.replace(stages=1, smooth=None), None
    for _ in range(2):
        stage = one_stage.predict(Q, keep_sites=True, theta=theta)
        start, theta = theta, emulator.smooth_theta(Q, stage.theta, span) if span else stage.theta
    prediction = emulator.predict(Q, keep_sites=True)
    assert_array_equal(prediction.sites, stage.sites)
    assert_array_equal(prediction.raw_theta, stage.theta)
    assert_array_equal(prediction.theta, theta)
    sites, _ = naive.search(X, y, Q[:1], dataclasses.replace(settings, theta=start[0]))
    assert_array_equal(prediction.sites[0], sites)
    assert prediction.mean[0] == pytest.approx(
        naive.local_gp(X, y, sites, settings, theta[0]).mu(Q[:1])[0]
    )


@pytest.mark.parametrize("dimension", [1, 2, 5])
def test_loess_agrees_with_the_oracle(dimension):
    emulator = lg.Emulator(*wavy_design(dimension=dimension), lg.Settings.paper())
    points = uniform(150, dimension)
    logs = np.sin(3 * points[:, 0]) + np.random.default_rng(0).standard_normal(150)
    smoothed = np.log(emulator.smooth_theta(points, np.exp(logs), 0.3))
    assert_allclose(smoothed, naive.loess(points, logs, 0.3), atol=1e-4)


def test_loess_keeps_a_plane_on_many_collinear_points():
    line = np.linspace([0, 0], [1, 0.5], 3000)
    theta = np.exp(1 + line[:, 0])
    assert_allclose(
        lg.Emulator(X, y, lg.Settings.paper()).smooth_theta(line, theta, 0.5), theta, 1e-6
    )


def test_intervals_are_student_t():
    prediction = lg.Emulator(X, y, small_paper_model(mean="linear")).predict(Q[:4])
    assert_array_equal(prediction.df, 15)
    for of, variance in [
        ("observation", prediction.var),
        ("function", prediction.var - prediction.noise_var),
    ]:
        expected = stats.t.interval(0.9, 15, prediction.mean, np.sqrt(variance * 13 / 15))
        assert_allclose(prediction.interval(0.9, of), expected)


def test_the_estimate_is_never_less_likely_than_its_start():
    surface = get_function("gramacy-lee")
    emulator = lg.Emulator(*surface.design("lhs", 500), lg.Settings.paper(n=20, candidates=120))
    prediction = emulator.predict(np.vstack([[0.3, -0.4], 4 * uniform(400) - 2]), keep_sites=True)
    for sites, theta in zip(prediction.sites, prediction.theta, strict=True):
        start, end = emulator.log_likelihood(sites, [emulator.settings.theta, theta])
        assert end > start - 2e-3
