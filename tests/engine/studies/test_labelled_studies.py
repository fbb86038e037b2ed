"""Studies of a table with a category, known errors, and a response that spans decades."""

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad

import lagp_engine as lg
from lagp_engine.studies import problems
from lagp_engine.studies.contenders import Rules, Trial
from lagp_engine.studies.exact import predict_exact
from lagp_engine.studies.head_to_head import HeadToHead
from lagp_engine.studies.kriging import GlobalPrediction
from lagp_engine.studies.league import League
from lagp_engine.studies.metrics import crps_of

LABELS = {1: ("a", "b", "c")}
QUICK = lg.Settings.paper(scale="range", response="log", mean="constant", fit_theta=False, n=12)


@pytest.fixture(scope="module")
def runs():
    rng = np.random.default_rng(0)
    X = np.column_stack([rng.random(45), np.arange(45) % 3])
    shares = np.where(np.arange(45) % 2, 0.3, 0.01)
    y = np.exp(4 * X[:, 0] + np.array([0, 3, -2])[np.arange(45) % 3] + shares * rng.normal(size=45))
    return X, y, shares * y


@pytest.mark.parametrize("truth", [0.0, 3.0, 5.0, 40.0])
def test_the_crps_under_a_log_response_is_that_of_the_lopsided_distribution(truth):
    prediction = GlobalPrediction(np.log([5.0]), np.array([0.5]), 40).as_of_logs()
    logs = stats.t(40, np.log(5), np.sqrt(0.5 * 38 / 40))
    below = quad(lambda y: logs.cdf(np.log(y)) ** 2, 0, truth)[0] if truth else 0
    above = quad(lambda y: logs.sf(np.log(y)) ** 2, truth, 1000)[0]
    assert crps_of([truth], prediction) == pytest.approx([below + above], rel=0.005)


def test_the_exact_gp_takes_labels_logs_and_known_errors(runs):
    X, y, errors = runs
    emulator = lg.Emulator(X, y, QUICK.replace(n=45, theta=2.0), errors=errors, categories=LABELS)
    Q = X[:6] + np.array([0.02, 0])
    exact, local = predict_exact(emulator, Q), emulator.predict(Q)
    assert exact.mean == pytest.approx(local.mean, rel=1e-6)
    assert np.array(exact.interval()) == pytest.approx(np.array(local.interval()), rel=1e-5)


def test_a_held_out_run_is_scored_with_its_own_error_and_each_label_has_a_cell(runs):
    X, y, errors = runs
    problem = problems.from_table(X, y, labels=LABELS, errors=errors)
    split, rules = problem.draw(0), Rules(QUICK.replace(nugget=0.05))
    np.testing.assert_array_equal(split.errors, errors[split.fitted_rows])

    def outcome(name, test_errors):
        changed = split._replace(test_errors=test_errors)
        return Trial(problems.Problem(lambda _: changed, 45, 9), 0, rules).run(name, lambda *_: 0)

    own, noisier = (outcome("nn.nomle", factor * errors[split.test_rows]) for factor in (1, 10))
    assert own.mean == pytest.approx(split.fit(rules.settings_of("nn.nomle")).predict(split.Q).mean)
    assert noisier.metrics.mean_sd > 1.5 * own.metrics.mean_sd

    league = League({"nn.nomle": (own,), "csc99": (outcome("csc99", None),)})
    cells = HeadToHead.within(league, "nn.nomle", "csc99").cells((1,), np.array([[0, 1], [0, 2]]))
    labels, counts = np.unique(split.Q[:, 1], return_counts=True)
    assert (cells.low[:, 0] + 0.5).tolist() == labels.tolist()
    assert cells.points.tolist() == counts.tolist()
