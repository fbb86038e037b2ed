"""Each form of text in which the same small table turns up, and what must be refused."""

import numpy as np
import pytest

import lagp_engine as lg
from lagp_engine import limits

CLEAN = "a,b,y\n1250.5,0.25,-12.5\n980,0.5,13.75\n2100.25,0.125,1400\n"
VALUES = [[1250.5, 0.25, -12.5], [980, 0.5, 13.75], [2100.25, 0.125, 1400]]
BODY = CLEAN.split("\n", 1)[1]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
SPACED = CLEAN.replace(",", " ")

SAME_TABLE = {
    "tabs": CLEAN.replace(",", "\t"),
    "doubled tabs": CLEAN.replace(",", "\t\t"),
    "semicolons": CLEAN.replace(",", ";"),
    "bars": CLEAN.replace(",", "|"),
    "padded commas": CLEAN.replace(",", " , "),
    "irregular blanks": "  a b\ty\n1250.5   0.25\t-12.5  \n\t980\t 0.5 13.75\n 2100.25 0.125  1400",
    "decimal commas": EUROPEAN,
    "decimal commas and tabs": EUROPEAN.replace(";", "\t"),
    "decimal commas and spaces": EUROPEAN.replace(";", " "),
    "quoted decimal commas": '"' + EUROPEAN.replace(";", '","').replace("\n", '"\n"')[:-1],
    "grouped by commas": 'a,b,y\n"1,250.5",0.25,-12.5\n980,0.5,13.75\n"2,100.25",0.125,"1,400"\n',
    "grouped by points": "a;b;y\n1.250,5;0,25;-12,5\n980;0,5;13,75\n2.100,25;0,125;1.400\n",
    "grouped by spaces": EUROPEAN.replace("1250", "1\u00a0250").replace("1400", "1 400"),
    "grouped by apostrophes": CLEAN.replace("1250", "1'250"),
    "a mark per column": 'a,b,y\n1250.5,"0,25",-12.5\n980,"0,5",13.75\n2100.25,"0,125",1400\n',
    "Fortran": SPACED.replace("1250.5", "1.2505D+03").replace("0.125", "1.25d-1"),
    "Fortran without a letter": SPACED.replace(" 0.25", " 2.5-001"),
    "typographic minus": CLEAN.replace("-", "−"),
    "accounting": CLEAN.replace("-12.5", "(12.5)"),
    "full-width digits": CLEAN.replace("980", "９８０"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "blank rows": "\n" + CLEAN.replace("\n", "\n\n  \n,,\n"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "trailing separators in the rows": "a,b,y\n" + BODY.replace("\n", ",\n"),
    "trailing separators in some rows": CLEAN.replace("75\n", "75,,\n"),
    "leading separators": ",a,b,y\n," + BODY.replace("\n", "\n,")[:-1],
    "titles": 'Wind tunnel, 5" model\nRuns,3\n\n' + CLEAN,
    "padded titles": "Wind tunnel,,\nYear,2024,\n,,\n" + CLEAN,
    "comments": '# made by "solver" 2.1, x,y\n' + CLEAN.replace("\n980", '\n# "odd, 1,2\n980'),
    "commented header": "# a title\n# " + SPACED,
    "group names": "inputs,inputs,output\n" + CLEAN,
    "units": "a,b,y\nK,bar,(kg/s)\n" + BODY,
    "rule": SPACED.replace("y\n", "y\n--- --- ---\n"),
    "footer": CLEAN + "\nEnd of report\n",
    "code fence": f"```csv\n{CLEAN}```\n",
    "Excel's separator line": "sep=;\n" + EUROPEAN,
    "totals": CLEAN + "Total,0.875,1401.25\n",
    "statistics": CLEAN + ",,\nMean,0.29,467\nStd Dev,0.19,808\nMax,0.5,1400\n",
    "joined files": "\ufeff" + CLEAN.replace("2100", "\ufeffa,b,y\n2100"),
    "percentages": "a,b,y\n1250.5,25%,-12.5\n980,50 %,13.75\n2100.25,12.5%,1400\n",
    "dollars": 'a,b,y\n1250.5,0.25,-$12.50\n980,0.5,$13.75\n2100.25,0.125,"$1,400.00"\n',
    "euros": "a;b;y\n1.250,50 €;0,25;-12,5\n980,00 €;0,5;13,75\n2.100,25 €;0,125;1400\n",
    "other comment marks": "! two more words\n! " + SPACED.replace("\n980", "\n// 1 2 3\n980"),
    "COMSOL": "% Model,plate.mph\n% Nodes,3\n% " + CLEAN,
    "Tecplot": 'VARIABLES = "a", "b", "y"\nZONE I=3, F=POINT\n' + BODY.replace(",", " "),
    "touching columns": "a b y\n1.2505E+03 2.5E-01-1.25E+01\n980 0.5 13.75\n2100.25 0.125 1400\n",
    "Dakota": "%" + SPACED,
    "GSLIB": "Survey, 1998\n3\na\nb\ny\n" + BODY.replace(",", " \t"),
}


@pytest.mark.parametrize("form", SAME_TABLE)
def test_every_form_gives_the_same_table(read, form):
    table = read(SAME_TABLE[form])
    assert table.names == ["a", "b", "y"]
    assert table.frame.to_numpy().tolist() == VALUES


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings_are_detected(read, encoding):
    table = read(("T (°C),µ,durée\n" + BODY).encode(encoding))
    assert table.names == ["T (°C)", "µ", "durée"]
    assert table.frame.to_numpy().tolist() == VALUES


def test_one_damaged_byte_does_not_spoil_the_rest_of_utf8(read):
    table = read("T (°C),µ,durée\n".encode() + b"1,2,3\n4,5\x925,6\n7,8,9\n")
    assert table.names == ["T (°C)", "µ", "durée"]
    assert "damaged characters, first on line 3" in table.notes[0]
    np.testing.assert_array_equal(table.frame["µ"], [2, np.nan, 8])


def test_several_stray_words_leave_a_two_level_factor_numbers(read):
    levels = ["0", "1", "tbd", "1", "x", "0", "same", "1"]
    table = read("a,y\n" + "".join(f"{level},{i}\n" for i, level in enumerate(levels)))
    np.testing.assert_array_equal(table.frame["a"], [0, 1, np.nan, 1, np.nan, 0, np.nan, 1])
    assert "lines 4, 6, 8" in table.notes[-1]


def test_two_numbers_in_one_cell_do_not_change_the_separator(read):
    table = read("x\ty\n1\t2\n3\t4 5\n6\t7\n")
    np.testing.assert_array_equal(table.frame["y"], [2, np.nan, 7])
    assert '"4 5" on line 3' in table.notes[-1]


def test_another_code_page_keeps_its_numbers_and_can_be_named(read):
    data = ("длина,масса,сила\n" + BODY).encode("cp1251")
    assert read(data).frame.to_numpy().tolist() == VALUES
    assert "give the encoding" in read(data).notes[0]
    assert read(data, encoding="cp1251").names == ["длина", "масса", "сила"]


@pytest.mark.parametrize("title", ["", "Results\n", "# a long comment on the runs\n"])
@pytest.mark.parametrize("form", [CLEAN, SPACED, EUROPEAN, EUROPEAN.replace(";", " ")])
def test_without_a_header_no_row_is_lost(read, form, title):
    table = read(title + form.split("\n", 1)[1])
    assert table.names == ["column 1", "column 2", "column 3"]
    assert table.frame.to_numpy().tolist() == VALUES


@pytest.mark.parametrize(
    ("text", "names", "last_column"),
    [
        ('"","x","y"\n"1",5,6\n"3",7,8\n', ["", "x", "y"], [6, 8]),
        ('"x" "y"\n"1" 5 6\n"3" 7 8\n', ["", "x", "y"], [6, 8]),
        ("x,y\nfirst,5,6\nsecond,7,8\n", ["", "x", "y"], [6, 8]),
        ("x,x,x (2),,x\n1,2,3,4,5\n", ["x", "x (3)", "x (2)", "column 4", "x (4)"], [5]),
        ("T (K) p (Pa)\n1 2\n3 4\n", ["T (K)", "p (Pa)"], [2, 4]),
        ("air speed   lift force\n1 2\n3 4\n", ["air speed", "lift force"], [2, 4]),
        ('"wind\nspeed","a ""b"", c"\n1,2\n', ["wind speed", 'a "b", c'], [2]),
        ("run\ty\nRun 1\t2\nRun 2\t\nRun 3\t4\n", ["run", "y"], [2, np.nan, 4]),
        ("#,x,y\n#1,5,6\n#2,7,8\n", ["#", "x", "y"], [6, 8]),
        ("0,1\n0.5,1.5\n2.5,3.5\n", ["0", "1"], [1.5, 3.5]),
        ("0,1\n1,2\n2,3\n", ["column 1", "column 2"], [1, 2, 3]),
        ("x,2020\n1.5,2\n2.5,3\n", ["x", "2020"], [2, 3]),
        ("1.5,failed\n2,3\n4,failed\n5,6\n", ["column 1", "column 2"], [np.nan, 3, np.nan, 6]),
        ("1,?\n2,3\n4,5\n", ["column 1", "column 2"], [np.nan, 3, 5]),
        ("NA,2,9\n", ["column 1", "column 2", "column 3"], [9]),
        ("% solids,y\n1,2\n", ["% solids", "y"], [2]),
        ("x,y\n1,12%\n2,14\n3,50%\n4,25%\n", ["x", "y"], [0.12, np.nan, 0.5, 0.25]),
        ("case,y\nlow,1\nmid,2\nmin,3\nmax,4\n", ["case", "y"], [1, 2, 3, 4]),
        ("NA,NA\n1,2\n", ["column 1", "column 2"], [np.nan, 2]),
        ("x,y\nfailed,failed\n1,2\nfailed,failed\n", ["x", "y"], [np.nan, 2, np.nan]),
        ("x\n0,5\n1,25\n", ["x"], [0.5, 1.25]),
        ('air speed\n1\n""\n3\n', ["air speed"], [1, np.nan, 3]),
        ("x y\n1 1.5-120\n2 1.5+120\n", ["x", "y"], [1.5e-120, 1.5e120]),
        ("x,y\n1,0.000000000000000000000123\n", ["x", "y"], [1.23e-22]),
        ("x,y\n1,123456789012345678901234\n", ["x", "y"], [1.23456789012345678901234e23]),
    ],
)
def test_names_and_first_rows(read, text, names, last_column):
    table = read(text)
    assert table.names == names
    np.testing.assert_array_equal(table.frame.iloc[:, -1], last_column)


@pytest.mark.parametrize("marker", ["", "NA", "NaN", "nan", "#N/A", "n/a", "1E31", "9.9999998e+30"])
def test_usual_missing_markers(read, marker):
    table = read(f"x,y\n1,2\n{marker},3\n4,{marker}\n")
    np.testing.assert_array_equal(table.frame, [[1, 2], [np.nan, 3], [4, np.nan]])
    assert not any("no finite number" in note for note in table.notes)


@pytest.mark.parametrize("missing", [[-1, "failed"], ["−1", "FAILED"]])
def test_named_missing_markers(read, missing):
    table = read("x,y\n1,-1.0\n2,failed\n3,-1.5\n", missing=missing)
    np.testing.assert_array_equal(table.frame["y"], [np.nan, np.nan, -1.5])
    assert table.notes[-1] == '-1 marks 1 missing value in "y".'


def test_a_marker_for_one_column_spares_the_others(read):
    text = "x,y\n-1,2\n1,-1\n"
    np.testing.assert_array_equal(read(text, missing="y=-1").frame, [[-1, 2], [1, np.nan]])
    assert 'no numbers are named "z"' in read(text, missing="z=-1").notes[-1]


def test_years_as_names_are_pointed_out(read):
    text = "2023,2024\n" + "1.5,2.5\n" * 4
    assert "if it holds names" in read(text).notes[-1]
    assert read(text, header=True).names == ["2023", "2024"]


@pytest.mark.parametrize(
    "word", ["oops", "about 3", "inf", "#DIV/0!", "True", "1_0", "10²", "1\x005"]
)
def test_a_stray_word_is_reported_with_its_line(read, word):
    table = read(f'Title\nx,note\n1,"two\nlines"\n\n# comment\n{word},b\n4,c\n')
    np.testing.assert_array_equal(table.frame["x"], [1, np.nan, 4])
    assert 'Column "x" has 1 cell' in table.notes[-1]
    assert table.notes[-1].endswith("on line 7.")


def test_what_differs_deep_in_a_large_file_is_not_misread(read):
    rows = [f'{i},5;"a\n{i}";{i}' for i in range(150_000)]
    rows[140_001], rows[140_003] = "1.234;b;oops", "1.5;b;7"
    table = read("x;label;y\n" + "\n".join(rows))
    expected = np.arange(150_000) + 0.5
    expected[140_001], expected[140_003] = 1234, np.nan
    np.testing.assert_array_equal(table.frame["x"], expected)
    assert table.notes[-1].endswith('"oops" on line 280004.')


def test_an_unlabelled_sum_is_skipped_but_a_factorial_design_is_whole(read):
    assert len(read("x,y\n1,2\n2,5\n3,1\n4,4\n10,12\n").frame) == 4
    assert len(read("a,b,y\n0,0,0\n0,1,2\n1,0,3\n1,1,5\n").frame) == 4


def test_ambiguous_numbers_are_never_guessed_in_silence(read):
    with pytest.raises(lg.InputError, match=r'"1,234" on line 2 could be 1234 or 1\.234'):
        read("x\ty\n1\t1,234\n")
    with pytest.raises(lg.InputError, match=r'"7\.880" on line 2 could be 7\.88 or 7880'):
        read("x;y\n1;7.880\n")
    assert read("x\ty\n1\t1,234\n", decimal=",").frame["y"][0] == 1.234
    assert read("x\ty\n1\t1,234\n", decimal=".").frame["y"][0] == 1234
    for text, value in [
        ("x;y\n1;1,234", 1.234),
        ('x,y\n1,"1,234"', 1234),
        ("x\ty\n1\t7.880\n2\t980", 7.88),
    ]:
        assert read(text).frame["y"][0] == value
        assert any("is ambiguous" in note for note in read(text).notes)


def test_a_doubtful_header_is_settled_by_the_user(read):
    text = "depth,400,500,600\n1,2,3,4\n5,6,7,8\n"
    with pytest.raises(lg.InputError, match="Line 1 mixes words and numbers"):
        read(text)
    assert read(text, header=True).names == ["depth", "400", "500", "600"]
    assert len(read(text, header=False).frame) == 3


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("x,y\n", "No rows of numbers"),
        ("x y z\n1 2 3\n4 5\n6 7 8\n", "Line 3 has 2 values but the table has 3 columns"),
        ("x,y,z\n1,2,3\n4,5,6\n7,8", "Line 4 has 2 values"),
        ("x y z\n1 2 3\n4 5 6\nrun 7 failed at once\n7 8 9\n", "Line 4 has 5 values"),
        ("x y\n1.5-2.5\n3.5 4.5\n5.5 6.5\n", 'Line 2 .* between the numbers in "1.5-2.5"'),
        ("x y\n3.5 4.5\n5.5 6.5\n1.5-2.5\n", "Line 4 has 1 value"),
        ("1.5-2.5\n3.5 4.5\n5.5 6.5\n", "Line 1 "),
        ("x,y\n1,2\n3,4,5\n6,7\n", "Line 3 has 3 values"),
        ("x,y\n1,5,2,5\n3,5,4,5\n", "Line 1 has 2 names but line 2 has 4 values"),
        ("x,y,z\n1,2\n3,4\n", "Line 1 has 3 names but line 2 has 2 values"),
        ("x,y\n1,2\n3,4\n\nu,v\n5,6\n7,8\n", "Line 5 seems to start a second table"),
        ("x,y\n1,2\n3,4\ny,x\n5,6\n7,8\n", "Line 4 seems to start a second table"),
        (bytes(range(256)) * 4, "not a text table"),
        (b"\x1f\x8b\x08\x00", "gzip"),
        ("x,y\n1,2\n".encode("utf-16")[:-1], "not valid UTF-16"),
        (",".join(["1"] * (limits.MAX_COLUMNS + 1)), "columns are more than the limit"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_refusals_name_the_cause(read, content, message):
    with pytest.raises(lg.InputError, match=message):
        read(content)


def test_the_row_limit(read, monkeypatch):
    with pytest.raises(lg.InputError, match="limit of 5,000,000 rows"):
        read(b"1\n" * 5_100_000)
    monkeypatch.setattr(limits, "MAX_ROWS", 3)
    assert len(read(CLEAN).frame) == 3
    with pytest.raises(lg.InputError, match="4 rows are more than the limit of 3"):
        read(CLEAN + "1,2,3\n")


def test_bad_paths_and_options(read, tmp_path):
    for path in (tmp_path / "absent.csv", tmp_path):
        with pytest.raises(lg.InputError, match="Cannot open"):
            lg.read_table(path)
    for options in ({"sheet": "one"}, {"decimal": ";"}, {"encoding": "no-such"}):
        with pytest.raises(lg.InputError):
            read(CLEAN, **options)
