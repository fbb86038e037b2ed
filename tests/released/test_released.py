"""What the releases offered still works: names, flags, links, scripts and pickles."""

import argparse
import dataclasses
import gzip
import inspect
import pickle
import pickletools
import tomllib
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name

import joblib
import numpy as np
import pytest
from designs import assert_same_bits, uniform, wavy_design
from lagp_app.cli import COMMANDS
from lagp_app.session.state import TABS, State
from lagp_app.views.page import Dashboard
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import lagp_engine as lg
from lagp_engine.kernels.predict import predict_batch
from lagp_engine.sklearn import LocalGPRegressor
from lagp_engine.studies import score

HERE = Path(__file__).parent
RELEASES = {
    path.stem: tomllib.loads(path.read_text(encoding="utf-8")) for path in HERE.glob("*.toml")
}
FIRST = "df77af5"
each_release = pytest.mark.parametrize("release", sorted(RELEASES))
# The imports and calls of the scripts that their dashboards exported.
EXPORTED = """
from importlib.resources import files
import numpy as np
import lagp_engine as lg
from lagp_engine.data import functions_with, get_function
from lagp_engine.data.tables import select_design, select_designs, select_queries

table = lg.read_table(files('lagp_app.assets') / 'heat-sink.csv')
design = select_design(table, table.number_names[1:3], table.number_names[-1])
queries = select_queries(table, design)
emulator = lg.Emulator(design.X, design.y, lg.Settings.paper(n=10))
prediction = emulator.predict(queries.X[:2])
trace = emulator.replace(method='mspe').trace(queries.X[0], leave_out=0)
joint = emulator.predict_joint(queries.X[:2])
function = get_function('spike')
profile = lg.profile(emulator, queries.X[0], points=5)
indices = lg.sensitivity(emulator, samples=64)
best = lg.optimum(emulator)
"""


@pytest.fixture(scope="module")
def regressor():
    return LocalGPRegressor(n=12, kernel="gaussian", anchors=10).fit(*wavy_design(80))


@pytest.fixture(scope="module")
def results(regressor):
    """An object of each public class, by the class's name."""
    exec(EXPORTED, made := {})
    metrics = score(made["queries"].y[:2], made["prediction"])
    others = (lg.Settings(), metrics, regressor, regressor.emulator_.validation)
    return {type(one).__name__: one for one in (*made.values(), *others)}


def parameters_of(arguments):
    """Those of a signature as the lists have it. `...` is then a default of any value."""
    text = " ".join(arguments.split())[1:-1].replace("<factory>", "...")
    return inspect.signature(eval(f"lambda {text}: 0")).parameters


def unpickled(name):
    return pickle.loads(gzip.decompress((HERE / f"{name}.pickle.gz").read_bytes()))


@each_release
def test_names_take_the_same_arguments_in_the_same_places(release):
    for name, arguments in RELEASES[release]["names"].items():
        found = resolve_name(name)
        if not arguments:
            continue
        now, before = inspect.signature(found).parameters, parameters_of(arguments)
        for place, old in enumerate(before.values()):
            new = now[old.name]
            assert new.kind == old.kind, (name, old)
            assert old.kind > old.POSITIONAL_OR_KEYWORD or list(now)[place] == old.name, (name, old)
            if old.default is not old.empty:
                assert new.default is not new.empty, (name, old)
                assert old.default is ... or new.default == old.default, (name, old)
        added = [new for new in now.values() if new.name not in before]
        assert [new.name for new in added if new.default is new.empty] == [], name


@each_release
def test_an_exported_script_runs_and_its_results_have_their_attributes(release, results):
    for kind, names in RELEASES[release]["attributes"].items():
        assert [name for name in names.split() if not hasattr(results[kind], name)] == [], kind


@each_release
def test_results_made_from_a_releases_arguments_have_all_attributes(release, results):
    for name, arguments in RELEASES[release]["names"].items():
        kind = resolve_name(name)
        if isinstance(kind, type) and dataclasses.is_dataclass(kind):
            today = results[kind.__name__]
            given = {field: getattr(today, field) for field in parameters_of(arguments)}
            made = kind(**given)
            assert all(getattr(made, field) is value for field, value in given.items()), name
            assert [each for each in dir(today) if not hasattr(made, each)] == [], name


