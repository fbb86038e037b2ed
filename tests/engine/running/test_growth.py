"""Growing designs, and the file that carries them."""

import json
from pathlib import Path

import naive
import numpy as np
import pytest
from designs import assert_same_bits, small_paper_model, uniform, wavy_design
from numpy.testing import assert_allclose, assert_array_equal

import lagp_engine as lg
from lagp_engine.settings import METHODS

X, y = wavy_design(1500)
Q = uniform(30)


@pytest.fixture(scope="module")
def emulator():
    return lg.Emulator(X, y, lg.Settings.paper(n=30))


@pytest.fixture(scope="module")
def prediction(emulator):
    return emulator.predict(Q, keep_sites=True)


@pytest.mark.parametrize("candidates", ["auto", 300])
@pytest.mark.parametrize("method", METHODS)
def test_at_fixed_theta_growing_from_30_to_50_equals_asking_for_50(method, candidates, tmp_path):
    small = lg.Emulator(
        X, y, lg.Settings.paper(method=method, n=30, fit_theta=False, candidates=candidates)
    )
    small.predict(Q, keep_sites=True).save(tmp_path / "saved")
    grown = small.grow(lg.load_prediction(tmp_path / "saved"), 50)
    assert_same_bits(grown, small.replace(n=50).predict(Q, keep_sites=True))


def test_growth_continues_from_the_saved_sites_and_theta():
    emulator = lg.Emulator(X, y, small_paper_model(fit_theta=True))
    before = emulator.predict(Q[:1], keep_sites=True)
    onward = emulator.settings.replace(n=26, theta=before.theta[0])
    sites, _ = naive.search(X, y, Q[:1], onward, start=before.sites[0])
    assert_array_equal(emulator.grow(before, 26).sites[0], sites)


def test_a_budget_goes_to_the_greatest_variances(emulator, prediction):
    grown = emulator.grow(prediction, 50, budget=110)
    worst, others = np.split(np.argsort(-prediction.var), [5])
    assert_array_equal(grown.size[worst], 50)
    assert_array_equal(grown.size[others], 30)
    assert_array_equal(grown.mean[others], prediction.mean[others])
    assert_array_equal(grown.sites[:, :30], prediction.sites)
    assert_array_equal(emulator.grow(grown, 50).size, 50)
    assert_array_equal(emulator.grow(prediction, 50, budget=0).mean, prediction.mean)


def test_a_grown_leave_one_out_still_leaves_its_row_out(emulator):
    grown = emulator.grow(emulator.leave_one_out([4, 9], keep_sites=True), 45)
    assert not (grown.sites == [[4], [9]]).any()
    assert_array_equal(grown.size, 45)


def test_what_cannot_grow_is_refused(emulator, prediction):
    with pytest.raises(lg.InputError, match="another design"):
        lg.Emulator(X, np.append(y[:-1], 0), emulator.settings).grow(prediction, 50)
    with pytest.raises(lg.InputError, match="keep_sites=True"):
        emulator.grow(emulator.predict(Q), 50)
    with pytest.raises(lg.InputError, match="only grow"):
        emulator.grow(prediction, 20)
    with pytest.raises(lg.InputError, match="scale = 'none'"):
        emulator.replace(scale="range").grow(prediction, 50)


def test_all_is_read_back(prediction, tmp_path):
    prediction.save(tmp_path / "saved.npz")
    loaded = lg.load_prediction(tmp_path / "saved.npz")
    assert_same_bits(loaded, prediction)
    assert_array_equal(loaded.locations, Q)
    assert (loaded.settings, loaded.fingerprint) == (prediction.settings, prediction.fingerprint)


@pytest.mark.parametrize(
    ("version", "local_theta", "names"), [(1, "common", None), (2, "per_input", ("u", "v"))]
)
def test_the_sample_of_each_version_opens_and_grows(version, local_theta, names):
    """Every release must pass this with the file unchanged."""
    loaded = lg.load_prediction(Path(__file__).parents[1] / "saved" / f"version-{version}.npz")
    assert (loaded.settings.local_theta, loaded.input_names) == (local_theta, names)
    grid = np.array([[i / 16, j / 16] for i in range(17) for j in range(17)])
    response = grid[:, 0] ** 2 - grid[:, 0] * grid[:, 1]
    assert_array_equal(loaded.locations, [[0.3, 0.41], [0.77, 0.12], [0.52, 0.95]])
    assert (loaded.settings.method, loaded.settings.n, loaded.sites.shape) == ("alc", 12, (3, 12))
    for i, location in enumerate(loaded.locations[:, None]):
        gp = naive.local_gp(
            grid, response, loaded.sites[i], loaded.settings, loaded.input_thetas[i]
        )
        assert_allclose([loaded.mean[i], loaded.var[i]], [gp.mu(location)[0], gp.var(location)[0]])
    grown = lg.Emulator(grid, response, loaded.settings).grow(loaded, 20)
    assert_array_equal(grown.sites[:, :12], loaded.sites)
    assert_array_equal(grown.size, 20)


