import numpy as np
import pytest
from scipy.spatial.distance import cdist, pdist

import lagp_engine as lg
from lagp_engine.analysis.next_runs import suggestion_warnings
from lagp_engine.data import sample

SQUARE = [(0, 1)] * 2


def waves(a, b):
    return np.sin(7 * a) * np.cos(5 * b)


def mean_variance(X, theta, nugget):
    """Of the exact GP over the unit square, as a share of the prior's."""
    K = np.exp(-cdist(X, X, "sqeuclidean") / theta) + nugget * np.eye(len(X))
    k = np.exp(-cdist(X, sample("grid", SQUARE, 900), "sqeuclidean") / theta)
    return 1 - np.mean(np.sum(k * np.linalg.solve(K, k), axis=0))


@pytest.mark.parametrize("size", [15, 120], ids=["one design", "patches"])
def test_exploring_lowers_the_variance_nearly_as_much_as_exact_alc(quick, size):
    model = {"theta": 0.7 / size, "nugget": 1e-4}
    X = sample("uniform", SQUARE, size)
    emulator = quick(waves, X, None, scale="none", mean="zero", **model)
    exact, candidates = X, sample("grid", SQUARE, 144)
    for _ in range(3):
        trials = [np.vstack([exact, candidate]) for candidate in candidates[1::2]]
        exact = min(trials, key=lambda runs: mean_variance(runs, **model))
    before = mean_variance(X, **model)
    suggested = np.vstack([X, lg.suggest(emulator, 3, bounds=SQUARE)])
    gain = before - mean_variance(suggested, **model)
    assert gain > 0.85 * (before - mean_variance(exact, **model))


def test_a_batch_goes_into_a_gap_and_spreads_out_in_it(quick):
    X = sample("lhs", SQUARE, 900)
    X = X[np.hypot(*(X - 0.6).T) > 0.25]
    runs = lg.suggest(quick(waves, X, None, theta=0.02), 5)
    assert np.hypot(*(runs - 0.6).T).max() < 0.25
    assert pdist(runs).min() > 0.06


@pytest.mark.parametrize(("goal", "sign"), [("minimise", 1), ("maximise", -1)])
def test_seeking_improves_on_the_best_run(quick, goal, sign):
    def height(a, b):
        return sign * ((a - 0.3) ** 2 + (b - 0.7) ** 2)

    emulator = quick(height, SQUARE, 20)
    runs = lg.suggest(emulator, 4, goal)
    assert (sign * height(*runs.T)).min() < 0.1 * (sign * emulator.y).min()
    assert len(np.unique(runs, axis=0)) == 4


@pytest.mark.parametrize("goal", ["explore", "maximise"])
def test_runs_keep_to_bounds_and_held_values(bowl, goal):
    runs = lg.suggest(bowl, 6, goal, {0: (8, 12), 1: 0.3})
    assert runs.shape == (6, 2)
    assert np.all((runs[:, 0] >= 8) & (runs[:, 0] <= 12) & (runs[:, 1] == 0.3))


def test_a_logged_input_is_explored_in_all_its_decades(decades):
    rates = lg.suggest(decades, 12)[:, 0]
    assert rates.min() < 0.01 < 100 < rates.max()


def test_counts_stay_whole_and_cannot_run_out_silently(quick):
    X = np.array([(a, b) for a in range(4) for b in range(4) if (a, b) != (2, 1)], float)
    emulator = quick(waves, X, None, theta=0.1)
    assert lg.suggest(emulator, 1).tolist() == [[2, 1]]
    with pytest.raises(lg.InputError, match="only 1 new run"):
        lg.suggest(emulator, 2)
    assert lg.suggest(emulator, 20, whole_numbers=False).shape == (20, 2)


def test_a_constant_response_still_gets_runs_that_are_spread_out(quick):
    runs = lg.suggest(quick(lambda a, b: 0 * a, SQUARE, 30), 4, "minimise")
    assert pdist(runs).min() > 0.1


def test_correlated_inputs_are_warned_of(band, bowl):
    assert "check that each one is possible" in suggestion_warnings(band)[-1]
    assert suggestion_warnings(bowl) == ()
