import numpy as np
import pytest

import lagp_engine as lg


def test_the_minimum_is_found_beside_the_best_run(bowl):
    found = lg.optimum(bowl)
    assert found.x == pytest.approx([3, -1], abs=0.02)
    assert found.prediction.mean == bowl.predict(found.x).mean
    assert (found.best_row, found.best_y) == (bowl.y.argmin(), bowl.y.min())
    assert found.best_x.tolist() == bowl.X[found.best_row].tolist()
    assert found.warnings == ()


def test_a_maximum_in_a_corner_is_reached_exactly(bowl):
    found = lg.optimum(bowl, maximise=True, bounds=[(1, 8), (-3, 4)])
    assert found.x.tolist() == [8, 4]
    inside = ((bowl.X >= [1, -3]) & (bowl.X <= [8, 4])).all(axis=1)
    assert found.best_y == bowl.y[inside].max()


def test_an_input_can_be_held_and_a_bound_left_open(bowl):
    assert lg.optimum(bowl, bounds={"x1": 6.5}).x == pytest.approx([6.5, -1], abs=0.02)
    assert lg.optimum(bowl, bounds={1: (2, None)}).x == pytest.approx([3, 2], abs=0.05)


def test_the_deepest_of_many_basins_is_found(quick):
    emulator = quick(
        lambda a, b: np.cos(a) * np.cos(b) + 0.004 * ((a - 3 * np.pi) ** 2 + (b - 2 * np.pi) ** 2),
        [(0, 14)] * 2,
        900,
        theta=0.05,
    )
    assert lg.optimum(emulator).x == pytest.approx([3 * np.pi, 2 * np.pi], abs=0.05)


def test_it_stays_where_the_runs_support_it_unless_asked(band):
    careful, bold = lg.optimum(band, True), lg.optimum(band, True, extrapolate=True)
    assert not careful.prediction.extrapolated[0]
    assert 0.09 < careful.x[0] - careful.x[1] < 0.3
    assert "kept to where the runs support" in careful.warnings[-1]
    assert "correlated in the runs (a, b)" in careful.warnings[-2]
    assert bold.prediction.mean > careful.prediction.mean
    assert "do not support this point" in bold.warnings[-1]
    with pytest.raises(lg.InputError, match="allow extrapolation"):
        lg.optimum(band, bounds={"a": (0.9, 1.0), "b": (0.0, 0.1)})


def test_a_logged_input_is_searched_in_all_its_decades(decades):
    assert np.log10(lg.optimum(decades).x[0]) == pytest.approx(-2, abs=0.1)


def test_a_count_stays_whole(quick):
    X = np.array([(fins, gap) for fins in range(1, 9) for gap in np.linspace(0, 1, 12)])
    emulator = quick(lambda fins, gap: (fins - 4.3) ** 2 + (gap - 0.5) ** 2, X, None)
    assert lg.optimum(emulator).x == pytest.approx([4, 0.5], abs=0.02)
    assert lg.optimum(emulator, bounds={0: (4.2, 7.5)}).x[0] == 5
    assert lg.optimum(emulator, bounds={0: (4.2, 4.8)}).x[0] == pytest.approx(4.3, abs=0.05)
