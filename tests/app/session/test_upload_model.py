"""The upload without a browser: the server's own limit, and what reaches the dashboard when."""

import numpy as np
import pytest
from lagp_app.exports.models import model_writer
from lagp_app.exports.scripts import script
from lagp_app.session.spool import Spool
from lagp_app.session.state import State
from lagp_app.session.uploads import Upload
from lagp_app.views.upload.file_drop import FileDrop

import lagp_engine as lg
from lagp_engine import limits
from lagp_engine.data import get_function

A, B = np.random.default_rng(0).random((2, 30))


def settle(upload):
    for job in upload.jobs:
        job.wait()


def drop(upload, file, text):
    spool = Spool("runs.csv", len(text))
    spool.append(text.encode())
    file.open(spool)
    settle(upload)


@pytest.mark.parametrize("declared", [11, 4], ids=["truthful size", "understated size"])
def test_the_server_enforces_the_size_limit(monkeypatch, declared):
    monkeypatch.setattr(limits, "MAX_UPLOAD_BYTES", 10)
    files, refusals = [], []
    zone = FileDrop(files.append, refusals.append)
    zone._handle_msg({"ticket": 1, "name": "big.csv", "size": declared})
    for chunk, last in [(b"123456", False), (b"78901", False), (b"", True)]:
        zone._handle_msg({"ticket": 1, "chunk": chunk, "last": last})
    assert files == []
    assert len(refusals) == 1
    assert "larger than the limit" in refusals[0]

    zone._handle_msg({"ticket": 2, "name": "small.csv", "size": 10})
    zone._handle_msg({"ticket": 2, "chunk": b"12345", "last": False})
    zone._handle_msg({"ticket": 1, "chunk": b"stale", "last": False})
    zone._handle_msg({"ticket": 2, "chunk": b"67890", "last": True})
    assert files[0].rewound().read() == b"1234567890"


def test_a_file_name_is_a_label_and_never_a_path(tmp_path):
    other = tmp_path / "other.csv"
    other.write_text("x,y\n1,2\n")
    spool = Spool(str(other), 0)
    assert (spool.name, spool.rewound().read()) == ("other.csv", b"")


def test_options_read_the_file_again_and_keep_the_choice():
    upload = Upload(State())
    drop(upload, upload.runs, "a,b,y\n1,5,-1\n2,3,0.5\n4,4,0.75\n")
    upload.pick(["b"], ["y"])
    settle(upload)
    upload.runs.missing = "-1; failed"
    settle(upload)
    assert upload.designs[0].X.tolist() == [[3], [4]]

    drop(upload, upload.runs, "a,c,y\n1,5,-1\n2,3,0.5\n4,4,0.75\n")
    assert upload.designs[0].X.shape == (3, 2)


def test_a_second_file_that_does_not_match_blocks_until_it_is_removed():
    state = State()
    before, upload = state.data, Upload(state)
    drop(upload, upload.runs, "a,b,y\n1,5,1\n2,3,0.5\n4,4,0.75\n")
    drop(upload, upload.points, "a,c\n1,2\n")
    upload.use()
    assert 'lacks the input "b"' in upload.error
    assert state.data is before

    upload.points.refuse("")
    settle(upload)
    assert upload.is_usable


RUNS = "a,b,y\n1,5,1\n2,3,0.5\n4,4,0.75\n"


@pytest.mark.parametrize(
    "points",
    ["%PDF", "a,c\n1,2\n", "a,b\n1,\n,2\n", None],
    ids=["unreadable", "wrong columns", "no whole row", "too large"],
)
def test_a_second_file_that_fails_behind_a_closed_dialog_is_announced(points):
    state = State({"size": "100"})
    upload = Upload(state)
    drop(upload, upload.runs, RUNS)
    drop(upload, upload.points, "a,b,y\n1,2,3\n")
    upload.use()
    zone = FileDrop(upload.points.open, upload.points.refuse, upload.points.expect)
    before, size = state.data, len(points) if points else limits.MAX_UPLOAD_BYTES + 1
    upload.is_in_sight = False
    zone._handle_msg({"ticket": 1, "name": "next.csv", "size": size})
    zone._handle_msg({"ticket": 1, "chunk": (points or "").encode(), "last": True})
    settle(upload)
    [failure] = upload.failures
    assert state.notices[0] == failure
    assert (state.data, len(state.data.queries.X)) == (before, 1)

    upload.is_in_sight = True
    assert (state.notices, upload.failures) == ([], [failure])
    upload.points.clear()
    settle(upload)
    assert upload.is_usable


