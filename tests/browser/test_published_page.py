"""A published site, from a sub-folder of a plain file server."""

import re
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
import sites
from figures import Figures
from playwright.sync_api import expect

FIRST_VIEW = 3e6  # bytes
MAP_PIXEL = """(element, [x, y]) => {
  const {view} = element.stepper.details.map, {left, top} = view.el.getBoundingClientRect()
  return [left + view.frame.x_scale.compute(x), top + view.frame.y_scale.compute(y)]
}"""
IS_PAINTED = "document.querySelector('.lagp-stepper')?.stepper.details.isPainted"


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    root = tmp_path_factory.mktemp("host")
    (root / "my course").mkdir()
    sites.publish(root / "my course" / "gp", sites.LESSON)
    files = partial(SimpleHTTPRequestHandler, directory=root)
    with ThreadingHTTPServer(("127.0.0.1", 0), files) as host:
        threading.Thread(target=host.serve_forever, args=[0.05], daemon=True).start()
        yield f"http://127.0.0.1:{host.server_port}/my%20course/gp/"
        host.shutdown()


def test_a_student_clicks_steps_opens_a_cell_and_takes_a_lesson(address, new_page):
    page, sizes = new_page(), []
    page.on("response", lambda answer: sizes.append(int(answer.headers.get("content-length", 0))))
    page.goto(address)
    page.wait_for_function(IS_PAINTED)
    assert 0 < sum(sizes) < FIRST_VIEW

    def press(name):
        page.get_by_role("button", name=name, exact=True).click()

    # The lattice has a = 0.5 and 1.5, and b = ±0.5.
    page.mouse.click(*page.locator(".lagp-stepper").evaluate(MAP_PIXEL, [1.8, 0.7]))
    expect(page).to_have_url(f"{address}?x=1.5,0.5")
    expect(page.locator(".snap")).to_contain_text(re.compile(r"\(1\.[78].*a = 1.5, b = 0.5"))
    press("Back")
    expect(page).to_have_url(f"{address}?step={sites.N}&x=1.5,0.5")

    press("Surfaces")
    figures = Figures(page)
    expect(figures.element).to_have_attribute("aria-busy", "false")
    mean = figures.column("map-mean", "mean").reshape(sites.CELLS, sites.CELLS)[1, 4]
    page.mouse.click(*figures.pixel("map-sd", 1.2, -0.8))
    expect(page.locator(".opened")).to_contain_text(f"{mean:.7g}")
    page.go_back()
    expect(figures.element).to_be_visible()
    page.go_forward()
    expect(page.locator(".opened")).to_be_visible()

    page.get_by_label("Lessons").select_option(label="1. <b>Mine</b></script>")
    expect(page.locator(".reading")).to_have_text("7 sites")
    prediction = page.locator(".prediction").inner_text()
    press("Large nugget")
    expect(page.locator(".prediction")).not_to_have_text(prediction)
    expect(page).to_have_url(f"{address}?lesson=mine&part=1&nugget=0.1")
    press("Continue")
    expect(page.get_by_role("alert")).to_contain_text("Compare")

    page.goto(f"{address}?nugget=0.5&utm_source=mail")
    expect(page.get_by_role("alert")).to_contain_text("nugget=0.5")
    expect(page.get_by_role("alert")).not_to_contain_text("utm_source")
