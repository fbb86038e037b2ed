"""Small seeded problems that many engine tests share."""

import numpy as np

import lagp_engine as lg


def wave(X):
    return np.sin(5 * X[:, 0]) + np.cos(3 * X[:, -1]) * X[:, 0] + 0.5


def uniform(count, dimension=2, seed=1):
    return np.random.default_rng(seed).random((count, dimension))


def wavy_design(count=300, dimension=2, noise=0.0, seed=0):
    X = uniform(count, dimension, seed)
    return X, wave(X) + noise * np.random.default_rng(seed + 100).standard_normal(count)


def small_paper_model(**changes):
    """Fixed θ and a short search, which the dense oracle can follow quickly."""
    small = {"n": 18, "candidates": 70, "theta": 0.15, "fit_theta": False}
    return lg.Settings.paper(**small | changes)


def rmse(prediction, truth):
    return np.sqrt(np.mean((prediction.mean - truth) ** 2))


def coverage(prediction, truth, of="observation"):
    lower, upper = prediction.interval(0.95, of)
    return np.mean((lower <= truth) & (truth <= upper))


def assert_same_bits(one, other):
    names = ("mean", "var", "df", "theta", "raw_theta", "input_thetas", "nugget", "noise_var")
    for name in (*names, "size", "sites"):
        np.testing.assert_array_equal(getattr(one, name), getattr(other, name), err_msg=name)
