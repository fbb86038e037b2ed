"""A column of labels is an input, whose labels share strength."""

import dataclasses

import numpy as np
import pandas as pd
import pytest
from designs import assert_same_bits
from numpy.testing import assert_allclose, assert_array_equal

import lagp_engine as lg

GAINS = {"none": 0.0, "copper": 2.0, "nickel": 0.5, "iron": 1.8}
QUICK = lg.Settings.paper(scale="range", n=12)


def table(labels, seed=0):
    heat = np.random.default_rng(seed).random(len(labels))
    gain = np.array([GAINS[label.strip().lower()] for label in labels])
    return pd.DataFrame({"catalyst": labels, "heat": heat}), np.sin(5 * heat) + gain


@pytest.fixture(scope="module")
def emulator():
    return lg.Emulator(*table(["none", "copper", "nickel"] * 12 + ["iron"] * 2))


def test_a_rare_label_borrows_the_curve_of_the_others(emulator):
    Q, truth = table(["iron"] * 50, seed=1)
    prediction = emulator.predict(Q)
    lower, upper = prediction.interval()
    assert np.abs(prediction.mean - truth).max() < 0.1  # of a curve that swings by 2
    assert np.mean((lower <= truth) & (truth <= upper)) > 0.9
    assert np.median(prediction.sd) > np.median(emulator.predict(Q.assign(catalyst="none")).sd)


def test_labels_go_in_and_come_out(emulator, tmp_path):
    assert emulator.categories == {"catalyst": ("copper", "iron", "nickel", "none")}
    assert_array_equal(emulator.X[:3, 0], [3, 0, 2])
    frame = emulator.labelled([[2, 0.5]])
    for Q in (frame, frame.iloc[0], frame[["heat", "catalyst"]], [" NICKEL", 0.5], [2, 0.5]):
        assert_array_equal(emulator.predict(Q).locations, [[2, 0.5]])
    emulator.predict(frame).save(tmp_path / "saved.npz")
    explained = emulator.explain(frame)
    for result in (lg.load_prediction(tmp_path / "saved.npz"), emulator.trace(frame), explained):
        assert result.to_frame().catalyst[0] == "nickel"
    assert_allclose(explained.weights @ emulator.y[explained.rows], explained.prediction.mean)
    assert set(emulator.validation.prediction.to_frame().catalyst) <= set(GAINS)


@pytest.mark.parametrize("value", ["gold", 1.5, 4, -1])
def test_an_unknown_label_is_refused_with_the_known_ones(emulator, value):
    with pytest.raises(lg.InputError, match=r"copper.*iron.*nickel.*none"):
        emulator.predict([value, 0.5])


def test_case_and_outer_spaces_make_no_other_label():
    emulator = lg.Emulator(*table(["Iron", "iron ", "Iron", "none"] * 4), QUICK)
    assert emulator.categories == {"catalyst": ("Iron", "none")}
    assert any("'iron '" in note for note in emulator.replace(n=10).notes)


def test_neither_the_order_of_the_rows_nor_the_labels_names_matter(emulator):
    X, y = emulator.labelled(emulator.X)[::-1], emulator.y[::-1]
    Q = table(list(GAINS) * 5, seed=2)[0]
    assert_allclose(lg.Emulator(X, y).predict(Q).mean, emulator.predict(Q).mean, atol=1e-9)
    X, renamed = (one.assign(catalyst=one.catalyst.str[::-1]) for one in (X, Q))
    assert_allclose(lg.Emulator(X, y).predict(renamed).mean, emulator.predict(Q).mean, atol=0.02)


