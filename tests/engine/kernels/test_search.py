"""The compiled search against the dense oracle."""

import naive
import numpy as np
import pytest
from designs import small_paper_model, uniform, wavy_design
from numpy.testing import assert_allclose, assert_array_equal

import lagp_engine as lg
from lagp_engine.settings import KERNELS, MEANS, METHODS

X, y = wavy_design()
x = np.array([[0.4, 0.55]])


@pytest.mark.parametrize("mean", MEANS)
@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("method", [name for name in METHODS if name != "template"])
def test_every_step_agrees_with_the_oracle(method, kernel, mean):
    emulator = lg.Emulator(X, y, small_paper_model(method=method, kernel=kernel, mean=mean))
    trace = emulator.trace(x)
    sites, scores = naive.search(X, y, x, emulator.settings)
    assert_array_equal(trace.sites, sites)
    assert_array_equal(trace.pool, naive.nearest(X, x, 70))
    assert_allclose(trace.scores, scores, rtol=1e-5, atol=1e-6 * np.nanmax(np.abs(scores)))
    steps = [naive.local_gp(X, y, sites[:size], emulator.settings) for size in trace.sizes]
    assert_allclose(trace.mean, [gp.mu(x)[0] for gp in steps], rtol=1e-8)
    assert_allclose(trace.var, [gp.var(x)[0] for gp in steps], rtol=1e-7)
    assert_array_equal(trace.df, [gp.df for gp in steps])
    assert_allclose(trace.condition, [np.linalg.cond(gp.K) for gp in steps], rtol=1e-8)


@pytest.mark.parametrize("mean", ["zero", "linear"])
@pytest.mark.parametrize("kernel", KERNELS)
def test_derivatives_agree_with_differences(kernel, mean):
    emulator = lg.Emulator(X, 7 * y, small_paper_model(method="mspe", kernel=kernel, mean=mean))
    trace = emulator.trace(x)
    for step, size in enumerate(trace.sizes[:-1]):
        gp = naive.local_gp(X, 7 * y, trace.sites[:size], emulator.settings)
        pick, terms = X[trace.sites[[size]]], {k: v[step] for k, v in trace.terms.items()}
        mean_slope = naive.slope(lambda theta, gp=gp: gp.at(theta).mu(x)[0], gp.theta)
        assert terms["mean_slope"] == pytest.approx(mean_slope, rel=1e-5, abs=1e-9)
        assert terms["information"] == pytest.approx(naive.information(gp), rel=1e-5, abs=1e-3)
        expected = naive.expected_information(gp, pick)[0]
        assert terms["expected_information"] == pytest.approx(expected, rel=1e-5, abs=1e-3)
        assert terms["psi"] == pytest.approx(gp.psi)
        v = gp.v(np.vstack([x, pick]))
        assert_allclose(
            [terms[k] for k in ("variance", "covariance", "site_variance")], v.flat[[0, 1, 3]], 1e-6
        )


def test_mspe_is_alc_while_the_information_is_negative():
    emulator = lg.Emulator(X, y, small_paper_model(method="mspe", theta=40.0))
    trace = emulator.trace(x)
    terms, negative = trace.terms, trace.terms["information"] <= 0
    assert negative.any()
    first_term = terms["psi"] * (terms["variance"] - terms["reduction"]) / (terms["df"] - 2)
    assert_allclose(terms["score"][negative], first_term[negative])


@pytest.mark.parametrize("method", METHODS)
def test_trace_and_predict_run_the_same_search(method):
    emulator = lg.Emulator(X, y, lg.Settings.paper(method=method, stages=2))
    trace, prediction = emulator.trace(x), emulator.predict(x, keep_sites=True)
    assert_array_equal(trace.sites, prediction.sites[0])
    assert_array_equal(trace.prediction.mean, prediction.mean)
    assert_array_equal(trace.prediction.theta, prediction.theta)


@pytest.mark.parametrize("mean", MEANS)
@pytest.mark.parametrize("method", METHODS)
def test_with_all_rows_it_is_the_exact_gp(method, mean):
    settings, Q = small_paper_model(method=method, mean=mean, n=70), uniform(5)
    prediction = lg.Emulator(X[:70], y[:70], settings).predict(Q)
    exact = naive.local_gp(X, y, np.arange(70), settings)
    assert_allclose(prediction.mean, exact.mu(Q), rtol=1e-8)
    assert_allclose(prediction.var, exact.var(Q), rtol=1e-7)


@pytest.mark.parametrize("method", ["nn", "alc", "mspe"])
def test_a_tolerance_stops_where_the_oracle_stops(method):
    settings = small_paper_model(method=method, n=40, tolerance=0.012)
    emulator, Q = lg.Emulator(X, y, settings), uniform(6)
    prediction = emulator.predict(Q, keep_sites=True)
    assert len(set(prediction.size)) > 1
    for i, size in enumerate(prediction.size):
        sites, _ = naive.search(X, y, Q[[i]], settings)
        assert_array_equal(prediction.sites[i], [*sites, *[-1] * (40 - size)])
        assert prediction.var[i] == pytest.approx(
            naive.local_gp(X, y, sites, settings).var(Q[[i]])[0]
        )
        assert emulator.trace(Q[i]).sizes[-1] == size


def test_given_first_picks_are_kept_and_continued():
    emulator = lg.Emulator(X, y, small_paper_model())
    start = emulator.trace(x).pool[[0, 1, 2, 3, 4, 5, 60, 33]]
    assert_array_equal(
        emulator.trace(x, start=start).sites, naive.search(X, y, x, emulator.settings, start)[0]
    )


def test_a_slope_that_the_first_sites_cannot_see_joins_later():
    levels = np.column_stack([X[:, 0], np.round(X[:, 1] * 3) / 3])
    plane = 1 + 2 * levels[:, 0] - 3 * levels[:, 1]
    trace = lg.Emulator(levels, plane, small_paper_model(mean="linear", candidates=200)).trace(
        [0.5, 0.4]
    )
    assert (trace.sizes - trace.df)[[0, -1]].tolist() == [2, 3]
    assert trace.mean[-1] == pytest.approx(0.8)
    assert trace.prediction.mean[0] == pytest.approx(0.8)


def test_leave_one_out_equals_an_emulator_without_that_row():
    settings, rows = (
        small_paper_model(fit_theta=True, theta_range=(0.01, 9), theta_prior=None),
        [3, 250],
    )
    emulator = lg.Emulator(X, y, settings)
    left_out = emulator.leave_one_out(rows, keep_sites=True)
    for i, row in enumerate(rows):
        others = np.delete(np.arange(len(X)), row)
        alone = lg.Emulator(X[others], y[others], settings).predict(X[row], keep_sites=True)
        assert_array_equal(left_out.sites[i], others[alone.sites[0]])
        assert_allclose([left_out.mean[i], left_out.var[i]], [alone.mean[0], alone.var[0]])
        assert_array_equal(emulator.trace(X[row], leave_out=row).sites, left_out.sites[i])


def test_condition_numbers_can_be_asked_for_at_some_sizes():
    trace = lg.Emulator(*wavy_design(), lg.Settings.paper()).trace([0.4, 0.6])
    assert_array_equal(trace.condition_at(trace.sizes[::7]), trace.condition[::7])
    with pytest.raises(lg.InputError, match="has 50 sites"):
        trace.condition_at([51])
