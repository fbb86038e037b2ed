"""Every tab, light and dark, as axe-core judges it; and the page without a mouse."""

from importlib.resources import files

import pytest
from axe_playwright_python.base import AXE_SCRIPT
from lagp_app.session.dataset import EXAMPLE_FILE
from lagp_app.session.state import TABS
from playwright.sync_api import expect

AT_REST = """() => {
  const all = (root) => [...root.querySelectorAll("*")].flatMap(
    (node) => [node, ...(node.shadowRoot ? all(node.shadowRoot) : [])])
  const isBusy = (node) => node.checkVisibility() && (node.matches("[aria-busy=true], progress")
    || node.getAnimations().some(({effect}) => effect.getTiming().iterations === 1))
  return !all(document).some(isBusy)
}"""
# Sifted in the page: the whole report, with every rule that passed, is slow to carry over.
SERIOUS_FAULTS = """async (only) => (await axe.run({resultTypes: ["violations"], ...only}))
  .violations
  .filter(({impact}) => ["serious", "critical"].includes(impact))
  .flatMap(({id, nodes}) => nodes.map(
    ({html, failureSummary}) => `${id}: ${html.slice(0, 200)} ${failureSummary}`))"""


def serious_faults(page, theme="default"):
    """The dark theme changes nothing but colours."""
    page.mouse.move(0, 0)  # no tooltip, no hover
    page.wait_for_function(AT_REST, polling=400)
    of_colour = ["color-contrast", "link-in-text-block"]  # those among axe's usual rules
    return page.evaluate(SERIOUS_FAULTS, {"runOnly": of_colour} if theme == "dark" else {})


@pytest.mark.parametrize("theme", ["default", "dark"])
def test_axe_finds_nothing_serious(visit, theme):
    small = {"size": 200, "cells": 20, "repetitions": 2, "rows": "nn,alc", "test_size": 50}
    page, faults = visit(function="friedman", n=10, candidates=20, theme=theme, **small), {}
    page.evaluate(AXE_SCRIPT)
    for tab, title in TABS.items():
        page.get_by_role("tab", name=title).click()
        page.locator(f".tab-{tab}").locator("canvas:visible").first.wait_for()
        faults[title] = serious_faults(page, theme)

    while (closed := page.get_by_role("navigation").get_by_role("button", expanded=False)).count():
        closed.first.click()
    page.get_by_role("button", name="Upload a table").click()
    page.get_by_label("Table of runs").set_input_files(str(files("lagp_app.assets") / EXAMPLE_FILE))
    expect(page.get_by_role("button", name="Use this table")).to_be_enabled()
    faults["Upload"] = serious_faults(page, theme)
    assert {place: found for place, found in faults.items() if found} == {}


def test_axe_would_find_a_fault(new_page):
    page = new_page()
    page.set_content("<html lang=en><title>A button without a name</title><button></button>")
    page.evaluate(AXE_SCRIPT)
    assert [fault.partition(":")[0] for fault in serious_faults(page)] == ["button-name"]


def tab_to(page, control):
    for _ in range(60):
        page.keyboard.press("Tab")
        if control.evaluate("(node) => node.matches(':focus')"):
            return
    pytest.fail(f"Tab never reaches {control}")


def test_tab_reaches_the_folded_sections_and_the_other_tabs(visit):
    page = visit(size=400, n=10, cells=5)
    page.locator(".lagp-stepper canvas").first.wait_for()
    search = page.get_by_role("navigation").get_by_role("button", name="More settings", exact=True)
    tab_to(page, search)
    page.keyboard.press("Enter")
    expect(search).to_have_attribute("aria-expanded", "true")

    tab_to(page, page.get_by_role("button", name="Back", exact=True))
    page.keyboard.press("Space")
    expect(page.locator(".reading")).to_have_text("10 sites")
    tab_to(page, page.locator("summary", has_text="Table of picks"))
    page.keyboard.press("Enter")
    expect(page.locator(".sites tbody tr")).to_have_count(10)

    tab_to(page, page.get_by_role("tab", name="Local design"))
    page.keyboard.press("ArrowRight")
    page.keyboard.press("Enter")
    expect(page.get_by_role("tab", name="Surfaces")).to_have_attribute("aria-selected", "true")
