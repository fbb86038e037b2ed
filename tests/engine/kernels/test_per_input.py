"""A θ for each input, against the dense oracle."""

import naive
import numpy as np
import pytest
from designs import assert_same_bits, small_paper_model, uniform, wavy_design
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize

import lagp_engine as lg
from lagp_engine.kernels.estimation import NUGGET_PRIOR_SD
from lagp_engine.settings import KERNELS, METHODS

X, y = wavy_design(dimension=3, noise=0.02)
Q = uniform(30, 3)
x = np.array([[0.4, 0.55, 0.5]])
THETAS = np.array([0.15, 0.9, 0.4])


def emulator_with(X=X, y=y, **changes):
    return lg.Emulator(X, y, small_paper_model(**{"local_theta": "per_input"} | changes))


@pytest.mark.parametrize(
    ("kernel", "mean"),
    [("gaussian", "zero"), ("matern52", "linear"), ("matern32", "constant"), ("matern12", "zero")],
)
@pytest.mark.parametrize("method", ["alc", "mspe", "fisher"])
def test_every_step_agrees_with_the_oracle(method, kernel, mean):
    emulator = emulator_with(X, 7 * y, method=method, kernel=kernel, mean=mean, n=19)
    trace = emulator.trace(x, theta=THETAS)
    sites, scores = naive.search(X, 7 * y, x, emulator.settings, theta=THETAS)
    assert_array_equal(trace.sites, sites)
    assert_allclose(trace.scores, scores, rtol=1e-4, atol=1e-5 * np.nanmax(np.abs(scores)))
    steps = [naive.local_gp(X, 7 * y, sites[:j], emulator.settings, THETAS) for j in trace.sizes]
    assert_allclose(trace.mean, [gp.mu(x)[0] for gp in steps], rtol=1e-8)
    assert_allclose(trace.var, [gp.var(x)[0] for gp in steps], rtol=1e-7)
    assert_allclose(trace.condition, [np.linalg.cond(gp.K) for gp in steps], rtol=1e-8)
    assert_array_equal(trace.input_thetas, THETAS)
    assert trace.theta == pytest.approx(THETAS.prod() ** (1 / 3))


def test_the_terms_of_mspe():
    emulator = emulator_with(X, 7 * y, method="mspe")
    trace, used = emulator.trace(x, theta=THETAS), 0
    for step, size in enumerate(trace.sizes[:-1]):
        gp = naive.local_gp(X, 7 * y, trace.sites[:size], emulator.settings, THETAS)
        F, error = naive.information_matrix(gp), 0.0
        if np.linalg.eigvalsh(F).min() > 0:
            slope = naive.slopes(lambda theta, gp=gp: gp.at(theta).mu(x)[0], THETAS)
            error, used = slope @ np.linalg.solve(F, slope), used + 1
            log_det = trace.terms["log_det_information"][step]
            assert log_det == pytest.approx(np.linalg.slogdet(F)[1], abs=1e-4)
        assert trace.terms["theta_error"][step] == pytest.approx(error, rel=1e-4)
    assert used > 5


@pytest.mark.parametrize("method", METHODS)
def test_with_one_input_it_is_the_common_theta(method):
    emulator = emulator_with(X[:, :1], y, method=method, fit_theta=True)
    each = emulator.predict(Q[:, :1], keep_sites=True)
    common = emulator.replace(local_theta="common").predict(Q[:, :1], keep_sites=True)
    assert_array_equal(each.sites, common.sites)
    assert_allclose(each.input_thetas, common.input_thetas, rtol=1e-4)


@pytest.mark.parametrize(
    "changes",
    [{"kernel": kernel} for kernel in KERNELS]
    + [{"mean": "linear"}, {"theta_prior": None}, {"theta_range": (0.5, 1.5)}, {"nugget": "local"}],
)
def test_the_estimate_maximises_the_oracles_posterior(changes):
    emulator = emulator_with(fit_theta=True, n=35, **{"theta_range": (0.01, 30)} | changes)
    settings, prediction = emulator.settings, emulator.predict(x, keep_sites=True)
    (sites,), (thetas,), (nugget,) = prediction.sites, prediction.input_thetas, prediction.nugget
    shape, rate = settings.theta_prior or (1, 0)

    def gp_at(logs):
        thetas, nugget = np.exp(logs[:3]), np.exp(logs[3])
        return naive.GP(X[sites], y[sites], thetas, nugget, settings.kernel, settings.mean)

    def misfit(logs):
        prior = ((shape - 1) * logs[:3] - rate * np.exp(logs[:3])).sum()
        pull = 0.5 * ((logs[3] - np.log(emulator.nugget)) / NUGGET_PRIOR_SD) ** 2
        return pull - gp_at(logs).log_likelihood() - prior

    found = np.log([*thetas, nugget])
    bounds = [np.log(settings.theta_range)] * 3
    bounds.append((-20, 5) if settings.nugget == "local" else (found[3], found[3]))
    best = optimize.minimize(misfit, found - 0.3, bounds=bounds, jac="3-point", tol=1e-12)
    assert_allclose(found, best.x, atol=1e-2 if settings.nugget == "local" else 1e-3)
    assert prediction.theta[0] == pytest.approx(thetas.prod() ** (1 / 3))
    assert prediction.mean[0] == pytest.approx(gp_at(found).mu(x)[0])
    assert prediction.var[0] == pytest.approx(gp_at(found).var(x)[0])


