"""The weights are those of kriging, and a trace repeats the very prediction that was made."""

import pickle
from functools import cache

import numpy as np
import pytest

import lagp_engine as lg
from lagp_engine.settings import MEANS, METHODS

X0 = np.array([0.43, 0.61])
SMALL = {"n": 14, "candidates": 40, "theta": 0.2}
ANCHORED = lg.Settings(anchors=40, kernel="matern52", n=14)


def response(X):
    return 5 + np.sin(5 * X[:, 0]) * np.cos(3 * X[:, 1])


@cache
def runs(layout):
    rng = np.random.default_rng(1)
    X = rng.random((150, 2))
    if layout == "sweeps":
        X = np.column_stack([np.tile(np.linspace(0, 1, 20), 9), np.repeat(rng.random(9), 20)])
    if layout in ("replicates", "copies"):
        X = np.vstack([X[:60], X[:60], X[:20]])
    noise = 0.05 * (layout == "replicates")
    return X, response(X) + noise * rng.standard_normal(len(X))


@cache
def model(layout, settings):
    return lg.Emulator(*runs(layout), settings)


def kriging(X, x, theta, nugget, mean):
    """From the bordered system, for the Gaussian kernel."""
    points = np.vstack([X, x])
    K = np.exp(-np.square(points[:, None] - points).sum(axis=2) / theta)
    H = np.column_stack([np.ones(len(points)), points])[:, : {"zero": 0, "constant": 1}.get(mean)]
    left = np.block([[K[:-1, :-1] + nugget * np.eye(len(X)), H[:-1]], [H[:-1].T, 0 * H.T @ H]])
    return np.linalg.solve(left, np.append(K[:-1, -1], H[-1]))[: len(X)]


def assert_explains(found, y, mean):
    assert found.prediction.mean[0] == pytest.approx(mean, rel=1e-9)
    assert found.weights @ y[found.rows] + found.offset == pytest.approx(mean, rel=1e-9)
    assert len(set(found.rows)) == len(found.rows) == len(found.anchor)


@pytest.mark.parametrize("mean", MEANS)
@pytest.mark.parametrize("method", METHODS)
def test_the_weights_solve_the_kriging_equations_at_every_step(method, mean):
    emulator = model("random", lg.Settings.paper(method=method, mean=mean, stages=2, **SMALL))
    X, trace, found = emulator.X, emulator.trace(X0), emulator.explain(X0)
    assert_explains(found, emulator.y, emulator.predict([X0]).mean[0])
    assert found.rows.tolist() == trace.sites.tolist()
    right = kriging(X[found.rows], X0, found.prediction.theta[0], 1e-3, mean)
    np.testing.assert_allclose(found.weights, right, atol=1e-8)

    steps = emulator.weights(trace)
    np.testing.assert_allclose(steps.weights[-1], found.weights)
    np.testing.assert_allclose(steps.offset, 0, atol=1e-8)
    for size, weights in zip(trace.sizes, steps.weights, strict=False):
        right = kriging(X[trace.sites[:size]], X0, trace.theta, 1e-3, mean)
        np.testing.assert_allclose(weights, np.pad(right, (0, 14 - size)), atol=1e-8)


@pytest.mark.parametrize(
    ("layout", "settings"),
    [
        ("random", ANCHORED),
        ("random", ANCHORED.replace(mean="linear", stages=2)),
        ("random", lg.Settings()),
        ("random", lg.Settings.paper(local_theta="per_input", **SMALL)),
        ("replicates", ANCHORED),
        ("replicates", ANCHORED.replace(anchors=0, nugget="local")),
        ("copies", ANCHORED),
        ("sweeps", lg.Settings.paper(mean="linear", **SMALL)),
    ],
)
def test_the_weights_alone_give_the_mean_among_the_runs(layout, settings):
    emulator = model(layout, settings)
    found, y = emulator.explain(X0), emulator.y
    assert_explains(found, y, emulator.predict([X0]).mean[0])
    assert set(emulator.anchors) <= set(found.rows[found.anchor])
    assert found.anchor.any() == bool(emulator.settings.anchors)
    np.testing.assert_allclose(emulator.weights(emulator.trace(X0)).offset, 0, atol=1e-6)

    alone = emulator.explain(emulator.X[3], leave_out=3)
    assert_explains(alone, y, emulator.leave_one_out([3]).mean[0])
    assert 3 not in alone.rows
    assert abs(alone.offset) < 1e-6


def test_replicates_share_their_site_s_weight():
    table = model("replicates", ANCHORED).explain(X0).to_frame()
    at_sites = table.groupby(["x1", "x2"])["weight"]
    assert at_sites.count().min() == 2
    assert (at_sites.max() == at_sites.min()).all()
    assert table["weight"].sum() == pytest.approx(1)


