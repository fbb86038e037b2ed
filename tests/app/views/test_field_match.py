import numpy as np
import pytest
from lagp_app import plots
from lagp_app.session.dataset import Dataset
from lagp_app.session.field_data import field_example
from lagp_app.session.spool import Spool
from lagp_app.session.state import State
from lagp_app.views.explore.field_match import FieldMatch

import lagp_engine as lg
from lagp_engine.data import sample

X = sample("lhs", [(0, 1)] * 2, 12)
SETTINGS = lg.Settings.paper(scale="range", mean="linear", nugget=1e-10, theta=40.0, anchors=12)
ROWS = "".join(f"{x},{x + 0.4 + 0.02 * np.sin(k * k)}\n" for k, x in enumerate(X[:8, 0]))


def runs(name):
    return Dataset(name=name, X=X, y=X.sum(axis=1), input_names=("x", "u"))


def send(body, text):
    body.file.expect()
    spool = Spool("field.csv", len(text))
    spool.append(text.encode())
    body.file.open(spool)
    for job in (body.file.reading, body.inquiry.job, body.figures.job, body.at_x.inquiry.job):
        job.wait(120)


def test_field_data_are_matched_within_the_bounds_and_belong_to_their_table(tmp_path, monkeypatch):
    state = State(data=runs("first"), settings=SETTINGS, tab="explore")
    state.bounds = (None, None, 0.3, 0.5)
    view = FieldMatch(state)
    view.fold.receive(True)
    send(body := view.body, text := "X,y\n" + ROWS + "0.25,\n")
    found = body.answer.found
    assert found.estimate == pytest.approx([0.4], abs=0.02)
    assert found.bounds.tolist() == [[0.3, 0.5]]
    assert list(body.figures.figures) == ["parameter 0", "field agreement", "discrepancy 0"]
    assert len(plots.calibration(found)) == 3

    real = body.answer.real[True]
    assert (real.locations[-1, 0], real.mean[-1]) == pytest.approx((0.25, 0.65), abs=0.03)
    state.x = (0.5, 0.9)
    body.at_x.inquiry.job.wait(120)
    assert body.at_x.inquiry.result.mean == pytest.approx([0.9], abs=0.03)
    assert "x = 0.5" in body.at_x.note.text

    monkeypatch.chdir(tmp_path)
    (tmp_path / "field.csv").write_text(text)
    exec(body.script(), names := {"X": X, "y": state.data.y})
    assert np.array_equal(names["found"].samples, found.samples)

    assert body.reading.controls["missing"].visible  # since a row was left out
    send(body, "y\n0.9\n0.91\n0.88\n0.92\n0.89\n")
    assert body.answer.real[False].mean == pytest.approx([0.9], abs=0.01)
    assert not body.reading.controls["missing"].visible

    send(body, "z,y\n" + ROWS)
    assert body.answer is None
    state.change(runs("second"), SETTINGS)
    assert (state.field_data, body.file.table) == (None, None)


def test_the_example_has_two_parameters():
    data, field = field_example()
    assert field.matched_to(data).parameters == ("still_loss", "fan_loss")


@pytest.mark.parametrize("ends", [(0.0, 1.0, 0.7, 0.9, 0.0, 1.0), (0.0, 1.0, 0.7)])
def test_bounds_for_another_number_of_inputs_are_not_used(ends):
    state = State(data=runs("first"), settings=SETTINGS, tab="explore")
    state.bounds = ends  # as a link may give them
    view = FieldMatch(state)
    view.fold.receive(True)
    send(view.body, "X,y\n" + ROWS)
    assert view.body.answer.found.estimate == pytest.approx([0.4], abs=0.02)
