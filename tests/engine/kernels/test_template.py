"""One greedy design's shape, used everywhere."""

import naive
import numpy as np
import pytest
from designs import assert_same_bits, rmse, small_paper_model, uniform, wave, wavy_design
from numpy.testing import assert_allclose, assert_array_equal

import lagp_engine as lg
from lagp_engine.data import get_function, sample
from lagp_engine.kernels.problem import new_pulse
from lagp_engine.kernels.tree import build_tree
from lagp_engine.running.templates import central_point

GRID = sample("grid", np.array([[0.0, 1.0], [0.0, 1.0]]), 33 * 33)
SMALL = small_paper_model(method="template")


def offsets_of(emulator):
    return emulator._solver.template(emulator.nugget, new_pulse())


@pytest.mark.parametrize("X", [GRID, uniform(600) ** 3, uniform(5000, 5), uniform(10, 1)], ids=len)
def test_each_pick_is_the_nearest_unused_row_to_its_aim(X):
    emulator = lg.Emulator(X, wave(X), SMALL)
    Q = np.vstack([uniform(3, X.shape[1]), X[:2], np.full(X.shape[1], 7.0)])
    prediction = emulator.predict(Q, keep_sites=True)
    for i, x in enumerate(Q[:, None]):
        sites = naive.follow_template(X, x, offsets_of(emulator))
        assert_array_equal(prediction.sites[i], sites)
        assert_array_equal(sites[:6], naive.nearest(X, x, 6))
        gp = naive.local_gp(X, wave(X), sites, emulator.settings)
        assert_allclose([prediction.mean[i], prediction.var[i]], [gp.mu(x)[0], gp.var(x)[0]])


def test_at_its_centre_it_is_the_alc_design():
    emulator = lg.Emulator(*wavy_design(), SMALL)
    centre = central_point(build_tree(emulator.X), 70)
    alc = emulator.replace(method="alc").trace(centre)
    assert_array_equal(emulator.trace(centre).sites, alc.sites)


def test_the_centre_is_neither_in_a_hole_nor_at_its_edge():
    square = uniform(6000) - 0.5
    ring = square[np.hypot(*square.T) > 0.2]
    centre = central_point(build_tree(ring), 200)
    assert np.hypot(*centre) > 0.28
    assert np.abs(centre).max() < 0.42


def test_a_trace_holds_the_sites_beyond_the_candidates_too():
    X = uniform(600) ** 3
    emulator, x = lg.Emulator(X, wave(X), SMALL.replace(candidates=18)), np.array([[0.99, 0.99]])
    trace = emulator.trace(x)
    assert_array_equal(trace.sites, emulator.predict(x, keep_sites=True).sites[0])
    assert len(trace.pool) > 18
    assert_allclose(trace.distance, np.sort(np.linalg.norm(X[trace.pool] - x, axis=1)))
    assert_array_equal(trace.pool[np.nanargmin(trace.scores, axis=1)], trace.sites[6:])
    steps = [naive.local_gp(X, wave(X), trace.sites[:size], SMALL) for size in trace.sizes]
    assert_allclose(trace.var, [gp.var(x)[0] for gp in steps], rtol=1e-7)


def test_it_leaves_out_stops_early_and_keeps_given_picks():
    X, y = wavy_design()
    emulator = lg.Emulator(X, y, SMALL)
    for row, sites in enumerate(emulator.leave_one_out([0, 1], keep_sites=True).sites):
        others = np.delete(np.arange(len(X)), row)
        expected = naive.follow_template(X[others], X[[row]], offsets_of(emulator))
        assert_array_equal(sites, others[expected])
        assert_array_equal(emulator.trace(X[row], leave_out=row).sites, sites)
    whole, short = emulator.trace(X[0]), emulator.replace(tolerance=0.02).trace(X[0])
    assert 6 <= len(short.sites) < 18
    assert_array_equal(short.sites, whole.sites[: len(short.sites)])
    sites = emulator.trace(X[0], start=whole.pool[60:63]).sites
    assert_array_equal(sites[:3], whole.pool[60:63])
    assert len(set(sites)) == 18


def test_other_locations_do_not_matter():
    Q, settings = uniform(20), SMALL.replace(fit_theta=True)
    one, other = (lg.Emulator(GRID, wave(GRID), settings) for _ in range(2))
    one.predict(Q[10:])
    assert_same_bits(one.predict(Q[:3], keep_sites=True), other.predict(Q[:3], keep_sites=True))
    assert_array_equal(one.predict(Q[::-1]).mean[::-1], one.predict(Q).mean)


@pytest.mark.parametrize("case", ["grid", "edges", "uneven"])
def test_on_gramacy_lee_it_is_as_accurate_as_alc(case):
    surface, Q = get_function("gramacy-lee"), 4 * uniform(300, seed=2) - 2
    X = 4 * uniform(20_000) ** 3 - 2 if case == "uneven" else surface.design()[0]
    if case == "edges":
        Q *= 1.98 / np.abs(Q).max(axis=1, keepdims=True)
    alc = lg.Emulator(X, surface(X), lg.Settings.paper(theta=0.7))
    template = alc.replace(method="template").predict(Q)
    assert rmse(template, surface(Q)) < 1.1 * rmse(alc.predict(Q), surface(Q))
