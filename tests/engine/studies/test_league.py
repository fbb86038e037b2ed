import numpy as np
import pytest
from scipy import stats

import lagp_engine as lg
from lagp_engine.data import FUNCTIONS
from lagp_engine.studies import Metrics, problems
from lagp_engine.studies.contenders import CONTENDERS, Outcome, Rules, admit
from lagp_engine.studies.league import League, play
from lagp_engine.studies.metrics import score_arrays

SMALL = lg.Settings.paper(n=12, candidates=60)
PROBLEM = problems.from_function(FUNCTIONS["friedman"], size=200, test_size=30)


def league_of(**scores):
    def outcome(value):
        return Outcome(Metrics(2 * value, value, 1.0, 0.5), 1.0, np.zeros((1, 1)), np.zeros(1))

    return League({name: tuple(map(outcome, values)) for name, values in scores.items()})


def test_metrics_worked_by_hand():
    truth, mean, sd = np.array([[0, 4, 0, 4], [1, 3, 1, 7], [1, 1, 2, 0.5]])
    metrics = score_arrays(truth, mean, sd, mean - 2 * sd, mean + 2 * sd)
    assert metrics == pytest.approx((np.sqrt(3), np.sqrt(3) / 2, 0.75, 1.125))


def test_rows_are_ranked_and_each_is_tested_against_the_next():
    a, b, c = [1.0, 2.0, 3.0, 4.1], [1.2, 2.1, 3.4, 4.0], [2.0, 2.0, 5.0, 6.0]
    rows = league_of(c=c, a=a, b=b).standings()
    assert [row.method for row in rows] == ["a", "b", "c"]
    assert rows[0].rmse == pytest.approx(2 * np.mean(a))
    assert rows[0].p_value == pytest.approx(stats.ttest_rel(a, b, alternative="less").pvalue)
    assert rows[1].p_value == pytest.approx(stats.ttest_rel(b, c, alternative="less").pvalue)
    assert np.isnan(rows[2].p_value)


@pytest.mark.parametrize("scores", [{"a": [1], "b": [2]}, {"a": [1, 2], "b": [1, 2]}])
def test_no_p_value_without_repetitions_or_a_difference(scores):
    assert np.isnan(league_of(**scores).standings()[0].p_value)


def test_each_local_row_is_the_model_that_its_name_says():
    rules = Rules(SMALL.replace(method="fisher", stages=3, smooth=0.5), fixed_theta=2.0)
    meanings = {
        "nn": SMALL.replace(method="nn"),
        "nnbig.nomle": lg.Settings.paper(method="nn", n=48, fit_theta=False, theta=2.0),
        "alc": SMALL,
        "mspe2": SMALL.replace(method="mspe", stages=2, smooth=0.5),
        "fisher": SMALL.replace(method="fisher"),
        "auto": lg.Settings(n=12),
    }
    *_, league = play(PROBLEM, tuple(meanings), rules, 1)
    X, y, Q, truth, _ = PROBLEM.draw(0)
    for name, settings in meanings.items():
        expected = lg.Emulator(X, y, settings).predict(Q)
        assert league.errors(name)[1] == pytest.approx(expected.mean - truth), name
        assert league.outcomes[name][0].metrics.mean_sd == pytest.approx(expected.sd.mean()), name


def test_the_league_fills_in_and_only_ever_compares_equal_splits():
    shares = []
    leagues = list(
        play(PROBLEM, ("alc", "nn"), Rules(SMALL), 3, progress=lambda a, b: shares.append(a / b))
    )
    counts = [[len(outcomes) for outcomes in league.outcomes.values()] for league in leagues]
    assert counts == [[1], [1, 1], [2, 2], [3, 3]]
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)


@pytest.mark.parametrize("name", ["alc", "csc99", "exact"])
def test_raising_from_progress_stops_a_row_midway(name):
    def progress(done, total):
        calls.append(done)
        if len(calls) == 2:
            raise TimeoutError

    calls = []
    with pytest.raises(TimeoutError):
        next(play(PROBLEM, (name,), Rules(SMALL), 1, progress=progress))


@pytest.mark.parametrize("response", [np.full(10, 3.0), np.arange(10.0)], ids=["flat", "line"])
def test_every_row_runs_on_the_smallest_table(response):
    problem = problems.from_table(np.arange(10.0)[:, None], response)
    *_, league = play(problem, tuple(CONTENDERS), Rules(lg.Settings()), 2)
    errors = [row.rmse for row in league.standings()]
    assert len(errors) == len(CONTENDERS)
    assert np.isfinite(errors).all()
    assert errors[0] < 0.01


def test_baselines_are_left_out_above_their_limits():
    names = ("csc99", "exact", "nn")
    assert admit(names, 5_000) == (("nn", "exact", "csc99"), ())
    assert admit(names, 5_001) == (("nn", "csc99"), ("Left out, as N is above 5,000: exact.",))
    assert admit(names, 10_001)[0] == ("nn",)
    with pytest.raises(lg.InputError, match="above 5,000"):
        admit(("exact",), 5_001)
    with pytest.raises(lg.InputError, match="no method 'nn2'"):
        admit(("nn2",), 100)


def test_held_out_rows_are_new_each_time_and_never_trained_on():
    rows = np.arange(103.0)
    problem = problems.from_table(rows[:, None], rows)
    first, second = problem.draw(0), problem.draw(1)
    assert len(first.truth) == 20
    assert sorted([*first.y, *first.truth]) == list(rows)
    assert np.array_equal(first.Q[:, 0], first.truth)
    assert set(first.truth) != set(second.truth)


@pytest.mark.parametrize("plan", ["grid", "lhs"])
def test_a_test_function_gives_new_test_points_for_each_repetition_and_seed(plan):
    function = FUNCTIONS["spike"]
    draws = [problems.from_function(function, plan, 100, seed=seed).draw for seed in (0, 1)]
    split = draws[0](0)
    assert np.array_equal(split.truth, function(split.Q))
    assert np.array_equal(split.Q, draws[0](0).Q)
    assert len({draw(r).Q[0, 0] for draw in draws for r in (0, 1)}) == 4


def test_a_given_test_set_is_scored_once():
    *_, league = play(problems.from_test_set(PROBLEM.draw(0)), ("nn",), Rules(SMALL), 5)
    assert league.repetitions == 1


def test_local_rows_do_without_anchors_and_set_their_own_kind_of_theta():
    rules = Rules(SMALL.replace(anchors=40, local_theta="per_input"))
    rows = {"nn": {"method": "nn"}, "template": {"method": "template"}}
    rows["alc.sep"] = {"local_theta": "per_input"}
    *_, league = play(PROBLEM, tuple(rows), rules, 1)
    X, y, Q, truth, _ = PROBLEM.draw(0)
    for name, changes in rows.items():
        expected = lg.Emulator(X, y, SMALL.replace(anchors=0, **changes)).predict(Q).mean - truth
        np.testing.assert_array_equal(league.errors(name)[1], expected)


def test_no_row_of_a_tested_group_is_fitted():
    rows = np.arange(60)
    groups = np.sqrt(rows).astype(int).astype(str)
    problem = problems.from_table(rows[:, None], rows, groups=groups)
    for split in map(problem.draw, range(5)):
        assert len(split.truth) == problem.test_size
        np.testing.assert_array_equal(split.y, rows[~np.isin(groups, groups[split.truth])])
        np.testing.assert_array_equal(split.groups, groups[split.y])
    with pytest.raises(lg.InputError):
        problems.from_table(rows[:, None], rows, groups=rows < 3)
