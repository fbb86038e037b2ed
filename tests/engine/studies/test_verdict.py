import numpy as np
import pytest
from scipy import stats

from lagp_engine.studies import outcomes
from lagp_engine.studies.chance import sign_flip_p_value
from lagp_engine.studies.kriging import GlobalPrediction
from lagp_engine.studies.league import League
from lagp_engine.studies.verdict import verdict_of


def league_of(errors, sets=None):
    """From each method's errors, a row for each repetition. With `sets`, as of a table."""

    def outcome(row):
        truth = np.resize([-0.5, 0.5], len(row))
        tests = outcomes.Tests(truth[:, None], truth, 10)
        if sets is not None:
            tests = tests._replace(withheld="whole runs", sets=np.resize(sets, len(row)))
        return outcomes.Outcome.of(GlobalPrediction(truth + row, np.ones(len(row)), 9), tests, 1.0)

    return League({name: tuple(map(outcome, rows)) for name, rows in errors.items()})


def test_rows_are_ranked_and_each_is_tested_against_the_next():
    a, b, c = [1.0, 2.0, 3.0, 4.1], [1.2, 2.1, 3.4, 4.0], [2.0, 2.0, 5.0, 6.0]
    errors = {"c": np.c_[c, c], "a": np.c_[a, a], "b": np.c_[b, b]}
    rows = league_of(errors).standings()
    assert [row.method for row in rows] == ["a", "b", "c"]
    assert (rows[0].rmse, rows[0].relative_rmse) == pytest.approx((np.mean(a), 2 * np.mean(a)))
    assert rows[0].p_value == pytest.approx(stats.ttest_rel(a, b, alternative="less").pvalue)
    assert rows[1].p_value == pytest.approx(stats.ttest_rel(b, c, alternative="less").pvalue)
    assert np.isnan(rows[2].p_value)


def test_a_tables_scores_are_of_all_its_test_points_together():
    (row,) = league_of({"a": [np.full(2, 4.0), np.zeros(6)]}, sets=[0]).standings()
    assert (row.rmse, row.relative_rmse, row.coverage) == pytest.approx((2, 4, 0.75))


@pytest.mark.parametrize(("count", "tolerance"), [(1, 1e-9), (7, 1e-9), (12, 1e-9), (18, 0.003)])
def test_sign_flips_agree_with_counting_them_all(count, tolerance):
    gaps = np.random.default_rng(count).standard_t(2, count) - 0.5
    signs = 1 - 2 * (np.arange(2**count)[:, None] >> np.arange(count) & 1)
    expected = np.mean(signs @ gaps <= gaps.sum() + 1e-12)
    assert sign_flip_p_value(gaps) == pytest.approx(expected, abs=tolerance)


@pytest.mark.parametrize(
    ("sets", "repetitions", "p_value"),
    [(None, 1, 0), (range(3), 1, 2 / 2**3), (range(3), 10, 2 / 2**3), (range(8), 1, 2 / 2**8)],
)
def test_neither_more_rows_of_a_run_nor_more_repetitions_of_it_add_evidence(
    sets, repetitions, p_value
):
    errors = np.ones((repetitions, 48))
    verdict = verdict_of(league_of({"b": 2 * errors, "a": errors}, sets))
    assert (verdict.leader.method, verdict.rival.method) == ("a", "b")
    assert verdict.p_value == pytest.approx(p_value, abs=1e-6)
    assert verdict.tied == (("b",) if p_value > 0.05 else ())


def test_the_leader_must_beat_every_row_and_rounding_beats_none():
    errors = np.ones((1, 40))
    erratic = np.where(np.arange(40) == 0, 20.0, errors / 2)
    verdict = verdict_of(league_of({"a": errors, "b": 1.1 * errors, "c": erratic}))
    assert (verdict.rival.method, verdict.tied) == ("c", ("c",))
    verdict = verdict_of(league_of({"a": errors, "b": errors + 1e-9}))
    assert verdict.tied == ("b",)
    assert np.isnan(verdict.p_value)
    assert verdict_of(league_of({"a": errors})) is None
