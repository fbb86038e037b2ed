import naive
import numpy as np
import pytest
from designs import small_paper_model, wavy_design
from numpy.testing import assert_allclose

import lagp_engine as lg
from lagp_engine.settings import MEANS

X, y = wavy_design()
PATH = np.linspace([0.2, 0.3], [0.6, 0.7], 19)


@pytest.mark.parametrize("mean", MEANS)
def test_each_row_is_the_dense_gp_on_the_sites_so_far(mean):
    emulator = lg.Emulator(X, y, small_paper_model(mean=mean, fit_theta=True))
    trace = emulator.trace(PATH[9])
    replay = emulator.replay(trace, PATH, [8, 11])
    stages = [(8, trace.theta), (11, trace.theta), (None, trace.prediction.theta[0])]
    for row, (size, theta) in enumerate(stages):
        gp = naive.local_gp(X, y, trace.sites[:size], emulator.settings, theta)
        assert_allclose(replay.mean[row], gp.mu(PATH), rtol=1e-7)
        assert_allclose(replay.var[row], gp.var(PATH), rtol=1e-5)


@pytest.mark.parametrize("changes", [{"method": "template"}, {"local_theta": "per_input"}])
def test_at_x_other_methods_replay_their_own_trace(changes):
    emulator = lg.Emulator(X, y, small_paper_model(fit_theta=True, stages=2, **changes))
    trace = emulator.trace(PATH[9])
    replay = emulator.replay(trace, PATH[[9]])
    assert_allclose(replay.mean[:, 0], np.append(trace.mean, trace.prediction.mean), rtol=1e-8)
    assert_allclose(replay.var[:, 0], np.append(trace.var, trace.prediction.var), rtol=1e-6)


def test_at_x_the_automatic_model_replays_its_own_trace():
    twice = np.tile(X[:150], (2, 1))
    noisy = np.tile(y[:150], 2) + np.random.default_rng(0).normal(0, 0.05, 300)
    emulator = lg.Emulator(twice, noisy, lg.Settings(n=15))
    trace = emulator.trace(twice[7], leave_out=7)
    replay = emulator.replay(trace, twice[[7]], leave_out=7)
    assert_allclose(replay.mean[:, 0], np.append(trace.mean, trace.prediction.mean), rtol=1e-6)
    assert_allclose(replay.var[:, 0], np.append(trace.var, trace.prediction.var), rtol=1e-5)
    assert replay.interval()[0].shape == replay.mean.shape
    with pytest.raises(lg.InputError, match="15 sites"):
        emulator.replay(trace, PATH, [16])
