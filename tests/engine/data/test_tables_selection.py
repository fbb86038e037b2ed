"""Presets, dropped rows and the matching of query files."""

import numpy as np
import pytest

import lagp_engine as lg
from lagp_engine.data.tables import preset_columns, select_design, select_queries, split_names

RNG = np.random.default_rng(0)
ROWS = 12
KINDS = {
    "count": range(1, ROWS + 1),
    "gaps": range(3, 3 * ROWS + 1, 3),
    "text": "abcdefghijkl",
    "constant": [-1] * ROWS,
    "flag": [0, 1] * (ROWS // 2),
    "sparse": [1.5, 2.5] + [""] * (ROWS - 2),
}


def table_of(columns):
    """Columns are given as "name" or "name:kind"."""
    names, kinds = zip(*(f"{column}:".split(":")[:2] for column in columns.split()), strict=True)
    cells = [KINDS[kind] if kind else RNG.random(ROWS) for kind in kinds]
    return "\n".join(",".join(map(str, row)) for row in [names, *zip(*cells, strict=True)])


@pytest.mark.parametrize(
    ("columns", "inputs", "response"),
    [
        ("a b c", "a b", "c"),
        ("x y z", "x y", "z"),
        ("y x1 x2", "x1 x2", "y"),
        ("x1 x2 y1 y2", "x1 x2", "y1"),
        (":gaps a b", "a", "b"),
        ("a b site_id:gaps", "a", "b"),
        ("run:gaps a label:text k:constant b last:constant", "a", "b"),
        ("Lauf:count a b", "a", "b"),
        ("t:count b", "t", "b"),
        ("x1:count x2 b", "x1 x2", "b"),
        ("ID OD b", "ID OD", "b"),
        ("a b ok:flag", "a ok", "b"),
        ("X Y clay clay.sd depth:sparse", "X Y", "clay"),
        (
            "eval_id:count x1 response_fn_1:constant response_fn_2 response_fn_3",
            "x1",
            "response_fn_2",
        ),
    ],
)
def test_presets(read, columns, inputs, response):
    assert preset_columns(read(table_of(columns))) == (inputs.split(), response)


def test_only_the_chosen_columns_drop_rows(read):
    table = read("a,b,c,y\n1,NA,5,2\n\nNA,2,6,3\n3,4,,oops\n5,6,,7\n")
    design = select_design(table, ["a"], "y")
    assert design.X.tolist() == [[1], [5]]
    assert design.y.tolist() == [2, 7]
    assert "Dropped 1 row with a missing value in a chosen column: line 4." in design.notes
    assert design.failed_lines.tolist() == [5]


def test_a_likely_marker_of_failed_runs_is_pointed_out(read):
    text = "x,y\n1,-1\n2,0.5\n3,-1\n4,0.75\n"
    assert "exactly -1 in 2 rows" in select_design(read(text)).notes[-1]
    assert select_design(read(text, missing=-1)).y.tolist() == [0.5, 0.75]
    notes = select_design(read("a,b,y\n-1,-999,2\n-1,4,1e30\n1,5,3\n")).notes
    assert [note.split(" in ")[0] for note in notes[1:]] == [
        '"b" is exactly -999',
        '"y" is exactly 1e+30',
    ]


def test_columns_by_name_case_or_number(read):
    table = read('"V, ppm",Depth,1,y\n1,2,3,4\n5,6,7,9\n')
    inputs = split_names(table, "V, ppm,depth,1")
    design = select_design(table, inputs, "4")
    assert (design.input_names, design.response_name) == (("V, ppm", "Depth", "1"), "y")


@pytest.mark.parametrize(
    ("inputs", "response", "message"),
    [
        (["nope"], "y", 'no column "nope". Choose from "a", "label", "y"'),
        (["label"], "y", 'holds text, such as "p" on line 2'),
        (["a", "y"], "y", "cannot be an input too"),
        (["a", "1"], "y", "given twice"),
        ([], "y", "no input"),
        (["a", "y"], None, "No column can be the response"),
    ],
)
def test_impossible_choices(read, inputs, response, message):
    with pytest.raises(lg.InputError, match=message):
        select_design(read("a,label,y\n1,p,2\n3,q,5\n"), inputs, response)


def test_the_input_limit(read):
    with pytest.raises(lg.InputError, match="101 inputs are more than the limit of 100"):
        select_design(read(table_of(" ".join(f"c{i}" for i in range(102)))))


@pytest.mark.parametrize(
    ("text", "truth"),
    [
        ("B,extra,a\n2,x,1\nNA,x,3\n", None),
        ("y,b,a\n9,2,1\n8,,3\n", [9, 8]),
        ("1 2\n3 NA\n", None),
        ("7 1 2 9\n8 3 NA 8\n", [9, 8]),
    ],
)
def test_queries_are_matched_by_name_or_else_position(read, text, truth):
    design = select_design(read(table_of("id:count a b y")))
    queries = select_queries(read(text), design)
    np.testing.assert_array_equal(queries.X, [[1, 2], [3, np.nan]])
    assert queries.complete.tolist() == [True, False]
    assert truth == (None if queries.y is None else queries.y.tolist())


@pytest.mark.parametrize(
    ("text", "message"),
    [("a,c\n1,2\n", 'lacks the input "b"'), ("1 2 3 4 5\n", "cannot be matched to 2 inputs")],
)
def test_queries_that_do_not_match(read, text, message):
    with pytest.raises(lg.InputError, match=message):
        select_queries(read(text), select_design(read(table_of("a b y"))))
