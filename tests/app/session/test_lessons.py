"""What each step of a lesson claims, checked in the state that the step sets."""

from functools import cache

import numpy as np
import pytest
from lagp_app.analyses.plane import Plane
from lagp_app.session.lessons import FAULTS, LESSONS, PAPER, TOURS, fields_of
from lagp_app.session.state import State
from lagp_app.views.compare.controls import CompareOptions
from lagp_app.views.design import DesignView
from lagp_app.views.sidebar.lessons import LessonView
from lagp_app.views.surfaces.controls import SurfaceOptions

from lagp_engine.analysis.sobol import sensitivity

SPIKE = (0.8, 0.6)
STEPS = [(name, i + 1) for name, lesson in LESSONS.items() for i in range(len(lesson.steps))]
FIGURES = [(PAPER, i + 1) for i in range(len(TOURS[PAPER].steps))]


def state_of(name, part, **changes):
    return State(fields_of(name, part) | changes)


class Local:
    """The Local design tab at one step of a lesson."""

    def __init__(self, name, part, **changes):
        self.state = state_of(name, part, **changes)
        view = DesignView(self.state)
        self.designs = view.designs
        self.traces = self.designs.traces

    def sites(self, method):
        return self.state.data.X[self.traces[method].sites]

    def distances(self, method):
        return np.linalg.norm(self.sites(method) - self.state.x, axis=1)

    def error(self, method):
        return abs(self.traces[method].prediction.mean[0] - self.designs.truth)

    def above_nugget(self, method, size=50):
        return self.designs.spectra[method].above_nugget[size - 6]

    def condition(self, method):
        return self.traces[method].condition[-1]


@cache
class Surface:
    """The Surfaces tab at one step of a lesson."""

    def __init__(self, name, part, **changes):
        self.state = state = state_of(name, part, **changes)
        plane = Plane.through(state.data, state.x, state.axes, SurfaceOptions(state).cells)
        self.points = plane.points()
        prediction = state.emulator.predict(self.points)
        self.errors = np.abs(prediction.mean - state.data.truth(self.points))
        self.rmse = np.sqrt(np.mean(self.errors**2))
        self.coverage = np.mean(self.errors < prediction.interval()[1] - prediction.mean)
        self.theta = prediction.theta
        self.jitter = np.abs(np.diff(np.log(self.theta).reshape(plane.shape))).mean()
        self.from_spike = np.linalg.norm(self.points[:, :2] - SPIKE, axis=1)


def test_there_are_nine_lessons_and_each_ends_with_something_to_try():
    assert [lesson.number for lesson in LESSONS.values()] == list(range(1, 10))
    for lesson in LESSONS.values():
        assert [step.is_exercise for step in lesson.steps] == [False] * (len(lesson.steps) - 1) + [
            True
        ]


@pytest.mark.parametrize(("name", "part"), STEPS + FIGURES)
def test_every_field_of_a_step_is_taken(name, part):
    state = state_of(name, part)
    LessonView(state)
    if state.tab == "design":
        DesignView(state)
    elif state.tab == "surfaces":
        SurfaceOptions(state)
    elif state.tab == "compare":
        CompareOptions(state)
    assert state.notices == []
    assert state.links._waiting == {}


def test_the_player_walks_through_every_step_and_sets_the_state():
    state = State()
    view = LessonView(state)
    view.open("local")
    for name, part in STEPS:
        assert (view.lesson, view.part) == (name, part)
        assert state.settings == state_of(name, part).settings
        view.move(1)
    assert view.lesson is None
    assert not view.card.visible


def test_our_own_lessons_have_no_faults():
    assert FAULTS == []


def test_why_go_local():
    start = Local("local", 1)
    curve = start.traces["nn"]
    assert (start.state.data.X.shape, start.state.step) == ((14, 1), 3)
    lower, upper = curve.interval()
    assert (lower < start.designs.truth).all()
    assert (start.designs.truth < upper).all()
    assert (np.diff(upper - lower) < 0).all()
    removed = curve.terms["reduction"]
    assert removed[:2].min() > removed[2:].max()

    full = Local("local", 2)
    runs = len(full.state.data.y)
    assert (runs, round(runs**2 * 8 / 1e9)) == (40_401, 13)
    assert round(runs / len(full.sites("nn")), -2) == 800
    assert round(full.designs.truth, 3) == -0.372
    assert full.error("nn") < 0.01 * 0.372
    assert full.traces["nn"].sd[-1] < full.traces["nn"].sd[0] / 2

    dense, sparse = Surface("local", 3), Surface("local", 4)
    assert (len(dense.points), len(sparse.state.data.y)) == (3600, 200)
    assert dense.rmse < 0.003
    assert (round(dense.rmse, 3), round(sparse.rmse, 3)) == (0.002, 0.036)
    assert Surface("local", 4, size="5000").rmse < 0.005 < sparse.rmse


