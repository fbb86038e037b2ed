"""Posteriors against those that can be worked out, and the warnings of what cannot be known."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lagp_engine as lg
from lagp_engine.calibration import sampling
from lagp_engine.calibration.doubts import shape_warnings
from lagp_engine.data import sample

# One exact GP, with nothing to learn.
KNOWN = lg.Settings.paper(scale="range", mean="linear", nugget=1e-12, theta=400.0, fit_theta=False)
x = np.linspace(0.05, 0.95, 12)
NOISE = np.random.default_rng(1).standard_normal(24)


def emulator_of(simulator, inputs, runs=60, **options):
    X = sample("lhs", [(0, 1)] * inputs, runs)
    return lg.Emulator(X, simulator(*X.T), KNOWN.replace(anchors=runs), **options)


def says(found, words):
    return [warning for warning in found.warnings if words in warning]


@pytest.fixture(scope="module")
def line():
    return emulator_of(lambda x, a, b: a + b * (2 * x - 1), 3, 20, names=["x", "a", "b"])


@pytest.fixture(scope="module")
def straight(line):
    y = 0.3 + 0.6 * (2 * x - 1) + 0.01 * NOISE[:12]
    return lg.calibrate(line, x, y, ["a", "b"], discrepancy=False)


def test_without_a_discrepancy_a_line_gets_the_intervals_of_least_squares(straight):
    fit = stats.linregress(2 * x - 1, straight.measured)
    centre, sd = np.array([[fit.intercept, fit.slope], [fit.intercept_stderr, fit.stderr]])
    reach = stats.t.ppf(0.975, 10)
    assert (straight.estimate - centre) / sd == pytest.approx([0, 0], abs=0.15)
    assert (straight.interval() - centre) / sd == pytest.approx(
        np.outer([-1, 1], [reach] * 2), 0.15
    )
    assert not straight.favours_discrepancy
    assert not straight.warnings

    new = pickle.loads(pickle.dumps(straight)).predict([0.5, 1.0])
    lower, upper = new.interval(of="function")
    assert new.mean == pytest.approx([centre[0], centre.sum()], abs=0.2 * sd[0])
    assert (upper - lower) / 2 == pytest.approx(reach * np.array([sd[0], np.hypot(*sd)]), 0.2)
    others = [np.polyfit(np.delete(x, k), np.delete(straight.measured, k), 1) for k in range(12)]
    assert straight.held_out == pytest.approx([*map(np.polyval, others, x)], abs=0.002)


def test_a_bias_is_noticed_and_predicted_and_its_neglect_warned_of(line):
    def real(x):
        return 0.3 + 0.6 * (2 * x - 1) + 0.1 * np.sin(9 * x)

    twice = np.tile(x, 2)
    found = lg.calibrate(line, twice, real(twice) + 0.005 * NOISE, [1, 2], discrepancy=False)
    biased, new = found.with_discrepancy, np.linspace(0.1, 0.9, 30)
    lower, upper = biased.predict(new).interval(of="function")
    assert found.favours_discrepancy
    assert says(found, "too narrow")
    assert biased.held_out_rmse < found.held_out_rmse / 3
    assert biased.noise_sd == pytest.approx(0.005, 0.4)
    assert np.mean((lower < real(new)) & (real(new) < upper)) >= 0.9
    assert np.max(upper - lower) < 0.03


def test_six_parameters_are_narrowed_a_hundredfold():
    def simulator(x, *u):
        return sum(weight * np.sqrt(2) * np.cos(k * np.pi * x) for k, weight in enumerate(u))

    # Labels for x leave the emulator six straight lines for each site.
    sites, u = np.arange(8) / 8 + 1 / 16, np.array([0.2, 0.7, 0.4, 0.9, 0.5, 0.3])
    corners = np.vstack([np.zeros(6), np.eye(6), np.ones(6)])
    X = np.array([[site, *corner] for site in range(8) for corner in corners])
    settings = KNOWN.replace(anchors=len(X), scale=(0.01, *[300.0] * 6), theta=1.0, nugget=0)
    emulator = lg.Emulator(X, simulator(sites[X[:, 0].astype(int)], *X[:, 1:].T), settings)
    where = np.tile(np.arange(8), 3)
    y = simulator(sites[where], *u) + 0.01 * NOISE
    found = lg.calibrate(emulator, where, y, range(1, 7), discrepancy=False)
    lower, upper = found.interval()
    assert found.effective_size >= sampling.ENOUGH
    assert np.all(upper - lower < 0.012)
    assert found.estimate == pytest.approx(u, abs=0.008)


def test_two_modes_share_the_mass_and_the_estimate_lies_in_one():
    emulator = emulator_of(lambda u: (u - 0.5) ** 2, 1, 12).replace(theta=4.0)
    found = lg.calibrate(emulator, None, 0.09 + 0.001 * NOISE[:8], [0])
    assert np.mean(found.samples < 0.5) == pytest.approx(0.5, abs=0.06)
    assert np.quantile(abs(abs(found.samples - 0.5) - 0.3), 0.95) < 0.003
    assert abs(found.estimate - 0.5) == pytest.approx(0.3, abs=0.003)
    assert says(found, "modes")
    assert found.with_discrepancy is None
    assert found.predict().mean == pytest.approx([0.09], abs=0.001)


def test_what_the_data_cannot_tell_is_named():
    names = ["x", "first", "second", "idle"]
    emulator = emulator_of(lambda x, a, b, c: x + a + b, 4, 20, names=names)
    found = lg.calibrate(emulator, x, x + 0.5 + 0.02 * NOISE[:12], names[1:], discrepancy=False)
    assert [warning.split()[0] for warning in says(found, "not identified")] == ["idle"]
    assert says(found, "first and second")


def test_a_ring_is_a_trade_off_though_nothing_correlates():
    angles, loose = np.random.default_rng(0).random((2, 1000))
    ring = 0.5 + 0.2 * np.column_stack([np.cos(2 * np.pi * angles), np.sin(2 * np.pi * angles)])
    apart = np.column_stack([0.3 + 0.4 * loose, ring[:, 1]])
    said = [" ".join(shape_warnings(["a", "b"], draws, draws)) for draws in (ring, apart)]
    assert ["a and b" in text for text in said] == [True, False]


def test_bounds_limit_and_hold_and_a_far_site_is_named(line):
    far = np.append(x, 3.0)
    y = 0.3 + 0.6 * (2 * far - 1) + 0.01 * NOISE[:13]
    found = lg.calibrate(line, far, y, ["b", "a"], False, bounds={"a": (0.31, 0.8), 2: 0.6})
    assert found.names == ("b", "a")
    assert set(found.samples[:, 0]) == {0.6}
    assert found.samples[:, 1].min() >= 0.31
    assert says(found, "a piles against its lower")
    assert found.unsupported_rows.tolist() == [12]


def test_a_discrepancy_hides_neither_other_units_nor_that_it_may_be_noise(line, straight):
    assert says(lg.calibrate(line, x, straight.measured + 273, [1, 2]), "same units")
    curved = 0.3 + 0.6 * (2 * x - 1) + 0.05 * np.sin(9 * x)
    found = lg.calibrate(line, x, curved + 0.002 * NOISE[:12], {2, 1})
    assert found.names == ("a", "b")
    assert says(found, "twice")
    assert not says(found, "same units")


def test_a_wild_measurement_is_named_but_not_the_emulators_own_miss(line, straight):
    y = np.where(np.arange(12) == 4, 0.987, straight.measured)
    assert says(lg.calibrate(line, x, y, [1, 2], False), "0.987")
    far = lg.calibrate(line, np.append(x, 30), np.append(straight.measured, 35.7), [1, 2], False)
    assert not says(far, "35.7")


def test_a_search_that_runs_out_says_so(line, straight, monkeypatch):
    monkeypatch.setattr(sampling.TriedValues, "is_spent", True)
    assert says(lg.calibrate(line, x, straight.measured, [1, 2]), "too thin")


def test_labels_and_a_log_response_with_noise_of_either_kind():
    runs = pd.DataFrame({"kind": ["fast", "slow"] * 15, "t": sample("lhs", [(0, 1)], 30)[:, 0]})
    runs["u"] = sample("lhs", [(0, 1)], 30, seed=1)

    def simulator(at, u):
        return np.exp(4 * at.t + u + (at.kind == "fast"))

    settings = KNOWN.replace(anchors=30, response="log")
    emulator = lg.Emulator(runs, simulator(runs, runs.u), settings)
    field = pd.DataFrame({"t": np.tile(x, 2), "kind": ["slow", "fast"] * 12})
    true = simulator(field, 0.4)
    for y, is_relative in ((true * np.exp(0.03 * NOISE), True), (true + 0.5 * NOISE, False)):
        found = lg.calibrate(emulator, field, y, "u")
        new = found.predict(field[:2]).to_frame()
        assert found.fitted.log_response == is_relative
        assert found.estimate == pytest.approx([0.4], abs=0.02)
        assert new.kind.tolist() == ["slow", "fast"]
        assert new["mean"].to_numpy() == pytest.approx(true[:2], 0.05)
    with pytest.raises(lg.InputError, match="category"):
        lg.calibrate(emulator, field.t, true, ["kind", "u"])


def test_the_emulators_own_error_widens_the_interval():
    """At three values of u it errs alike at every x, which more sites do not average away."""
    X = np.array([(site, u) for site in x for u in (0, 0.5, 1)])
    settings = KNOWN.replace(anchors=36, scale=(30.0, 0.5), theta=1.0, nugget=1e-9, mean="constant")
    emulator = lg.Emulator(X, X[:, 0] + X[:, 1] ** 3, settings)
    y = x + 0.75**3 + 0.001 * NOISE[:12]
    found = lg.calibrate(emulator, x, y, [1], discrepancy=False)
    [lower], [upper] = found.interval()
    assert lower < 0.75 < upper
    assert says(found, "own error")


def test_a_seed_repeats_on_any_threads_with_rising_progress_that_can_cancel(line, straight):
    given, seen = (line, x, straight.measured, [1, 2], False), []
    again = lg.calibrate(*given, threads=1, progress=lambda done, total: seen.append(done / total))
    assert np.array_equal(again.samples, straight.samples)
    assert seen == sorted(seen)
    assert seen[-1] == 1
    with pytest.raises(ZeroDivisionError):
        lg.calibrate(*given, progress=lambda done, total: 1 / (done < total / 2))


@pytest.mark.parametrize(
    "changes",
    [
        {"parameters": []},
        {"parameters": ["a", "c"]},
        {"parameters": ["a", 1]},
        {"parameters": {"a": (0, 0.1), "b": (0, 1)}},
        {"X_field": None},
        {"X_field": np.ones((12, 3))},
        {"X_field": pd.DataFrame({"z": x})},
        {"X_field": x[:3], "y_field": x[:3]},
        {"X_field": [0.1, 0.2] * 6, "y_field": [1, 2] * 6},
        {"X_field": np.arange(1001), "y_field": np.arange(1001)},
        {"y_field": x[:11]},
        {"y_field": x * np.nan},
        {"y_field": 1.0},
        {"bounds": {"x": (0, 1)}},
        {"bounds": {"a": 0.1, "b": 0.2}},
        {"discrepancy": "no"},
    ],
)
def test_bad_arguments_are_refused(line, changes):
    with pytest.raises(lg.InputError):
        lg.calibrate(line, **{"X_field": x, "y_field": x, "parameters": ["a", "b"]} | changes)