def test_far_from_the_runs_the_offset_is_the_pull_to_their_mean():
    emulator, far = model("random", ANCHORED.replace(mean="linear", stages=2)), [9.0, 9.0]
    found = emulator.explain(far)
    assert_explains(found, emulator.y, emulator.predict([far]).mean[0])
    assert found.offset * (emulator.y.mean() - found.weights @ emulator.y[found.rows]) > 0


@pytest.mark.parametrize(
    ("layout", "settings"),
    [
        ("sweeps", lg.Settings()),
        ("sweeps", ANCHORED.replace(method="template")),
        ("sweeps", ANCHORED.replace(anchors=0, stages=2, calibrate=False)),
        ("sweeps", lg.Settings.paper(**SMALL)),
        ("replicates", ANCHORED),
    ],
)
def test_a_case_is_explained_without_all_that_was_withheld(layout, settings):
    emulator = model(layout, settings)
    validation = emulator.validate()
    reopened = pickle.loads(pickle.dumps(validation))
    for case in range(0, len(validation.rows), 11):
        mean, withheld = validation.prediction.mean[case], validation.withheld(case)
        found = reopened.explain(case)
        assert_explains(found, emulator.y, mean)
        assert found.prediction.sd[0] == pytest.approx(validation.prediction.sd[case], rel=1e-6)
        trace = emulator.trace(emulator.X[validation.rows[case]], case=case)
        assert trace.prediction.mean[0] == pytest.approx(mean, rel=1e-9)
        assert not np.isin(withheld, [*found.rows, *trace.pool]).any()
        again = emulator.replay(trace, trace.prediction.locations).mean[-1, 0]
        assert again == pytest.approx(mean, rel=1e-9)


def test_the_paper_s_model_is_validated_by_the_same_rule():
    rng = np.random.default_rng(0)
    X = np.column_stack([np.repeat(rng.random((30, 2)), 60, axis=0), np.tile(np.r_[:1:60j], 30)])
    emulator = lg.Emulator(X, response(X), lg.Settings.paper(**SMALL))
    validation, Q = emulator.validate(), rng.random((300, 3))
    true = np.sqrt(np.mean((emulator.predict(Q).mean - response(Q)) ** 2))
    assert emulator.validation is None
    assert validation.leave_one_out_rmse < true / 10
    assert true / 3 < validation.rmse < 3 * true
    few = emulator.replace(n=20).validate(7)
    assert few.rows.tolist() == validation.rows[:7].tolist()
    sweep, sets = validation.rows // 60, validation.sets
    with_most = sum(np.bincount(sets[sweep == one]).max() for one in np.unique(sweep))
    assert with_most > 0.6 * len(sets)
    assert len(np.unique(sets)) > 10


def test_both_models_have_the_same_cases():
    paper, automatic = model("sweeps", lg.Settings.paper(**SMALL)), model("sweeps", lg.Settings())
    assert paper.case_rows.tolist() == automatic.case_rows.tolist()
    assert paper.validate().withheld(4).tolist() == automatic.validation.withheld(4).tolist()


@pytest.mark.parametrize(
    "settings",
    [
        lg.Settings.paper(smooth=0.3, **SMALL),
        lg.Settings.paper(smooth=0.3, stages=3, method="mspe", **SMALL),
        lg.Settings.paper(smooth=0.3, stages=2, local_theta="per_input", **SMALL),
        lg.Settings.paper(smooth=0.3, method="template", n=14),
        lg.Settings.paper(fit_theta=False, tolerance=0.05, n=14),
        ANCHORED.replace(smooth=0.3, stages=2),
    ],
)
def test_a_trace_repeats_a_smoothed_and_grown_prediction(settings):
    emulator, Q = model("random", settings), np.random.default_rng(0).random((30, 2))
    first = emulator.predict(Q, keep_sites=True)
    grown = emulator.grow(first, 25)
    for k in (0, 17):
        given = {"final_theta": first.input_thetas[[k]] if settings.per_input else first.theta[k]}
        if first.search_theta is not None:
            given["search_theta"] = first.search_theta[k]
        for made, size in ((first, None), (grown, 25)):
            found = emulator.explain(Q[k], grow_to=size, **given)
            assert_explains(found, emulator.y, made.mean[k])
            assert found.prediction.sd[0] == pytest.approx(made.sd[k], rel=1e-9)
            assert found.prediction.sites[0].tolist() == made.sites[k].tolist()
            assert abs(found.offset) < 1e-6


def test_a_case_elsewhere_or_unknown_is_refused():
    emulator = model("random", ANCHORED)
    for ask in (
        lambda: emulator.trace(X0, case=0),
        lambda: emulator.validation.explain(10**6),
        lambda: emulator.validate(0),
        lambda: emulator.explain([X0, X0]),
    ):
        with pytest.raises(lg.InputError):
            ask()
