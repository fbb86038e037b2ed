"""With anchors, every result is that of the exact GP on the anchors and the local design."""

from functools import partial

import naive
import numpy as np
import pytest
from designs import assert_same_bits, small_paper_model, uniform, wavy_design
from numpy.testing import assert_allclose, assert_array_equal

import lagp_engine as lg
from lagp_engine.running import solver
from lagp_engine.settings import KERNELS, MEANS, METHODS

X, y = wavy_design(200, noise=0.02)
Q = uniform(4)


def anchored(**changes):
    return lg.Emulator(X, y, small_paper_model(**{"anchors": 37, "mean": "constant"} | changes))


def exact(emulator, sites, without=-1):
    rows = np.setdiff1d(np.union1d(emulator.anchors, sites), [without])
    settings = emulator.settings
    return naive.GP(X[rows], y[rows], settings.theta, 1e-3, settings.kernel, settings.mean)


def assert_agrees(prediction, i, gp):
    """σ² is local, so the variance is compared as a multiple of the noise."""
    x = prediction.locations[[i]]
    assert prediction.mean[i] == pytest.approx(gp.mu(x)[0], rel=1e-8)
    assert prediction.var[i] / prediction.noise_var[i] == pytest.approx(gp.v(x)[0, 0] / 1e-3)
    assert prediction.df[i] == gp.df


@pytest.mark.parametrize(
    "changes",
    [{"mean": mean} for mean in MEANS]
    + [{"kernel": kernel} for kernel in KERNELS[1:]]
    + [{"method": method} for method in METHODS],
    ids=str,
)
def test_a_prediction(changes):
    emulator = anchored(**changes)
    prediction = emulator.predict(Q, keep_sites=True)
    assert len(np.unique(emulator.anchors)) == 37
    assert_array_equal(prediction.sites, anchored(**changes, anchors=0).predict(Q, 1, True).sites)
    for i, sites in enumerate(prediction.sites):
        assert_agrees(prediction, i, exact(emulator, sites))


@pytest.mark.parametrize("mean", MEANS)
def test_a_left_out_row_is_left_out_of_the_anchors_too(mean):
    emulator = anchored(mean=mean)
    rows = [*emulator.anchors[[0, 20]], np.setdiff1d(np.arange(200), emulator.anchors)[0]]
    prediction = emulator.leave_one_out(rows, keep_sites=True)
    for i, row in enumerate(rows):
        assert_agrees(prediction, i, exact(emulator, prediction.sites[i], without=row))


def test_an_anchor_keeps_its_other_replicates():
    rows, model = np.repeat(np.arange(20), 2), small_paper_model(mean="constant", anchors=20)
    response = y[rows] + 0.03 * np.random.default_rng(0).standard_normal(40)
    emulator = lg.Emulator(X[rows], response, model.replace(pool_replicates=True))
    gp = naive.GP(X[rows[1:]], response[1:], 0.15, 1e-3, mean="constant")
    assert emulator.leave_one_out([0]).mean == pytest.approx(gp.mu(X[:1]))


def test_with_every_row_an_anchor_the_designs_still_hold_their_picks():
    emulator = anchored(anchors=200)
    prediction, gp = emulator.predict(Q, keep_sites=True), exact(emulator, np.arange(200))
    assert_allclose(prediction.mean, gp.mu(Q))
    assert_allclose(prediction.var, gp.var(Q))
    assert {len(set(sites)) for sites in prediction.sites} == {18}


def test_a_trace_shows_the_anchored_gp_at_each_step():
    emulator = anchored()
    trace = emulator.trace(Q[0])
    for size, mean in zip(trace.sizes, trace.mean, strict=True):
        assert mean == pytest.approx(exact(emulator, trace.sites[:size]).mu(Q[:1])[0])
    assert trace.var[-1] == pytest.approx(emulator.predict(Q[0]).var[0])
    assert_allclose(emulator.replay(trace, Q[:1]).var[:-1, 0], trace.var)


def test_a_joint_design():
    emulator = anchored()
    joint = emulator.predict_joint(Q)
    gp = exact(emulator, joint.sites)
    assert_allclose(joint.mean, gp.mu(Q))
    assert_allclose(joint.cov / joint.noise_var, gp.v(Q) / 1e-3, atol=1e-7)


def test_growth_and_threads():
    small, points = anchored(n=10), uniform(150)
    grown = small.grow(small.predict(points, 1, keep_sites=True), 18)
    assert_same_bits(grown, anchored().predict(points, 3, keep_sites=True))


def test_in_an_unlearned_space_the_anchors_fit_their_own_theta():
    errors = [
        np.abs(anchored(theta=1e-3, fit_theta=fits).leave_one_out().mean - y).mean()
        for fits in (True, False)
    ]
    assert errors[0] < 0.03 < errors[1]


@pytest.mark.parametrize(
    "changes", [{}, {"stages": 2}, {"smooth": 0.5}, {"local_theta": "per_input"}]
)
def test_theta_is_the_one_that_made_the_prediction(changes):
    emulator = anchored(fit_theta=True, **changes)
    prediction = emulator.predict(Q, keep_sites=True)
    (theta,) = np.unique(prediction.input_thetas)
    for i, sites in enumerate(prediction.sites):
        rows = np.union1d(emulator.anchors, sites)
        gp = naive.GP(X[rows], y[rows], theta, 1e-3, mean="constant")
        assert prediction.mean[i] == pytest.approx(gp.mu(Q[[i]])[0])
    assert emulator.trace(Q[0]).prediction.theta == emulator.predict_joint(Q).theta == theta


@pytest.mark.parametrize("anchors", [37, 200])
@pytest.mark.parametrize("stages", [1, 2])
def test_the_designs_own_theta_comes_when_asked_for_and_changes_nothing(anchors, stages):
    emulator = anchored(fit_theta=True, anchors=anchors, stages=stages)
    plain, asked = emulator.predict(Q), emulator.predict(Q, design_theta=True)
    assert plain.design_theta is None
    assert_same_bits(plain, asked)
    assert_array_equal(asked.design_theta, emulator.replace(anchors=0).predict(Q).theta)


@pytest.mark.parametrize("changes", [{}, {"method": "mspe", "stages": 2}, {"mean": "linear"}])
def test_an_exact_model_gives_the_same_bits_without_its_searches(changes, monkeypatch):
    sites, response = wavy_design(90, noise=0.05)
    model = lg.Settings(anchors=90, kernel="matern52", **changes)
    emulator = lg.Emulator(np.vstack([sites, sites[:2]]), np.append(response, [0.3, 0.4]), model)
    calls = [
        partial(emulator.predict, 3 * uniform(30) - 1),
        partial(emulator.leave_one_out, [0, 5]),
    ]
    searched = [call(keep_sites=True) for call in calls]
    monkeypatch.delattr(solver, "predict_batch")
    for expected, call in zip(searched, calls, strict=True):
        for name in ("mean", "var", "df", "theta", "size", "extrapolated"):
            assert getattr(call(), name).tolist() == getattr(expected, name).tolist()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "model", [lg.Settings(anchors=1), lg.Settings.paper(anchors=1, calibrate=True)]
)
def test_one_anchor_is_enough(model):
    emulator = lg.Emulator(X[:40], y[:40], model)
    assert np.isfinite(emulator.leave_one_out().interval()).all()
