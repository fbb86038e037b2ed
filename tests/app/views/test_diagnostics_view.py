import numpy as np
from lagp_app.plots.checks import diagnosis_figures
from lagp_app.session.dataset import Dataset
from lagp_app.session.state import State
from lagp_app.views.diagnostics import DiagnosticsView
from lagp_app.views.figures import Click

import lagp_engine as lg
from lagp_engine.analysis.trust import model_warnings


def settled(view):
    view.job.wait(120)
    assert view.job.status == "done", view.job.error
    return view


def diagnosed(X, y, settings=None):
    state = State(data=Dataset.from_arrays(X, y), settings=settings)
    state.tab = "diagnostics"
    return state, settled(DiagnosticsView(state))


def test_sweeps_lead_with_whole_runs_held_out():
    levels, steps = np.random.default_rng(0).random((10, 2)), np.linspace(0, 1, 25)
    X = np.array([[*level, step] for level in levels for step in steps])
    y = np.sin(6 * X[:, 0]) * np.cos(5 * X[:, 1]) + np.sin(3 * X[:, 2])
    state, view = diagnosed(X, y, lg.Settings(kernel="gaussian", anchors=0, n=20))
    validation = state.emulator.validation
    assert "whole runs held out" in view.verdict.text
    assert "flatters" in view.verdict.text
    assert view.diagnosis.validated.metrics.rmse == validation.rmse
    names = [figure.name for figure in diagnosis_figures(view.diagnosis, state.data)]
    assert names[::3] == ["validated-agreement", "agreement"]
    view._open_design(Click("validated-agreement", index=5))
    assert state.left_out == validation.rows[5]


def test_a_wrong_response_is_ringed_and_dropped_only_when_asked():
    X = np.random.default_rng(1).random((48, 2))
    y = np.sin(3 * X[:, 0]) + X[:, 1]
    y[17] = 1e10
    state, view = diagnosed(X, y)
    assert view.suspects.text == "One response looks wrong, ringed below: row 17."
    ring = diagnosis_figures(view.diagnosis, state.data)[-3].layers[-1]
    assert (ring.columns["line"].tolist(), len(state.data.y)) == ([17], 48)
    view._open_design(Click("agreement", index=ring.columns["index"][0]))
    assert state.left_out == 17
    state.tab = "diagnostics"
    view.refit()
    assert settled(view).diagnosis.check.metrics.rmse < 0.01
    assert (state.data.omitted, view.suspects.text, view.warning.text) == ((17,), "", "")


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
    assert [len(figure.layers) for figure in diagnosis_figures(shown, state.data)[2::3]] == [1, 1]
    assert len(model_warnings(state.emulator)) == 1
