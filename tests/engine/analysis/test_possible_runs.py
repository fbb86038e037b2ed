"""Rules, mixtures, levels, and runs that failed or are under way."""

import re

import numpy as np
import pytest
from scipy.spatial.distance import cdist, pdist

import lagp_engine as lg
from lagp_engine.analysis.asker import Asker
from lagp_engine.analysis.domain import Domain
from lagp_engine.analysis.mixtures import mixtures_in
from lagp_engine.analysis.region import is_count, region_of
from lagp_engine.data import sample

SQUARE = [(0, 1)] * 2


def shares(parts, size=60, seed=0):
    return np.random.default_rng(seed).dirichlet(np.ones(parts), size)


def domain_of(emulator, where=None, failed=None, **options):
    region = region_of(emulator, **options)
    return Domain(Asker(emulator, 0, 1, None), region, where, None, failed)


def spread(emulator, where=None, **options):
    domain = domain_of(emulator, where, **options)
    return domain.region.points(domain.spread(32, np.random.default_rng(0))).T


@pytest.fixture(scope="module")
def blend(quick):
    """Three shares of 100, rounded, and a heat. The greatest is at (50, 50, 0, 1)."""
    X = np.column_stack([(100 * shares(3)).round(1), sample("lhs", [(0, 1)], 60)])
    return quick(lambda a, b, c, heat: a * b / 1000 + heat, X, None, theta=3.0)


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        ("x1 + 2 <= x2", lambda a, b: a + 2 <= b),
        (["x1 > 9", "not (x2 < 4 or x2 > 4.5)"], lambda a, b: (a > 9) & (b >= 4) & (b <= 4.5)),
        ("abs(x1 - x2) < 1e-6", lambda a, b: np.abs(a - b) < 1e-6),
        ("x1 <= x2 and x1 >= x2", lambda a, b: np.abs(a - b) < 1e-8),
        ("x1^2 + x2^2 == 9", lambda a, b: np.abs(np.hypot(a, b) - 3) < 1e-8),
        ("x2 > x1 - 3 and x2 < 1.01 * x1 - 3.07", lambda a, b: (b > a - 3) & (a > 7)),
        ("log(x1 - 5) < -8", lambda a, b: (a >= 5) & (a < 5.0004)),
    ],
)
def test_points_are_found_however_little_a_rule_leaves(bowl, where, kept):
    a, b = spread(bowl, where)
    assert kept(a, b).all()
    assert len(np.unique(b)) >= 8


def test_the_optimum_and_next_runs_keep_a_rule(bowl):
    found = lg.optimum(bowl, where="x1 <= x2")
    assert found.x == pytest.approx([bowl.X[:, 0].min()] * 2, abs=1e-3)
    assert found.best_y == bowl.y[bowl.X[:, 0] <= bowl.X[:, 1]].min()
    a, b = lg.suggest(bowl, 4, "minimise", where="x1 + 2 <= x2").T
    assert np.all(a + 2 <= b)


@pytest.mark.parametrize(
    "where", ["x1 > 11", "x1 < 2 and x1 > 3", "x1 < x1", "1 > 2", "x1 + x2", "x3 > 0", 5]
)
def test_a_rule_that_cannot_be_kept_is_refused(bowl, where):
    with pytest.raises(lg.InputError):
        lg.suggest(bowl, 1, where=where)


def test_a_rule_that_leaves_one_point_gives_no_batch(bowl):
    with pytest.raises(lg.InputError, match="only 1 new"):
        lg.suggest(bowl, 2, where="x1 == 4 and x2^3 == 2")


def test_mixtures_are_told_among_other_inputs_through_rounding_and_a_slip():
    loose = np.random.default_rng(1).random((60, 3)) * [300, 1, 1e-3]
    X = np.column_stack([loose, shares(3).round(2), (100 * shares(4, seed=2)).round()])
    X[7, -1] += 30
    assert {one[:2] for one in mixtures_in(X)} == {((3, 4, 5), 1), ((6, 7, 8, 9), 100)}
    assert mixtures_in(np.column_stack([loose, 1 - loose[:, 1] + loose[:, 0] / 1000])) == ()


