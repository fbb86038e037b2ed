"""The profile, and what all the questions share: bounds, seeds, threads and cancelling."""

import numpy as np
import pandas as pd
import pytest

import lagp_engine as lg

ANSWERS = {
    "profile": lambda emulator, **how: lg.profile(emulator, [1, 1], **how).curves[0].mean,
    "sensitivity": lambda emulator, **how: lg.sensitivity(emulator, samples=64, **how).effects,
    "optimum": lambda emulator, **how: lg.optimum(emulator, **how).x,
    "explore": lambda emulator, **how: lg.suggest(emulator, 3, **how),
    "minimise": lambda emulator, **how: lg.suggest(emulator, 3, "minimise", **how),
}


def test_each_curve_moves_one_input_and_passes_through_x(bowl):
    found = lg.profile(bowl, [4.0, 7.0], inputs=[1, 0])
    assert list(found.curves) == [1, 0]
    assert found.prediction.mean == bowl.predict([4.0, 7.0]).mean
    for axis, curve in found.curves.items():
        along = curve.locations[:, axis]
        assert np.all(np.diff(along) > 0)
        assert np.all(curve.locations[:, 1 - axis] == found.x[1 - axis])
        assert curve.mean[along == found.x[axis]] == found.prediction.mean
        assert curve.var.tolist() == bowl.predict(curve.locations).var.tolist()


def test_a_curve_is_computed_all_the_way_to_a_far_x(bowl):
    along = lg.profile(bowl, [30.0, 0.0], points=31).curves[0].locations[:, 0]
    assert along[-1] == 30
    assert np.diff(along).max() < 1.01


def test_a_profile_marks_what_is_unsupported_and_steps_evenly_in_a_log(band, decades):
    curve = lg.profile(band, pd.Series({"b": 0.5, "a": 0.5})).curves[0]
    offset = np.abs(curve.locations[:, 0] - 0.5)
    assert curve.extrapolated[offset > 0.4].all()
    assert not curve.extrapolated[offset < 0.05].any()
    rates = lg.profile(decades, [0.01, 0.5], {"rate": (0.01, 100)}, points=5).curves[0].locations
    assert rates[:, 0] == pytest.approx([0.01, 0.1, 1, 10, 100])


@pytest.mark.parametrize("answer", ANSWERS.values(), ids=list(ANSWERS))
def test_answers_do_not_depend_on_threads_and_can_be_cancelled(bowl, answer):
    assert answer(bowl, threads=1).tolist() == answer(bowl, threads=3).tolist()

    def stop(done, total):
        raise TimeoutError

    with pytest.raises(TimeoutError):
        answer(bowl, progress=stop)


@pytest.mark.parametrize(
    ("bounds", "message"),
    [
        ([(0, 1)], "each of the 2 input"),
        ((0, 1), "each of the 2 input"),
        (5, "each of the 2 input"),
        ([(0, 1, 2), (0, 1)], "bounds of rate cannot be read"),
        ({"mix": "wide"}, "bounds of mix cannot be read"),
        ({"mix": (0, np.nan)}, "finite"),
        ({"mix": (0, np.inf)}, "finite"),
        ({"mix": (1, 0)}, "lower bound of mix, 1, is above"),
        ({"mix": (3, None)}, "lower bound of mix, 3, is above"),
        ({"rate": (0, 1)}, "logarithm of rate"),
        ({"speed": 1}, "'speed', which is not one input"),
        ({2: 1}, "position from 0 to 1"),
        ({0: 1, 1: 0.5}, "Every input is held"),
    ],
)
def test_bad_bounds_are_refused(decades, bounds, message):
    for ask in (
        lg.sensitivity,
        lg.optimum,
        lambda *given, bounds: lg.suggest(*given, 1, bounds=bounds),
    ):
        with pytest.raises(lg.InputError, match=message):
            ask(decades, bounds=bounds)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda emulator: lg.suggest(emulator, 0), "from 1 to 200"),
        (lambda emulator: lg.suggest(emulator, 10**9), "from 1 to 200"),
        (lambda emulator: lg.suggest(emulator, 2.5), "whole number"),
        (lambda emulator: lg.suggest(emulator, 2, "best"), "'minimise'"),
        (lambda emulator: lg.suggest(emulator, 2, seed=-1), "seed"),
        (lambda emulator: lg.sensitivity(emulator, samples=1000), "Use 1024"),
        (lambda emulator: lg.sensitivity(emulator, samples=2**40), "to 65,536"),
        (lambda emulator: lg.optimum(emulator, "minimise"), "True or False"),
        (lambda emulator: lg.profile(emulator, [[1, 1], [2, 2]]), "Give one"),
        (lambda emulator: lg.profile(emulator, [1, 1], inputs=[2]), "from 0 to 1"),
    ],
)
def test_bad_counts_and_choices_are_refused(bowl, ask, message):
    with pytest.raises(lg.InputError, match=message):
        ask(bowl)
