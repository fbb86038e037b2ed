"""A saved model predicts the same bits, and a file from elsewhere is trusted in nothing."""

import io
import json
import pickle
import pickletools
import subprocess
import sys
from functools import cache, partial, reduce
from operator import getitem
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
from lagp_engine.archive import digest_of
from lagp_engine.kernels.predict import predict_batch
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


@cache
def stored(labelled=False):
    file = SAVED / "model-version-3.lagp" if labelled else io.BytesIO(bytes_of(rich()))
    with np.load(file) as archive:
        return dict(archive)


def members(labelled=False):
    arrays = {name: values.copy() for name, values in stored(labelled).items()}
    return json.loads(arrays.pop("header").item()), arrays


def forged(header, arrays, save=np.savez):
    """With a digest that fits, as anyone can compute one."""
    header.pop("digest")
    save(
        file := io.BytesIO(),
        header=json.dumps(header | {"digest": digest_of(header, arrays)}),
        **arrays,
    )
    return lg.load_emulator(file)


@pytest.mark.parametrize(
    "model",
    [
        None,
        lg.Settings.paper(),
        lg.Settings.paper(anchors=20, calibrate=True, nugget="global"),
        lg.Settings(method="template", local_theta="per_input", mean="linear"),
    ],
)
def test_a_loaded_model_predicts_the_same_bits(model, tmp_path):
    emulator = lg.Emulator(*wavy_design(90, noise=0.05), model) if model else rich()
    emulator.save(tmp_path / "model.lagp", {"x": [1, 2]})
    loaded = lg.load_emulator(tmp_path / "model.lagp")
    assert_same_bits(loaded.predict(Q, keep_sites=True), emulator.predict(Q, keep_sites=True))
    for name in ("settings", "requested", "notes", "input_names", "summary"):
        assert getattr(loaded, name) == getattr(emulator, name)
    assert repr(loaded.validation) == repr(emulator.validation)
    assert loaded.extras == {"x": [1, 2]}
    assert [path.name for path in tmp_path.iterdir()] == ["model.lagp"]


# With `fitting` gone, and every tuned number of the other modules doubled.
WITHOUT_FITTING = """
import sys
sys.modules["lagp_engine.fitting"] = None
import lagp_engine as lg, lagp_engine.emulator
fixed = ("FARTHEST", "LOWEST_DF", "_GRAIN", "SMALLEST_SHARE")
for name, module in sys.modules.items():
    if name.startswith(("lagp_engine.model", "lagp_engine.running")):
        tuned = {k: 2 * v for k, v in vars(module).items() if type(v) is float and k not in fixed}
        vars(module).update(tuned)
emulator = lg.load_emulator(sys.argv[1])
emulator.predict(eval(sys.argv[2]), keep_sites=True).save(sys.argv[1])
emulator.trace(emulator.X[0]), emulator.validation.withheld(0), emulator.summary
"""


def test_loading_and_predicting_need_no_fitting_and_none_of_its_constants(tmp_path):
    rich().save(path := tmp_path / "model")
    subprocess.run([sys.executable, "-c", WITHOUT_FITTING, path, str(Q.tolist())], check=True)
    assert_same_bits(lg.load_prediction(path), rich().predict(Q, keep_sites=True))


@pytest.mark.parametrize("kind", ["", "-groups"])
def test_the_kept_samples_of_version_2(kind):
    emulator = lg.load_emulator(SAVED / f"model-version-2{kind}.lagp")
    prediction, said = emulator.predict(Q), emulator.extras
    assert_allclose(prediction.mean, said["mean"], rtol=1e-7)
    assert_allclose(prediction.var, said["var"], rtol=1e-6)
    assert prediction.extrapolated.tolist() == said["extrapolated"]
    assert emulator.validation.rmse == pytest.approx(said["rmse"])
    assert emulator.validation.withheld(0).tolist() == said["withheld"]


def test_the_kept_samples_with_labels_errors_and_a_log_response():
    emulator = lg.load_emulator(SAVED / "model-version-3.lagp")
    saved = lg.load_prediction(SAVED / "version-5.npz")
    assert emulator.categories == {"metal": ("<b>", "iron", "zinc")}
    assert (emulator.log_response, saved.log_response) == (True, True)
    assert_allclose(emulator.errors, 0.05 * emulator.y * np.tile([1, 4], 12))
    pd.testing.assert_frame_equal(emulator.predict(saved.to_frame()).to_frame(), saved.to_frame())
    assert emulator.grow(saved, 15).size.tolist() == [15] * 3


