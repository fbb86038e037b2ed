"""The Compare tab: what it shows is what the engine gives for the same splits."""

import csv
import re

import numpy as np
import pytest
from figures import Figures
from playwright.sync_api import expect

import lagp_engine as lg
from lagp_engine.data import FUNCTIONS
from lagp_engine.studies import problems

SMALL = {"tab": "compare", "function": "spike", "size": 300, "n": 12, "test_size": 50}


def errors(splits, settings):
    """A row per split."""
    return np.array([lg.Emulator(X, y, settings).predict(Q).mean - z for X, y, Q, z, *_ in splits])


def mean_rmse(values):
    return np.sqrt((values**2).mean(axis=1)).mean()


def shown(page, heading):
    """One column of the league table, by method, in the table's order."""
    headings, *rows = (line.split("\t") for line in page.locator(".league tr").all_inner_texts())
    return {row[0]: float(row[headings.index(heading)]) for row in rows}


def plotted(page, figure, column):
    return Figures(page).finished().column(figure, column)


def expect_done(page, words):
    expect(page.locator(".compare-note")).to_contain_text(words)
    expect(Figures(page).status).to_have_text("Done")


def test_the_three_studies_show_the_engines_numbers(visit):
    problem = problems.from_function(FUNCTIONS["spike"], size=300, test_size=50)
    splits = [problem.draw(repetition) for repetition in range(2)]
    nn, alc = (errors(splits, lg.Settings.paper(method=name, n=12)) for name in ("nn", "alc"))
    expected = {"nn": mean_rmse(nn), "alc": mean_rmse(alc)}

    page = visit(**SMALL, rows="nn,alc", repetitions=2, curves="nn,alc", curve_repetitions=20)
    expect_done(page, "Means of 2 repetitions, each with 300 runs and 50 new test points")
    assert shown(page, "RMSE") == pytest.approx(expected, rel=0.006)
    assert plotted(page, "accuracy-against-time", "rmse") == pytest.approx(
        sorted(expected.values())
    )
    with page.expect_download() as download:
        page.get_by_role("button", name="CSV").click()
    saved = csv.DictReader(download.value.path().read_text(encoding="utf-8").splitlines())
    assert {row["method"]: float(row["rmse"]) for row in saved} == pytest.approx(expected)

    page.get_by_role("button", name="Error against j").click()
    expect_done(page, "20 repetitions at a fixed θ")
    split = problems.from_function(FUNCTIONS["spike"], size=300, test_size=20).draw(0)
    bias = errors([split], lg.Settings.paper(n=12, fit_theta=False)).mean()
    means = "renderers.filter((layer) => layer.glyph.line_width.value === 2.5)[1].data_source.data"
    curve = Figures(page).finished().read("error-against-j", means)
    assert curve["j"] == list(range(6, 13))
    assert curve["error"][-1] == pytest.approx(bias)

    page.get_by_role("button", name="Who wins where").click()
    gap = (np.abs(alc) - np.abs(nn)).ravel()
    expect_done(page, f"Of 100 test points, alc has the smaller error at {(gap < 0).mean():.0%}")
    assert np.sort(plotted(page, "error-gap", "gap")) == pytest.approx(np.sort(gap))
    expect(page).to_have_url(re.compile("study=map"))


def test_stop_keeps_the_table_and_an_upload_is_scored_on_held_out_rows(visit, tmp_path):
    page = visit(tab="compare", function="borehole", rows="nn,mspe2", repetitions=100)
    expect(page.locator(".compare-note")).to_contain_text("Means of")
    page.get_by_role("button", name="Stop").click()
    expect(page.locator(".job-status")).to_contain_text("Stopped at")
    expect(page.locator(".compare-headline")).to_contain_text(re.compile(r"\d+ of 100"))
    assert shown(page, "RMSE") == pytest.approx({"mspe2": 0.889, "nn": 2.92}, rel=0.2)
    page.get_by_role("button", name="Resume").click()
    expect(page.locator(".job-status")).to_contain_text("Comparing")

    page.get_by_role("checkbox", name="mspe2").uncheck()
    page.get_by_role("combobox").filter(has_text=re.compile("^100$")).click()
    page.get_by_role("listbox").get_by_text("1", exact=True).click()
    X = np.random.default_rng(0).random((80, 2))
    y = np.sin(5 * X[:, 0]) + X[:, 1] + np.random.default_rng(1).normal(0, 0.05, 80)
    np.savetxt(tmp_path / "runs.csv", np.c_[X, y], delimiter=",", header="a,b,y", comments="")
    page.get_by_role("button", name="Upload a table").click()
    page.get_by_label("Table of runs").set_input_files(tmp_path / "runs.csv")
    page.get_by_role("button", name="Use this table").click()
    expect(page.get_by_role("tab", name="Explore")).to_have_attribute("aria-selected", "true")
    page.get_by_role("tab", name="Compare").click()
    split = problems.from_table(X, y).draw(0)
    expect_done(page, f"{len(split.y)} rows fitted and {len(split.truth)} tested")
    expected = mean_rmse(errors([split], lg.Settings(method="nn", anchors=0)))
    assert float(page.locator(".league td").nth(3).inner_text()) == pytest.approx(expected, 0.006)