def test_beyond_the_nearest_neighbours():
    before, after, full = (Local("reach", part) for part in (1, 2, 3))
    assert (before.state.step, after.state.step) == (21, 22)
    assert max(before.distances("nn")[:21].max(), before.distances("alc")[:21].max()) < 0.1
    far = before.distances("alc")[21]
    assert far > 0.3

    trace = after.traces["alc"]
    assert (trace.distance < far).sum() > 200 + 22
    round_the_pick = np.linalg.norm(after.state.data.X[trace.pool] - after.sites("alc")[21], axis=1)
    appeal = trace.scores / np.nanmax(trace.scores, axis=1, keepdims=True)
    was, now = np.nanmax(appeal[[21 - 6, 22 - 6]][:, round_the_pick < 0.05], axis=1)
    assert now < was / 2
    assert after.above_nugget("alc", 22) == after.above_nugget("nn", 22) + 1

    assert (full.distances("alc") > 0.1).sum() == (full.distances("alc") > 0.3).sum() == 4
    assert full.error("nn") / full.error("alc") == pytest.approx(3, abs=0.1)
    assert full.traces["nn"].prediction.sd < full.traces["alc"].prediction.sd
    assert "you" in Local("reach", 4).traces


def test_alc_against_mspe():
    early, parting, full = (Local("mspe", part) for part in (1, 2, 3))
    j, terms = early.state.step, early.traces["mspe"].terms
    np.testing.assert_array_equal(early.sites("alc")[:j], early.sites("mspe")[:j])
    second_term = terms["mean_slope"] ** 2 / terms["expected_information"]
    assert 0 < second_term[j - 6] < 0.01 * terms["score"][j - 6]

    differs = parting.traces["alc"].sites != parting.traces["mspe"].sites
    assert differs.argmax() == parting.state.step == 12
    first_far = {method: (parting.distances(method) > 0.3).argmax() for method in ("alc", "mspe")}
    assert first_far == {"mspe": 12, "alc": 12 + 9}
    assert parting.distances("alc")[12] < 0.1
    close, far = parting.designs.parting["candidates"]
    assert close["varianceCut"] > far["varianceCut"]
    assert far["thetaCut"] > 0.8 * terms["theta_error"][12 - 6] > 5 * close["thetaCut"]

    assert round(len(np.intersect1d(full.traces["alc"].sites, full.traces["mspe"].sites)), -1) == 40
    assert 2 <= (full.distances("mspe") > 0.1).sum() <= 8

    greedy = Surface("mspe", 4).rmse, Surface("mspe", 4, method="alc").rmse
    assert greedy[0] > greedy[1]
    assert greedy == pytest.approx((0.001, 0.001), rel=0.15)
    assert round(Surface("mspe", 4, method="nn").rmse, 3) == 0.002


def test_conditioning_and_the_nugget():
    usual, small, sparse, large = (Local("nugget", part) for part in (1, 2, 3, 4))
    assert 45_000 < usual.condition("alc") < usual.condition("nn") < 50_001

    assert (usual.above_nugget("nn"), usual.above_nugget("alc")) == (3, 7)

    assert (round(usual.error("nn"), 4), round(small.error("nn"), 5)) == (0.0018, 0.00003)
    assert small.condition("nn") / usual.condition("nn") == pytest.approx(1000, rel=0.05)
    assert small.designs.second_nugget["nn"].condition[-1] == usual.condition("nn")

    assert sparse.condition("alc") < sparse.condition("nn") / 100 < 50 / 1e-9 / 500
    assert sparse.distances("alc").mean() > sparse.distances("nn").mean()

    assert large.distances("alc").max() < 0.1 < usual.distances("alc").max()


def test_local_theta_and_the_second_stage():
    fixed, local, second, smooth = (Surface("theta", part) for part in (1, 2, 3, 4))
    np.testing.assert_allclose(fixed.theta, 0.2)
    assert fixed.from_spike[fixed.errors > 0.1].max() < 0.4

    near, hills = local.from_spike < 0.4, local.from_spike > 1.5
    assert np.median(local.theta[near]) < np.median(local.theta[hills]) / 10
    assert round(fixed.rmse / local.rmse) == 17

    assert 0.75 * local.rmse < second.rmse < local.rmse

    assert smooth.jitter < second.jitter / 2
    assert np.median(smooth.theta[near]) > np.median(second.theta[near])
    assert smooth.rmse > second.rmse
    assert smooth.state.settings == second.state.settings.replace(smooth=0.01)


