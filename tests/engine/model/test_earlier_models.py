"""What earlier releases saved or pickled opens with all that it learned, and the same means."""

import gzip
import io
import pickle
from pathlib import Path

import numpy as np
import pytest
from designs import assert_same_bits
from numpy.testing import assert_allclose, assert_array_equal

import lagp_engine as lg

SAVED, RELEASED = Path(__file__).parents[1] / "saved", Path(__file__).parents[2] / "released"
KINDS = ["anchors", "local", "sweeps", "noise", "logs", "paper", "dashboard"]


@pytest.mark.parametrize("kind", KINDS)
def test_version_1(kind):
    path = SAVED / f"model-version-1-{kind}.lagp"
    emulator = lg.load_emulator(path)
    said, prediction = emulator.extras["said"], emulator.predict(emulator.extras["said"]["Q"])
    with np.load(path) as stored:
        assert_array_equal(np.c_[emulator.X, emulator.y], np.c_[stored["X"], stored["y"]])
    assert_allclose(prediction.mean, said["mean"], rtol=1e-7, atol=1e-8)
    assert_allclose(
        [*emulator.lengthscales, emulator.nugget], [*said["lengthscales"], said["nugget"]]
    )
    assert emulator.settings.kernel == said["kernel"]
    assert (emulator.anchors.tolist(), emulator.log_inputs.tolist()) == (
        said["anchors"],
        said["log_inputs"],
    )
    if kind == "paper":
        assert_allclose(prediction.var, said["var"], rtol=1e-7)
    else:
        assert_allclose(np.log(prediction.var), np.log(said["var"]), atol=np.log(16))
        assert len(emulator.validation.withheld(0))
    assert any("validated anew" in note for note in emulator.notes) == (kind != "paper")

    emulator.save(file := io.BytesIO())
    assert_same_bits(lg.load_emulator(file).predict(said["Q"]), prediction)
    assert_array_equal(emulator.replace(method="nn").lengthscales, emulator.lengthscales)
    assert emulator.replace().settings == emulator.settings


def test_version_1_keeps_its_names_settings_extras_and_noise():
    emulator = lg.load_emulator(SAVED / "model-version-1.lagp")
    assert (emulator.input_names, emulator.requested) == (
        ("a", "<b>"),
        lg.Settings(n=20, response="none"),
    )
    assert (len(emulator.anchors), emulator.validation.held_out) == (49, "levels")
    Q = [[0.3, 0.41], [0.77, 0.12]]
    assert_allclose(emulator.predict(Q).mean, emulator.extras["mean"][:2], rtol=1e-7)

    assert (
        lg.load_emulator(SAVED / "model-version-1-dashboard.lagp").extras["view"]["tab"]
        == "surfaces"
    )
    noisy = lg.load_emulator(SAVED / "model-version-1-noise.lagp")
    said = noisy.extras["said"]
    assert np.ptp(np.log(noisy.predict(said["Q"]).noise_var / said["noise_var"])) < 1e-6


def test_version_1_with_a_changed_name_or_list_of_arrays_is_refused():
    data = (SAVED / "model-version-1-noise.lagp").read_bytes()
    name = data.rindex(b"noise_levels")
    # In a zip file's list, the length of an entry's comment is 14 bytes before its name.
    for place in (name, data.rindex(b"anchors.npy") - 13):
        damaged = data[:place] + bytes([data[place] ^ 1]) + data[place + 1 :]
        with pytest.raises(lg.InputError, match="damaged"):
            lg.load_emulator(io.BytesIO(damaged))


def unpickled(name):
    return pickle.loads(gzip.decompress((RELEASED / name).read_bytes()))


def test_pickles_of_the_first_release():
    automatic = unpickled("models.pickle.gz")["automatic"]
    # What that release had learned, and what it predicted.
    assert_allclose(automatic.lengthscales**2, [21.38094276, 38.11565156])
    assert (automatic.settings.kernel, automatic.nugget) == (
        "gaussian",
        pytest.approx(1.00031107e-11),
    )
    assert_allclose(
        automatic.predict([[0.31, 0.43], [0.72, 0.16]]).mean, [-0.037199646, 0.403196445], atol=1e-7
    )


def test_pickles_of_the_second_release():
    old = unpickled("c6258b0.pickle.gz")
    for name, flags in old["extrapolated"].items():
        assert not flags.all()
        assert_allclose(
            old[name].predict(old["Q"]).mean[~flags], old["means"][name][~flags], atol=1e-7
        )
    assert_allclose(old["regressor"].predict(old["Q"]), old["means"]["regressor"], atol=1e-7)
    assert old["automatic"].input_names == ("a", "b", "c")
    assert old["automatic"].settings == old["settings"]
    assert_array_equal(
        old["automatic"].grow(old["prediction"], 25).sites[:, :20], old["prediction"].sites
    )
    assert len(old["prediction"].to_frame()) == len(old["joint"].sample(4))
    assert len(old["trace"].to_frame()) == 20
    assert (old["validation"].held_out, old["validation"].can_tell) == ("runs", True)
    assert "whole runs" in old["validation"].summary
