"""A typed formula, from the sidebar to the link and the scripts."""

import numpy as np
import pytest
from lagp_app.analyses.comparison import problem_for
from lagp_app.session.provenance import Draw, Provenance
from lagp_app.session.state import State
from lagp_app.views.design import DesignView
from lagp_app.views.sidebar.data import DataPanel

LINK = {"formula": "`it's` + y^2", "ranges": "`it's`=10:20, y=-1:1", "size": "100", "x": "12,0.5"}


def test_a_link_gives_the_function_and_comes_back_and_visitors_share_its_model():
    state = State(LINK)
    X = state.data.X
    np.testing.assert_array_equal(state.data.y, X[:, 0] + X[:, 1] ** 2)
    assert (state.x, state.notices, state.links.fields()) == ((12, 0.5), [], LINK)
    assert State(LINK).emulator is state.emulator
    assert State(LINK | {"x": "0.5,0.5"}).x == (15, 0)


@pytest.mark.parametrize("fault", [{"formula": "y +"}, {"formula": "1/y"}, {"ranges": "y"}])
def test_a_faulty_link_falls_back_with_a_notice(fault):
    state = State(LINK | {"x": "0,0"} | fault)
    assert (len(state.notices), state.links.fields()) == (1, {"size": "100", "x": "0,0"})


def test_the_script_and_the_link_repeat_a_prediction_from_compares_redrawn_runs():
    state = State(LINK)
    split = problem_for(state.data, 50).draw(1)
    design = DesignView(state)
    x = tuple(split.Q[0].tolist())
    state.open_prediction(Provenance(x=x, settings=state.settings, draw=Draw(50, 1)))
    exec(design._script(), made := {"print": lambda *_: None})
    np.testing.assert_array_equal(made["y"], split.y)
    for view in (design, DesignView(State(state.links.fields()))):
        assert view.designs.traces["mspe"].prediction.mean == made["trace"].prediction.mean


def test_a_mistake_stays_in_its_box_until_the_other_box_mends_it():
    state = State({"size": "100", "ranges": "z=0:1"})
    panel = DataPanel(state, lambda: None)
    boxes = panel._formula
    assert not boxes.visible
    panel._source.receive("Type a formula…")
    assert boxes.visible
    state.resample(size=100)
    state.x = (0.25, 0.5)
    boxes._text.receive("a + b")
    assert (state.x, len(state.data.y), state.data.truth([1, 1])) == ((0.25, 0.5), 100, 2)

    boxes._text.receive("2 * t")
    state.resample(seed=1)
    assert (boxes._text.value, state.data.input_names) == ("2 * t", ("a", "b"))
    assert "5" in boxes._mistake.text
    boxes._ranges.receive("t=0:3")
    assert (boxes._mistake.text, state.x) == ("", (1.5,))
    assert state.links.fields() == {"formula": "2 * t", "ranges": "t=0:3"}
    np.testing.assert_array_equal(state.data.y, 2 * state.data.X[:, 0])
