"""One rule says what each validation case is predicted without."""

import math
import pickle

import naive
import numpy as np
import pytest
from designs import coverage, rmse, small_paper_model, uniform, wave, wavy_design
from numpy.testing import assert_allclose, assert_array_equal

import lagp_engine as lg
from benchmarks import hard_designs as hard

RNG = np.random.default_rng
# The rule is the same under every model, and this one learns nothing.
CHECKED = small_paper_model(calibrate=True, mean="constant")


def cases_of(X, settings=CHECKED, **options):
    validation = lg.Emulator(X, wave(X), settings, **options).validation
    return validation, [validation.withheld(case) for case in range(len(validation.rows))]


@pytest.mark.parametrize("dimension", [1, 2, 6])
def test_a_latin_hypercube_is_nearly_left_out_row_by_row(dimension):
    validation, withheld = cases_of(hard.latin(RNG(0), 400, dimension))
    assert validation.held_out == "rows"
    assert all(row in rows for row, rows in zip(validation.rows, withheld, strict=True))
    assert np.median([len(rows) for rows in withheld]) <= 2
    assert len(np.unique(validation.rows)) == len(validation.rows)


@pytest.mark.parametrize("jitter", [0, 1e-6, 1e-3])
def test_a_grid_loses_an_inner_level(jitter):
    grid = hard.factorial(5, 3)
    validation, withheld = cases_of(grid + jitter * RNG(0).normal(size=grid.shape))
    is_gone = [
        any(
            0 < x[k] < 1 and np.isin(np.flatnonzero(grid[:, k] == x[k]), rows).all()
            for k in range(3)
        )
        for x, rows in zip(grid[validation.rows], withheld, strict=True)
    ]
    assert validation.held_out == "levels"
    assert np.mean(is_gone) > 0.85


@pytest.mark.parametrize("jitter", [0, 1e-6, 1e-3])
def test_sweeps_lose_a_run(jitter):
    X, run = hard.sweeps(hard.latin(RNG(0), 12, 2), 50), np.arange(600) // 50
    validation, withheld = cases_of(X + jitter * RNG(0).normal(size=X.shape))
    is_gone = [
        np.isin(np.flatnonzero(run == run[row]), rows).all()
        for row, rows in zip(validation.rows, withheld, strict=True)
    ]
    assert validation.held_out == "runs"
    assert np.mean(is_gone) > 0.75


def test_an_input_with_two_levels_keeps_both():
    X = np.column_stack([uniform(200), np.arange(200) % 2])
    assert max(map(len, cases_of(X)[1])) < 50


@pytest.mark.parametrize("anchors", [0, 30, 96])
@pytest.mark.parametrize("method", ["nn", "alc", "template"])
@pytest.mark.parametrize("grouped", [False, True])
def test_a_case_is_predicted_without_its_withheld_rows_and_with_all_others(
    method, anchors, grouped
):
    X, settings = hard.sweeps(uniform(4), 24), CHECKED.replace(method=method, anchors=anchors)
    settings = settings.replace(n=96, candidates=96, mean="zero")
    validation, withheld = cases_of(X, settings, groups=np.arange(96) % 7 if grouped else None)
    supported = np.flatnonzero(~validation.prediction.extrapolated)
    assert len(supported) > 20
    for case in supported:
        kept = np.setdiff1d(np.arange(96), withheld[case])
        gp = naive.GP(X[kept], wave(X)[kept], 0.15, 1e-3)
        assert validation.prediction.mean[case] == pytest.approx(
            gp.mu(X[validation.rows[[case]]])[0]
        )


def test_named_groups_stand_or_fall_together():
    rng, batch = RNG(0), np.repeat(np.arange(30), 8)
    X = hard.latin(rng, 30, 2)[batch] + 0.02 * rng.normal(size=(240, 2))
    y = hard.bowl(X) + 0.2 * rng.normal(size=30)[batch] + 0.01 * rng.normal(size=240)
    emulator = lg.Emulator(X, y, groups=[f"batch {k}" for k in batch])
    for again in (
        emulator,
        emulator.replace(kernel="matern32", anchors=0),
        pickle.loads(pickle.dumps(emulator)),
    ):
        validation = pickle.loads(pickle.dumps(again.validation))
        for case in (0, 50):
            own = np.flatnonzero(batch == batch[validation.rows[case]])
            assert_array_equal(validation.withheld(case), own)
        assert validation.rmse > 0.17 > 2 * validation.leave_one_out_rmse
    Q = uniform(400)
    assert coverage(emulator.predict(Q), hard.bowl(Q) + 0.2 * rng.normal(size=400)) > 0.85


def test_replicates_in_other_groups_stay():
    X, day = np.tile(uniform(20), (3, 1)), np.arange(60) // 20
    settings = CHECKED.replace(pool_replicates=True)
    validation = lg.Emulator(X, wave(X) + 0.1 * day, settings, groups=day).validation
    assert_array_equal(day[validation.withheld(0)], np.full(20, day[validation.rows[0]]))


@pytest.mark.parametrize(
    "groups", ["batch", [1] * 40, range(39), [None, *range(39)], [np.nan, *range(39)], [[]] * 40]
)
def test_groups_that_cannot_be_used_are_refused(groups):
    with pytest.raises(lg.InputError, match="group"):
        lg.Emulator(*wavy_design(40), CHECKED, groups=groups)


