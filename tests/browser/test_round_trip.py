"""Download the next runs, make them, append them, and upload the table again."""

import io
import re

import numpy as np
import openpyxl
import pytest
from playwright.sync_api import expect
from test_upload_page import open_upload, send, use

import lagp_engine as lg

NAMES = ["metal", "heat", "share", "cost", "mass"]
RUNS = [
    [["iron", "zinc"][k % 2], heat, f"{share:.1f}%", round(heat + share / 9, 2), k % 5 + 0.5]
    for k, (heat, share) in enumerate((90 * np.random.default_rng(0).random((10, 2))).round(2))
]
TEXTS = [
    (",", ".", "csv"),
    (";", ",", "csv"),
    ("\t", ",", "tsv"),
    ("|", ".", "csv"),
    (" ", ".", "txt"),
]


def as_text(separator, mark):
    lines = (separator.join(str(cell).replace(".", mark) for cell in row) for row in [NAMES, *RUNS])
    return "\n".join([*lines, ""]).encode()


def as_workbook(rows):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(file)
    return file.getvalue()


def text_with_results(table, runs, separator):
    lines = ([*line.split(separator)[:3], "7", "8"] for line in runs.decode().splitlines()[1:])
    return table + "\n".join(separator.join(cells) for cells in lines).encode()


def workbook_with_results(runs):
    rows = openpyxl.load_workbook(io.BytesIO(runs)).active.iter_rows(min_row=2, values_only=True)
    return as_workbook([NAMES, *RUNS, *([*row[:3], 7, 8] for row in rows)])


def test_next_runs_come_back_as_runs_in_every_notation(visit, tmp_path):
    page = visit(size=100, question="suggest", count=2)
    choice, answer = page.locator(".upload-choice"), page.locator(".answer-table")
    open_upload(page)
    for turn, (separator, mark, suffix) in enumerate([*TEXTS, (None, None, "xlsx")]):
        table = as_text(separator, mark) if separator else as_workbook([NAMES, *RUNS])
        send(page, table, name := f"runs {turn}.{suffix}")
        if turn == 0:  # The other tables have these columns too, and so keep the roles.
            page.get_by_label("Response: cost").check()
            expect(choice).to_contain_text('Response "cost"')
            page.get_by_label("Response: mass").uncheck()
            expect(choice).not_to_contain_text('Response "mass"')
        roles = 'Response "cost"; inputs "metal", "heat", "share";'
        # Not `expect`, which waits longer between its looks.
        choice.filter(has_text=f"{roles} 10 rows.").wait_for()
        use(page)
        with page.expect_download() as download:
            page.get_by_role("button", name=suffix.upper(), exact=True).click()
        shown = [row.split("\t")[1:4] for row in answer.locator("tr").all_inner_texts()[1:]]
        runs = download.value.path().read_bytes()
        longer = (
            text_with_results(table, runs, separator) if separator else workbook_with_results(runs)
        )

        open_upload(page)
        send(page, longer, name)
        choice.filter(has_text=f"{roles} 12 rows.").wait_for()
        expect(page.locator(".upload-cautions")).not_to_contain_text(
            re.compile("Dropped|ambiguous")
        )
        (tmp_path / name).write_bytes(longer)
        added = lg.read_table(tmp_path / name).frame[10:]
        assert added.metal.tolist() == [row[0] for row in shown]
        numbers = np.array([row[1:] for row in shown], float)
        assert added[["heat", "share"]].to_numpy() == pytest.approx(numbers, rel=1e-3)
    use(page)
    expect(page.locator(".data-summary")).to_contain_text(f"{name}: 12 runs of cost")