def test_the_kept_sample_of_version_3():
    loaded = lg.load_prediction(Path(__file__).parents[1] / "saved" / "version-3.npz")
    emulator = lg.Emulator(*wavy_design(80), loaded.settings)
    again = emulator.predict(loaded.locations, keep_sites=True, design_theta=True)
    for name in ("mean", "var", "theta", "design_theta", "sites"):
        assert_allclose(getattr(loaded, name), getattr(again, name), rtol=1e-6)
    assert emulator.grow(loaded, 20).design_theta.min() > 0


def test_the_kept_sample_of_version_4_can_be_traced():
    loaded = lg.load_prediction(Path(__file__).parents[1] / "saved" / "version-4.npz")
    thetas = {"search_theta": loaded.search_theta[2], "final_theta": loaded.theta[2]}
    trace = lg.Emulator(*wavy_design(80), loaded.settings).trace(loaded.locations[2], **thetas)
    assert trace.sites.tolist() == loaded.sites[2].tolist()
    assert_allclose(trace.prediction.mean, loaded.mean[2], rtol=1e-9)


def test_a_first_release_prediction_of_the_automatic_model_grows_without_anchors():
    loaded = lg.load_prediction(Path(__file__).parents[1] / "saved" / "version-1-automatic.npz")
    X = np.array([[10 ** (i / 100), i * 0.618034 % 1] for i in range(200)])
    y = np.log(X[:, 0]) * X[:, 1] + X[:, 1] ** 2
    today = lg.Emulator(X, y)
    assert len(today.anchors)
    assert today.log_inputs[0]
    for emulator in today, lg.Emulator(X, y, loaded.settings):
        grown = emulator.grow(loaded, 30)
        assert (grown.settings.anchors, grown.settings.transform) == (0, "none")
        assert_array_equal(grown.sites[:, :12], loaded.sites)
        assert_allclose(grown.mean, loaded.mean, atol=0.01)


def test_a_failed_write_leaves_the_old_file(prediction, tmp_path, monkeypatch):
    def fill_the_disk(file, **arrays):
        file.write(b"half")
        raise OSError(28, "No space left on device")

    (tmp_path / "saved").write_bytes(b"old")
    monkeypatch.setattr(np, "savez_compressed", fill_the_disk)
    with pytest.raises(lg.InputError, match="No space"):
        prediction.save(tmp_path / "saved")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


def test_bad_files_are_refused(prediction, tmp_path):
    path = tmp_path / "saved.npz"
    with pytest.raises(lg.InputError, match="Cannot read"):
        lg.load_prediction(path)
    prediction.save(path)
    whole = path.read_bytes()
    with np.load(path) as archive:
        arrays = dict(archive)
    header = json.loads(arrays["header"].item())
    del header["digest"]
    # A file of version 2 has no digest, so it is the other checks that must refuse it.
    unsigned, newer = (json.dumps(header | {"version": version}) for version in (2, 99))
    for changes, message in [
        ({"header": newer}, "Upgrade"),
        ({"header": arrays["header"], "mean": arrays["mean"] + 1}, "damaged"),
        ({"mean": np.array([{}], object)}, "damaged"),
        ({"theta": arrays["theta"][1:]}, "wrong type or shape"),
        ({"per_input_thetas": np.ones((30, 3))}, "numbers of inputs"),
        ({"size": arrays["size"] - 1}, "disagree"),
    ]:
        np.savez(path, **arrays | {"header": unsigned} | changes)
        with pytest.raises(lg.InputError, match=message):
            lg.load_prediction(path)
    for content in (b"", b"x,y\n1,2\n", whole[: len(whole) // 2]):
        path.write_bytes(content)
        with pytest.raises(lg.InputError, match="damaged"):
            lg.load_prediction(path)
