from itertools import combinations

import numpy as np
import pytest
from lagp_app.plots.head_to_head import ratio_label
from lagp_app.plots.league import count_far_ahead
from lagp_app.plots.point_labels import boxes, place_labels

from lagp_engine.studies.contenders import USUAL

FRAME = np.array([400, 320])


def test_labels_of_close_points_go_to_opposite_sides():
    points = np.array([[200.0, 150.0], [216.0, 150.0]])
    places = place_labels(points, ["alc.nomle", "mspe.nomle"], FRAME)
    assert places.side.tolist() == [[-1, 0], [1, 0]]
    assert np.array_equal(places.anchor, points)


@pytest.mark.parametrize("centre", [(200, 160), (330, 25)])
def test_every_label_of_a_dead_heat_is_in_the_frame_and_clear_of_the_others(centre):
    points = centre + np.random.default_rng(0).uniform(-1, 1, (len(USUAL), 2)) * (30, 2)
    low, high = boxes(place_labels(points, list(USUAL), FRAME), list(USUAL))
    assert (low >= 0).all()
    assert (high <= FRAME).all()
    for i, j in combinations(range(len(USUAL)), 2):
        assert (np.minimum(high[i], high[j]) - np.maximum(low[i], low[j])).min() < 1e-9


@pytest.mark.parametrize(
    ("rmse", "ahead"),
    [([1, 2, 3, 4], 0), ([0.01, 0.02, 1, 2, 3, 4], 2), ([1, 1, 1, 50], 0), ([0, 0, 1], 2)],
)
def test_only_zeros_and_a_distant_minority_leave_the_scale(rmse, ahead):
    assert count_far_ahead(np.array(rmse)) == ahead


def test_ratios_stay_short():
    assert [ratio_label(k) for k in (-16, -3, 0, 6, 20)] == ["2e−5", "1/8", "1", "64", "1e6"]
