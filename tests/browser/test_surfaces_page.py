"""The Surfaces and Diagnostics tabs show the engine's numbers."""

import re

import numpy as np
import pytest
from figures import Figures
from PIL import Image
from playwright.sync_api import expect

import lagp_engine as lg
from lagp_engine.data import get_function

SIDE = 15
SMALL = {"tab": "surfaces", "size": 900, "n": 16, "cells": SIDE}

# As on a slow network: the browser paints between any two of the server's messages.
SLOW_SOCKET = """{
  const {set} = Object.getOwnPropertyDescriptor(WebSocket.prototype, "onmessage")
  let queue = Promise.resolve()
  Object.defineProperty(WebSocket.prototype, "onmessage", {set(handle) {
    set.call(this, (event) => {
      queue = queue.then(() => new Promise(requestAnimationFrame)).then(() => handle(event))
    })
  }})
}"""


def emulator_for(name, size=900, **settings):
    X, y = get_function(name).design(size=size)
    return lg.Emulator(X, y, lg.Settings.paper(n=16, **settings))


def cell_centres(low, high):
    centres = low + (np.arange(SIDE) + 0.5) / SIDE * (high - low)
    return np.stack(np.meshgrid(centres, centres), axis=-1).reshape(-1, 2)


def rmse(errors):
    return f"{np.sqrt(np.mean(errors**2)):.3g}"


def test_the_maps_their_hover_slice_exports_and_click(visit):
    page, Q = visit(**SMALL), cell_centres(-2, 2)
    shown, expected = Figures(page).finished(), emulator_for("gramacy-lee").predict(Q)
    error = expected.mean - get_function("gramacy-lee")(Q)
    maps = {"mean": expected.mean, "error": error, "sd": expected.sd}
    for name, values in (maps | {"log_theta": np.log(expected.theta)}).items():
        np.testing.assert_allclose(shown.column(f"map-{name}", "image"), values, rtol=1e-6)
    expect(shown.score("RMSE")).to_have_text(rmse(error))
    expect(shown.score("Mean SD")).to_have_text(f"{expected.sd.mean():.3g}")
    assert shown.column("theta-histogram", "count").sum() == SIDE**2

    cell = 4 * SIDE + 10
    shown.point_at("map-sd", *Q[cell])
    expect(page.locator(".bk-tooltip-content")).to_contain_text(f"{expected.mean[cell]:.7g}")

    shown.choose("Slice", "Vertical")
    shown.until("slice-mean", "title.text", "Mean at x1 = -1.6")
    np.testing.assert_array_equal(shown.column("slice-mean", "mean"), expected.mean[1::SIDE])
    np.testing.assert_array_equal(shown.column("slice-sd", "sd"), expected.sd[1::SIDE])
    np.testing.assert_allclose(shown.column("slice-error", "error"), error[1::SIDE], atol=1e-12)
    page.get_by_role("slider").locator("visible=true").press("End")
    shown.until("slice-mean", "title.text", "Mean at x1 = 1.867")

    np.testing.assert_array_equal(shown.downloaded("CSV")["sd"], expected.sd)
    np.testing.assert_array_equal(shown.script()["surface"].mean, expected.mean)
    shown.point_at("map-mean", 0, 0)
    with page.expect_download() as image:
        shown.tool("map-mean", "Save").click()
    assert image.value.suggested_filename == "map-mean.png"
    assert len(Image.open(image.value.path()).getcolors(2**20)) > 100

    shown.point_at("map-error", 0, 0)
    shown.tool("map-error", "Box Zoom").click()
    page.mouse.move(*shown.pixel("map-error", 0, -1.5))
    page.mouse.down()
    page.mouse.move(*shown.pixel("map-error", 1.5, 0), steps=3)
    page.mouse.up()
    shown.until("map-sd", "x_range.end < 2", True)
    assert shown.read("map-sd", "x_range.end") == pytest.approx(1.5, abs=0.05)
    assert shown.read("slice-sd", "x_range.end") == pytest.approx(0, abs=0.05)  # it is vertical

    shown.choose("Slice", "Horizontal")
    shown.choose("Design size", "Grow all")  # which brings a new map
    shown.until("map-size", "x_range.end < 2", True)
    for name in ("map-size", "slice-sd"):
        assert shown.finished().read(name, "x_range.end") == shown.read("map-sd", "x_range.end")
    shown.read("map-size", "reset.emit()")
    shown.until("map-mean", "y_range.end", 2)


