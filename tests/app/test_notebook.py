"""`explore` with the true function."""

import numpy as np
import pytest
from lagp_app import explore
from lagp_app.views.design import DesignView
from lagp_app.views.surfaces.view import SurfacesView

import lagp_engine as lg

X = np.random.default_rng(0).uniform([0, 5], [1, 6], (60, 2))


def truth(points):
    return points[:, 0] * points[:, 1]


def test_the_truth_gives_the_errors():
    state = explore(X, truth(X) + 1, lg.Settings.paper(n=10), truth=truth)._state
    designs = DesignView(state).designs
    assert (designs.truth, designs.is_true) == (state.x[0] * state.x[1], True)
    state.links.apply_view(state.data, state.settings, {"tab": "surfaces", "cells": "5"})
    view = SurfacesView(state)
    view.inquiry.job.wait(120)
    values = view.shown.surface.values
    assert np.median(values["error"]) == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("wrong", [truth(X), lambda x: x[0] * x[1], lambda x: x[:, 0] * np.nan])
def test_a_truth_that_gives_no_value_for_each_point_is_refused(wrong):
    with pytest.raises(lg.InputError):
        explore(X, truth(X), truth=wrong)