@pytest.mark.parametrize("case", [-1, 10**6, 0.5])
def test_a_case_that_does_not_exist_is_refused(case):
    with pytest.raises(lg.InputError, match="case"):
        cases_of(uniform(30))[0].withheld(case)


def test_a_handful_of_runs_claims_no_coverage_and_gets_wide_intervals():
    covered = []
    for seed in range(20):
        X, Q = hard.latin(RNG(seed), 6, 2), uniform(100, seed=seed)
        emulator = lg.Emulator(X, hard.bowl(X))
        covered.append(coverage(emulator.predict(Q), hard.bowl(Q)))
    validation = emulator.validation
    assert not validation.can_tell
    assert math.isnan(validation.coverage)
    assert math.isnan(validation.leave_one_out_coverage)
    assert "%" not in validation.summary
    assert np.mean(covered) >= 0.9
    assert lg.Emulator(*wavy_design(25)).validation.can_tell


@pytest.mark.parametrize("width", [0, 1e-6, 1e-3, 1e-2])
@pytest.mark.parametrize("mean", ["constant", "linear"])
def test_off_the_line_of_two_tied_inputs_the_mean_stays_near_the_data(width, mean):
    X = uniform(120, 3)
    X[:, 1] = X[:, 0] + width * RNG(0).normal(size=120)
    y = hard.creased_waves(X[:, 1:]) + np.abs(X[:, 0] - 0.5)
    emulator = lg.Emulator(X, y, lg.Settings(mean=mean))
    off = emulator.predict([[0.1, 0.9, 0.5], [0.8, 0.3, 0.2], [0.5, 0.8, 0.9]])
    assert off.extrapolated.all()
    assert np.all((off.mean > y.min() - 1.01 * y.std()) & (off.mean < y.max() + 1.01 * y.std()))
    assert np.all(off.sd > y.std() / 3)
    assert emulator.extrapolated(uniform(50)[:, [0, 0, 1]]).mean() < 0.1


@pytest.mark.parametrize("anchors", [1, 5])
def test_a_few_anchors_are_no_worse_than_none(anchors):
    X, Q, settings = uniform(500, 3, 0), uniform(200, 3), lg.Settings(kernel="gaussian")
    none, few = (
        rmse(
            lg.Emulator(X, hard.oscillator(X), settings.replace(anchors=k)).predict(Q),
            hard.oscillator(Q),
        )
        for k in (0, anchors)
    )
    assert few <= 1.5 * none


def test_many_weak_inputs_are_not_taken_for_noise():
    def f(U):
        bent = 4 * U[:, 0] / (0.5 + U[:, 1]) + 30 * (U[:, 2] - 0.5) ** 3
        return bent + U[:, 3:] @ (0.1 * np.cos(np.arange(13)))

    X, Q = hard.latin(RNG(0), 400, 16), uniform(200, 16)
    assert_allclose(lg.Emulator(X, f(X)).predict(Q).mean, f(Q), atol=0.01)


def test_batches_that_repeat_one_design():
    X, batch = np.tile(uniform(30), (8, 1)), np.arange(240) // 30
    emulator = lg.Emulator(X, wave(X) + 0.1 * RNG(0).normal(size=240), groups=batch)
    assert emulator.validation.rmse == pytest.approx(0.1, rel=0.2)
    assert emulator.validation.can_tell
    assert emulator.extrapolated(uniform(200, seed=5)).mean() < 0.15
    assert any("without groups" in note for note in emulator.notes)


@pytest.mark.parametrize("curve", [lambda a: (2 * a - 1) ** 2, lambda a: (1 + np.sin(6 * a)) / 2])
def test_a_curved_tie_is_flagged_and_widens_the_intervals(curve):
    X, Q = uniform(120, 3, 0), uniform(200, 3)
    X[:, 1] = curve(X[:, 0])
    emulator = lg.Emulator(X, hard.decay(X))
    prediction = emulator.predict(Q)
    assert prediction.extrapolated.mean() > 0.9
    assert coverage(prediction, hard.decay(Q)) > 0.9
    Q[:, 1] = curve(Q[:, 0])
    assert emulator.extrapolated(Q).mean() < 0.1


@pytest.mark.parametrize("jitter", [0, 1e-6])
def test_two_levels_are_named_and_bridged(jitter):
    X, Q = hard.sweeps(hard.factorial(2, 2), 30), uniform(200, 3)
    X += jitter * RNG(0).normal(size=X.shape)
    emulator = lg.Emulator(X, hard.decay(X), names=["a", "b", "t"])
    assert any("'a' and 'b'" in note for note in emulator.notes)
    assert rmse(emulator.predict(Q), hard.decay(Q)) < 0.2


@pytest.mark.parametrize("pooled", [True, False])
@pytest.mark.parametrize("sites", [1, 3])
def test_replicates_of_a_handful_of_sites_tell_no_more(sites, pooled):
    X = uniform(sites).repeat(10, axis=0)
    emulator = lg.Emulator(X, RNG(0).normal(size=len(X)), lg.Settings(pool_replicates=pooled))
    validation = pickle.loads(pickle.dumps(emulator)).validation
    assert not validation.can_tell
    assert np.isfinite(validation.rmse)