@pytest.mark.parametrize("kind", [lg.Prediction, lg.JointPrediction, lg.Trace])
def test_results_made_without_input_thetas_have_theta_for_each_input(kind, results):
    today = results[kind.__name__]
    names = parameters_of(RELEASES[FIRST]["names"][f"lagp_engine:{kind.__name__}"])
    made = kind(**{name: getattr(today, name) for name in names})
    np.testing.assert_array_equal(made.input_thetas, today.input_thetas, strict=True)


@each_release
def test_flags_and_their_choices_are_still_known(release):
    for command, words in RELEASES[release]["flags"].items():
        assert command in COMMANDS
        parser = argparse.ArgumentParser()
        import_module(f"lagp_app.commands.{command}").add_arguments(parser)
        for word in words.split():
            flag, _, choice = word.partition("=")
            known = parser._option_string_actions[flag]
            assert not choice or choice in known.choices, (command, word)


@each_release
def test_url_fields_are_still_read(release, monkeypatch):
    state = State({"size": "100", "n": "10"})
    monkeypatch.setattr(type(state.building), "start", lambda *work, **options: None)
    Dashboard(state)
    for state.tab in TABS:  # a tab's fields are known once it has been opened
        pass
    monkeypatch.setattr(State, "change", lambda *model, then, **view: then())
    for key, texts in RELEASES[release]["fields"].items():
        for text in texts.split():
            state.apply({key: text})
            assert (state.notices, state.links._waiting) == ([], {}), f"{key}={text}"


def test_the_first_releases_pickles_load_and_predict_as_they_did():
    old = unpickled("models")
    paper, before = old["paper"], old["prediction"]
    again = paper.predict(before.locations)
    assert_allclose([again.mean, again.var], [before.mean, before.var], rtol=1e-6)
    assert_allclose(before.to_frame()["mean"], before.mean)
    assert_allclose(
        old["trace"].condition, paper.trace(old["trace"].prediction.locations).condition
    )
    for predicted in old["automatic"].predict(paper.X).mean, old["regressor"].predict(paper.X):
        assert_allclose(predicted, paper.y, atol=0.1 * paper.y.std())


def test_the_first_releases_pickled_results_have_what_was_added_since():
    old = unpickled("df77af5-results")
    design, joint, trace = old["design"], old["joint"], old["trace"]
    emulator = lg.Emulator(design.X, design.y, trace.prediction.settings)
    today = emulator.trace(trace.prediction.locations)

    assert dataclasses.replace(design, name="other").has_response
    assert joint.input_thetas.tolist() == [joint.theta] * 2
    assert_allclose(joint.sample(3), emulator.predict_joint(joint.locations).sample(3), rtol=1e-6)
    assert_allclose(trace.input_thetas, today.input_thetas)
    frame = trace.to_frame()
    assert list(frame) == ["method", "pick", "row", "distance"]
    assert_frame_equal(frame, today.to_frame()[list(frame)])
    replays = [emulator.replay(each, joint.locations).mean for each in (trace, today)]
    assert_allclose(*replays, rtol=1e-6)


def test_a_pickle_names_no_internal_module(regressor):
    emulator, x = regressor.emulator_, uniform(2)
    things = [regressor, emulator.predict(x), emulator.trace(x[0]), emulator.predict_joint(x)]
    words = {word for _, word, _ in pickletools.genops(pickle.dumps(things))}
    modules = {word for word in words if isinstance(word, str) and word.startswith("lagp_")}
    public = ("emulator", "results", "settings", "sklearn", "trace")
    assert modules <= {f"lagp_engine.{name}" for name in public}


def test_a_memory_mapped_model_compiles_nothing(regressor, tmp_path):
    expected = regressor.emulator_.predict(uniform(5), keep_sites=True)
    joblib.dump(regressor, tmp_path / "model")
    compiled = list(predict_batch.signatures)
    loaded = joblib.load(tmp_path / "model", mmap_mode="r")
    Q = uniform(5)
    Q.flags.writeable = False
    assert_same_bits(loaded.emulator_.predict(Q, keep_sites=True), expected)
    assert np.array_equal(loaded.predict(Q), expected.mean)
    assert predict_batch.signatures == compiled