def test_a_mixture_keeps_its_sum_with_bounds_levels_and_a_rule(blend):
    options = {"bounds": {"x2": (10, 20)}, "levels": {"x1": [25, 50, 95]}}
    a, b, c, _ = spread(blend, "x3 >= 3 * x2", **options)
    assert a + b + c == pytest.approx(100, abs=1e-9)
    assert set(a) == {25, 50}
    assert np.all((b >= 10) & (b <= 20) & (c >= 3 * b))
    assert np.ptp(spread(blend, mixtures=False)[:3].sum(axis=0)) > 50
    with pytest.raises(lg.InputError, match="sum to 100"):
        lg.optimum(blend, bounds={0: 70, 1: 60})


def test_whole_shares_stay_whole_unless_a_held_one_is_not(quick):
    X = np.array([np.random.default_rng(0).multinomial(20, p) for p in shares(4)], float)
    emulator = quick(lambda a, *_: a, X, None)
    parts = spread(emulator)
    assert np.all(parts.sum(axis=0) == 20)
    assert np.all(parts == parts.round())
    assert spread(emulator, bounds={0: 2.5}).sum(axis=0) == pytest.approx(20)


def test_every_question_allows_for_a_mixture(blend):
    assert lg.suggest(blend, 3)[:, :3].sum(axis=1) == pytest.approx(100)
    best = lg.optimum(blend, True, {"x3": 10})
    assert best.x[:3].sum() == pytest.approx(100)
    assert best.x[:3] == pytest.approx([45, 45, 10], abs=4)
    found = lg.profile(blend, [20, 10, 20, 0.5], points=9)
    assert found.x[:3].sum() == pytest.approx(100)
    a, b, c, _ = lg.profile(blend, [40, 20, 40, 0.5], points=9).curves[0].locations.T
    assert a + b + c == pytest.approx(100)
    assert c == pytest.approx(2 * b)
    indices = lg.sensitivity(blend, samples=128)
    assert len(set(indices.total[:3])) == 1
    assert indices.total[[0, 3]].sum() == pytest.approx(1, abs=0.15)
    assert "do not apply" in indices.warnings[0]


@pytest.mark.parametrize(
    ("values", "stay_whole"),
    [([2, 4, 6, 8], True), ([-20, 0, 35], True), ([-1, 0, 1], False), ([1, 1.5, 2], False)],
)
def test_whole_numbers_stay_whole_unless_they_are_coded_levels(values, stay_whole):
    assert is_count(np.array(values, float)) == stay_whole


def test_only_the_levels_within_the_bounds_are_taken(bowl):
    levels = {"x1": [8, 0.5, 3.7, 12]}
    assert set(spread(bowl, levels=levels)[0]) == {0.5, 3.7, 8, 12}
    assert set(spread(bowl, levels=levels, bounds={0: (1, 9)})[0]) == {3.7, 8}
    assert lg.optimum(bowl, levels=levels).x == pytest.approx([3.7, -1], abs=0.03)
    for wrong in ({"x1": []}, {"x1": ["two"]}, {"x1": [np.nan]}, {"x9": [1]}, [1, 2]):
        with pytest.raises(lg.InputError, match="levels"):
            lg.suggest(bowl, 1, levels=wrong)


def test_answers_keep_out_of_where_runs_failed(quick):
    X = sample("lhs", SQUARE, 50)
    failed = X.sum(axis=1) > 1.3
    emulator = quick(lambda a, b: (a - 0.9) ** 2 + (b - 0.8) ** 2, X[~failed], None)
    runs = lg.suggest(emulator, 6, "minimise", failed=X[failed])
    assert 1.1 < runs.sum(axis=1).max() < 1.45
    assert 1.1 < lg.optimum(emulator, failed=X[failed], extrapolate=True).x.sum() < 1.45


