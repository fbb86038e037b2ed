"""A blueprint is rendered once, holds nobody's data, and is filled in as HoloViews would."""

import json
from concurrent.futures import ThreadPoolExecutor

import holoviews as hv
import numpy as np
import pytest
from bokeh.core.serialization import Serialized
from bokeh.document import Document
from lagp_app.plots import blueprint
from lagp_app.plots.figure import Figure, Layer

RISING = np.array([1.0, 2.0, 4.0])
BOXES = {"a": RISING, "b": 2 * RISING, "c": RISING + 0.5, "d": 3 * RISING}
LAYERS = [
    Layer(hv.Image, {"a": [0, 1, 2, 3.0], "b": [1, 3, 5.0], "z": [RISING, -RISING]}, cmap="gray"),
    Layer(hv.Curve, {"a": RISING, "b": -RISING}, line_color="#123456"),
    Layer(hv.Area, {"a": RISING, "b": -RISING, "c": RISING}),
    Layer(hv.Points, BOXES, size="c", fill_color="d", cmap="gray"),
    Layer(hv.Rectangles, BOXES),
    Layer(hv.Segments, BOXES),
    Layer(hv.Labels, {"a": RISING, "b": RISING, "text": ["p", "q", "r"]}),
    Layer(hv.HLines, {"b": RISING}),
    Layer(hv.VLines, {"a": RISING}),
    Layer(hv.VSpans, {"a": RISING, "c": RISING + 1}),
]


def drawn_values(renderer, data):
    """By property of the glyph, the column that it reads."""
    specs = {name: getattr(renderer.glyph, name) for name in renderer.glyph.dataspecs()}
    fields = {name: getattr(spec, "field", spec) for name, spec in specs.items()}
    return {name: data[key] for name, key in fields.items() if isinstance(key, str) and key in data}


def test_a_filled_blueprint_draws_what_holoviews_does():
    figure = Figure("all", "Every kind of layer", LAYERS)
    (text,) = blueprint.frame_of([figure]).blueprints.values()
    (plot,) = Document.from_json(Serialized(json.loads(text))).roots
    content, original = blueprint.content(figure), hv.render(figure.holoviews())
    assert len(plot.renderers) == len(LAYERS)
    for copy, renderer in zip(plot.renderers, original.renderers, strict=True):
        expected = drawn_values(renderer, renderer.data_source.data)
        assert expected
        np.testing.assert_equal(
            drawn_values(copy, content[copy.data_source.name]["data"]), expected
        )


@pytest.fixture
def renderings(monkeypatch):
    make, made = blueprint._blueprint, []
    monkeypatch.setattr(blueprint, "_blueprint", lambda one: made.append(one) or make(one))
    return made


def test_four_threads_share_one_rendering_that_names_nobodys_data(renderings):
    def frame(visitor):
        secret = f"secret {visitor}"
        layer = Layer(hv.Curve, {"p": RISING, "q": RISING + 987654}, "", [(secret, "@q")])
        names = {"xlabel": secret, "ylabel": f"a {secret}", "yticks": [(1, secret)]}
        return blueprint.frame_of([Figure("mine", secret, [layer], xlim=(0, 987654), **names)])

    with ThreadPoolExecutor(4) as threads:
        frames = list(threads.map(frame, range(4)))
    assert len(renderings) == 1
    (text,) = frames[3].blueprints.values()
    assert "secret" not in text
    assert "98765" not in text
    assert "secret 3" in frames[3].tiles
