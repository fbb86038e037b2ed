"""Next runs, written like their table, filled in and appended, are read back as runs."""

import io
from datetime import timedelta

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose

import lagp_engine as lg
from lagp_engine.data.csv_output import csv_bytes
from lagp_engine.data.tables import as_table, select_design

ROWS = [
    ("Öl", 0.5, 0.25, 1.5),
    ("-a b;c", 1.5, 0.5, 2.5),
    ("Öl", 2.5, 0.125, 4.5),
    ("-a b;c", 3.5, 0.75, 8.5),
]
NAMES = ["kind", "-dose", "share", "cost"]
NEXT = np.array([[0, 1.234, 0.375], [1, -2e-7, 1]])


def design_of(table):
    return select_design(table, ["1", "2", "3"], "4", categories=True)


@pytest.mark.parametrize(
    ("separator", "decimal", "encoding", "end", "has_names"),
    [
        (",", ".", "utf-8", "\n", True),
        (",", ",", "utf-8-sig", "\n", True),
        (";", ",", "cp1252", "\r\n", True),
        ("\t", ",", "utf-16", "\r\n", True),
        ("|", ".", "utf-8", "\n", False),
        (" ", ".", "utf-8", "\n", True),
    ],
)
def test_text(read, separator, decimal, encoding, end, has_names):
    def cell(value, form="{:g}"):
        return '"' + form.format(value).replace(".", decimal) + '"'

    rows = [[f'"{k}"', cell(a), cell(b, "{:.1%}"), cell(y)] for k, a, b, y in ROWS]
    text = "".join(separator.join(row) + end for row in [NAMES] * has_names + rows)
    design = design_of(read(text.encode(encoding)))
    content = as_table(design, NEXT).content
    # As it is, with its header, which is what joining the files does.
    assert_allclose(design_of(read(text.encode(encoding) + content)).pending, NEXT)
    lines = content.decode(encoding).split(end)[has_names:-1]
    filled = text + "".join(line.removesuffix("NA") + "7" + end for line in lines)
    again = design_of(read(filled.encode(encoding)))
    assert_allclose(again.X, [*design.X, *NEXT])
    assert (again.y[4:].tolist(), again.labels) == ([7, 7], design.labels)


def test_columns_keep_their_places(read):
    design = select_design(read("y;;run;price;note\n1,5;;1;$2,5;x\n2,5;;2;$3;y\n"), ["price"], "y")
    assert as_table(design, [[4.5]]).content == b"y;;run;price;note\n;;;$4,5;\n"
    gslib = "Survey\n2\neast in m\ngrade\n1 2\n3 4\n"
    table = read(as_table(select_design(read(gslib)), [[5], [6]]).content.replace(b"NA", b"7"))
    assert table.frame.to_dict("list") == {"east in m": [5, 6], "grade": [7, 7]}


def test_a_workbook(read):
    def saved(book):
        book.save(file := io.BytesIO())
        return file.getvalue()

    book = openpyxl.Workbook()
    for row in [NAMES, *ROWS]:
        book.active.append([None, *row])
    design = design_of(read(saved(book)))
    file = as_table(design, NEXT)
    assert file.suffix == ".xlsx"
    for row in list(openpyxl.load_workbook(io.BytesIO(file.content)).active.values)[1:]:
        book.active.append([*row[:4], 7])
    assert_allclose(design_of(read(saved(book))).X, [*design.X, *NEXT])


def test_durations_are_written_as_durations(read):
    book = openpyxl.Workbook()
    for row in [["time", "y"], [timedelta(hours=30), 1], [timedelta(hours=2), 2]]:
        book.active.append(row)
    book.save(file := io.BytesIO())
    written = as_table(select_design(read(file.getvalue())), [[90_000]]).content
    assert openpyxl.load_workbook(io.BytesIO(written)).active["A2"].value == timedelta(hours=25)


@pytest.mark.parametrize(
    "text",
    ["run,a,y\n#1,1,2\n#2,2,7\n#3,6,3\n", '"a" "y"\n"1" 1 2\n"2" 2 7\n"3" 6 3\n'],
    ids=["like comments", "row names"],
)
def test_runs_without_a_name_follow_those_with_one(read, text):
    added = as_table(select_design(read(text), ["a"], "y"), [[4], [5], [7], [8]]).content
    again = select_design(read(text + added.decode().split("\n", 1)[1]), ["a"], "y")
    assert (again.y.tolist(), again.pending.ravel().tolist()) == ([2, 7, 3], [4, 5, 7, 8])


def test_runs_appended_below_the_totals(read):
    text = "run;a;y\nA;1;2\nB;2;7\nC;6;3\nMean;3;4\nMax;6;7\n"
    added = as_table(select_design(read(text)), [[5]]).content.decode().splitlines()[1]
    assert select_design(read(f"{text}{added}9\n")).y.tolist() == [2, 7, 3, 9]


def test_our_own_exports(read):
    table = read(csv_bytes({"=kind": ["+", "@b", "'c"], "-dose": [1, 2, 3]}))
    assert table.frame.to_dict("list") == {"=kind": ["+", "@b", "'c"], "-dose": [1, 2, 3]}


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("a;b;y\n1;2;3\n4;5;6\n7;8;9\n0.5,0.5,1.16\n", 5),
        ("a;b;y\n1;2;3\n4;5;6\n7;8;9\nzinc,0.5,\n", 5),
        ("a b y\n1 2 3\n4 5 6\n7 8 9\n0,5;0,5;1\n", 5),
        ("a,b,y\n1,2,3\n4,5,6\n7,8,9\n1\t2\t3\nEnd of run\n", 5),
        ("a;b;y\n1;2;3\n4;5;6\n" + "0.5,0.5,1.16\n" * 9, 2),
    ],
)
def test_rows_with_another_separator_are_never_passed_over(read, text, line):
    with pytest.raises(lg.InputError, match=f"Line {line} "):
        read(text)
