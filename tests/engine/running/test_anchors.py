"""With anchors, every result is that of the exact GP on the anchors and the local design."""

import naive
import numpy as np
import pytest
from designs import assert_same_bits, small_paper_model, uniform, wavy_design
from numpy.testing import assert_allclose, assert_array_equal

import lagp_engine as lg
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


@pytest.mark.parametrize("changes", [{}, {"method": "mspe", "stages": 2}, {"mean": "linear"}])
def test_an_exact_model_gives_the_same_bits_without_its_searches(changes):
    emulator = lg.Emulator(*wavy_design(90, noise=0.05), lg.Settings(anchors=90, **changes))
    Q = 3 * uniform(30) - 1
    searched, direct = emulator.predict(Q, keep_sites=True), emulator.for_many_values().predict(Q)
    for name in ("mean", "var", "df", "size", "extrapolated"):
        assert getattr(searched, name).tolist() == getattr(direct, name).tolist()
