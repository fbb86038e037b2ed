"""The plots of a profile, of indices and of an optimum hold the engine's numbers."""

import holoviews as hv
import numpy as np
import pytest
from lagp_app import plots
from lagp_app.plots.profiles import written
from lagp_app.plots.whereabouts import RunMap
from lagp_app.session.dataset import Dataset

import lagp_engine as lg
from lagp_engine.data import sample

X = sample("lhs", [(0, 1), (0, 10)], 60)
NAMES = ["mean", "$${x}$$"]
QUICK = lg.Settings.paper(n=10, candidates=20, scale="range", fit_theta=False)


@pytest.fixture(scope="module")
def emulator():
    return lg.Emulator(X, np.sin(3 * X[:, 0]) + X[:, 1], QUICK, names=NAMES)


def test_a_profile_has_each_inputs_curve_on_one_response_axis(emulator):
    x = [0.4, 30.0]
    parts = plots.profile(emulator, x)
    for part, curve in zip(parts, lg.profile(emulator, x).curves.values(), strict=True):
        assert part.get(0).dimension_values(1).tolist() == curve.mean.tolist()
    left, right = (hv.render(part) for part in parts)
    assert (left.y_range.start, left.y_range.end) == (right.y_range.start, right.y_range.end)
    assert "$$" not in right.title.text + right.xaxis.axis_label
    hatched = parts[1].traverse(lambda spans: spans.array(), [hv.VSpans])[0][0]
    assert 9 < hatched[0] < hatched[1] == 30


def test_indices_are_drawn_most_influential_first(emulator):
    indices = lg.sensitivity(emulator, samples=64)
    bars, effects = plots.sensitivity(indices)
    assert bars.get(0)["share"].tolist() == indices.total[[1, 0]].tolist()
    assert effects.get(0)["effect"].tolist() == indices.effects[1].tolist()
    assert "$$" not in str(hv.render(bars).yaxis.major_label_overrides)
    with pytest.raises(lg.InputError, match=r"lg\.sensitivity"):
        plots.sensitivity(emulator)


def test_an_optimum_is_drawn_within_its_bounds_beside_the_best_run(emulator):
    best = lg.optimum(emulator, True, {0: (0.2, 0.9), 1: 4.0})
    [part] = plots.optimum(emulator, best)
    assert part.get(0).range(0) == (0.2, 0.9)
    assert part.traverse(lambda lines: lines.array().item(), [hv.HLines]) == [best.best_y]


def test_next_runs_are_marked_on_the_sd_map(emulator):
    runs = np.array([[0.1, 2.0], [0.8, 7.0]])
    sd = plots.surfaces(emulator, cells=4, next_runs=runs)[2]
    assert sd.traverse(lambda labels: labels.array([0, 1]).tolist(), [hv.Labels]) == [runs.tolist()]


@pytest.mark.parametrize("axes", [(1, 0), (0,)])
def test_answers_are_placed_among_the_runs(emulator, axes):
    run_map = RunMap(Dataset.from_arrays(X, emulator.y), axes, emulator.log_inputs)
    runs = emulator.predict([[0.1, 2.0], [0.8, 7.0]])
    dots, _, numbers = run_map.with_next_runs(runs).holoviews()
    expected = runs.locations[:, ::-1] if len(axes) == 2 else np.c_[[0.1, 0.8], runs.mean]
    assert numbers.array([0, 1]).tolist() == expected.tolist()
    assert dots["actual"].tolist() == emulator.y.tolist()


@pytest.mark.parametrize(("offset", "scale"), [(0, 1), (1e6, 1), (0, 1e-9), (1e12, 1e6)])
def test_written_intervals_can_be_told_apart(offset, scale):
    emulator = lg.Emulator(X, offset + scale * np.sin(X[:, 1]), QUICK.replace(mean="constant"))
    [texts] = written(emulator.predict([0.5, 5.0]), "observation")
    mean, lower, upper = (float(text.replace("−", "-")) for text in texts)
    assert lower < mean < upper


def test_each_end_of_a_lopsided_interval_keeps_its_digits():
    emulator = lg.Emulator(X, np.exp(9 * np.sin(7 * X[:, 1])), QUICK.replace(response="log"))
    prediction = emulator.predict([0.5, 14.0])
    [texts] = written(prediction, "observation")
    expected = np.r_[prediction.mean, *prediction.interval()]
    assert expected[2] > 1000 * expected[1]
    assert [float(text.replace("−", "-")) for text in texts] == pytest.approx(expected, rel=0.01)
