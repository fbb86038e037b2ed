import numpy as np
import pytest
from lagp_app.session.dataset import Dataset
from lagp_app.session.state import State
from lagp_app.views.compare.view import CompareView

import lagp_engine as lg
from lagp_engine.data.tables import select_design, select_queries
from lagp_engine.studies.contenders import Trial

SMALL = {"tab": "compare", "function": "spike", "size": "200", "n": "12", "test_size": "50"}
SMALL |= {"rows": "nn,alc", "repetitions": "2"}


def settled(view, status="done"):
    view.job.wait(120)
    assert view.job.status == status, view.job.error
    return view


@pytest.fixture
def runs_of(monkeypatch):
    """The names of the rows that get computed."""
    run, names = Trial.run, []

    def counted(trial, name, *rest):
        names.append(name)
        return run(trial, name, *rest)

    monkeypatch.setattr(Trial, "run", counted)
    return names


def own_data():
    X = np.random.default_rng(0).random((100, 2))
    data = Dataset(name="mine", X=X, y=X.sum(axis=1), input_names=("a", "b"))
    view = CompareView(state := State(data=data, settings=lg.Settings.paper(n=10)))
    view.options.param.update(rows=["nn", "alc"], repetitions=2)
    return state, view


def test_the_controls_are_in_the_link():
    state = State(SMALL)
    view = settled(CompareView(state))
    view.options.param.update(study="map", map_of="mspe")
    assert state.links.fields() == SMALL | {"study": "map", "map_of": "mspe"}
    again = settled(CompareView(State(state.links.fields())))
    assert np.array_equal(again.result.gap, settled(view).result.gap)


def test_a_second_visitor_computes_nothing(runs_of):
    fields = SMALL | {"seed": "9021"}
    first, second = (settled(CompareView(State(fields))) for _ in range(2))
    assert runs_of == ["nn", "alc"] * 2
    assert first.result.standings()[0] == second.result.standings()[0]


def test_own_data_is_not_shared_but_more_rows_repeat_nothing(runs_of):
    state, view = own_data()
    assert view.job.status == "idle"  # its tab is not open
    state.tab = "compare"
    settled(view).options.rows = ["nn", "alc", "mspe"]
    assert len(settled(view).result.standings()) == 3
    assert runs_of == ["nn", "alc", "nn", "alc", "mspe", "mspe"]
    state, other = own_data()
    state.tab = "compare"
    settled(other)
    assert len(runs_of) == 10


def test_a_changed_setting_gives_a_new_table():
    view = settled(CompareView(state := State(SMALL)))
    before = view.columns()["rmse"]
    state.adjust(n=30)
    assert settled(view).columns()["rmse"] != before


def test_a_second_file_with_the_response_is_the_test_set(tmp_path):
    x = np.linspace(0, 1, 60)
    np.savetxt(tmp_path / "runs.csv", np.c_[x, x**2], delimiter=",", header="x,y", comments="")
    (tmp_path / "test.csv").write_text("x,y\n0.21,0.0441\n0.5,\n,1\n0.73,10.5329\n")
    design = select_design(lg.read_table(tmp_path / "runs.csv"))
    queries = select_queries(lg.read_table(tmp_path / "test.csv"), design)
    view = CompareView(state := State(data=Dataset.from_upload(design, queries)))
    view.options.study, state.tab = "map", "compare"
    columns = settled(view).columns()
    errors = dict(zip(columns["x"], columns["error_alc"], strict=True))
    assert errors == pytest.approx({0.21: 0, 0.73: -10}, abs=1e-3)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"rows": ""}, "at least one method"),
        ({"study": "convergence", "curves": ""}, "at least one method"),
        ({"study": "map", "map_of": "nn"}, "two different methods"),
    ],
)
def test_an_empty_comparison_says_what_to_choose(fields, words):
    assert words in settled(CompareView(State(SMALL | fields)), "failed").job.error


def test_the_maps_csv_names_each_run_as_it_was_before_rows_were_dropped():
    X = np.random.default_rng(0).random((60, 2))
    data = Dataset.from_arrays(X, X.sum(axis=1)).without(range(10))
    view = CompareView(state := State(data=data, settings=lg.Settings.paper(n=10)))
    view.options.param.update(study="map", repetitions=2)
    state.tab = "compare"
    columns = settled(view).columns()
    assert list(columns)[:4] == ["x1", "x2", "error_alc", "error_nn"]
    assert np.array_equal(X[columns["row"], 0], columns["x1"])
    assert columns["mean_nn"] - X[columns["row"]].sum(axis=1) == pytest.approx(columns["error_nn"])
