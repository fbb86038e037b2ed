"""Workbooks and NumPy files."""

import datetime
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt

import lagp_engine as lg
from lagp_engine import limits
from lagp_engine.data.tables.archive import repack, unpack

MATRIX = np.array([[0.1, 2.0, 3.0], [4.0, 1 / 3, 6.0], [7.0, 8.0, 1e-200]])


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


def xls_workbook(**sheets):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for i, row in enumerate(rows):
            for j, value in enumerate(row):
                sheet.write(i, j, value)
    return saved(book.save)


def ods_workbook(**sheets):
    file = io.BytesIO()
    with pd.ExcelWriter(file, engine="odf") as writer:
        for name, rows in sheets.items():
            pd.DataFrame(rows).to_excel(writer, sheet_name=name, header=False, index=False)
    return file.getvalue()


def saved(save, *arrays, **named):
    file = io.BytesIO()
    save(file, *arrays, **named)
    return file.getvalue()


def test_a_sheet_is_read_by_the_rules_for_text(read):
    day = datetime.date(2024, 1, 2)
    rows = [["Report"], [], [None, "day", "x", "y"], [None, day, 1.234, "12,5"]]
    rows += [[None, day, 5.678, "oops"], [None, day, "#N/A", "1,25"]]
    table = read(workbook(runs=rows))
    assert table.names == ["day", "x", "y"]
    np.testing.assert_array_equal(table.frame["x"], [1.234, 5.678, np.nan])
    np.testing.assert_array_equal(table.frame["y"], [12.5, np.nan, 1.25])
    assert table.notes[-1].endswith('"oops" on row 5.')


def test_sheets_are_chosen_by_name_or_position(read):
    data = workbook(about=[["Nothing here"]], runs=[["x", "y"], [1.5, 2]])
    with pytest.raises(lg.InputError, match='also has "runs"'):
        read(data)
    with pytest.raises(lg.InputError, match=r'no sheet "run"\. Choose from "about", "runs"'):
        read(data, sheet="run")
    for sheet in ("runs", 1, "2"):
        assert read(data, sheet=sheet, decimal=",").frame.to_numpy().tolist() == [[1.5, 2]]


