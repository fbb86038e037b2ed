import numpy as np
import pandas as pd
from designs import small_paper_model, uniform, wavy_design
from numpy.testing import assert_allclose, assert_array_equal

import lagp_engine as lg

X, y = wavy_design()
Q = uniform(4)


def test_a_prediction_has_its_inputs_and_then_its_results():
    emulator = lg.Emulator(pd.DataFrame(X, columns=["mean", "speed"]), y, small_paper_model())
    prediction = emulator.predict(Q)
    frame = prediction.to_frame(0.8)
    assert list(frame) == ["mean_input", "speed", "mean", "sd", "lower", "upper", "theta"]
    expected = [*Q.T, prediction.mean, prediction.sd, *prediction.interval(0.8), prediction.theta]
    assert_array_equal(frame.T, expected)


def test_each_inputs_theta_gets_a_column():
    settings = small_paper_model(local_theta="per_input", fit_theta=True)
    prediction = lg.Emulator(X, y, settings).predict(Q)
    frame = prediction.to_frame()
    assert_array_equal(frame[["x1", "x2"]], Q)
    assert_array_equal(frame[["theta_1", "theta_2"]], prediction.input_thetas)


def test_a_trace_has_a_row_for_each_pick():
    trace = lg.Emulator(X, y, small_paper_model()).trace(Q[0])
    frame = trace.to_frame()
    assert list(frame) == ["x1", "x2", "y", "method", "pick", "row", "distance"]
    assert_array_equal(frame[["x1", "x2", "y"]], np.column_stack([X, y])[trace.sites])
    assert_array_equal(frame[["pick", "row"]].T, [np.arange(1, 19), trace.sites])
    assert_allclose(frame["distance"], np.linalg.norm(X[trace.sites] - Q[0], axis=1))
    assert set(frame["method"]) == {"alc"}
