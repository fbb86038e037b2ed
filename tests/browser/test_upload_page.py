"""A visitor's own files, from the drop to the plots and the downloads."""

import ast
import csv
import io

import numpy as np
import openpyxl
from playwright.sync_api import expect

import lagp_engine as lg

RNG = np.random.default_rng(0)
X = RNG.random((60, 2)).round(4)
Y = (np.sin(4 * X[:, 0]) + X[:, 1]).round(4)

MARKUP = "<img src=x class=planted>"
NAMES = [f"{MARKUP}![a](b) $$x$$", "=1+1 @{y} :material/home:", "<b class=planted>'y\"</b>"]


def as_csv(rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode()


def send(page, content, name="runs.csv", to="Table of runs"):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    page.get_by_label(to).set_input_files(file)


def open_upload(page):
    page.get_by_role("button", name="Upload a table").click()


def use(page):
    page.get_by_role("button", name="Use this table").click()
    expect(page.get_by_role("dialog")).to_be_hidden()


def downloaded(page, label):
    with page.expect_download() as download:
        page.get_by_role("button", name=label, exact=True).locator("visible=true").click()
    return list(csv.reader(download.value.path().read_text(encoding="utf-8").splitlines()))


def test_an_untidy_workbook_and_test_points_give_the_scores_of_the_api(visit):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["The runs are on the next sheet"])
    sheet = book.create_sheet("Runs 2024")
    for row in [["Trial"], ["run", "flow", "a", "b", "extra"], [0, -1, 0.5, 0.5, 0.1]]:
        sheet.append(row)
    for i in range(50):
        sheet.append([i + 1, Y[i], *X[i], RNG.random()])
    book.save(file)

    page = visit(size=100)
    open_upload(page)
    send(page, file.getvalue(), "trial.xlsx")
    expect(page.locator(".upload-error")).to_contain_text("No rows of numbers")
    page.get_by_role("combobox", name="Sheet").click()
    page.locator("li", has_text="Runs 2024").click()  # its role differs between versions
    choice = page.locator(".upload-choice")
    expect(choice).to_contain_text('Response "extra"; inputs "flow", "a", "b"; 51 rows.')
    expect(page.locator(".upload-notes").first).to_contain_text("column names are on row 2")
    page.get_by_label("Response: flow").check()
    expect(choice).to_contain_text('Response "extra"; inputs "a", "b"; 51 rows.')
    page.get_by_label("Response: extra").uncheck()
    expect(choice).not_to_contain_text("extra")
    expect(choice).to_contain_text('Response "flow"; inputs "a", "b"; 51 rows.')
    page.get_by_role("textbox", name="Missing marker").fill("-1")
    page.keyboard.press("Enter")
    expect(page.locator(".upload-cautions")).to_contain_text("1 run, on row 3")
    page.get_by_role("button", name="clear").click()
    expect(page.locator(".upload-error")).to_contain_text("There is no input")
    page.get_by_label("Input: a").check()
    expect(choice).to_contain_text('inputs "a"; 50 rows.')
    page.get_by_label("Input: b").check()
    expect(choice).to_contain_text('inputs "a", "b"; 50 rows.')

    page.get_by_role("tab", name="Query or test points").click()
    points = [["b", "flow", "a"], *zip(X[50:, 1], Y[50:], X[50:, 0], strict=True)]
    send(page, as_csv(points), "held out.csv", to="Table of points")
    expect(choice).to_contain_text("held out.csv: 10 test points.")
    use(page)

    expect(page.locator(".data-summary")).to_contain_text("trial.xlsx: 50 runs of flow, 2 inputs.")
    mean = lg.Emulator(X[:50], Y[:50]).predict(X[50:]).mean
    rmse = np.sqrt(np.mean((mean - Y[50:]) ** 2))
    page.get_by_role("tab", name="Diagnostics").click()
    scores = page.get_by_role("row", name="Test points")
    expect(scores.locator("[data-score=RMSE]")).to_have_text(f"{rmse:.3g}")