@pytest.mark.parametrize("is_sound", [True, False])
def test_the_runs_are_not_used_without_points_that_are_still_arriving(is_sound):
    state = State({"size": "100"})
    before, upload = state.data, Upload(state)
    drop(upload, upload.runs, RUNS)
    upload.points.expect()
    upload.use()
    assert state.data is before
    if is_sound:
        drop(upload, upload.points, "a,b,y\n1,2,3\n")
        assert state.data.queries.y.tolist() == [3]
    else:
        upload.points.refuse("Too large.")
        assert state.data is before


@pytest.mark.parametrize(
    ("points", "cautions"),
    [("a,b,y\n1,2,low\n", 1), ("a,b,y\n1,2,\n", 1), ("a,b,true\n1,2,3\n", 1), ("a,b\n1,2\n", 0)],
)
def test_a_test_file_whose_response_is_not_found_gets_a_warning(points, cautions):
    upload = Upload(State({"size": "100"}))
    drop(upload, upload.runs, RUNS)
    drop(upload, upload.points, points + "3,4" + "," * (points.count(",") > 2))
    assert (upload.is_usable, upload.queries[0].y, len(upload.cautions)) == (True, None, cautions)


def test_the_example_loads_at_once_and_its_script_finds_it():
    state = State()
    upload = Upload(state)
    upload.use_example()
    settle(upload)
    assert state.data.X.shape == (596, 3)
    assert state.data.response_name == "conductance (W/K)"
    names = {}
    exec(script(state.data, state.settings.paper()), names)
    np.testing.assert_array_equal(names["X"], state.data.X)


def test_the_last_table_cannot_be_used_while_the_next_is_arriving():
    upload = Upload(State({"size": "100"}))
    drop(upload, upload.runs, "x,y\n1,2\n2,oops\n3,5\n4,4\n")
    assert upload.is_usable
    assert ["line 3" in caution for caution in upload.cautions] == [True, True]
    zone = FileDrop(upload.runs.open, upload.runs.refuse, upload.runs.expect)
    zone._handle_msg({"ticket": 1, "name": "next.csv", "size": 10})
    assert (upload.is_usable, upload.cautions) == (False, [])


def table_text(**columns):
    rows = [",".join(map(repr, row)) for row in np.column_stack(list(columns.values())).tolist()]
    return "\n".join([",".join(columns), *rows])


def used(state, text, *choice):
    upload = Upload(state)
    drop(upload, upload.runs, text)
    if choice:
        upload.pick(*choice)
        settle(upload)
    upload.use()
    return upload


def scripted(state, text, folder, monkeypatch):
    """The emulator that the exported script makes."""
    monkeypatch.chdir(folder)
    (folder / "runs.csv").write_text(text)
    names = {}
    exec(script(state.data, lg.Settings.paper()), names)
    return names["emulator"]


def test_each_response_keeps_its_emulator_and_the_location_stays():
    state = State({"size": "100"})
    used(state, table_text(a=A, b=B, lift=A + B, drag=A * B), ["a", "b"], ["lift", "drag"])
    first, state.x = state.emulator, (0.25, 0.5)
    state.choose_response(state.own[1])
    assert (state.data.response_name, state.x) == ("drag", (0.25, 0.5))
    np.testing.assert_array_equal(state.emulator.y, A * B)
    assert state.emulator.input_names == ("a", "b")
    state.choose_response(state.own[0])
    assert state.emulator is first


def test_rows_are_omitted_in_steps_and_put_back(tmp_path, monkeypatch):
    state, text = State({"size": "100"}), table_text(a=A, b=B, y=A + B)
    used(state, text)
    state.change(settings=lg.Settings.paper())
    state.refit_without([1, 4])
    assert state.data.name_rows([1]) == "line 4"
    state.refit_without([1])
    assert state.data.whole.name_rows(state.data.omitted) == "lines 3, 4, 6"
    np.testing.assert_array_equal(state.emulator.y, np.delete(A + B, [1, 2, 4]))
    np.testing.assert_array_equal(scripted(state, text, tmp_path, monkeypatch).X, state.data.X)
    assert state.own == (state.data,)
    state.restore_rows()
    np.testing.assert_array_equal(state.emulator.y, A + B)