def test_method_stage_smoothing_and_design_size(visit):
    page, Q = visit(**SMALL, theme="dark"), cell_centres(-2, 2)
    shown, truth, settings = Figures(page).finished(), get_function("gramacy-lee")(Q), {}
    for label, option, change in [
        ("Method", "MSPE", {"method": "mspe"}),
        ("Stage", "2", {"stages": 2}),
        ("Local θ", "Smoothed", {"smooth": 0.01}),
        ("Design size", "Stop early", {"tolerance": 0.01}),
    ]:
        shown.choose(label, option)
        expected = emulator_for("gramacy-lee", **(settings := settings | change)).predict(Q)
        expect(page).to_have_url(re.compile(next(iter(change))))
        expect(shown.score("RMSE")).to_have_text(rmse(expected.mean - truth))
        np.testing.assert_array_equal(shown.finished().column("map-mean", "image"), expected.mean)
    np.testing.assert_array_equal(shown.column("map-size", "image"), expected.size)
    assert len(set(expected.size)) > 1
    shown.choose("Design size", "Grow worst 10%")
    shown.until("map-size", "renderers[0].data_source.data.image[0].includes(32)", True)

    grown = shown.finished().column("map-sd", "image")
    shown.button("Pin").click()
    shown.choose("Method", "NN")
    expect(page.locator(".surface-verdict")).to_contain_text("The RMSE is now")
    expect(shown.finished().score("RMSE")).to_have_count(2)
    np.testing.assert_array_equal(shown.column("pinned-sd", "image"), grown)
    change = shown.column("map-sd", "image") - grown
    np.testing.assert_allclose(shown.column("change-sd", "image"), change, atol=1e-6)
    scale = "renderers[0].glyph.color_mapper.high"
    assert shown.read("pinned-error", scale) == shown.read("map-error", scale)
    shown.button("Unpin").click()
    expect(shown.score("RMSE")).to_have_count(1)


def test_a_picture_whose_parts_arrive_apart_is_drawn_whole(visit):
    page = visit(**SMALL)
    page.add_init_script(SLOW_SOCKET)
    page.reload()
    shown = Figures(page).finished()
    shown.choose("Method", "Template")
    expected = emulator_for("gramacy-lee", method="template").predict(cell_centres(-2, 2))
    expect(shown.score("Mean SD")).to_have_text(f"{expected.sd.mean():.3g}")
    shown.until("map-mean", "renderers[0].data_source.data.image[0][0]", expected.mean[0])
    np.testing.assert_array_equal(shown.finished().column("map-mean", "image"), expected.mean)


def test_a_long_surface_shows_coarse_stops_resumes_and_is_replaced(visit):
    page = visit(**SMALL | {"cells": 500, "n": 150, "method": "mspe"})
    shown = Figures(page)
    expect(shown.score("RMSE")).to_be_visible()
    shown.button("Stop").click()
    expect(shown.status).to_contain_text("Stopped at")
    expect(shown.element).to_have_attribute("aria-busy", "false")
    assert 0 < shown.column("theta-histogram", "count").sum() < 500**2
    assert shown.read("map-mean", "renderers[0].data_source.data.image[0].length") == 500**2
    shown.button("Resume").click()
    expect(shown.status).to_contain_text("Predicting")
    page.get_by_label("Grid").fill("6")
    page.keyboard.press("Enter")
    assert shown.finished().column("theta-histogram", "count").sum() == 36