def test_a_lone_failure_bars_only_its_surroundings(quick):
    domain = domain_of(quick(np.add, SQUARE, 30), failed=[[0.5, 0.5]])
    assert domain.safety(np.array([[0.5, 0.5]])) == 0
    assert np.mean(domain.safety(sample("grid", SQUARE, 100)) > 0) > 0.8


def test_pending_runs_are_taken_as_the_start_of_the_batch(quick):
    emulator = quick(np.add, SQUARE, 25, theta=0.1)
    batch = lg.suggest(emulator, 6)
    rest = lg.suggest(emulator, 3, pending=batch[:3])
    assert cdist(rest, batch[:3]).min() > 0.1
    assert rest[0] == pytest.approx(batch[3], abs=0.05)


def test_a_batch_keeps_the_best_run_and_does_not_copy_it(bowl):
    runs = lg.suggest(bowl, 6, "minimise")
    assert runs[0] == pytest.approx([3, -1], abs=0.15)
    assert pdist(runs / 10).min() > 0.02


def test_a_batch_does_not_chase_gains_that_the_noise_hides(quick):
    noise = 0.005 * np.random.default_rng(0).normal(size=60)
    emulator = quick(
        lambda a, b, _: (a - 0.6) ** 2 + (b - 0.3) ** 2 + noise,
        [(0, 1)] * 3,
        60,
        theta=3.0,
        nugget=1e-4,
    )
    runs = lg.suggest(emulator, 5, "minimise")[:, :2]
    assert runs[0] == pytest.approx([0.6, 0.3], abs=0.1)
    assert np.sum(cdist(runs[:1], runs) > 0.2) >= 2


def test_next_runs_are_round_and_still_keep_sum_and_rule(blend):
    runs = lg.suggest(blend, 6, "maximise", where="x1 + 7.3 <= x2")
    assert np.array_equal(runs[:, :3], runs[:, :3].round(3))
    assert runs[:, :3].sum(axis=1) == pytest.approx(100, abs=1e-10)
    assert np.all(runs[:, 0] + 7.3 <= runs[:, 1])


def test_a_members_effect_holds_into_the_corner_of_its_mixture(quick):
    X = np.column_stack([shares(3, 200), sample("lhs", [(0, 1)], 200)])
    emulator = quick(lambda a, b, c, heat: (1 + a) * 20 * heat**2, X, None, theta=3.0)
    found = lg.sensitivity(emulator, samples=128)
    assert found.effects[0] == pytest.approx((1 + found.effect_inputs[0]) * 20 / 3, rel=0.03)


def test_the_best_run_has_the_held_value_or_is_among_the_nearest(bowl):
    row = bowl.y.argmax()
    exact = domain_of(bowl, bounds={0: bowl.X[row, 0]}).ranked_runs(1.0)
    assert (exact.rows[0], exact.counted, exact.are_near) == (row, 1, False)
    near = domain_of(bowl, bounds={0: 8.0}).ranked_runs(1.0)
    assert near.are_near
    assert near.rows[0] == min(np.argsort(np.abs(bowl.X[:, 0] - 8))[:20], key=bowl.y.__getitem__)


def test_a_refusal_tells_close_bounds_apart(bowl):
    with pytest.raises(lg.InputError, match=r"x1, 1000000\.4, .* 1000000\.2"):
        lg.optimum(bowl, bounds={"x1": (1000000.4, 1000000.2)})


def test_the_runs_near_a_held_value_are_told_apart_at_any_size(quick):
    emulator = quick(np.add, [(1000000.2, 1000000.4), (0, 1)], 30)
    counted = lg.optimum(emulator, bounds={0: 1000000.351}).counted
    least, most = map(float, re.findall(r"1000000\.\d+", counted))
    assert least < 1000000.351 < most
