"""From an upload to a profile, an optimum and next runs."""

import re

import numpy as np
from figures import Figures
from playwright.sync_api import expect
from test_upload_page import MARKUP, NAMES, as_csv, downloaded, open_upload, send, use

from lagp_engine.data import sample

X = sample("lhs", [(0, 1), (0, 10)], 40).round(3)
Y = 5 - 10 * (X[:, 0] - 0.3) ** 2 + X[:, 1] / 10


def test_an_upload_opens_on_a_profile_that_leads_to_answers(visit):
    page = visit(size=100)
    open_upload(page)
    send(page, as_csv([NAMES, *np.column_stack([X, Y])]))
    use(page)
    figures = Figures(page)
    figures.element = figures.element.first
    headline = page.locator(".profile-headline")
    expect(headline).to_contain_text(f"{NAMES[2]} = ")
    figures.button("Optimum").click()
    figures.button("Maximum").click()
    expect(page.locator(".answer-note")).to_contain_text("The predicted maximum is")
    figures.finished()

    page.mouse.move(*figures.pixel("input 0", 0.5, 4))
    page.mouse.down()
    page.mouse.move(*figures.pixel("input 0", 1.02, 4), steps=5)
    page.mouse.up()
    expected = 5 - 10 * (X[:, 0].max() - 0.3) ** 2 + np.median(X[:, 1]) / 10
    figures.until("input 0", f'title.text.endsWith("= {X[:, 0].max()}")', True)
    assert abs(float(headline.inner_text().rpartition("= ")[2]) - expected) < 0.05

    figures.button("Rules, bounds, and inputs to hold fixed").click()
    page.get_by_role("textbox", name="to", exact=True).last.fill("4")
    page.keyboard.press("Enter")
    expect(page.locator(".answer-note")).to_contain_text(re.compile(r"maximum is 5\.(39|4)"))
    figures.button("Profile this point").click()
    expect(headline).to_contain_text(re.compile(r"= 5\.(39|4)"))
    expect(page.locator(".answer-table")).to_contain_text(MARKUP)

    figures.button("Next runs").click()
    expect(page.locator(".answer-table").locator("tr")).to_have_count(11)
    names, *rows = downloaded(page, "CSV")
    assert [name.lstrip("'") for name in names] == NAMES
    assert all(float(row[1]) <= 4 and row[2] == "" for row in rows)
    assert page.locator(".planted").count() == 0

    figures.button("On the SD map").click()
    expect(page.locator('[data-figure="map-sd"]')).to_be_visible()
    on_map = Figures(page).finished().column("map-sd", "text")
    assert [str(text).strip() for text in on_map] == [str(run) for run in range(1, 11)]


def test_a_model_is_saved_and_opens_again_after_a_reload_that_asks_first(visit):
    page = visit(size=100)
    open_upload(page)
    send(page, as_csv([["a", "b", "cost", "gain"], *np.column_stack([X, X.sum(axis=1), Y])]))
    page.get_by_label("Response: cost").check()
    expect(page.locator(".upload-choice")).to_contain_text('Response "cost"; inputs "a", "b";')
    use(page)
    other = "gain" if "runs of cost" in page.locator(".data-summary").inner_text() else "cost"
    page.get_by_role("combobox", name="Response").click()
    page.locator("li", has_text=other).click()
    headline = page.locator(".profile-headline")
    expect(headline).to_contain_text(f"{other} = ")
    before = headline.inner_text()
    page.get_by_role("textbox", name="a", exact=True).fill("0.9")
    page.keyboard.press("Enter")
    expect(headline).not_to_have_text(before)
    page.get_by_role("button", name="Optimum").click()
    expect(page.locator(".answer-note")).to_contain_text("The predicted minimum is")
    shown = headline.inner_text(), page.locator(".answer-table").locator("table").inner_text()
    with page.expect_download() as download:
        page.get_by_role("button", name="Save model").click()
    assert download.value.suggested_filename == f"runs-{other}.lagp"

    asked = []
    page.on("dialog", lambda dialog: (asked.append(dialog.type), dialog.accept()))
    page.reload()
    assert asked == ["beforeunload"]
    open_upload(page)
    model = download.value.path().read_bytes()
    send(page, model[:-200], "cut.lagp")
    expect(page.locator(".upload-error")).to_contain_text("damaged")
    send(page, model, "runs.lagp")
    page.get_by_role("button", name="Open this model").click()
    expect(headline).to_have_text(shown[0])
    expect(page.locator(".answer-table").locator("table")).to_have_text(
        re.compile(r"\s*".join(map(re.escape, shown[1].split()[:5])))
    )
