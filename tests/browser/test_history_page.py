"""The browser's Back and Forward."""

from lagp_app.session.lessons import LESSONS
from playwright.sync_api import expect

NAME, LESSON = next(iter(LESSONS.items()))


def expect_tab(page, name):
    expect(page.get_by_role("tab", name=name)).to_have_attribute("aria-selected", "true")


def expect_step(page, part):
    text = page.locator(".lesson").locator("visible=true")
    expect(text).to_contain_text(f"{part}/{len(LESSON.steps)}")
    page.wait_for_url(lambda url: f"lesson={NAME}" in url and (part == 1 or f"part={part}" in url))


def test_back_returns_to_the_previous_tab_or_step(visit):
    page = visit(size=100)
    size = page.get_by_role("textbox", name="Size n")
    page.get_by_role("tab", name="Diagnostics").click()
    page.wait_for_url("**tab=diagnostics*")
    entries = page.evaluate("history.length")
    size.fill("20")
    size.press("Enter")
    page.wait_for_url("**n=20*")
    assert page.evaluate("history.length") == entries

    page.go_back()
    expect_tab(page, "Local design")
    page.wait_for_url(lambda url: "n=20" in url and "tab=" not in url)
    page.go_forward()
    expect_tab(page, "Diagnostics")

    page.get_by_role("button", name="Lessons").click()
    page.get_by_role("menuitem", name=LESSON.title).click()
    expect_step(page, 1)
    page.get_by_role("button", name="Continue").click()
    expect_step(page, 2)
    page.go_back()
    expect_step(page, 1)
    page.go_back()
    expect_tab(page, "Diagnostics")
    expect(size).to_have_value("20")
    expect(page.locator(".lesson").locator("visible=true")).to_have_count(0)
    page.go_forward()
    page.go_forward()
    expect_step(page, 2)
