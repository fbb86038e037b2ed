"""Categories, errors, runs without a result, and results that pass for inputs."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import lagp_engine as lg
from lagp_engine.data.tables import (
    Caution,
    select_design,
    select_designs,
    select_other,
    select_queries,
)
from lagp_engine.data.tables.queries import absent_categories

RNG = np.random.default_rng(0)
A, B, C = RNG.random((3, 48))
Y = np.exp(2 * A) + B**2
METALS = np.tile(["zinc", "none", "Iron", " iron"], 12)


@pytest.fixture
def table_of(read):
    return lambda **columns: read(pd.DataFrame(columns).to_csv(index=False))


def cautioned(design, text):
    return any(text in note for note in design.notes if isinstance(note, Caution))


def test_text_is_a_category_only_when_asked(table_of):
    table = table_of(metal=METALS, a=A, size=np.tile([2, 10, 4], 16), y=Y)
    assert select_design(table).input_names == ("a", "size")
    with pytest.raises(lg.InputError, match="holds text"):
        select_design(table, ["metal", "a"])
    design = select_design(table, categories=["size"])
    assert design.labels == {0: ("Iron", "none", "zinc"), 2: ("2", "4", "10")}
    assert_array_equal(design.X[:4, [0, 2]], [[2, 0], [1, 2], [0, 1], [0, 0]])
    assert design.preset_categories == ("metal",)
    assert select_design(table, ["metal", "a"], categories=True).preset_categories == ()
    assert select_design(table_of(metal=METALS, y=Y), categories=True).input_names == ("metal",)


def test_repeated_text_that_is_no_input_stays_out(table_of):
    a, y = np.repeat(A[:16], 3), np.repeat(Y[:16], 3) + C / 100
    table = table_of(
        name=[f"run {k}" for k in range(48)],
        lot_id=METALS,
        setting=np.repeat(list("abcdefghijklmnop"), 3),
        day=np.tile(["2024-01-02", "2024-01-03"], 24),
        told=np.tile(["the pump was a little loud today", "all went as it should have"], 24),
        rare=np.where(B < 0.5, METALS, ""),
        metal=METALS,
        a=a,
        y=y,
        grade=np.where(y > 3, "high", "low"),
    )
    assert select_design(table, categories=True).input_names == ("metal", "a")
    with pytest.raises(lg.InputError, match="hardly repeats"):
        select_design(table, ["name", "a"], categories=True)


def test_queries_hold_the_designs_positions(table_of, read):
    design = select_design(
        table_of(code=np.tile(["007", "none", "B", "C"], 12), a=A, y=Y), categories=True
    )
    assert_array_equal(
        select_queries(read("a,code\n1,b \n2,\n3,NONE\n"), design).X[:, 0], [1, np.nan, 3]
    )
    assert select_queries(read("a,code\n1,007\n2,none\n"), design).X[:, 0].tolist() == [0, 3]
    with pytest.raises(lg.InputError, match=r"'gold'.*'007', 'B', 'C', 'none'"):
        select_queries(read("a,code\n1,gold\n"), design)


def test_a_preset_category_that_queries_leave_empty_is_absent(table_of, read):
    design = select_design(table_of(metal=METALS, a=A, y=Y), categories=True)
    assert absent_categories(read("metal,a\n,1\n,2\n"), design) == ["metal"]
    assert absent_categories(read("metal,a\nzinc,1\n,2\n"), design) == []


def test_labels_that_look_alike_are_one_and_a_lone_one_is_named(table_of):
    kinds = ["red oak", "red\u00a0 oak", "ash\u200b", "ash"] * 12
    design = select_design(table_of(wood=[*kinds[:-1], "ahs"], a=A, y=Y), categories=True)
    assert design.labels == {0: ("ahs", "ash", "red oak")}
    assert cautioned(design, '"ahs"')
    rare = select_design(table_of(wood=[*kinds[:-2], "elm", "ash 2"], a=A, y=Y), categories=True)
    assert not cautioned(rare, "wood")


@pytest.mark.parametrize(
    ("labels", "is_input"),
    [
        (["Na", "K", "Li"], True),
        (["50:50", "70:30", "10:30"], True),
        (["0/90/0", "0/45/90", "64-17-5"], True),
        (["3 Jan 2024", "04-Feb-24", "May 5, 2024"], False),
        (["9:15", "10:30", "14:00:05"], False),
    ],
)
def test_labels_are_told_from_gaps_and_dates(table_of, labels, is_input):
    design = select_design(table_of(kind=labels * 16, a=A, y=Y), categories=True)
    assert (len(design.labels.get(0, ())), len(design.y)) == (3 * is_input, 48)


def test_a_label_whose_runs_all_failed_is_named(table_of):
    y = np.where(METALS == "zinc", "failed", Y.astype(str))
    assert cautioned(select_design(table_of(metal=METALS, a=A, y=y), categories=True), '"zinc"')


def test_a_strong_category_is_no_grade_and_no_name_for_its_dose(table_of):
    kind = np.tile([0, 1, 2], 16)
    labels = np.array(["p", "q", "r"])[kind]
    for a in (A, kind % 2):
        design = select_design(
            table_of(a=a, y=B + 9 * kind, kind=labels), None, "y", categories=True
        )
        assert design.input_names == ("a", "kind")


def test_numbers_and_words_can_be_labels_together(table_of):
    table = table_of(steel=np.tile(["304", "316", "Duplex"], 16), a=A, y=Y)
    assert cautioned(select_design(table, categories=True), "category")
    design = select_design(table, categories=["steel"])
    assert (design.labels, len(design.y)) == ({0: ("304", "316", "Duplex")}, 48)


def test_responses_share_their_labels(read):
    table = read("k,a,y,z\np,1,,5\np,2,,6\nq,3,1,7\nq,4,2,\nr,5,3,8\nr,6,4,9\n")
    y, z = select_designs(table, ["k", "a"], ["y", "z"], categories=True)
    assert y.labels == z.labels == {0: ("p", "q", "r")}
    other = select_other(table, select_design(table, ["k", "a"], "y", categories=True), "z")
    assert (other.X.tolist(), other.y.tolist()) == ([[0, 3], [1, 5], [1, 6]], [7, 8, 9])


@pytest.mark.parametrize("name", ["y_sd", "Y SE", "sd(y)", "SD"])
def test_errors_are_offered_and_have_no_other_role(table_of, name):
    table = table_of(a=A, b=B, y=Y, **{name: C})
    design = select_design(table)
    assert (design.input_names, design.response_name, design.errors) == (("a", "b"), "y", None)
    assert any(name in note and "errors" in note for note in design.notes)
    assert_array_equal(select_design(table, errors=name).errors, C)


def test_errors_go_with_their_response_and_must_be_sds(table_of):
    table = table_of(a=A, y=Y, z=B, z_sd=C, shift=C - 0.5)
    y, z = select_designs(table, ["a"], ["y", "z"], errors="z_sd")
    assert (y.errors, z.errors_name) == (None, "z_sd")
    for errors in ("shift", "a"):
        with pytest.raises(lg.InputError, match=f'"{errors}"'):
            select_design(table, ["a"], "y", errors=errors)


@pytest.mark.parametrize(
    ("choice", "failed", "pending"),
    [
        ("auto", [2, 5], [3, 9]),
        ("failed", [2, 3, 4, 5, 9], []),
        ("pending", [], [2, 3, 4, 5, 9]),
        ("ignore", [], []),
    ],
)
def test_runs_without_a_result(read, choice, failed, pending):
    results = ["1", "Crashed", "running", "", "-1", "<0.1", "2", "3", ""]
    rows = [f"{'pq'[a % 2]},{a},{y}" for a, y in enumerate(results, 1)]
    table = read("\n".join(["k,a,y", *rows, "new,10,"]), missing="y=-1")
    design = select_design(table, ["k", "a"], "y", categories=True, without_result=choice)
    assert (design.y.tolist(), design.labels) == ([1, 2, 3], {0: ("p", "q")})
    for runs, lines, expected in [
        (design.failed, design.failed_lines, failed),
        (design.pending, design.pending_lines, pending),
    ]:
        assert ([] if runs is None else runs.tolist()) == [[a % 2, a] for a in expected]
        assert lines.tolist() == [a + 1 for a in expected]


def test_trials_that_did_not_finish_are_no_runs(table_of):
    state = np.tile(["COMPLETE", "PRUNED", "FAIL", "TrialState.RUNNING"], 12)
    table = table_of(
        number=range(48),
        value_loss=Y,
        params_a=A,
        params_kind=np.repeat(["p", "q"], 24),
        State=state,
    )
    design = select_design(table, categories=True)
    assert design.input_names == ("params_a", "params_kind")
    assert_array_equal(design.y, Y[::4])
    assert_array_equal([design.failed[:, 0], design.pending[:, 0]], [A[2::4], A[3::4]])
    verdicts = table_of(a=A, y=Y, check=np.where(B > 0.5, "pass", "fail"))
    assert select_design(verdicts, categories=True).X.shape == (48, 1)


def test_counters_and_a_searchs_clock_are_no_inputs(table_of):
    count = np.arange(48) + 100
    assert select_design(table_of(Entry=count, a=A, b=B, y=Y)).input_names == ("a", "b")
    search = table_of(Trial=count, a=A, Value=Y, State="COMPLETE", Duration=C)
    assert select_design(search).input_names == ("a",)


def test_trials_with_less_of_the_budget_are_no_runs(table_of):
    spent = np.tile([1, 3, 9], 16)
    halving = table_of(iter=spent // 3, n_resources=spent, param_a=A, mean_test_score=Y)
    assert_array_equal(select_design(halving).y, Y[2::3])
    ray = {"loss": Y, "training_iteration": spent, "config/a": A}
    assert_array_equal(select_design(table_of(**ray)).y, Y[2::3])
    assert_array_equal(select_design(table_of(**ray, **{"config/epochs": spent})).y, Y)


MASS = (1 + A) * (1 + B) * (2 + C)
AREA = Y + 2 + 0.6 * RNG.normal(size=48)
GAPS = np.where(np.arange(48) < 44, 1, np.nan)
SHARES = (100 * RNG.dirichlet([1, 1, 1], 48)).round(1).T


@pytest.mark.parametrize(
    ("columns", "left_out", "doubted"),
    [
        ({"a": A, "b": B, "c": C, "mass": MASS, "sag": Y}, "mass", ""),
        ({"mass": MASS, "a": A, "b": B, "c": C, "sag": Y}, "mass", ""),
        ({"a": A, "b": B, "c": C, "area": AREA, "yield": (13 * AREA).round(1)}, "area", ""),
        ({"a": A, "b": B, "noise": C * GAPS, "sag": Y * GAPS}, "noise", ""),
        ({"a": A, "b": B, "kelvin": A + 273, "sag": Y}, "", "kelvin"),
        ({"a": A, "b": B, "heat": A + B + 0.6 * C, "sag": Y}, "", "heat"),
        ({"a": A, "b": B, "outer": A + C / 20, "sag": Y}, "", "outer"),
        ({"a": A, "b": B, "load": 1 + C, "per": Y**2 / (1 + C), "yield": Y**2}, "per", ""),
        ({"a": A, "b": B, "c": RNG.random(48), "rate": 99**C, "cost": 99**C * (20 + A)}, "", ""),
        (dict(zip("pqr", SHARES, strict=True)) | {"a": A, "sag": Y}, "", ""),
    ],
    ids=[
        "product",
        "first",
        "source",
        "gaps",
        "twin",
        "noisy",
        "outer",
        "ratio",
        "decades",
        "mixture",
    ],
)
def test_a_second_result_is_left_out_or_named(table_of, columns, left_out, doubted):
    table = table_of(**columns)
    design = select_design(table)
    assert list(design.input_names) == [name for name in table.names[:-1] if name != left_out]
    assert [name for name in table.names[:-1] if cautioned(design, f'"{name}"')] == [
        name for name in (left_out, doubted) if name
    ]
    assert select_design(table, table.names[:-1]).X.shape[1] == len(columns) - 1


@pytest.mark.parametrize(
    ("y", "is_penalty"),
    [
        ([1e10, *(10 + 70 * A[1:])], True),
        ([1000] * 30 + list(10 + 70 * A[30:]), True),
        ([*(1e6 + B[:5]), *A[5:]], True),
        ([-1, *(1e-6 * A[1:])], True),
        (1e25 * (1 + A), False),
        (10 ** (12 * A), False),
        ([*(1e-17 * B[:6]), *A[6:]], False),
    ],
)
def test_a_penalty_is_judged_against_its_column(table_of, y, is_penalty):
    assert cautioned(select_design(table_of(c=C, y=y)), "marks failed runs") == is_penalty
