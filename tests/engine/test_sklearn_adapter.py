import dataclasses

import numpy as np
import pytest
from designs import uniform, wavy_design
from numpy.testing import assert_array_equal
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

import lagp_engine as lg
from lagp_engine.sklearn import LocalGPRegressor

X, y = wavy_design(200, noise=0.05)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.SkipTestWarning")
def test_check_estimator():
    regressor = LocalGPRegressor(kernel="matern52", anchors=0)  # it is fitted dozens of times
    outcomes = {check["status"] for check in check_estimator(regressor)}
    assert "passed" in outcomes
    assert outcomes <= {"passed", "skipped"}


def test_it_is_the_emulator():
    assert LocalGPRegressor().get_params() == dataclasses.asdict(lg.Settings()) | {"threads": None}
    expected = lg.Emulator(X, y, lg.Settings(n=20)).predict(uniform(9))
    answer = LocalGPRegressor(n=20).fit(X, y).predict(uniform(9), return_std=True)
    assert_array_equal(answer, (expected.mean, expected.sd))


def test_pipeline_grid_search_and_cross_validation():
    pipeline = make_pipeline(StandardScaler(), LocalGPRegressor(kernel="gaussian", anchors=0))
    assert cross_val_score(pipeline, X, y, cv=3).min() > 0.98
    search = GridSearchCV(pipeline, {"localgpregressor__n": [6, 40]}, cv=3).fit(X, y)
    assert search.best_params_ == {"localgpregressor__n": 40}
    assert search.best_estimator_.predict(X[:4], return_std=True)[1].shape == (4,)


@pytest.mark.parametrize("hidden", ["X", "y", "Q", "rows of X"])
def test_masked_values_are_refused(hidden):
    X, y = wavy_design(30)
    given = {"X": X, "y": y, "Q": X[:3]}
    name = hidden.split()[-1]
    given[name] = np.ma.masked_equal(given[name], given[name].flat[1])
    if hidden == "rows of X":
        given["X"] = list(given["X"])
    with pytest.raises(ValueError, match="NaN"):
        LocalGPRegressor(kernel="gaussian").fit(given["X"], given["y"]).predict(given["Q"])
