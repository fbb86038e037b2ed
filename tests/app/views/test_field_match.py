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
    for job in (body.file.reading, body.inquiry.job, body.figures.job):
        job.wait(120)


def test_field_data_are_matched_within_the_bounds_and_belong_to_their_table():
    state = State(data=runs("first"), settings=SETTINGS, tab="explore")
    state.bounds = (None, None, 0.3, 0.5)
    view = FieldMatch(state)
    view.fold.receive(True)
    send(body := view.body, "x,y\n" + ROWS)
    found = body.answer.found
    assert found.estimate == pytest.approx([0.4], abs=0.02)
    assert found.bounds.tolist() == [[0.3, 0.5]]
    assert list(body.figures.figures) == ["parameter 0", "field agreement", "discrepancy 0"]
    assert len(plots.calibration(found)) == 3

    send(body, "z,y\n" + ROWS)
    assert body.answer is None
    state.change(runs("second"), SETTINGS)
    assert (state.field_data, body.file.table) == (None, None)


def test_the_example_has_two_parameters():
    data, field = field_example()
    assert field.matched_to(data).parameters == ("still_loss", "fan_loss")