def test_replicates_count_as_the_rows_that_they_are():
    twice = np.tile(X[:20], (2, 1))
    noisy = np.tile(y[:20], 2) + np.random.default_rng(0).normal(0, 0.03, 40)
    fixed = {"fit_theta": True, "theta_range": (0.01, 30), "theta_prior": (2, 1)}
    pooled = emulator_with(twice, noisy, n=20, pool_replicates=True, **fixed).predict(x)
    apart = emulator_with(twice, noisy, n=40, **fixed).predict(x)
    assert_allclose(pooled.input_thetas, apart.input_thetas, rtol=1e-4)


@pytest.mark.parametrize("span", [None, 0.5])
def test_later_stages_search_at_each_inputs_smoothed_theta(span):
    emulator = emulator_with(fit_theta=True, stages=2, smooth=span)
    thetas = emulator.replace(stages=1, smooth=None).predict(Q).input_thetas
    if span:
        smoothed = [naive.loess(Q, logs, span) for logs in np.log(thetas.T)]
        thetas = emulator.smooth_theta(Q, thetas, span)
        assert_allclose(np.log(thetas.T), smoothed, atol=1e-4)
    prediction = emulator.predict(Q, keep_sites=True)
    sites, _ = naive.search(X, y, Q[:1], emulator.settings, theta=thetas[0])
    assert_array_equal(prediction.sites[0], sites)
    gp = naive.local_gp(X, y, sites, emulator.settings, prediction.input_thetas[0])
    assert prediction.mean[0] == pytest.approx(gp.mu(Q[:1])[0])
    assert_allclose(prediction.theta, np.exp(np.log(prediction.input_thetas).mean(axis=1)))
    if not span:
        assert_array_equal(emulator.trace(Q[0]).sites, sites)


def test_growth_continues_at_each_inputs_theta(tmp_path):
    emulator = emulator_with(fit_theta=True)
    emulator.predict(Q[:2], keep_sites=True).save(tmp_path / "saved")
    before = lg.load_prediction(tmp_path / "saved")
    onward = emulator.settings.replace(n=26)
    sites, _ = naive.search(X, y, Q[:1], onward, before.sites[0], before.input_thetas[0])
    assert_array_equal(emulator.grow(before, 26).sites[0], sites)


@pytest.mark.parametrize(("first", "then"), [("common", "per_input"), ("per_input", "common")])
def test_designs_that_do_not_grow_keep_their_theta(first, then):
    before = emulator_with(fit_theta=True, local_theta=first).predict(Q, keep_sites=True)
    after = emulator_with(fit_theta=True, local_theta=then).grow(before, 20, budget=10)
    grew = after.size == 20
    assert_array_equal(after.input_thetas[~grew], before.input_thetas[~grew])
    assert np.ptp(after.input_thetas[grew], axis=1).all() == (then == "per_input")


def test_leave_one_out_equals_an_emulator_without_that_row():
    fixed = {"fit_theta": True, "theta_range": (0.01, 9), "theta_prior": None, "stages": 2}
    left_out = emulator_with(method="mspe", **fixed).leave_one_out([0])
    assert_same_bits(left_out, emulator_with(X[1:], y[1:], method="mspe", **fixed).predict(X[0]))


def test_a_joint_design_is_the_dense_gp_at_its_thetas():
    emulator, path = emulator_with(fit_theta=True, stages=2), np.linspace(Q[0], Q[1], 5)
    trace = emulator.trace_joint(path)
    joint = trace.prediction
    assert_array_equal(
        joint.sites, naive.search(X, y, path, emulator.settings, theta=trace.input_thetas)[0]
    )
    gp = naive.local_gp(X, y, joint.sites, emulator.settings, joint.input_thetas)
    assert_allclose(joint.mean, gp.mu(path))
    assert_allclose(joint.cov, gp.cov(path), rtol=1e-6, atol=1e-12)


def test_a_constant_input_takes_the_geometric_mean():
    with_constant = emulator_with(np.insert(X, 1, 5.0, axis=1), y, fit_theta=True, stages=2)
    prediction = with_constant.predict(np.insert(Q, 1, 5.0, axis=1))
    expected = emulator_with(fit_theta=True, stages=2).predict(Q)
    assert_array_equal(np.delete(prediction.input_thetas, 1, axis=1), expected.input_thetas)
    assert_array_equal(prediction.input_thetas[:, 1], expected.theta)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("changes", [{"nugget": 0.0}, {"mean": "constant", "theta": 1e-9}])
def test_awkward_data_gives_finite_answers(method, changes):
    levels = np.round(X * 3) / 3
    for response in (y, np.ones(len(y))):
        emulator = emulator_with(levels, response, method=method, fit_theta=True, **changes)
        prediction = emulator.predict([levels[0], Q[0], [1e9, 0, 0]])
        assert np.isfinite([prediction.mean, prediction.var, *prediction.input_thetas.T]).all()


def test_the_shapes_of_theta():
    emulator = emulator_with()
    assert_array_equal(emulator.predict(Q[:2], theta=THETAS).input_thetas, [THETAS] * 2)
    assert_array_equal(emulator.predict(Q[:2], theta=[1, 2]).input_thetas, [[1] * 3, [2] * 3])
    with pytest.raises(lg.InputError, match=r"shape \(3, 1\) or \(1, 3\)"):
        emulator.predict(Q[:3], theta=THETAS)
    with pytest.raises(lg.InputError, match="one per input"):
        emulator.predict(Q, theta=[1, 2])
    with pytest.raises(lg.InputError, match='local_theta="per_input"'):
        emulator.replace(local_theta="common").predict(Q, theta=[THETAS])
