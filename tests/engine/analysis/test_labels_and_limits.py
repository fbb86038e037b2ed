"""Questions about categories, a logged response, and limits on other responses."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import lagp_engine as lg
from lagp_engine.analysis.next_runs import suggestion_warnings
from lagp_engine.analysis.plausibility import bound_warnings
from lagp_engine.data import sample
from lagp_engine.data.expressions import Expression

SQUARE = [(0, 1)] * 2
GAIN = {"copper": 2.0, "iron ore": -1.0, "zinc": 0.5}


@pytest.fixture(scope="module")
def catalysed():
    X = pd.DataFrame({"catalyst": list(GAIN) * 8, "heat": np.linspace(0, 1, 24)})
    return lg.Emulator(X, X.catalyst.map(GAIN) + X.heat, lg.Settings(calibrate=False))


@pytest.fixture(scope="module")
def beam(quick):
    """The mass rises with a and b, and the stress falls."""
    X = sample("lhs", SQUARE, 40)
    return quick(lambda a, b: a + 2 * b, X, None), quick(lambda a, b: 3 - a - b, X, None)


def test_a_category_is_compared_with_its_labels_in_any_spelling():
    labels = {"kind": tuple(GAIN), "lot": ("7", "10")}
    points = [[0, 1], [1, 0], [2, 1]]
    for text, expected in [
        ('kind == "Iron ore"', [0, 1, 0]),
        ("'zinc' != kind and lot == 10.0", [1, 0, 0]),
        ("not kind == copper", [0, 1, 1]),
    ]:
        assert Expression(text, tuple(labels), labels)(points).tolist() == expected
    for text in ["kind > 1", "kind", 'kind == "tin"', "lot == 1", '"zinc" == 1', 'kind == "zinc']:
        with pytest.raises(lg.InputError):
            Expression(text, tuple(labels), labels)


def test_a_category_has_a_point_and_an_effect_for_each_label(catalysed):
    gains = np.array(list(GAIN.values()))
    curve = lg.profile(catalysed, ["zinc", 0.5], points=2).curves[0].to_frame()
    assert curve.catalyst.tolist() == list(GAIN)
    assert curve["mean"].to_numpy() == pytest.approx(gains + 0.5, abs=0.02)
    found = lg.sensitivity(catalysed, samples=256)
    assert found.first[0] == pytest.approx(gains.var() / (gains.var() + 1 / 12), abs=0.04)
    assert found.effects[0] == pytest.approx(
        gains[found.effect_inputs[0].astype(int)] + 0.5, abs=0.03
    )


def test_labels_limit_the_optimum_and_the_next_runs(catalysed):
    found = lg.optimum(catalysed, True, where='catalyst != "copper"')
    assert catalysed.labelled(found.x).iloc[0].tolist() == ["zinc", 1]
    runs = lg.suggest(catalysed, 4, bounds={"catalyst": ["zinc", "COPPER"]})
    assert set(catalysed.labelled(runs).catalyst) == {"zinc", "copper"}
    with pytest.raises(lg.InputError, match="'zinc'"):
        lg.optimum(catalysed, bounds={"catalyst": "tin"})


def test_a_logged_response_is_sought_on_the_scale_of_its_logarithm(quick):
    def logs(a, b):
        return 30 * (a - 0.3) ** 2 + 8 * (b - 0.6) ** 2

    plain = quick(logs, SQUARE, 30)
    logged = quick(lambda a, b: np.exp(logs(a, b)), SQUARE, 30, response="log")
    assert lg.suggest(logged, 2, "minimise") == pytest.approx(lg.suggest(plain, 2, "minimise"))
    assert suggestion_warnings(logged) == suggestion_warnings(plain)


@pytest.mark.parametrize(
    ("low", "high", "mean", "is_warned_of"),
    [
        (1, 1e6, -1900, True),
        (0, 50, -1e-4, False),
        (-3, 50, -10, False),
        (-9, -1, 2, True),
        (20, 100, 106, True),
        (0.1, 0.99, 1.05, True),
        (0.1, 1.01, 1.05, False),
        (20, 140, 150, False),
    ],
)
def test_a_bound_that_the_runs_keep_is_noticed(quick, low, high, mean, is_warned_of):
    emulator = quick(lambda a: low + (high - low) * a**4, np.linspace(0, 1, 30)[:, None], None)
    assert bool(bound_warnings(emulator, [high, mean])) == is_warned_of


def test_the_optimum_keeps_a_limit_with_the_chance_that_it_reports(beam):
    mass, stress = beam
    found = lg.optimum(mass, where="(stress <= 1.8 and x1 <= 0.8)", others={"stress": stress})
    assert found.x == pytest.approx([0.8, 0.4], abs=0.02)
    at = stress.predict(found.x)
    chance = norm.cdf(1.8, at.mean, np.sqrt(at.var - at.noise_var))[0]
    assert found.chances == {"stress <= 1.8": pytest.approx(chance, abs=0.005)}
    assert chance > 0.895
    assert found.best_y == mass.y[(stress.y <= 1.8) & (mass.X[:, 0] <= 0.8)].min()


def test_next_runs_improve_within_a_limit_or_first_seek_a_point_that_keeps_it(beam):
    mass, stress = beam
    others = {"stress": stress}
    ((a, b),) = lg.suggest(mass, 1, "minimise", where="stress <= 1.8", others=others)
    assert (a + b, a) == pytest.approx((1.2, 1), abs=0.04)
    batch = lg.suggest(mass, 6, "minimise", where="stress <= 1.8", others=others)
    assert stress.predict(batch[1:]).mean.max() < 1.8 + 1e-3
    hard = {"where": f"stress <= {stress.y.min() - 0.02}", "others": others, "bounds": SQUARE}
    assert 3 - lg.suggest(mass, 1, "minimise", **hard).sum() < stress.y.min() - 0.02
    hard["where"] = "stress <= -5"
    assert "likely" in suggestion_warnings(mass, runs=[[1, 1]], **hard)[-1]


def test_limits_that_cannot_be_judged_or_kept_are_refused(beam, catalysed):
    mass, stress = beam
    for where, others in [
        ("stress <= -5", {"stress": stress}),
        ("stress == 2", {"stress": stress}),
        ("stress <= 2", {"stress": catalysed}),
        ("stress <= 2", {"stress": stress.y}),
        ("stress <= 2", None),
        ("x1 <= 2", {"x1": stress}),
    ]:
        with pytest.raises(lg.InputError):
            lg.optimum(mass, where=where, others=others)
