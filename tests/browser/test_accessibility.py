"""Every tab, light and dark, as axe-core judges it; and the page without a mouse."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from lagp_app.session.state import TABS
from playwright.sync_api import expect

AT_REST = """() => {
  const all = (root) => [...root.querySelectorAll("*")].flatMap(
    (node) => [node, ...(node.shadowRoot ? all(node.shadowRoot) : [])])
  const isBusy = (node) => node.checkVisibility() && (node.matches("[aria-busy=true], progress")
    || node.getAnimations().some(({effect}) => effect.getTiming().iterations === 1))
  return !all(document).some(isBusy)
}"""


def serious_faults(page):
    page.mouse.move(0, 0)  # no tooltip, no hover
    page.wait_for_function(AT_REST, polling=200)
    return [
        f"{fault['id']}: {node['html'][:200]} {node['failureSummary']}"
        for fault in Axe().run(page).response["violations"]
        if fault["impact"] in ("serious", "critical")
        for node in fault["nodes"]
    ]


@pytest.mark.parametrize("theme", ["default", "dark"])
def test_axe_finds_nothing_serious(visit, theme):
    page, faults = visit(function="borehole", size=200, cells=20, theme=theme), {}
    for tab, title in TABS.items():
        page.get_by_role("tab", name=title).click()
        page.locator(f".tab-{tab}").locator("canvas:visible").first.wait_for()
        faults[title] = serious_faults(page)

    while (closed := page.get_by_role("navigation").get_by_role("button", expanded=False)).count():
        closed.first.click()
    page.get_by_role("button", name="Upload a table").click()
    page.get_by_role("button", name="Load the example").click()
    expect(page.get_by_role("button", name="Use this table")).to_be_enabled()
    faults["Upload"] = serious_faults(page)
    assert {place: found for place, found in faults.items() if found} == {}
