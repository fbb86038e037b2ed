"""The compiled building blocks."""

from functools import partial

import naive
import numba
import numpy as np
import pytest
from designs import uniform, wavy_design
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import lagp_engine as lg
from lagp_engine.fitting.ascent import Prior, with_prior
from lagp_engine.fitting.exact_likelihood import ExactLikelihood
from lagp_engine.fitting.local_fit import left_out_likelihood, ordered_likelihood
from lagp_engine.kernels.lanes import WIDTH
from lagp_engine.kernels.predict import correlate_panels
from lagp_engine.kernels.tree import build_tree, nearest_sites
from lagp_engine.settings import KERNELS


def correlations(kernel, s):
    panels = np.resize(s, (len(s) // WIDTH + 1, WIDTH))
    correlate_panels(KERNELS.index(kernel), panels)
    return panels.ravel()[: len(s)]


def test_exp_over_its_whole_range():
    s = np.concatenate([np.linspace(0, 708, 200_001), np.logspace(-320, 2, 5000)])
    assert_allclose(correlations("gaussian", s), np.exp(-s), rtol=1e-15, atol=0)
    beyond = correlations("gaussian", np.linspace(708, 710, 1000))
    assert np.all((beyond >= 0) & (beyond < 4e-308))


@pytest.mark.parametrize("kernel", KERNELS)
def test_correlation_values_and_extremes(kernel):
    points = np.linspace(0, 6, 500)[:, None]
    expected = naive.correlation(points, points[:1], 1.0, kernel)[:, 0]
    assert_allclose(correlations(kernel, points[:, 0] ** 2), expected, rtol=1e-14)
    assert correlations(kernel, np.array([0, 1e7, 1e300, np.inf])).tolist() == [1, 0, 0, 0]


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    count=st.integers(1, 6000),
    dimension=st.integers(1, 7),
    k=st.integers(1, 1100),
    levels=st.sampled_from([1, 2, 9, 10**9]),
    seed=st.integers(0, 99),
)
def test_neighbours_are_exact_with_ties_by_row(count, dimension, k, levels, seed):
    generator = np.random.default_rng(seed)
    points = generator.integers(0, levels, (count, dimension)) / levels
    centre = generator.choice([-3, 0, 0.25, 0.5], (1, dimension))
    skip, limit = generator.integers(0, count + 1, (2, 1))
    order = naive.nearest(points, centre, count)
    tree = build_tree(points)
    for allowed, found in [
        (order, nearest_sites(tree, centre, k)),
        (order[(order != skip) & (order < limit)], nearest_sites(tree, centre, k, skip, limit)),
    ]:
        assert_array_equal(found[0], np.append(allowed, np.full(k, -1))[:k])


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("likelihood", [ordered_likelihood, left_out_likelihood, ExactLikelihood])
def test_the_global_likelihoods_gradient_agrees_with_differences(kernel, likelihood):
    X, y = wavy_design(120, 3, noise=0.05)
    extra = np.arange(120) % 3
    observed = np.column_stack([y, 1 + extra, 0.004 * extra, 1 + extra / 2])
    logs = np.log([0.3, 2.0, 0.8, 0.01])
    objective = partial(
        with_prior, likelihood(X, observed, kernel, logs - 0.3), Prior(logs + 1, 2.0, 3.0)
    )
    differences = [
        (objective(logs + h).value - objective(logs - h).value) / 2e-5 for h in 1e-5 * np.eye(4)
    ]
    assert_allclose(objective(logs).gradient, differences, rtol=1e-5)


def test_after_warming_up_nothing_is_left_to_compile():
    from lagp_engine.kernels.predict import predict_batch

    lg.warm_up()
    assert lg.is_compiled()
    X, y = wavy_design()
    emulator = lg.Emulator(
        np.asfortranarray(X), y, lg.Settings(mean="linear", smooth=0.5, tolerance=1e-3)
    )
    emulator.predict(np.asfortranarray(uniform(9)).astype(np.float32))
    emulator.leave_one_out([1])
    emulator.predict_joint(uniform(3))
    assert [types[-1] for types in predict_batch.signatures].count(numba.none) == 1
