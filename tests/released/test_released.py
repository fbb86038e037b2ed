"""What the first release offered still works: names, flags, links, scripts and pickles."""

import argparse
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
from lagp_app.session.state import TABS, State
from lagp_app.views.page import Dashboard
from numpy.testing import assert_allclose

import lagp_engine as lg
from lagp_engine.kernels.predict import predict_batch
from lagp_engine.sklearn import LocalGPRegressor
from lagp_engine.studies import score

HERE = Path(__file__).parent
RELEASED = tomllib.loads((HERE / "interface.toml").read_text(encoding="utf-8"))
# The imports and calls of the scripts that its dashboard exported.
EXPORTED = """
from importlib.resources import files
import numpy as np
import lagp_engine as lg
from lagp_engine.data import get_function
from lagp_engine.data.tables import select_design, select_queries

table = lg.read_table(files('lagp_app.assets') / 'heat-sink.csv')
design = select_design(table, table.number_names[1:3], table.number_names[-1])
queries = select_queries(table, design)
emulator = lg.Emulator(design.X, design.y, lg.Settings.paper(n=10))
prediction = emulator.predict(queries.X[:2])
trace = emulator.replace(method='mspe').trace(queries.X[0], leave_out=0)
joint = emulator.predict_joint(queries.X[:2])
function = get_function('spike')
"""


def test_names_take_the_same_arguments_in_the_same_places():
    for name, arguments in RELEASED["names"].items():
        found = resolve_name(name)
        if not arguments:
            continue
        now = inspect.signature(found).parameters
        before = inspect.signature(eval(f"lambda {' '.join(arguments.split())[1:-1]}: 0"))
        for place, old in enumerate(before.parameters.values()):
            assert now[old.name].replace(annotation=old.empty) == old, name
            assert old.kind > old.POSITIONAL_OR_KEYWORD or list(now)[place] == old.name, name
        added = [new for new in now.values() if new.name not in before.parameters]
        assert all(new.default is not new.empty for new in added), name


def test_an_exported_script_runs_and_its_results_have_their_attributes():
    exec(EXPORTED, made := {})
    metrics = score(made["queries"].y[:2], made["prediction"])
    results = {type(one).__name__: one for one in (*made.values(), lg.Settings(), metrics)}
    for kind, names in RELEASED["attributes"].items():
        assert [name for name in names.split() if not hasattr(results[kind], name)] == [], kind


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_flags_and_their_choices_are_still_known(command):
    parser = argparse.ArgumentParser()
    import_module(f"lagp_app.commands.{command}").add_arguments(parser)
    for word in RELEASED["flags"][command].split():
        flag, _, choice = word.partition("=")
        known = parser._option_string_actions[flag]
        assert not choice or choice in known.choices, word


def test_url_fields_are_still_read(monkeypatch):
    state = State({"size": "100", "n": "10"})
    monkeypatch.setattr(type(state.building), "start", lambda *work, **options: None)
    Dashboard(state)
    for state.tab in TABS:  # a tab's fields are known once it has been opened
        pass
    monkeypatch.setattr(State, "change", lambda *model, then, **view: then())
    for key, texts in RELEASED["fields"].items():
        for text in texts.split():
            state.apply({key: text})
            assert (state.notices, state.links._waiting) == ([], {}), f"{key}={text}"


def test_its_pickles_load_and_predict_as_they_did():
    old = pickle.loads(gzip.decompress((HERE / "models.pickle.gz").read_bytes()))
    paper, before = old["paper"], old["prediction"]
    again = paper.predict(before.locations)
    assert_allclose([again.mean, again.var], [before.mean, before.var], rtol=1e-6)
    assert_allclose(before.to_frame()["mean"], before.mean)
    assert_allclose(
        old["trace"].condition, paper.trace(old["trace"].prediction.locations).condition
    )
    for predicted in old["automatic"].predict(paper.X).mean, old["regressor"].predict(paper.X):
        assert_allclose(predicted, paper.y, atol=0.1 * paper.y.std())


@pytest.fixture(scope="module")
def regressor():
    return LocalGPRegressor(n=12, kernel="gaussian", anchors=10).fit(*wavy_design(80))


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
