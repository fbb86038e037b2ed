"""The automatic model depends on neither the order of the rows nor their last digits."""

import numpy as np
import pytest
from designs import uniform
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import lagp_engine as lg
from benchmarks import hard_designs as hard

LAYOUTS = {
    "latin": lambda rng: hard.latin(rng, 90, 3),
    "grid": lambda rng: hard.factorial(5, 3),
    "sweeps": lambda rng: hard.sweeps(hard.latin(rng, 9, 2), 12),
    "replicates": lambda rng: hard.latin(rng, 25, 3).repeat(12, axis=0),
    "crowd": lambda rng: np.vstack([hard.latin(rng, 40, 3), rng.normal(0.6, 0.01, (60, 3))]),
}
Q = uniform(100, 3)
models = st.sampled_from(
    [lg.Settings(), lg.Settings(anchors=0, n=20), lg.Settings(anchors=30, n=20)]
)


def runs(layout, seed, noise):
    rng = np.random.default_rng(seed)
    X = LAYOUTS[layout](rng)
    return rng, X, noise * rng.normal(size=len(X))


@pytest.mark.parametrize("layout", LAYOUTS)
@settings(max_examples=3, derandomize=True, deadline=None)
@given(
    seed=st.integers(0, 1000), noise=st.sampled_from([0.02, 0]), model=models, groups=st.booleans()
)
def test_the_order_of_the_rows_changes_nothing(layout, seed, noise, model, groups):
    rng, X, errors = runs(layout, seed, noise)
    y, order = hard.decay(X) + errors, rng.permutation(len(X))
    one, other = (
        lg.Emulator(X[rows], y[rows], model, groups=rows // 10 if groups else None)
        for rows in (np.arange(len(X)), order)
    )
    a, b = one.predict(Q, keep_sites=True), other.predict(Q, keep_sites=True)
    assert_array_equal([a.mean, a.var, a.extrapolated], [b.mean, b.var, b.extrapolated])
    assert_array_equal(X[a.sites], other.X[b.sites])
    assert (one.summary, one.validation.rmse) == (other.summary, other.validation.rmse)
    assert_array_equal(one.validation.withheld(0), np.sort(order[other.validation.withheld(0)]))


@pytest.mark.parametrize("layout", LAYOUTS)
@settings(max_examples=3, derandomize=True, deadline=None)
@given(seed=st.integers(0, 1000), noise=st.sampled_from([0.02, 0]))
def test_a_disturbance_of_a_millionth_changes_little(layout, seed, noise):
    rng, X, errors = runs(layout, seed, noise)
    moved = X + 1e-6 * rng.normal(size=X.shape)
    one, other = (lg.Emulator(U, hard.decay(U) + errors) for U in (X, moved))
    a, b = one.predict(Q), other.predict(Q)
    assert np.median(np.abs(a.mean - b.mean) / a.sd) < 0.5
    assert_allclose(a.mean, b.mean, atol=0.1 * one.y.std())
    # Five levels hardly tell the kernels apart, and those differ most in their SDs between levels.
    assert abs(np.log(np.median(b.sd / a.sd))) < np.log(8 if layout == "grid" else 1.3)
    assert abs(np.log(other.validation.rmse / one.validation.rmse)) < np.log(1.5)
    assert_array_equal(X[one.validation.rows], X[other.validation.rows])
    assert np.mean(a.extrapolated != b.extrapolated) <= 0.02
    assert one.validation.held_out == other.validation.held_out
