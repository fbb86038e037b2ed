"""The way into the lessons, and their steps setting the live dashboard."""

import re

from lagp_app.session.lessons import LESSONS
from playwright.sync_api import expect


def test_a_newcomer_plays_a_lesson_from_the_first_screen(visit):
    page = visit()
    page.get_by_role("button", name="Lessons").click()
    expect(page.get_by_role("menuitem")).to_have_count(len(LESSONS))
    page.get_by_role("menuitem", name="Conditioning and the nugget").click()
    text = page.locator(".lesson").locator("visible=true")
    nugget = page.get_by_role("textbox", name="Nugget")
    page.get_by_text("More settings").click()
    for part, value in enumerate(["0.001", "1e-06", "1e-09", "0.1"], 1):
        expect(text).to_contain_text(f"Conditioning and the nugget {part}/4")
        expect(nugget).to_have_value(value)
        expect(text).to_be_in_viewport(ratio=1)
        if part < 4:
            page.get_by_role("button", name="Continue").click()
    expect(text).to_contain_text("Try it")
    page.get_by_text("Estimating θ").scroll_into_view_if_needed()
    header, card = page.locator("header").bounding_box(), text.bounding_box()
    assert card["y"] > header["height"]
    expect(page).to_have_url(re.compile("lesson=nugget&part=4"))

    page.get_by_role("button", name="Close", exact=True).click()
    expect(text).to_have_count(0)
    expect(nugget).to_have_value("0.1")

    page.get_by_role("button", name="Paper’s figures").click()
    page.get_by_role("menuitem", name="Figure 1, left").click()
    expect(page.get_by_role("img", name="local design of ALC and MSPE")).to_be_visible()
    expect(page.get_by_role("textbox", name="θ", exact=True)).to_have_value("0.1")


def test_a_link_opens_a_step_on_a_tablet(visit):
    page = visit(width=820, height=1100, lesson="local", part=3)
    expect(page.locator(".lesson").locator("visible=true")).to_contain_text("Why go local 3/4")
    expect(page.get_by_role("tab", name="Surfaces")).to_have_attribute("aria-selected", "true")
