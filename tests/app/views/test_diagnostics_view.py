import numpy as np
import pytest
from lagp_app.analyses.remedies import ratio_of_errors
from lagp_app.session.dataset import Dataset
from lagp_app.session.state import State
from lagp_app.views.diagnostics.view import DiagnosticsView

import lagp_engine as lg
from lagp_engine.analysis.trust import model_warnings


def settled(view, with_remedies=False):
    for job in (view.inquiry.job, view.figures.job, *[view.remedies.inquiry.job] * with_remedies):
        job.wait(120)
        assert job.status == "done", job.error
    view.remedies.inquiry.job.stop()
    return view


def diagnosed(X, y, settings=None, with_remedies=False):
    state = State(data=Dataset.from_arrays(X, y), settings=settings)
    state.tab = "diagnostics"
    return state, settled(DiagnosticsView(state), with_remedies)


@pytest.mark.parametrize(
    "settings", [lg.Settings(kernel="gaussian", anchors=0, n=20), lg.Settings.paper(n=20)]
)
def test_sweeps_lead_with_whole_runs_held_out(settings):
    levels, steps = np.random.default_rng(0).random((10, 2)), np.linspace(0, 1, 25)
    X = np.array([[*level, step] for level in levels for step in steps])
    y = np.sin(6 * X[:, 0]) * np.cos(5 * X[:, 1]) + np.sin(3 * X[:, 2])
    state, view = diagnosed(X, y, settings)
    validation, figures = state.emulator.validate(), view.figures.figures
    residuals = validation.actual - validation.prediction.mean
    assert validation.withheld_words in view.verdict.text
    assert view.diagnosis.validated.metrics.rmse == validation.rmse
    assert list(figures)[::3] == ["validated-agreement", "agreement", "input-1"]
    np.testing.assert_array_equal(view._columns("validated")["residual"], residuals)

    points = figures["input-2"].layers[0].columns
    np.testing.assert_array_equal(points["at"], X[validation.rows[points["index"]], 1])
    np.testing.assert_array_equal(points["residual"], residuals[points["index"]])
    worst = validation.rows[np.argsort(-np.abs(residuals))[:8]]
    assert [int(row.cells[0]) for row in view.worst.rows] == worst.tolist()
    view.worst.receive(str(worst[1]))
    assert (state.left_out, state.as_case, state.tab) == (worst[1], True, "design")


def test_a_wrong_response_is_ringed_and_dropped_only_when_asked():
    X = np.random.default_rng(1).random((48, 2))
    y = np.sin(3 * X[:, 0]) + X[:, 1]
    y[17] = 1e10
    state, view = diagnosed(X, y)
    assert "row 17" in view.suspects.text
    ring = view.figures.figures["agreement"].layers[-1]
    assert (ring.columns["line"].tolist(), len(state.data.y)) == ([17], 48)
    assert ring.opens(ring.columns["index"][0])[0].leave_out == 17
    view.refit()
    assert settled(view).diagnosis.check.metrics.rmse < 0.01
    assert (state.data.omitted, view.suspects.text, view.warning.text) == ((17,), "", "")
    assert view._columns("check")["original_row"][17] == 18


def test_noise_alone_is_said_to_be_no_better_than_the_mean_under_either_model():
    generator = np.random.default_rng(2)
    X, y = generator.random((40, 2)), generator.normal(size=40)
    for settings in (lg.Settings(), lg.Settings.paper(n=15)):
        assert "no better than the mean" in diagnosed(X, y, settings)[1].warning.text


def test_a_handful_of_runs_shows_no_coverage():
    X = np.random.default_rng(3).random((8, 2))
    state, view = diagnosed(X, X.sum(axis=1), lg.Settings(kernel="gaussian", anchors=0))
    shown = view.diagnosis
    assert np.isnan([shown.validated.metrics.coverage, shown.check.metrics.coverage]).all()
    assert "nan" not in view.verdict.text + view._scores._pane.object
    assert len(view.figures.figures["calibration"].layers) == 1
    assert len(model_warnings(state.emulator)) == 1


def test_a_remedy_gives_what_it_promised_once_it_is_adopted():
    X = np.random.default_rng(4).random((120, 2))
    y = np.sin(4 * X[:, 0]) + X[:, 1] ** 2
    state, view = diagnosed(X, y, lg.Settings.paper(n=15, nugget=0.1), with_remedies=True)
    before, found = view.diagnosis.validated, view.remedies.inquiry.result
    kinds = {name for remedy in found.tried for name in remedy.changes}
    assert kinds == {"n", "method", "nugget", "kernel", "anchors", "model", "local_theta"}
    place, best = min(enumerate(found.tried), key=lambda pair: pair[1].ratio)
    assert best.helps
    assert best.low < best.ratio < best.high < 1
    assert all(one.check.rows.tolist() == before.rows.tolist() for one in found.tried)

    view.remedies.table.receive(view.remedies.table.rows[place].cells[0])
    assert state.settings == best.settings
    after = settled(view).diagnosis.validated.metrics.rmse
    assert after == pytest.approx(best.ratio * before.metrics.rmse)


def test_where_only_noise_is_left_nothing_is_said_to_help():
    generator = np.random.default_rng(5)
    X = generator.random((90, 1))
    _, view = diagnosed(X, X[:, 0] + 0.1 * generator.normal(size=90), with_remedies=True)
    assert view.remedies.table.rows
    assert not any(row.is_stressed for row in view.remedies.table.rows)


def test_the_interval_of_a_gain_allows_for_cases_that_err_together():
    generator, sets = np.random.default_rng(6), np.repeat(np.arange(12), 30)
    holds = []
    for _ in range(60):
        new, old = generator.normal(size=(2, 12))[:, sets] * [[0.5], [1]]
        _, low, high = ratio_of_errors(new, old, sets)
        holds.append(low < 0.5 < high)
    assert np.mean(holds) >= 0.88
    assert ratio_of_errors(new[:90], old[:90], sets[:90])[1:] == (0, np.inf)
