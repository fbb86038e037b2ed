"""Reading and pointing at the plots of a tab's FigureGrid, as shown."""

import csv
import re

import numpy as np
from playwright.sync_api import expect

COLUMN = """(element, [figure, name]) => {
  const {renderers} = element.tiles.get(figure).roles.plot[0]
  const values = renderers.map((layer) => layer.data_source.data[name]).find((column) => column)
  return Array.from(ArrayBuffer.isView(values[0]) ? values[0] : values)
}"""
PIXEL = """(element, [figure, x, y]) => {
  const plot = element.tiles.get(figure).view
  plot.el.scrollIntoView({block: "nearest"})
  const {left, top} = plot.canvas_view.el.getBoundingClientRect()
  return [left + plot.frame.x_scale.compute(x), top + plot.frame.y_scale.compute(y)]
}"""
PLOT = "element.tiles.get(name)?.roles.plot[0]"


class Figures:
    def __init__(self, page):
        self.page = page
        self.element = page.locator(".blueprint").locator("visible=true")
        self.status = page.locator(".job-status").locator("visible=true")

    def finished(self):
        expect(self.element).to_have_count(1)  # another tab's may still show
        expect(self.status).to_have_text("Done")
        expect(self.element).to_have_attribute("aria-busy", "false")
        expect(self.page.locator("#loader")).to_be_hidden()
        return self

    def column(self, figure, name):
        """From the lowest layer of the figure that has such a column; an image comes flat."""
        return np.array(self.element.evaluate(COLUMN, [figure, name]))

    def read(self, name, path):
        """For instance `read("slice-mean", "title.text")`."""
        return self.element.evaluate(f"(element, name) => {PLOT}.{path}", name)

    def until(self, name, path, value):
        script = f"([element, name, value]) => {PLOT}.{path} === value"
        self.page.wait_for_function(script, arg=[self.element.element_handle(), name, value])

    def pixel(self, plot, x, y):
        return self.element.evaluate(PIXEL, [plot, float(x), float(y)])

    def point_at(self, plot, x, y):
        """A plot's tools come with the pointer."""
        left, top = self.pixel(plot, x, y)
        self.page.mouse.move(left + 1, top)
        self.until(plot, "toolbar.tools.length > 0", True)
        self.page.wait_for_timeout(100)  # for their views
        self.page.mouse.move(left - 1, top)
        self.page.mouse.move(left, top)

    def tool(self, plot, title):
        return self.element.locator(f'[data-figure="{plot}"]').get_by_title(title)

    def score(self, name):
        return self.page.locator(f'[data-score="{name}"]').locator("visible=true")

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True).locator("visible=true")

    def choose(self, label, option):
        self.page.get_by_role("combobox", name=re.compile(f"^{label}")).locator(
            "visible=true"
        ).last.click()
        self.page.get_by_role("listbox").get_by_text(option, exact=True).click()

    def downloaded(self, label):
        with self.page.expect_download() as download:
            self.button(label).click()
        rows = list(csv.DictReader(download.value.path().read_text("utf-8").splitlines()))
        numbers = rows[0].keys() - {"withheld", "unfinished"}
        return {name: np.array([float(row[name]) for row in rows]) for name in numbers}

    def script(self):
        """The variables that the view's Python script leaves."""
        self.button("Python").click()
        variables = {}
        exec(self.page.locator(".snippet").locator("pre").inner_text(), variables)
        self.page.keyboard.press("Escape")
        expect(self.page.get_by_role("dialog")).to_be_hidden()
        return variables