def test_eight_dimensions_and_scaling():
    plain, scaled = Local("scaling", 1), Local("scaling", 3)
    data = plain.state.data
    assert (data.X.shape, plain.state.x) == ((4000, 8), (0.5,) * 8)
    assert plain.distances("nn")[0] > 0.25

    found = sensitivity(state_of("scaling", 2).emulator, samples=512)
    shares = dict(zip(data.input_names, found.total, strict=True))
    assert shares["rw"] == pytest.approx(0.8, abs=0.1)
    assert max(shares["r"], shares["Tu"], shares["Tl"]) < 0.01

    assert [data.input_names[axis] for axis in scaled.state.axes] == ["rw", "r"]
    for method in ("nn", "alc"):
        rw, r = plain.sites(method).std(axis=0)[:2]
        assert 2 / 3 < rw / r < 3 / 2
        rw, r = scaled.sites(method).std(axis=0)[:2]
        assert rw < r / 2
        assert scaled.error(method) < plain.error(method) / 10

    automatic, paper = (Surface("scaling", 4, cells="20", model=m) for m in ("auto", "paper"))
    assert automatic.rmse < paper.rmse / 50


def test_leave_one_out_flatters_sweeps():
    gap, surface = Local("sweeps", 1), Surface("sweeps", 3)
    data, sweeps = gap.state.data, np.unique(gap.state.data.X[:, 1])
    assert (len(data.y), len(sweeps), round(data.X[1, 0] - data.X[0, 0], 2)) == (2000, 11, 0.02)
    assert gap.distances("alc").min() > 0.3
    assert gap.designs.truth < gap.traces["alc"].prediction.interval()[0]

    promised = np.sqrt(np.mean((state_of("sweeps", 2).emulator.leave_one_out().mean - data.y) ** 2))
    assert 20 * promised < 20 * 0.002 < surface.rmse
    assert surface.coverage < 0.5
    widest = np.diff(sweeps).argmax()
    assert sweeps[widest] < surface.points[surface.errors.argmax(), 1] < sweeps[widest + 1]

    automatic = Surface("sweeps", 4, cells="20")
    validation = automatic.state.emulator.validation
    assert validation.held_out != "rows"
    assert validation.rmse > 100 * validation.leave_one_out_rmse
    assert 1 / 5 < validation.rmse / automatic.rmse < 5


def test_the_papers_figures():
    first, conditioning = Local(PAPER, 1), Local(PAPER, 6)
    assert [(first.distances(method) > 0.1).sum() for method in ("alc", "mspe")] == [12, 12]
    assert (Local(PAPER, 1, theta="auto").distances("alc") > 0.1).sum() == 4
    assert conditioning.state.x == state_of(PAPER, 2).x
    assert 0.8 * 50_000 < conditioning.condition("alc") < 0.9 * conditioning.condition("nn")

    view = LessonView(State())
    view.open(PAPER, len(FIGURES))
    view.move(1)
    assert view.lesson is None


def test_a_big_nn_design_leads_the_running_examples_league():
    state = state_of(PAPER, 8)
    points = np.random.default_rng(0).uniform(-2, 2, (200, 2))
    nn, alc, big = (
        np.linalg.norm(
            state.emulator.replace(method=method, n=n).predict(points).mean
            - state.data.truth(points)
        )
        for method, n in [("nn", 50), ("alc", 50), ("nn", 200)]
    )
    assert big < alc < 0.6 * nn


def test_the_weights_average_then_correct_then_screen():
    start, finished, rough = (Local("weights", part) for part in (1, 2, 3))
    first = start.designs.weights["nn"].weights[0, :6]
    assert first.min() > 0
    assert first[0] > first[-1] > first[0] / 2

    nn, alc = (finished.designs.weights[name].weights[-1] for name in ("nn", "alc"))
    assert finished.distances("nn")[nn < 0].min() > np.median(finished.distances("nn"))
    assert (alc < 0).tolist() == (finished.distances("alc") > 0.3).tolist()
    assert (alc < 0).sum() == 4
    assert np.abs(alc[alc < 0]).max() < alc.max() / 2

    noisy = Local("weights", 4, nugget="0.1")
    for name in ("nn", "alc"):
        screened, shared = (one.designs.weights[name].weights[-1] for one in (rough, noisy))
        assert screened[:4].sum() > 0.9 > 0.6 > shared[:4].sum()


def test_two_close_runs_make_the_curve_swing_until_the_nugget_allows_for_noise():
    apart, close, eased = (Local("sandbox", part) for part in (1, 2, 3))
    points = np.linspace(0.05, 0.95, 200)[:, None]

    def worst_error(step):
        mean = step.designs.emulator.predict(points).mean
        return np.abs(mean - step.state.data.truth(points)).max()

    runs = apart.designs.data
    np.testing.assert_allclose(apart.designs.emulator.predict(runs.X).mean, runs.y, atol=1e-5)
    assert close.condition("alc") > 1000 * apart.condition("alc")
    assert worst_error(close) > 10 * max(worst_error(apart), worst_error(eased))
    assert eased.condition("alc") < 1000
    pair = eased.designs.data.y[3:5]
    assert min(pair) < eased.designs.emulator.predict([[0.501]]).mean[0] < max(pair)