def test_a_failed_save_keeps_the_old_file(tmp_path):
    (path := tmp_path / "model.lagp").write_text("old")
    with pytest.raises(lg.InputError, match="extras cannot be saved"):
        rich().save(path, {"x": object()})
    assert path.read_text() == "old"


def test_newer_oversized_pickled_and_foreign_files_are_refused():
    header, arrays = members()
    with pytest.raises(lg.InputError, match=r"version 4.*Upgrade"):
        forged(header | {"version": 4}, arrays)
    np.savez(file := io.BytesIO(), **stored() | {"learned.data.runs.X": np.array([print], object)})
    with pytest.raises(lg.InputError, match="damaged"):
        lg.load_emulator(file)
    with pytest.raises(lg.InputError, match="too large"):
        forged(
            header, arrays | {"learned.data.runs.X": np.zeros((2_000_000, 2))}, np.savez_compressed
        )
    with pytest.raises(lg.InputError, match="not a saved model"):
        lg.load_emulator(SAVED / "version-1.npz")


def test_a_name_that_is_too_long_is_refused(tmp_path):
    with pytest.raises(lg.InputError, match="Cannot read"):
        lg.load_emulator(tmp_path / ("m" * 5000))


def assert_refused_or_sound(loading):
    try:
        emulator = loading()
    except lg.InputError:
        return
    prediction = emulator.predict(emulator.X[:3] * [1 if emulator.labels else 1.1, 1.1])
    assert np.isfinite([prediction.mean, prediction.var]).all()
    assert np.all(prediction.var >= 0)
    assert emulator.summary


@cache
def saved_prediction():
    rich().predict(Q, keep_sites=True).save(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize("is_model", [True, False])
@settings(max_examples=150, derandomize=True, deadline=None)
@given(
    place=st.floats(0, 1, exclude_max=True),
    in_list=st.booleans(),
    junk=st.binary(max_size=8),
    cut=st.booleans(),
)
def test_changed_bytes_are_refused_or_harmless(is_model, place, in_list, junk, cut):
    """The list of members at the end has no checksum of its own, so half the changes go there."""
    data = bytes_of(rich()) if is_model else saved_prediction()
    first = data.index(b"PK\1\2") if in_list else 0
    start = first + int(place * (len(data) - first))
    damaged = io.BytesIO(data[:start] + junk + (b"" if cut else data[start + len(junk) :]))
    try:
        loaded = lg.load_emulator(damaged) if is_model else lg.load_prediction(damaged)
    except lg.InputError:
        return
    assert_same_bits(
        loaded.predict(Q, keep_sites=True) if is_model else loaded,
        rich().predict(Q, keep_sites=True),
    )


def test_a_missing_array_or_a_changed_value_fails_the_digest():
    for name in stored().keys() - {"header"}:
        np.savez(file := io.BytesIO(), **{k: v for k, v in stored().items() if k != name})
        with pytest.raises(lg.InputError, match="damaged"):
            lg.load_emulator(file)
    header = stored()["header"].item().replace('"swing": 3', '"swing": 2')
    np.savez(file := io.BytesIO(), **stored() | {"header": header})
    with pytest.raises(lg.InputError, match="damaged"):
        lg.load_emulator(file)


@settings(max_examples=250, derandomize=True, deadline=None)
@given(data=st.data(), labelled=st.booleans())
def test_a_forged_array(data, labelled):
    header, arrays = members(labelled)
    name = data.draw(st.sampled_from(sorted(name for name in arrays if arrays[name].size)))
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
    assert_refused_or_sound(lambda: forged(header, arrays))


def paths_in(header, start=()):
    for name, value in header.items():
        yield (*start, name)
        if isinstance(value, dict) and name not in ("under", "requested"):
            yield from paths_in(value, (*start, name))


@pytest.mark.parametrize("value", [None, -1, 1e300, "auto", [], [[1]], {"n": 10**9}])
def test_a_forged_header(value):
    for *parents, name in paths_in(members()[0]):
        header, arrays = members()
        reduce(getitem, parents, header)[name] = value
        assert_refused_or_sound(partial(forged, header, arrays))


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