@pytest.mark.parametrize("write", [xls_workbook, ods_workbook])
def test_xls_and_ods_are_read_like_xlsx(read, write):
    rows = [["Trial", ""], ["größe", "y"], [1.234, 2], [1 / 3, "failed"], [-1e-200, 7]]
    data = write(about=[["Nothing here"]], runs=rows)
    table = read(data, sheet="runs")
    assert (table.names, table.sheets) == (["größe", "y"], ("about", "runs"))
    np.testing.assert_array_equal(table.frame, [[1.234, 2], [1 / 3, np.nan], [-1e-200, 7]])
    assert table.notes[-1].endswith('"failed" on row 4.')
    with pytest.raises(lg.InputError, match="Save it again"):
        read(data[: len(data) // 4])


def test_repeats_in_an_ods_sheet_count_only_where_they_are_filled(read):
    members = unpack(ods_workbook(runs=[["x", "y"], [1.5, 2]]))

    def with_rows_of(cell):
        row = '<table:table-row table:number-rows-repeated="900000">'
        row += f'<table:table-cell table:number-columns-repeated="90" {cell}/></table:table-row>'
        end = b"</table:table>"
        content = members["content.xml"].replace(end, row.encode() + end)
        return repack(members | {"content.xml": content}).getvalue()

    assert read(with_rows_of("")).frame.to_numpy().tolist() == [[1.5, 2]]
    with pytest.raises(lg.InputError, match="spans 900,002 rows and 90 columns"):
        read(with_rows_of('office:value-type="float" office:value="1"'))


def test_the_unpacked_size_is_limited(read, monkeypatch):
    data = workbook(runs=[[1, 2]] * 2000)
    monkeypatch.setattr(limits, "MAX_UPLOAD_BYTES", 2 * len(data))
    with pytest.raises(lg.InputError, match="Unpacked, the file is larger than the limit"):
        read(data)


def test_a_far_cell_is_refused_before_its_rectangle_is_allocated(read):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = 1, 2
    with pytest.raises(lg.InputError, match="spans 1,048,576 rows and 16,384 columns"):
        read(saved(book.save))


def test_damaged_and_foreign_archives(read):
    with pytest.raises(lg.InputError, match="damaged"):
        read(workbook(runs=[[1, 2]])[:-50])
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("runs.csv", "1,2\n")
    with pytest.raises(lg.InputError, match="neither xlsx nor"):
        read(file.getvalue())


@pytest.mark.parametrize(
    ("data", "names"),
    [
        (saved(np.save, MATRIX), ["column 1", "column 2", "column 3"]),
        (saved(np.save, np.asfortranarray(MATRIX, ">f8")), ["column 1", "column 2", "column 3"]),
        (saved(np.save, np.rec.fromarrays(MATRIX.T, names="a,b,c")), ["a", "b", "c"]),
        (saved(np.savez_compressed, y=MATRIX[:, 2], X=MATRIX[:, :2], seed=1), ["X1", "X2", "y"]),
    ],
    ids=["matrix", "big-endian", "records", "npz"],
)
def test_arrays(read, data, names):
    table = read(data)
    assert table.names == names
    np.testing.assert_array_equal(table.frame, MATRIX)


def test_arrays_that_are_not_one_table_must_be_chosen(read):
    data = saved(np.savez, train=MATRIX, test=2 * MATRIX)
    with pytest.raises(lg.InputError, match="do not form one table"):
        read(data)
    np.testing.assert_array_equal(read(data, sheet="test").frame, 2 * MATRIX)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (saved(np.save, np.array([{}, {}])), "never unpickled"),
        (saved(np.savez, X=np.array([{}, {}])), "never unpickled"),
        (saved(np.save, np.ones((2, 2, 2))), "not a table"),
        (saved(np.save, np.ones(2, complex)), "complex128"),
        (
            saved(np.save, MATRIX).replace(b"(3, 3), }" + b" " * 9, b"(3, 3000000000), }"),
            "cut short",
        ),
    ],
    ids=["objects", "objects in npz", "3-D", "complex", "false shape"],
)
def test_refused_arrays(read, data, message):
    with pytest.raises(lg.InputError, match=message):
        read(data)


def test_a_workbook_opens_at_its_first_visible_table(read):
    book = openpyxl.Workbook()  # Its first sheet stays empty.
    book.create_chartsheet("chart", 0).add_chart(openpyxl.chart.BarChart())
    book.create_sheet("lists").append([8, 9])
    book["lists"].sheet_state = "hidden"
    book.create_sheet("runs").append([1, 2])
    book.create_sheet("vast")["XFD900000"] = 1
    data = saved(book.save)
    assert read(data).frame.to_numpy().tolist() == [[1, 2]]
    assert read(data, sheet="lists").frame.to_numpy().tolist() == [[8, 9]]
    with pytest.raises(lg.InputError, match="spans 900,000 rows"):
        read(data, sheet="vast")


def test_another_sheets_size_does_not_refuse_a_workbook(read, monkeypatch):
    members = unpack(ods_workbook(runs=[[1, 2]], vast=[[3, 4]]))
    head, row, tail = members["content.xml"].rpartition(b"<table:table-row")
    members["content.xml"] = head + row + b' table:number-rows-repeated="9000000"' + tail
    assert read(repack(members).getvalue()).frame.to_numpy().tolist() == [[1, 2]]
    data = workbook(runs=[[1, 2]], log=[[3, 4]] * 500)
    monkeypatch.setattr(limits, "MAX_UPLOAD_BYTES", 30_000)
    assert read(data).frame.to_numpy().tolist() == [[1, 2]]


def test_durations_are_seconds_or_refused(read):
    book = openpyxl.Workbook()
    book.active.append([datetime.timedelta(hours=30, seconds=1.5), 10**30])
    assert read(saved(book.save)).frame.to_numpy().tolist() == [[108_001.5, 1e30]]
    book.active["B1"].number_format = "[h]:mm:ss"
    with pytest.raises(lg.InputError, match="duration"):
        read(saved(book.save))
