"""The public plots hold the engine's numbers, and behave as HoloViews objects."""

import subprocess
import sys

import holoviews as hv
import numpy as np
import pandas as pd
import pytest
from lagp_app import plots

import lagp_engine as lg

X = np.random.default_rng(0).random((150, 3)) * [1, 2, 3]
AT = [0.3, 1.2, 2.0]
NAMES = ["mean", "up", "$${x}$$"]  # the first two are also names of the plots' own columns


def truth(points):
    return np.sin(4 * points[:, 0]) + points[:, 1] * points[:, 2]


@pytest.fixture(scope="module")
def emulator():
    return lg.Emulator(pd.DataFrame(X, columns=NAMES), truth(X), lg.Settings.paper(n=14))


def test_design_has_each_methods_sites_in_order(emulator):
    plot = plots.design(emulator, AT, axes=("$${x}$$", 0))
    for method, label in (("alc", "ALC"), ("mspe", "MSPE")):
        sites = emulator.replace(method=method).trace(AT).sites
        np.testing.assert_array_equal(
            getattr(plot.Points, label).array([0, 1]), X[sites][:, [2, 0]]
        )
    restyled = (plot * hv.Points(X[:3, :2])).opts(width=333)
    drawn = hv.render(restyled)
    assert (drawn.width, drawn.yaxis.axis_label) == (333, "mean")
    assert "$$" not in drawn.xaxis.axis_label


def test_conditioning_has_the_traces_numbers_under_their_cap(emulator):
    *curves, cap = plots.conditioning(emulator, AT)
    assert [curve.label for curve in curves] == ["NN", "ALC", "MSPE"]
    np.testing.assert_allclose(curves[1]["condition"], emulator.trace(AT).condition)
    assert all((curve["condition"] <= cap["condition"]).all() for curve in curves)


def test_surfaces_can_be_sampled_laid_out_and_saved(emulator, tmp_path):
    maps = plots.surfaces(emulator, axes=(1, 0), at=AT, cells=6, truth=truth)
    mean, error, sd = (maps[place].get(0) for place in range(3))
    up, across = mean.dimension_values(1), mean.dimension_values(0)
    Q = np.column_stack([up, across, np.full(36, AT[2])])
    expected = emulator.predict(Q)
    np.testing.assert_allclose(mean.dimension_values(2), expected.mean)
    np.testing.assert_allclose(error.dimension_values(2), expected.mean - truth(Q), atol=1e-6)
    np.testing.assert_allclose(sd.dimension_values(2), expected.sd, rtol=1e-5)
    hv.save(maps[0], tmp_path / "plots.html")
    hv.save(maps[0] + plots.diagnostics(emulator)[0], tmp_path / "plots.html")
    assert "predicted against actual" in (tmp_path / "plots.html").read_text(encoding="utf-8")


def test_without_a_truth_the_residuals_are_those_of_the_validation(emulator):
    validation, diagnostics = emulator.validate(), plots.diagnostics(emulator)
    for dots in (plots.surfaces(emulator, cells=3)[1].get(0), diagnostics[1].get(0)):
        assert len(dots) > 130
        np.testing.assert_array_equal(dots["mean"], validation.prediction.mean[dots["index"]])
    plain = diagnostics[4].get(0)
    np.testing.assert_array_equal(plain["mean"], emulator.leave_one_out().mean[plain["row"]])


def test_weights_has_every_row_by_its_sign_and_its_area(emulator, tmp_path):
    anchored = emulator.replace(anchors=20)
    plot, found = plots.weights(anchored, AT, axes=(2, 0)), anchored.explain(AT)
    *parts, x = plot
    rows, weights, widths = (
        np.concatenate([part[name] for part in parts]) for name in ("row", "weight", "width")
    )
    assert dict(zip(rows, weights, strict=True)) == dict(
        zip(found.rows, found.weights, strict=True)
    )
    assert all((part["weight"] < 0).all() == ("negative" in part.label) for part in parts)
    assert np.ptp((widths**2 / np.abs(weights))[widths > widths.min()]) < 1e-6
    assert x.array().tolist() == [[AT[2], AT[0]]]
    hv.save(plot, tmp_path / "weights.html")


def test_one_input_gives_curves():
    single = lg.Emulator(X[:, 0], np.sin(9 * X[:, 0]), lg.Settings.paper(n=10))
    curve = plots.surfaces(single, cells=4)[0].Curve.Mean
    np.testing.assert_array_equal(curve["mean"], single.predict(curve["across"]).mean)
    assert len(plots.design(single, 0.5, "nn").Points.NN) == 10


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda e: plots.diagnostics(X), "Give lg.Emulator"),
        (lambda e: plots.design(e, [AT, AT]), "2 locations"),
        (lambda e: plots.design(e, AT, methods=()), "at least one"),
        (lambda e: plots.conditioning(e, AT, ["best"]), "'alc'"),
        (lambda e: plots.surfaces(e, axes=(1, 1)), "two different inputs"),
        (lambda e: plots.surfaces(e, axes=(0, 3)), "from 0 to 2"),
        (lambda e: plots.surfaces(e, cells=501), "250,000"),
        (lambda e: plots.surfaces(e, cells=3, truth=lambda Q: 1.0), "one for each row"),
    ],
)
def test_bad_arguments_are_refused(emulator, call, words):
    with pytest.raises(lg.InputError, match=words):
        call(emulator)


def test_the_first_page_does_without_holoviews():
    check = "import sys, lagp_app.plots, lagp_app.views.page; sys.exit('holoviews' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check]).returncode == 0
