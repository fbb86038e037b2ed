import numpy as np
import pytest

import lagp_engine as lg
from lagp_engine.data import FUNCTIONS
from lagp_engine.studies import problems
from lagp_engine.studies.contenders import CONTENDERS, Rules, admit
from lagp_engine.studies.head_to_head import contest
from lagp_engine.studies.league import play
from lagp_engine.studies.metrics import crps, score_arrays

SMALL = lg.Settings.paper(n=12, candidates=60)
PROBLEM = problems.from_function(FUNCTIONS["friedman"], size=200, test_size=30)


def test_metrics_worked_by_hand():
    truth, mean, sd = np.array([[0, 4, 0, 4], [1, 3, 1, 7], [1, 1, 2, 0.5]])
    metrics = score_arrays(truth, mean, sd, mean - 2 * sd, mean + 2 * sd)
    assert metrics == pytest.approx((np.sqrt(3), np.sqrt(3) / 2, 0.75, 1.125))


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
    X, y, Q, truth, *_ = PROBLEM.draw(0)
    for name, settings in meanings.items():
        expected = lg.Emulator(X, y, settings).predict(Q)
        assert league.errors(name)[1] == pytest.approx(expected.mean - truth), name
        assert league.outcomes[name][0].metrics.mean_sd == pytest.approx(expected.sd.mean()), name
        scores = crps(truth, expected.mean, expected.sd, expected.df)
        assert league.outcomes[name][0].crps == pytest.approx(scores.mean()), name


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
    X, y, Q, truth, *_ = PROBLEM.draw(0)
    for name, changes in rows.items():
        expected = lg.Emulator(X, y, SMALL.replace(anchors=0, **changes)).predict(Q).mean - truth
        np.testing.assert_array_equal(league.errors(name)[1], expected)


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("template", SMALL),
        ("nnbig.nomle", SMALL),
        ("mspe2", SMALL),
        ("alc", lg.Settings(n=12)),
    ],
)
def test_a_point_of_a_head_to_head_can_be_made_again_alone(name, settings):
    X, y, *_ = PROBLEM.draw(0)
    problem, rules = problems.from_table(X[:60, :2], y[:60]), Rules(settings)
    *_, pairing = contest(problem, name, "csc99", rules, 2)
    split = problem.draw(pairing.repetitions[-2])
    assert np.array_equal(X[pairing.rows, :2], pairing.locations)
    emulator = lg.Emulator(split.X, split.y, rules.settings_of(name), groups=split.groups)
    again = emulator.trace(pairing.locations[-2]).prediction
    assert again.mean == pytest.approx(pairing.means(name)[-2], rel=1e-9)
    assert rules.settings_of("csc99") is None
