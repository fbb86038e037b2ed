import numpy as np
import pytest

from lagp_engine import InputError
from lagp_engine.data import FUNCTIONS, get_function, sample


def test_gramacy_lee_at_a_point_worked_by_hand():
    w_one = 1 + np.exp(-3.2) - 0.05 * np.sin(8.8)
    w_minus_one = np.exp(-4) + 1 + 0.05 * np.sin(7.2)
    assert FUNCTIONS["gramacy-lee"]([1, -1]) == pytest.approx([-w_one * w_minus_one])


def test_borehole_codes_the_papers_ranges_to_the_unit_cube():
    rw, r, Tu, Tl, Hu, Hl, L, Kw = 0.15, 5000, 63070, 116, 990, 820, 1120, 12045
    log = np.log(r / rw)
    flow = 2 * np.pi * Tu * (Hu - Hl) / (log * (1 + 2 * L * Tu / (log * rw**2 * Kw) + Tu / Tl))
    assert FUNCTIONS["borehole"]([1, 1, 0, 1, 0, 1, 0, 1]) == pytest.approx([flow])


def test_piston_in_its_usual_notation():
    M, S, V0, k, P0, Ta, T0 = 60, 0.005, 0.010, 1000, 110000, 290, 360
    A = P0 * S + 19.62 * M - k * V0 / S
    V = S / (2 * k) * (np.sqrt(A**2 + 4 * k * P0 * V0 / T0 * Ta) - A)
    cycle = 2 * np.pi * np.sqrt(M / (k + S**2 * P0 * V0 / T0 * Ta / V**2))
    assert FUNCTIONS["piston"]([1, 0, 1, 0, 1, 0, 1]) == pytest.approx([cycle])


def test_otl_circuit_in_its_usual_notation():
    Rb1, Rb2, Rf, Rc1, Rc2, beta = 50, 70, 3, 1.2, 1.2, 50
    B = beta * (Rc2 + 9)
    voltage = (
        (12 * Rb2 / (Rb1 + Rb2) + 0.74) * B / (B + Rf)
        + 11.35 * Rf / (B + Rf)
        + 0.74 * Rf * B / ((B + Rf) * Rc1)
    )
    assert FUNCTIONS["otl-circuit"]([0, 1, 1, 0, 1, 0]) == pytest.approx([voltage])


def test_friedman_adds_its_four_terms():
    assert FUNCTIONS["friedman"]([0.5, 1, 0, 1, 1]) == pytest.approx([10 + 5 + 10 + 5])


def test_the_spike_is_tall_and_covers_little_of_the_square():
    _, y = FUNCTIONS["spike"].design("grid", 101**2)
    assert y.max() > 2
    assert np.mean(y > 0.6) < 0.01


@pytest.mark.parametrize("function", FUNCTIONS.values(), ids=FUNCTIONS)
def test_the_usual_design_and_location_lie_in_the_box(function):
    X, y = function.design()
    low, high = function.bounds.T
    assert X.shape == (function.size, function.dimension)
    assert np.array_equal(np.clip(X, low, high), X)
    assert np.array_equal(np.clip(function.location, low, high), function.location)
    assert np.isfinite(y).all()


def test_the_papers_grid():
    X, _ = FUNCTIONS["gramacy-lee"].design()
    assert X[[0, 1, 201, -1]] == pytest.approx(
        np.array([[-2, -2], [-1.98, -2], [-2, -1.98], [2, 2]])
    )


@pytest.mark.parametrize(("size", "points"), [(1000, 1000), (999, 729), (8, 8)])
def test_a_grid_is_the_largest_that_fits(size, points):
    assert len(np.unique(sample("grid", [(0, 1)] * 3, size), axis=0)) == points


def test_a_latin_hypercube_has_one_point_in_each_stratum():
    X = sample("lhs", [(0, 50), (100, 150)], 50, seed=3)
    assert np.array_equal(np.sort(X // 1, axis=0), np.arange(50)[:, None] + [0, 100])


@pytest.mark.parametrize("plan", ["lhs", "uniform"])
def test_the_seed_decides_the_sample(plan):
    first, again, other = (sample(plan, [(0, 1)] * 2, 20, seed) for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_noise_is_a_share_of_the_responses_spread():
    function = FUNCTIONS["borehole"]
    X, y = function.design(noise=0.2)
    assert np.array_equal(X, function.design()[0])
    assert np.std(y - function(X)) == pytest.approx(0.2 * function(X).std(), rel=0.05)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: get_function("branin"), "Choose from gramacy-lee"),
        (lambda: FUNCTIONS["borehole"]([[0.5, 0.5]]), "takes 8 inputs"),
        (lambda: FUNCTIONS["borehole"].design("grid", 255), "at least 256"),
        (lambda: FUNCTIONS["chirp"].design("sobol"), "Choose from grid"),
        (lambda: FUNCTIONS["chirp"].design(size=0), "size"),
        (lambda: FUNCTIONS["chirp"].design(size=10**9), "size"),
        (lambda: FUNCTIONS["chirp"].design(seed=-1), "seed"),
        (lambda: FUNCTIONS["chirp"].design(noise=np.nan), "noise"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(InputError, match=words):
        call()


def test_sweeps_are_lines_along_the_first_input():
    X = sample("sweep", [(0, 2), (5, 6), (-1, 1)], 1603, seed=1)
    lines, lengths = np.unique(X[:, 1:], axis=0, return_counts=True)
    assert (len(X), len(lines), set(lengths)) == (1603, 10, {160, 161})
    assert X[:161, 0] == pytest.approx(np.linspace(0, 2, 161))
    assert sample("sweep", [(0, 1)], 5).ravel().tolist() == [0, 0.25, 0.5, 0.75, 1]
