"""A saved model predicts the same bits, and a file from elsewhere is trusted in nothing."""

import io
import json
import pickle
import pickletools
from functools import cache
from pathlib import Path

import joblib
import numpy as np
import pandas as pd
import pytest
from designs import assert_same_bits, wavy_design
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import lagp_engine as lg
from lagp_engine.kernels.predict import predict_batch
from lagp_engine.learning import choice
from lagp_engine.preparation import assembly
from lagp_engine.sklearn import LocalGPRegressor

SAVED = Path(__file__).parents[1] / "saved"
Q = np.array([[0.3, 0.41], [0.77, 0.12], [1.4, 0.9]])


@cache
def rich():
    """With names, a logged input, levels, replicates, noise that varies, and anchors."""
    levels = np.meshgrid(np.linspace(0, 1, 7), np.logspace(-3, 0, 7))
    X = np.stack(levels, axis=-1).reshape(-1, 2).repeat(5, axis=0)
    noise = 0.005 * 30 ** X[:, 0] * np.random.default_rng(0).standard_normal(len(X))
    y = np.sin(3 * X[:, 0]) + np.sin(np.log(X[:, 1]) / 2) + noise
    return lg.Emulator(pd.DataFrame(X, columns=["a", "<b>"]), y, lg.Settings(n=20))


def bytes_of(emulator):
    emulator.save(file := io.BytesIO())
    return file.getvalue()


def members():
    with np.load(io.BytesIO(bytes_of(rich()))) as archive:
        return dict(archive)


def load(arrays):
    np.savez(file := io.BytesIO(), **arrays)
    return lg.load_emulator(file)


def with_header(**changes):
    arrays = members()
    return arrays | {"header": json.dumps(json.loads(arrays["header"].item()) | changes)}


@pytest.mark.parametrize(
    "model",
    [
        None,
        lg.Settings.paper(),
        lg.Settings.paper(anchors=20, calibrate=True, nugget="global"),
        lg.Settings(method="template", local_theta="per_input", mean="linear"),
    ],
)
def test_loading_learns_nothing_and_predicts_the_same_bits(model, tmp_path, monkeypatch):
    emulator = lg.Emulator(*wavy_design(90, noise=0.05), model) if model else rich()
    emulator.save(tmp_path / "model.lagp", {"x": [1, 2]})
    monkeypatch.delattr(choice.Learner, "learn")
    monkeypatch.delattr(assembly, "validate")
    loaded = lg.load_emulator(tmp_path / "model.lagp")
    assert_same_bits(loaded.predict(Q, keep_sites=True), emulator.predict(Q, keep_sites=True))
    for name in ("settings", "requested", "notes", "input_names", "summary"):
        assert getattr(loaded, name) == getattr(emulator, name)
    assert repr(loaded.validation) == repr(emulator.validation)
    assert loaded.extras == {"x": [1, 2]}
    assert [path.name for path in tmp_path.iterdir()] == ["model.lagp"]


def test_the_kept_sample_of_version_1():
    emulator = lg.load_emulator(SAVED / "model-version-1.lagp")
    assert emulator.input_names == ("a", "<b>")
    assert emulator.log_inputs.tolist() == [False, True]
    assert (len(emulator.anchors), emulator.validation.held_out) == (49, "levels")
    prediction = emulator.predict(Q)
    assert_allclose(prediction.mean, emulator.extras["mean"], rtol=1e-7)
    assert_allclose(prediction.var, emulator.extras["var"], rtol=1e-6)


def test_a_failed_save_keeps_the_old_file(tmp_path):
    (path := tmp_path / "model.lagp").write_text("old")
    with pytest.raises(lg.InputError, match="extras cannot be saved"):
        rich().save(path, {"x": object()})
    assert path.read_text() == "old"


def test_newer_oversized_pickled_and_foreign_files_are_refused():
    with pytest.raises(lg.InputError, match=r"version 2.*Upgrade"):
        load(with_header(version=2))
    with pytest.raises(lg.InputError, match="damaged"):
        load(members() | {"X": np.array([print], object)})
    np.savez_compressed(file := io.BytesIO(), **members() | {"X": np.zeros((2_000_000, 2))})
    with pytest.raises(lg.InputError, match="too large"):
        lg.load_emulator(file)
    with pytest.raises(lg.InputError, match="not a saved model"):
        lg.load_emulator(SAVED / "version-1.npz")


def assert_refused_or_sound(loading):
    try:
        emulator = loading()
    except lg.InputError:
        return
    prediction = emulator.predict(emulator.X[:3] * 1.1)
    assert np.isfinite([prediction.mean, prediction.var]).all()
    assert np.all(prediction.var >= 0)
    assert emulator.summary


@settings(max_examples=150, derandomize=True, deadline=None)
@given(place=st.floats(0, 1, exclude_max=True), junk=st.binary(max_size=8), cut=st.booleans())
def test_damaged_bytes(place, junk, cut):
    data = bytes_of(rich())
    start = int(place * len(data))
    damaged = data[:start] + junk + (b"" if cut else data[start + len(junk) :])
    assert_refused_or_sound(lambda: lg.load_emulator(io.BytesIO(damaged)))


@settings(max_examples=250, derandomize=True, deadline=None)
@given(data=st.data())
def test_a_forged_array(data):
    arrays = members()
    name = data.draw(st.sampled_from(sorted(arrays.keys() - {"header"})))
    values, how = arrays.pop(name), data.draw(st.integers(0, 5))
    if how > 2:
        value = data.draw(st.sampled_from([0, -1, 250, 10**9, -(2**62), 1e-300, 1e300, np.nan]))
        with np.errstate(all="ignore"):
            values.flat[data.draw(st.integers(0, values.size - 1))] = np.array(value).astype(
                values.dtype
            )
        arrays[name] = values
    elif how:
        arrays[name] = values[..., : data.draw(st.integers(0, 2))] if how == 1 else values[:-1]
    assert_refused_or_sound(lambda: load(arrays))


@pytest.mark.parametrize("value", [None, -1, 1e300, "text", [], [[1]], {"n": 10**9}])
def test_a_forged_header(value):
    for name in json.loads(members()["header"].item()):
        assert_refused_or_sound(lambda name=name: load(with_header(**{name: value})))


def test_a_pickle_names_no_internal_module():
    regressor = LocalGPRegressor(n=10).fit(*wavy_design(40))
    data = pickle.dumps([rich(), regressor], protocol=2)
    names = {name.split()[0] for op, name, _ in pickletools.genops(data) if op.name == "GLOBAL"}
    own = {name for name in names if name.startswith("lagp")}
    assert own == {"lagp_engine.emulator", "lagp_engine.sklearn"}
    assert_same_bits(pickle.loads(data)[0].predict(Q), rich().predict(Q))


def test_a_memory_mapped_model_compiles_nothing(tmp_path):
    expected, known = rich().predict(Q), len(predict_batch.signatures)
    joblib.dump(rich(), tmp_path / "model")
    assert_same_bits(joblib.load(tmp_path / "model", mmap_mode="r").predict(Q), expected)
    assert len(predict_batch.signatures) == known
