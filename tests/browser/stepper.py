"""Reading and pointing at the Local design tab, as shown."""

import re
from urllib.parse import parse_qsl, urlsplit

import numpy as np
from playwright.sync_api import expect
from scipy.spatial.distance import pdist

OPENING_X = (-1.725, 1.725)
# Where a point in the data's units lies on the page, once the figure has been laid out.
TO_PAGE = """({stepper}, [figure, x, y]) => {
  const [{view}, {canvas, projection}] = [stepper.details.map, stepper.panels[0]]
  const {left, top} = (figure === "map" ? view.el : canvas).getBoundingClientRect()
  const onMap = [view.frame.x_scale.compute(x), view.frame.y_scale.compute(y)]
  const [across, down] = figure === "map" ? onMap : projection.toScreen(x, y)
  return [left + across, top + down]
}"""
DRAWS_ROWS = """([{stepper}, rows]) => JSON.stringify(rows) === JSON.stringify(stepper.panels
  .flatMap(({shown, scene}) => shown.map((sites) => [...sites].map((i) => scene.pool.row[i]))))"""
CHIPS = """({stepper}) => stepper.panels.map(({chips, radius}) =>
  ({radius, chips: chips.flat().map(({x, y, numbered}) => [x, y, Number(numbered)])}))"""
DISCS = "({stepper}) => [...stepper.panels[1].weights.values()]"
CONTROLS_IN_SIGHT = """() => {
  const all = (root) => [...root.querySelectorAll("*")].flatMap(
    (node) => [node, ...(node.shadowRoot ? all(node.shadowRoot) : [])])
  const kinds = `button, a[href], input:not([aria-hidden=true]), select, summary,
    [role=combobox], [role=tab], [role=application]`
  return all(document).filter((node) => node.matches(kinds)
    && node.checkVisibility({visibilityProperty: true})
    && node.getBoundingClientRect().top < innerHeight).map((node) => node.textContent)
}"""
IS_DRAWN = """({stepper}) => stepper.panels.every(({drawn}) => drawn) && stepper.details.isPainted
  && (document.getElementById("loader")?.style.display ?? "none") === "none"
"""


def drawn(page):
    page.wait_for_function(IS_DRAWN, arg=page.wait_for_selector(".lagp-stepper"))
    return page


def spot(page, figure, x, y):
    return page.locator(".lagp-stepper").evaluate(TO_PAGE, [figure, float(x), float(y)])


def drag(page, *corners):
    first, *rest = (spot(page, "map", *corner) for corner in corners)
    page.mouse.move(*first)
    page.mouse.down()
    for place in rest:
        page.mouse.move(*place, steps=6)
    page.mouse.up()


def number(text):
    plain = (
        text.replace("×10", "e")
        .replace(",", "")
        .translate(str.maketrans("−⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "--0123456789"))
    )
    return float(plain)


def score(page, method):
    return number(page.locator(f"[data-method={method}] .result").inner_text().strip(" ✓"))


def readout(page, design, part):
    return number(page.locator(f"[data-design={design}] {part}").inner_text())


def numbers_in_url(page, name):
    page.wait_for_url(re.compile(rf"[?&]{name}="))
    return [float(part) for part in dict(parse_qsl(urlsplit(page.url).query))[name].split(",")]


def expect_designs(page, *designs):
    """The panels draw these rows."""
    rows = [[int(row) for row in sites] for sites in designs]
    page.wait_for_function(DRAWS_ROWS, arg=[page.locator(".lagp-stepper").element_handle(), rows])


def expect_every_pick_readable(page):
    for panel in page.locator(".lagp-stepper").evaluate(CHIPS):
        chips = np.array(panel["chips"])
        assert chips[:, 2].all()
        assert pdist(chips[:, :2]).min() > 1.7 * panel["radius"] > 14


def three_designs(emulator, x, size=None):
    return [emulator.replace(method=m).trace(x).sites[:size] for m in ("nn", "alc", "mspe")]


def type_into(page, label, text):
    box = page.get_by_role("textbox", name=re.compile(rf"^{label}\b"))
    box.fill(text)
    box.press("Enter")
    return box


def choose(page, label, option):
    page.get_by_role("combobox", name=label).click()
    page.locator("[role=option], [role=menuitem]", has_text=option).click()


def show(page, menu, option):
    page.get_by_role("combobox", name=menu, exact=True).select_option(label=option)


def more(page):
    page.get_by_role("button", name="More", exact=True).click()


def downloaded(page, button, folder):
    with page.expect_download() as download:
        button.click()
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


def expect_all_in_sight(page):
    for part in page.locator(".headline, .score, .panel, .controls, .criterion").all():
        expect(part).to_be_in_viewport(ratio=0.99)