def test_omitted_rows_of_a_test_function_stay_out_of_the_shared_cache():
    state = State({"size": "100"})
    state.refit_without([0])
    state.adjust(n=11)
    assert len(state.emulator.y) == 99
    assert len(State({"size": "100", "n": "11"}).emulator.y) == 100


def test_inputs_alone_give_designs_and_take_a_test_function(tmp_path, monkeypatch):
    state, text = State({"size": "100", "tab": "surfaces"}), table_text(x1=A, x2=90 * B)
    upload = used(state, text)
    assert (state.data.has_response, state.data.dimension, state.tab) == (False, 2, "design")
    assert upload.cautions[0].startswith("Without a response")
    with_response = lg.Emulator(state.data.X, np.sin(5 * A), state.settings)
    np.testing.assert_array_equal(
        state.emulator.trace(state.x).sites, with_response.trace(state.x).sites
    )
    state.adjust(method="mspe")
    assert (state.settings.method, "need a response" in state.notices[0]) == ("alc", True)

    state.tab = "surfaces"
    assert not state.shows("surfaces")
    [spike] = [data for data in state.own if data.trial is get_function("spike")]
    state.choose_response(spike)
    assert state.shows("surfaces")
    box = 4 * (state.data.X - state.data.X.min(axis=0)) / np.ptp(state.data.X, axis=0) - 2
    np.testing.assert_allclose(state.emulator.y, get_function("spike")(box))
    np.testing.assert_array_equal(scripted(state, text, tmp_path, monkeypatch).y, state.data.y)


def test_a_saved_model_opens_with_its_location_and_view(tmp_path, monkeypatch):
    state = State({"size": "100"})
    used(state, table_text(a=A, b=B, c=A[::-1], wear=A + B))
    state.adjust(n=12, calibrate=False)
    state.param.update(x=(0.1, 0.2, 0.3), axes=(2, 0), tab="diagnostics", step=9)
    content = model_writer(state)()

    other = State({"size": "100"})
    upload, spool = Upload(other), Spool("kept", len(content))
    spool.append(content)
    upload.runs.open(spool)
    settle(upload)
    upload.use()
    assert other.emulator is upload.runs.saved.emulator
    assert (other.x, other.axes, other.tab, other.step) == (state.x, (2, 0), "diagnostics", 9)
    assert (other.settings, other.data.response_name) == (state.settings, "wear")
    assert other.data.locate_rows([0]) == "line 2 of runs.csv"
    assert other.emulator.predict(other.x).mean == state.emulator.predict(state.x).mean

    monkeypatch.chdir(tmp_path)
    (tmp_path / "kept").write_bytes(content)
    names = {}
    exec(script(other.data, lg.Settings.paper()), names)
    np.testing.assert_array_equal(names["y"], A + B)


def test_a_stopped_fit_keeps_the_model_and_its_settings():
    state = State({"size": "100"})
    state.served, emulator, refusals = True, state.emulator, []
    state.param.watch(refusals.append, "refused")
    state.change(settings=lg.Settings(seed=77))
    state.building.stop()
    state.building.wait()
    assert (state.emulator is emulator, len(refusals)) == (True, 1)
    state.adjust(n=10)
    assert state.settings == lg.Settings.paper(n=10)


@pytest.mark.parametrize("from_model", [False, True], ids=["table", "saved model"])
def test_groups_survive_every_refit(from_model, tmp_path, monkeypatch):
    batch = np.arange(30) % 6
    text, state = "a,batch,b,y\n", State({"size": "100"})
    for a, label, b in zip(A, batch, B, strict=True):
        text += f"{a},lot{' ' * (1 + (a > b))}{label},{b},{a + b}\n"
    upload = Upload(state)
    drop(upload, upload.runs, text)
    upload.group_by("batch")
    settle(upload)
    upload.use()
    if from_model:
        (tmp_path / "model.lagp").write_bytes(content := model_writer(state)())
        spool = Spool("model.lagp", len(content))
        spool.append(content)
        upload.runs.open(spool)
        settle(upload)
        upload.use()
    assert (state.data.input_names, state.data.is_saved) == (("a", "b"), from_model)
    state.change(settings=lg.Settings.paper())
    np.testing.assert_array_equal(state.emulator.groups, batch)
    state.refit_without([1, 4])
    for refitted in (state.emulator, scripted(state, text, tmp_path, monkeypatch)):
        np.testing.assert_array_equal(refitted.groups, np.delete(batch, [1, 4]))
