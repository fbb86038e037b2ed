import naive
import numpy as np
import pytest
from designs import small_paper_model, wavy_design
from numpy.testing import assert_allclose, assert_array_equal

import lagp_engine as lg
from lagp_engine.settings import MEANS

X, y = wavy_design()
PATH = np.linspace([0.2, 0.3], [0.6, 0.7], 19)


@pytest.mark.parametrize("mean", MEANS)
def test_design_mean_and_covariance_agree_with_the_oracle(mean):
    emulator = lg.Emulator(X, y, small_paper_model(mean=mean, fit_theta=True))
    sites, scores = naive.search(X, y, PATH, emulator.settings)
    trace, joint = emulator.trace_joint(PATH), emulator.predict_joint(PATH)
    assert_array_equal(joint.sites, sites)
    assert_allclose(trace.scores, scores, rtol=1e-6)
    assert trace.var[-1] == pytest.approx(
        naive.local_gp(X, y, sites, emulator.settings).var(PATH).mean()
    )
    gp = naive.local_gp(X, y, sites, emulator.settings, joint.theta)
    assert_allclose(joint.mean, gp.mu(PATH), rtol=1e-8)
    assert_allclose(joint.cov, gp.cov(PATH), atol=1e-7 * joint.var.max())
    assert joint.df == gp.df


def test_a_path_of_one_point_is_an_ordinary_prediction():
    emulator = lg.Emulator(X, y)
    joint, single = emulator.predict_joint(PATH[:1]), emulator.predict(PATH[:1], keep_sites=True)
    assert_array_equal(joint.sites, single.sites[0])
    assert_allclose(joint.interval(), single.interval())


def test_samples_are_seeded_and_have_the_joint_moments():
    joint = lg.Emulator(X, y, small_paper_model()).predict_joint(PATH)
    assert_array_equal(joint.sample(3, seed=5), joint.sample(3, seed=5))
    assert not np.array_equal(joint.sample(3, seed=5), joint.sample(3, seed=6))
    for of, noise in [("observation", 0), ("function", joint.noise_var)]:
        paths = joint.sample(40_000, of=of)
        assert_allclose(paths.mean(axis=0), joint.mean, atol=0.03 * joint.sd.max())
        assert_allclose(
            np.cov(paths.T), joint.cov - noise * np.eye(19), atol=0.04 * joint.var.max()
        )


@pytest.mark.parametrize(("method", "used"), [("nn", "nn"), ("mspe", "alc"), ("template", "alc")])
def test_nn_takes_the_rows_nearest_to_the_path_and_the_others_say_that_they_use_alc(method, used):
    (X, y), path = wavy_design(), np.linspace([0.2, 0.3], [0.6, 0.5], 7)
    emulator = lg.Emulator(X, y, small_paper_model(method=method))
    joint, trace = emulator.predict_joint(path), emulator.trace_joint(path)
    nearest = np.linalg.norm(X[:, None] - path, axis=2).min(axis=1).argsort()[:18]
    assert joint.method == trace.method == used
    assert np.array_equal(joint.sites, nearest) == (used == "nn")
    assert_allclose(joint.mean, naive.GP(X[joint.sites], y[joint.sites], 0.15, 1e-3).mu(path))
