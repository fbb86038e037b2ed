"""The controls, as the browser sees them and as it answers."""

import json

import pytest
from lagp_app.session.fields import SETTING_FIELDS, integer
from lagp_app.views.controls import Fold, Form, Note, TypedValue, button, choice, slider, toggles


def shown(form):
    return json.loads(form.description)["root"]["items"]


def act(form, item, value):
    form._handle_msg({"serial": 1, "key": item.key, "value": value})


def test_a_control_reports_the_visitor_but_not_what_it_is_shown():
    chosen = []
    control = choice("Kind", "", {"One": 1, "Two": 2, "Nothing": None}, chosen.append)
    form = Form(control)
    control.display(2)
    assert (shown(form)[0]["value"], chosen) == ("Two", [])
    act(form, control, "Nothing")
    assert (shown(form)[0]["value"], chosen) == ("Nothing", [None])


def test_several_toggles_keep_their_order():
    chosen = []
    control = toggles("Methods", {"A": "a", "B": "b", "C": "c"}, chosen.append, value=["b"])
    act(Form(control), control, ["C", "A"])
    assert chosen == [["a", "c"]]


def test_a_refused_text_goes_back_and_is_answered():
    chosen, refusals = [], []
    box = TypedValue("Size", "", integer(1, 9), chosen.append, refusals.append, value=3)
    form = Form(box)
    act(form, box, "many")
    assert (shown(form)[0]["value"], chosen, len(refusals)) == ("3", [], 1)
    assert json.loads(form.description)["answered"] == 1


def test_a_fold_makes_its_contents_once_and_follows_them():
    made = []
    fold = Fold("More", lambda: made.append(Note("a")) or made)
    form = Form(fold)
    assert made == []
    for is_open in (True, False, True):
        act(form, fold, is_open)
    [note] = made
    note.text = "b"
    assert shown(form)[0]["items"][0]["text"] == "b"


@pytest.mark.parametrize("value", [None, "x", 1.5, [[]], {"a": 1}])
def test_a_value_of_the_wrong_kind_is_ignored(value):
    chosen = []
    controls = [
        choice("Kind", "", {"One": 1, "Two": 2}, chosen.append),
        slider("Place", 10, chosen.append),
        button("Go", lambda: chosen.append("go"), disabled=True),
    ]
    form = Form(*controls)
    for control in controls:
        act(form, control, value)
    assert chosen == []


def test_an_emptied_box_means_auto_or_else_none_where_its_field_takes_that():
    chosen, refused = [], []
    for name in ("theta", "theta_prior", "smooth", "n"):
        TypedValue(name, "", SETTING_FIELDS[name], chosen.append, refused.append, 5).receive(" ")
    assert (chosen, len(refused)) == (["auto", "auto", None], 1)
