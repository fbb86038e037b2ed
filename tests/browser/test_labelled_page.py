"""A table with a category and a response that spans decades, on Local design and Surfaces."""

import re

import numpy as np
import pandas as pd
import pytest
from figures import Figures
from playwright.sync_api import expect

import lagp_engine as lg

METALS = ["<img class=planted>", "Ni $$x$$", "Pd"]


def test_labels_and_lopsided_intervals_are_shown(visit):
    rng = np.random.default_rng(1)
    runs = pd.DataFrame({"heat": rng.random(36).round(3), "metal": METALS * 12})
    rate = np.exp(5 * runs["heat"] + 2 * (np.arange(36) % 3) + 0.1 * rng.normal(size=36)).round(3)
    content = runs.assign(rate=rate).to_csv(index=False).encode()
    page = visit(size=100, plan="lhs", n=8)
    page.get_by_role("button", name="Upload a table").click()
    file = {"name": "runs.csv", "mimeType": "text/csv", "buffer": content}
    page.get_by_label("Table of runs").set_input_files(file)
    page.get_by_role("button", name="Use this table").click()
    expect(page.get_by_role("dialog")).to_be_hidden()
    page.get_by_role("tab", name="Surfaces").click()
    figures = Figures(page).finished()
    is_across = figures.read("map-mean", "below[0].axis_label") == "metal"
    place = (0.3, 0.5) if is_across else (0.5, 0.3)
    figures.point_at("map-mean", *place)
    expect(page.locator(".bk-tooltip-row-value").first).to_be_visible()
    assert METALS[0] in page.locator(".bk-tooltip-row-value").all_inner_texts()
    expect(page.locator(".planted")).to_have_count(0)

    page.mouse.click(*figures.pixel("map-mean", *place))
    expect(page.locator(".opened")).to_contain_text("median")
    heat = float(page.get_by_role("textbox", name="heat").input_value())
    emulator = lg.Emulator(runs, rate)
    found = emulator.predict([[heat, METALS[0]]])
    words = page.locator(".score.clicked .prediction").inner_text()
    shown = [float(number) for number in re.findall(r"[\d.]+", words)[:3]]
    assert emulator.log_response
    assert shown == pytest.approx(np.ravel([found.mean, *found.interval()]), rel=0.01)
    page.get_by_text("Table of picks", exact=True).click()
    expect(page.locator("table.sites")).to_contain_text(METALS[0])
    expect(page.locator(".planted")).to_have_count(0)
