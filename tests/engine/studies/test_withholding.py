import numpy as np
import pytest

import lagp_engine as lg
from lagp_engine.data import FUNCTIONS, sample
from lagp_engine.studies import problems
from lagp_engine.studies.contenders import Rules
from lagp_engine.studies.convergence import follow
from lagp_engine.studies.league import play

BOX = np.tile([0.0, 1.0], (3, 1))
QUICK = lg.Settings.paper(n=15, candidates=60)
STEPS = 30
RUN_OF_ROW = np.arange(15 * STEPS) // STEPS


def sweeps(jitter=0.0):
    X = np.c_[sample("lhs", BOX[:2], 15)[RUN_OF_ROW], np.tile(np.linspace(0, 1, STEPS), 15)]
    return X + jitter * np.random.default_rng(0).normal(size=X.shape)


def response(X):
    return np.exp(-2 * X[:, 0] * X[:, 2]) * np.cos((3 + 4 * X[:, 1]) * X[:, 2])


@pytest.mark.parametrize("jitter", [0, 1e-4])
def test_sweeps_are_scored_as_new_locations_are_and_each_run_counts_once(jitter):
    X, Q = sweeps(jitter), sample("lhs", BOX, 300, 1)
    *_, league = play(problems.from_table(X, response(X)), ("alc",), Rules(QUICK), 4)
    errors = lg.Emulator(X, response(X), QUICK).predict(Q).mean - response(Q)
    assert 0.7 < league.standings()[0].rmse / np.sqrt(np.mean(errors**2)) < 2.5
    assert league.withheld == "whole runs"
    tested = np.concatenate([tests.rows for tests in league.tests])
    assert league.units == pytest.approx(len(set(RUN_OF_ROW[tested])), abs=2)


def test_a_grid_lacks_a_level_which_is_one_set():
    X = sample("grid", BOX, 125)
    split = problems.from_table(X, response(X)).draw(0)
    assert sorted(len(set(values)) for values in split.X.T) == [4, 5, 5]
    assert len(set(split.test_sets)) == 1


def test_scattered_rows_are_new_each_time_and_about_a_fifth_is_tested():
    X = sample("lhs", BOX, 150)
    problem = problems.from_table(X, response(X))
    first, second = problem.draw(0), problem.draw(1)
    assert (len(first.y), len(first.truth)) == pytest.approx((120, 30), abs=4)
    assert np.array_equal(first.X, X[first.fitted_rows])
    assert np.array_equal(first.Q, X[first.test_rows])
    assert not set(first.fitted_rows) & set(first.test_rows)
    assert np.array_equal(first.test_rows, problem.draw(0).test_rows)
    assert set(first.test_rows) != set(second.test_rows)
    assert len(problems.from_table(X, response(X), test_size=7).draw(0).truth) == 7


def test_a_tested_row_takes_its_replicates_with_it():
    X = np.repeat(sample("lhs", BOX, 30), 3, axis=0)
    split = problems.from_table(X, np.random.default_rng(0).random(90)).draw(0)
    assert not set(split.fitted_rows // 3) & set(split.test_rows // 3)


def test_no_row_of_a_tested_group_is_fitted_and_each_group_is_one_set():
    rows = np.arange(60)
    groups = (rows % 10).astype(str)
    problem = problems.from_table(rows[:, None], rows, groups=groups)
    pairs = set()
    for split in map(problem.draw, range(3)):
        np.testing.assert_array_equal(split.y, rows[~np.isin(groups, groups[split.truth])])
        np.testing.assert_array_equal(split.groups, groups[split.y])
        pairs |= set(zip(groups[split.truth], split.test_sets, strict=True))
    assert len(pairs) == len(dict(pairs)) == len(set(dict(pairs).values()))
    with pytest.raises(lg.InputError):
        problems.from_table(rows[:, None], rows, groups=rows < 3)


def test_a_table_at_one_location_is_refused():
    with pytest.raises(lg.InputError):
        problems.from_table(np.ones((20, 2)), np.arange(20.0)).draw(0)


def test_the_runs_of_a_given_test_file_count_once():
    X, Q = sample("lhs", BOX, 40), sweeps()
    split = problems.from_test_set(problems.Split(X, response(X), Q, response(Q))).draw(0)
    in_one_run, in_one_set = (np.equal.outer(of, of) for of in (split.Q[:, 0], split.test_sets))
    assert in_one_set[in_one_run].mean() > 0.85
    assert in_one_set[~in_one_run].mean() < 0.05


def test_curves_reach_their_count_where_splits_have_few_test_rows():
    X = sample("lhs", BOX, 40)
    *_, study = follow(problems.from_table(X, response(X)), ("nn",), QUICK, 20)
    assert (study.repetitions, study.withheld) == (20, "single rows")


def test_test_points_fill_the_box_beside_sweeps():
    function = FUNCTIONS["spike"]
    split = problems.from_function(function, "sweep", 400, test_size=50).draw(0)
    for values, bounds in zip(split.Q.T, function.bounds, strict=True):
        assert list(np.histogram(values, 10, bounds)[0]) == [5] * 10
    assert set(np.unique(split.X[:, 1], return_counts=True)[1]) == {80}


def test_scattered_test_points_each_count_once():
    X, Q = np.random.default_rng(0).random((2, 60, 2))
    split = problems.from_test_set(problems.Split(X, X[:, 0], Q, Q[:, 0])).draw(0)
    assert len(set(split.test_sets)) == 60