def test_a_failed_upload_changes_nothing_and_visitors_stay_apart(visit, tmp_path):
    page = visit(size=100)
    open_upload(page)
    page.get_by_role("button", name="Load the example").click()
    summary = page.locator(".data-summary")
    expect(summary).to_contain_text("Heat sink (example): 596 runs")
    page.get_by_role("textbox", name="Size n").fill("20")
    page.keyboard.press("Enter")

    open_upload(page)
    send(page, b"x y z\n1 2 3\n4 5\n6 7 8\n")
    expect(page.locator(".upload-error")).to_contain_text("Line 3 has 2 values")
    expect(page.get_by_role("button", name="Use this table")).to_be_disabled()
    with (tmp_path / "huge.csv").open("wb") as huge:
        huge.truncate(200_000_001)
    page.get_by_label("Table of runs").set_input_files(huge.name)
    expect(page.locator(".upload-error")).to_contain_text("larger than the limit of 200 MB")
    page.keyboard.press("Escape")
    expect(page.locator(".notices")).to_contain_text("larger than the limit of 200 MB")
    expect(summary).to_contain_text("Heat sink (example): 596 runs")
    expect(page.get_by_role("textbox", name="Size n")).to_have_value("20")

    assert "?" not in page.url
    other = visit(size=100)
    expect(other.locator(".data-summary")).to_contain_text("N = 100.")
    open_upload(other)
    expect(other.get_by_text("Drop a file here").first).to_be_visible()
    # Larger than one chunk of the transfer.
    send(other, b"u,v\n" + b"0.123456789,0.987654321\n1,2\n" * 100_000, "other.csv")
    expect(other.get_by_text("other.csv: 200,000 rows, 2 columns")).to_be_visible()
    expect(other.get_by_text("Heat sink")).to_have_count(0)
    expect(page.get_by_text("other.csv")).to_have_count(0)


def test_a_reopened_dialog_takes_the_new_file(visit):
    page = visit(size=100)
    for name, rows in [("first.csv", 20), ("second.csv", 30), ("third.csv", 25)]:
        open_upload(page)
        send(page, as_csv([["x1", "x2"], *X[:rows]]), name)
        expect(page.get_by_text(f"{name}: {rows} rows")).to_be_visible()
        use(page)
        expect(page.locator(".data-summary")).to_contain_text(f"{name}: {rows} runs")


def test_names_stay_text_on_every_tab_and_in_every_export(visit):
    page = visit(size=100, cells=10, repetitions=1, rows="nn,alc")
    open_upload(page)
    send(page, as_csv([NAMES, *np.column_stack([X, Y])]), f"{MARKUP}.csv")
    expect(page.locator("th.name")).to_have_text(NAMES)
    use(page)
    expect(page.locator(".data-summary")).to_contain_text(f"{MARKUP}.csv: 60 runs of {NAMES[2]}")
    page.get_by_role("tab", name="Local design").click()
    page.get_by_role("button", name="More", exact=True).click()
    assert f"'{NAMES[1]}" in downloaded(page, "Picks")[0]

    page.get_by_role("button", name="Python").locator("visible=true").click()
    code = page.locator(".snippet").locator("pre").inner_text()
    constants = {node.value for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Constant)}
    assert constants >= {*NAMES, f"{MARKUP}.csv"}
    page.keyboard.press("Escape")

    notes = {"Surfaces": ".surface-note", "Diagnostics": ".diagnostics-note"}
    for tab in ("Local design", "Surfaces", "Diagnostics", "Compare", "Explore"):
        page.get_by_role("tab", name=tab).click()
        if tab in notes:
            # Until this shows, the status and the buttons may still be the last tab's.
            expect(page.locator(notes[tab])).to_be_visible()
            expect(page.locator(".job-status").locator("visible=true")).to_have_text("Done")
            label = "CSV" if tab == "Surfaces" else "Validation CSV"
            assert downloaded(page, label)[0][:2] == [NAMES[0], f"'{NAMES[1]}"]
        # Tooltips are built only under the pointer.
        for x in range(380, 1280, 160):
            page.mouse.move(x, 300)
            page.mouse.move(x, 540)
            assert page.locator(".planted, img[src=b], mjx-container, .katex").count() == 0


def test_a_widget_shows_a_change_that_lands_while_it_is_first_drawn(visit):
    page = visit()
    page.wait_for_selector(".lagp-stepper")
    page.evaluate("""() => {
      const models = Bokeh.Panel.ReactiveESM.prototype, watch = models.watch
      models.watch = function (view, name, ...rest) {
        if (name === "disabled" && this.data.label === "Use this table") {
          this.data.setv({disabled: false}, {sync: false})
        }
        watch.call(this, view, name, ...rest)
      }
    }""")
    open_upload(page)
    expect(page.get_by_role("button", name="Use this table")).to_be_enabled()
