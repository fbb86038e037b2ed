"""A click on any plot of predictions opens the very number that the plot holds there."""

import math
import re
from pathlib import Path

import numpy as np
import pytest
from figures import Figures
from playwright.sync_api import expect

TARGETS = Path(__file__).with_name("click_targets.js").read_text(encoding="utf-8")
OPENED = """({stepper: {scene}}) => {
  const {mean, fittedTheta, sites} = scene.designs.find(({name}) => name === scene.opened.design)
  return [mean.at(-1), scene.truth, fittedTheta, sites.length]
}"""
SMALL = {"function": "spike", "plan": "lhs", "size": 320, "n": 12, "candidates": 60, "cells": 7}


def disagreements(page, clicked):
    """Between the clicked numbers and those of the designs on show."""
    exact, truth, theta, size = page.locator(".lagp-stepper").evaluate(OPENED)
    said = re.findall(r"(?:mean|SD) (\S+?)[,.](?: |$)", page.locator(".opened").inner_text())
    mean, sd = map(float, said)
    opened = {"mean": mean, "first": mean, "sd": sd, "size": size, "actual": truth}
    opened |= {"log_theta": math.log(theta), "error": truth and exact - truth}
    assert clicked.keys() & opened.keys()
    return [
        (name, opened[name], clicked[name])
        for name in clicked.keys() & opened.keys()
        if opened[name] != pytest.approx(clicked[name], rel=1e-3 if name == "sd" else 1e-6)
    ]


def click_through(page, tab, only=""):
    """Those plots whose names end in `only`. Returns the names of all that take a click."""
    shown = Figures(page).finished()
    names = list(shown.element.evaluate(TARGETS))
    for name in (name for name in names if name.endswith(only)):
        target = shown.element.evaluate(TARGETS)[name]  # anew, since the slices follow x
        page.mouse.click(*shown.pixel(name, target["x"], target["y"]))
        expect(page.locator(".opened"), name).to_be_visible()
        for _ in range(400):  # the designs of the click before show until the new ones have come
            if not (wrong := disagreements(page, target["values"])):
                break
            page.wait_for_timeout(50)
        assert wrong == [], name
        page.get_by_role("tab", name=tab).click()
        shown.finished()
    return set(names)


def test_every_plot_opens_the_number_that_was_clicked(visit):
    pinned = {"pin": "method:template n:9 candidates:60", "smooth": 0.3, "stages": 2, "grow": 100}
    page = visit(**SMALL, **pinned, tab="surfaces", methods="nn")
    # Its five rows differ only in the quantity, and the plots of each quantity come next.
    assert len(click_through(page, "Surfaces", only="-sd")) == 5 * 4 - 1  # but for the histogram
    shown = Figures(page)
    shown.button("Unpin").click()
    expect(shown.score("RMSE")).to_have_count(1)
    assert len(click_through(page, "Surfaces")) == 5 + 3

    shown.choose("Function or table", "Chirp (1 input)")
    shown.until("curve-mean", "title.text", "Mean of y")
    assert len(click_through(page, "Surfaces")) == 5

    levels = np.random.default_rng(0).random((12, 2))
    X = np.array([[*level, step] for level in levels for step in np.linspace(0, 1, 12)])
    rows = np.column_stack([X, np.sin(3 * X).sum(axis=1)]).tolist()
    text = "a,b,c,y\n" + "\n".join(",".join(map(repr, row)) for row in rows)
    page.get_by_role("button", name="Upload a table").click()
    file = {"name": "runs.csv", "mimeType": "text/csv", "buffer": text.encode()}
    page.get_by_label("Table of runs").set_input_files(file)
    page.get_by_role("button", name="Use this table").click()
    expect(page.get_by_role("tab", name="Explore")).to_have_attribute("aria-selected", "true")
    page.get_by_role("tab", name="Diagnostics").click()
    assert len(click_through(page, "Diagnostics")) == 2 + 2 + 3
    page.get_by_role("tab", name="Surfaces").click()
    expect(page.locator(".surface-note")).to_contain_text("validated")
    assert {"map-error", "slice-error"} < click_through(page, "Surfaces", only="-error")

    page = visit(**SMALL, tab="compare", study="map", repetitions=2, test_size=50, map_of="alc2")
    assert click_through(page, "Compare") == {"error-gap"}
    mean = page.locator(".opened").text_content()
    page.go_back()
    page.get_by_role("button", name="Open “nn”").click()
    expect(page.locator(".opened")).not_to_have_text(mean)