def test_eight_inputs_are_held_at_x_and_one_input_gives_curves(visit):
    page = visit(**SMALL, function="borehole", axes="1,7", x="0.5,0.1,0.2,0.3,0.4,0.6,0.5,0.7")
    shown, Q = Figures(page).finished(), np.tile([0, 0.1, 0.2, 0.3, 0.4, 0.6, 0, 0.7], (SIDE**2, 1))
    Q[:, [0, 6]] = cell_centres(0, 1)
    assert shown.read("map-mean", "left[0].axis_label") == "L"
    expected = emulator_for("borehole").predict(Q)
    np.testing.assert_array_equal(shown.column("map-mean", "image"), expected.mean)

    shown.button("Top two inputs").click()
    shown.until("map-mean", "left[0].axis_label !== 'L'", True)
    assert shown.read("map-mean", "below[0].axis_label") == "rw"

    shown.choose("Function or table", "Chirp (1 input)")
    shown.until("curve-mean", "title.text", "Mean of y")
    x = shown.finished().column("curve-mean", "across")
    expected = emulator_for("chirp", size=get_function("chirp").size).predict(x)
    np.testing.assert_array_equal(shown.column("curve-mean", "upper"), expected.interval()[1])


def test_an_upload_shows_residuals_and_diagnostics_lead_to_the_outlier(visit):
    X = np.random.default_rng(1).random((80, 3))
    y = np.sin(5 * X[:, 1]) + 0.3 * np.sin(3 * X[:, 0]) + 2.0 * (np.arange(80) == 17)
    table = "\n".join(",".join(map(repr, row)) for row in np.column_stack([X, y]).tolist())
    file = {"name": "runs.csv", "mimeType": "text/csv", "buffer": f"a,b,c,y\n{table}".encode()}
    page = visit(**SMALL)
    page.get_by_role("button", name="Upload a table").click()
    page.get_by_label("Table of runs").set_input_files(file)
    page.get_by_role("button", name="Use this table").click()
    expect(page.get_by_role("tab", name="Explore")).to_have_attribute("aria-selected", "true")
    page.get_by_role("tab", name="Surfaces").click()
    emulator, shown = lg.Emulator(X, y), Figures(page)
    left_out, validation = emulator.leave_one_out(), emulator.validation
    residuals = y - left_out.mean
    expect(page.locator(".surface-note")).to_contain_text(validation.withheld_words)
    expect(shown.finished().score("RMSE")).to_have_text(f"{validation.rmse:.3g}")
    cases = shown.column("map-error", "index").astype(int)
    np.testing.assert_allclose(shown.column("map-error", "mean"), validation.prediction.mean[cases])

    page.get_by_role("tab", name="Diagnostics").click()
    expect(page.locator(".diagnostics-suspects")).to_contain_text("line 19")
    lower, upper = left_out.interval(0.8)
    real = shown.finished().column("calibration", "real")
    assert real[80] == pytest.approx(100 * np.mean((lower <= y) & (y <= upper)))
    np.testing.assert_allclose(
        shown.downloaded("Leave-one-out CSV")["residual"], residuals, atol=1e-9
    )
    assert shown.downloaded("Validation CSV")["line"].tolist() == (validation.rows + 2).tolist()

    outlier = "standardised", left_out.mean[17], residuals[17] / left_out.sd[17]
    shown.point_at(*outlier)  # where a ring and a diamond lie on each other
    expect(page.locator(".bk-tooltip-content").locator("visible=true")).to_contain_text(
        f"{left_out.mean[17]:.7g}"
    )
    page.mouse.click(*shown.pixel(*outlier))
    expect(page.locator(".remarks")).to_contain_text("x is line 19")
    expect(page.get_by_role("textbox", name=re.compile(r"^a\b"))).to_have_value(
        re.compile(f"^{X[17, 0]}"[:6])
    )