def test_numbers_are_labels_only_when_declared():
    frame = pd.DataFrame({"line": [10, 2, 7] * 6, "heat": np.linspace(0, 1, 18)})
    y, typed = frame.heat + (frame.line == 7), frame.astype({"line": "category"})
    for plain in (frame, frame.astype(str), typed):  # as the paper's model always took them
        assert_array_equal(lg.Emulator(plain, y, lg.Settings.paper()).X, frame)
    declared = lg.Emulator(frame, y, QUICK, categories=["line"])
    assert declared.categories == lg.Emulator(typed, y).categories == {"line": ("2", "7", "10")}
    assert_array_equal(declared.predict(frame.astype(float)).locations, declared.X)
    again = lg.Emulator(declared.X, y, QUICK, names=frame.columns, categories=declared.categories)
    assert_same_bits(again.predict(frame), declared.predict(frame))


def test_what_cannot_be_a_category_is_refused():
    X, y = table(["none", "iron"] * 6)
    for bad, options in [
        (X.assign(catalyst=[f"run {k}" for k in range(12)]), {}),
        (X.assign(catalyst=[None, *X.catalyst[1:]]), {}),
        (X.assign(day=pd.date_range("2020", periods=12)), {}),
        (X, {"categories": ["solvent"]}),
        (X, {"categories": {"catalyst": ["none", "None", "iron"]}}),
        (np.c_[[1, 2] * 6, X.heat], {"categories": [0]}),
    ]:
        with pytest.raises(lg.InputError):
            lg.Emulator(bad, y, QUICK, **options)


def test_a_factorial_of_labels_alone_predicts_its_missing_cell():
    cells = [(a, b) for a in range(6) for b in range(5)]
    frame = pd.DataFrame([(f"a{a}", f"b{b}") for a, b in cells], columns=["first", "second"])
    y = np.array([np.sin(2 * a) + np.cos(3 * b) for a, b in cells])
    emulator = lg.Emulator(frame[1:], y[1:], lg.Settings(local_theta="per_input"))
    assert emulator.predict(frame[:1]).mean == pytest.approx(y[0], abs=0.1)
    assert emulator.relevance.shape == emulator.lengthscales.shape == (2,)


def test_a_label_without_runs_is_flagged(emulator):
    kept = emulator.X[:, 0] != 1
    other = lg.Emulator(emulator.X[kept], emulator.y[kept], categories=emulator.labels)
    assert other.extrapolated([[1, 0.5], [2, 0.5]]).tolist() == [True, False]


@pytest.mark.parametrize("labels", [2, 6])
def test_where_every_label_has_replicates_single_rows_are_held_out(labels):
    label = np.arange(90) % labels
    y = 5.0 * label + np.random.default_rng(0).normal(size=90)
    emulator = lg.Emulator(pd.Series([f"L{k}" for k in label]), y)
    check = emulator.validation
    assert check.rmse == pytest.approx(1, abs=0.2)
    assert check.can_tell
    assert check.withheld(3).tolist() == [check.rows[3]]
    assert_allclose(check.explain(3).prediction.mean, check.prediction.mean[3])
    assert emulator.predict(["L1"]).sd == pytest.approx(1, abs=0.3)


@pytest.mark.parametrize(
    ("cells", "declared", "is_noted"),
    [
        (["20", "30", "40", "4o"], None, True),
        (["20", "30", "40", "4o"], ["kind"], False),
        ([1, 2, 3, 4], ["kind"], True),
        ([304, 316, 410, 420], ["kind"], False),
    ],
)
def test_labels_that_pass_for_numbers_are_pointed_out(cells, declared, is_noted):
    X = pd.DataFrame({"kind": cells * 4, "heat": np.arange(16.0)})
    notes = lg.Emulator(X, np.sin(X.heat), QUICK, categories=declared).notes
    assert any("'kind'" in note for note in notes) == is_noted


def test_the_regressor_takes_labels():
    from lagp_engine.sklearn import LocalGPRegressor

    X, y = table(["none", "copper"] * 8)
    regressor = LocalGPRegressor(**dataclasses.asdict(QUICK)).fit(X, y)
    assert_allclose(regressor.predict(X[:3]), lg.Emulator(X, y, QUICK).predict(X[:3]).mean)
