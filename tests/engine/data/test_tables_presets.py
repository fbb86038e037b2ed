"""The roles that columns get unasked, and the numbers that seem to mark failed runs."""

import itertools

import numpy as np
import pandas as pd
import pytest

import lagp_engine as lg
from lagp_engine.data import sample
from lagp_engine.data.tables import Caution, select_design, select_designs

ROWS = 48
RNG = np.random.default_rng(0)
A, B, C = RNG.random((3, ROWS))
RESULT = np.exp(2 * A) + B**2
FACTORS = np.tile(list(itertools.product([-1, 1], repeat=3)), (6, 1)).T
LATIN = sample("lhs", np.array([[0, 1], [10, 50], [-3, 3]]), ROWS, 0).T
KINDS = {
    "a": A,
    "b": B,
    "c": C,
    "result": RESULT,
    "other": np.sin(3 * A) * B,
    "count": np.arange(ROWS),
    "gap": np.delete(np.arange(1, ROWS + 2), 7),
    "shuffled": RNG.permutation(ROWS) + 1,
    "block": np.repeat([1, 2, 3], ROWS // 3),
    "noise": RNG.lognormal(size=ROWS),
    "text": ["done"] * ROWS,
    "empty": np.full(ROWS, np.nan),
    "rare": np.where(np.arange(ROWS) % 4 == 0, C, np.nan),
    "early": np.where(np.arange(ROWS) < 30, C, np.nan),
    "late": np.where(np.arange(ROWS) >= 17, C, np.nan),
    "failing": np.where(np.arange(ROWS) % 3 == 0, RESULT, np.nan),
    "failing2": np.where(np.arange(ROWS) % 3 == 0, A * B, np.nan),
    **{f"f{i}": values for i, values in enumerate(FACTORS, 1)},
    **{f"l{i}": values for i, values in enumerate(LATIN, 1)},
}


def csv_of(columns):
    """Columns are given as "name=kind", with commas between."""
    pairs = (column.split("=") for column in columns.split(","))
    return pd.DataFrame({name: KINDS[kind] for name, kind in pairs}).to_csv(index=False)


def cautions(design):
    return [note for note in design.notes if isinstance(note, Caution)]


EXPORTS = {
    "Optuna": (
        "number=gap,value=result,duration=noise,params_a=a,params_b=b,user_attrs_k=c,state=text",
        "params_a,params_b",
        "value",
    ),
    "Optuna, two objectives and a conditional parameter": (
        "number=count,values_0=result,values_1=other,params_a=a,params_b=b,params_c=rare",
        "params_a,params_b",
        "values_0",
    ),
    "Ax": (
        "trial_index=count,arm_name=text,trial_status=text,branin=result,l2norm=other,x1=a,x2=b",
        "x1,x2",
        "branin",
    ),
    "Ax, failed trials": (
        "trial_index=count,arm_name=text,drag=failing,lift=failing2,span=a,chord=b",
        "span,chord",
        "drag",
    ),
    "Ax, metric last": (
        "generation_method=text,lr=a,decay=b,accuracy=result",
        "lr,decay",
        "accuracy",
    ),
    "W&B's page": (
        "State=text,Runtime=noise,Sweep=text,lr=a,best_f1=result,epoch=block",
        "lr",
        "best_f1",
    ),
    "Minitab": (
        "StdOrder=shuffled,RunOrder=count,PtType=f3,Blocks=block,T=f1,P=f2,Yield=result,"
        "Purity=other,FITS1=noise,RESI1=c",
        "T,P",
        "Yield",
    ),
    "JMP": ("Pattern=text,Block=block,Temp=f1,Time=f2,Y=result,Pred Formula Y=c", "Temp,Time", "Y"),
    "Design-Expert": (
        "Std=shuffled,Block=block,Run=count,A:Temp=a,B:Time=b,Yield=result,Cost=other",
        "A:Temp,B:Time",
        "Yield",
    ),
    "W&B": (
        "Name=text,State=text,Runtime=noise,lr=a,dropout=b,epoch=block,loss=other,"
        "val_loss=result,_step=shuffled",
        "lr,dropout",
        "val_loss",
    ),
    "MLflow": (
        "run_id=text,metrics.train_loss=other,metrics.val_rmse=result,params.a=a,params.b=b",
        "params.a,params.b",
        "metrics.val_rmse",
    ),
    "MLflow's page": (
        "Duration=noise,Run ID=text,Status=text,alpha=a,l1_ratio=b,mae=result,r2=other",
        "alpha,l1_ratio",
        "mae",
    ),
    "Ray Tune": (
        "loss=result,time_total_s=noise,pid=shuffled,config/lr=a,config/width=b",
        "config/lr,config/width",
        "loss",
    ),
    "cv_results_": (
        "mean_fit_time=noise,param_C=a,param_gamma=b,params=text,split0_test_score=other,"
        "mean_test_score=result,std_test_score=c,rank_test_score=shuffled",
        "param_C,param_gamma",
        "mean_test_score",
    ),
    "a search by hand": ("Trial=count,Value=result,lr=a,depth=b", "lr,depth", "Value"),
    "Optuna's page": ("Number=count,Value=result,Param a=a,Param b=b", "Param a,Param b", "Value"),
    "metrics of any name": (
        "Name=text,Status=text,Duration=noise,lr=a,decay=b,train/norm=noise,rmse=result,lag=c",
        "lr,decay",
        "rmse",
    ),
    "file numbers": ("File No=block,p=a,q=b,r=result,file_number=shuffled", "p,q", "r"),
    "declustering": (
        "east=a,north=b,grade=result,Declustering Weight=noise",
        "east,north",
        "grade",
    ),
    "a counter with a gap": ("label=text,Versuch=gap,p=a,q=b,r=result", "p,q", "r"),
    "weights": ("p=a,q=b,r=result,weight=noise", "p,q", "r"),
    "weights beside y": ("x1=a,x2=b,y=result,w=result", "x1,x2", "y"),
    "named weights": ("p=a,sample_weight=noise,r=result", "p", "r"),
    "a weight that is the response": ("span=a,chord=b,weight=result", "span,chord", "weight"),
    "a weight that is an input": ("power=a,weight=b,mpg=result", "power,weight", "mpg"),
    "a mostly empty last column": ("p=a,q=b,r=result,remark=rare", "p,q", "r"),
    "a response that mostly failed": ("p=a,q=b,r=failing", "p,q", "r"),
    "inputs whose gaps add up": ("p=a,q=early,s=late,r=result", "p,s", "r"),
    "names like a tool's": ("param_a=a,duration=b,blocks=block,loss=result", None, "loss"),
    "a circuit": ("R1=a,R2=b,volts=result,status=text,created=text", "R1,R2", "volts"),
    "R's names for a matrix": ("X1=a,X2=b,X3=result", "X1,X2", "X3"),
}


@pytest.mark.parametrize(("columns", "inputs", "response"), EXPORTS.values(), ids=EXPORTS)
def test_presets_for_common_exports(read, columns, inputs, response):
    table = read(csv_of(columns))
    design = select_design(table)
    assert design.response_name == response
    assert list(design.input_names) == (inputs.split(",") if inputs else table.names[:-1])


def test_design_experts_three_rows_of_names(read):
    head = ",,Factor 1,Factor 2,Response 1,Response 2\nStd,Run,A:Temp,B:Time,Yield,Cost\n,,K,s,%,\n"
    body = csv_of("s=shuffled,r=count,a=a,b=b,y=result,z=other").partition("\n")[2]
    design = select_design(read(head + body))
    np.testing.assert_array_equal(np.column_stack([design.X, design.y]).T, [A, B, RESULT])


@pytest.mark.parametrize(
    ("columns", "inputs"),
    [
        ("x1=a,x2=b", "x1,x2"),
        ("speed=l1,load=l2,angle=l3", "speed,load,angle"),
        ("StdOrder=shuffled,RunOrder=count,T=f1,P=f2,pH=f3", "T,P,pH"),
        ("speed=a,load=b,Y=empty", "speed,load"),
        ("number=count,value=empty,params_a=a,params_b=b", "params_a,params_b"),
        ("speed=a,load=b,wear=empty", "speed,load"),
        ("depth=a", "depth"),
    ],
)
def test_a_table_of_inputs_alone_has_no_response(read, columns, inputs):
    table = read(csv_of(columns))
    [design] = select_designs(table)
    assert (design.has_response, ",".join(design.input_names)) == (False, inputs)
    with pytest.raises(lg.InputError, match="inputs alone"):
        select_design(table)


def test_a_response_that_may_be_an_input_is_not_taken_in_silence(read):
    [doubt] = cautions(select_design(read(csv_of("speed=a,load=b,angle=c"))))
    assert doubt.startswith('"angle" is the response because it comes last')
    assert cautions(select_design(read(csv_of("speed=a,load=b,wear=result")))) == []
    [doubt] = cautions(select_design(read(csv_of("speed=a,load=noise,wear=empty"))))
    assert doubt == '"load" is the response, as "wear" has too few values.'


def test_each_response_keeps_its_own_rows_and_is_no_input(read):
    table = read(csv_of("p=a,cost=failing,q=b,r=result"))
    cost, r = select_designs(table, None, ["cost", "r"])
    assert cost.input_names == r.input_names == ("p", "q")
    np.testing.assert_array_equal(cost.y, RESULT[::3])
    np.testing.assert_array_equal(r.y, RESULT)
    assert cost.lines[:2].tolist() == [2, 5]


def test_a_response_that_does_not_come_last_is_pointed_out(read):
    p, q = np.meshgrid(np.arange(6.0), np.arange(7.0))
    table = pd.DataFrame({"wear": np.exp(q / 2 + p / 9).ravel(), "p": p.ravel(), "q": q.ravel()})
    [doubt] = cautions(select_design(read(table.to_csv(index=False))))
    assert 'only "wear" is not spread like an input' in doubt


def test_numbers_with_units_are_not_left_out_in_silence(read):
    columns = {"gap": [f"{a:.2f} mm" for a in A], "id": [f"{i}f{i}a" for i in range(len(A))]}
    text = pd.DataFrame(columns | {"p": A, "y": RESULT}).to_csv(index=False)
    [doubt] = cautions(select_design(read(text)))
    assert doubt.startswith(f'"gap" is not used, as it holds text such as "{A[0]:.2f} mm"')


def test_a_column_beyond_a_named_response_is_no_input_in_silence(read):
    table = read(csv_of("p=a,q=b,loss=result,minutes=noise"))
    [doubt] = cautions(select_design(table, response="loss"))
    assert 'after the response: "minutes"' in doubt
    assert cautions(select_design(table, ["p", "minutes"], "loss")) == []
    assert cautions(select_design(read(csv_of("loss=result,p=a,q=b")), response="loss")) == []


@pytest.mark.parametrize("count", [1, 24, 47])
@pytest.mark.parametrize(
    "marker", ["-999.9999", "-999.99988", "-99.99", "-9999999", "999.9", "9.999e+09", "-32768"]
)
def test_a_marker_is_pointed_out_however_many_rows_hold_it(read, marker, count):
    y = [marker] * count + list(RESULT[count:])
    text = pd.DataFrame({"x": A, "y": y}).to_csv(index=False)
    [hint] = cautions(select_design(read(text)))
    assert f"exactly {float(marker):.12g} in {count} row" in hint
    assert read(text, missing=marker).frame["y"].isna().sum() == count


def test_markers_among_the_values_beside_each_other_or_in_every_row(read):
    def hinted(y):
        text = pd.DataFrame({"p": A, "q": RESULT, "y": y}).to_csv(index=False)
        notes = cautions(select_design(read(text)))
        return [float(note.split()[3]) for note in notes if "marker" in note]

    assert hinted([-999.0] * 5 + list(6000 * B[5:] - 3000)) == [-999]
    assert hinted([-9999, -999, *B[2:]]) == [-9999, -999]
    assert hinted(np.full(ROWS, -999.99)) == [-999.99]
    assert hinted(np.arange(952, 1000)) == hinted([99.9] * 9 + list(90 + B[9:])) == []


@pytest.mark.filterwarnings("error")
def test_any_columns_give_designs_or_an_input_error(read):
    names = ["p", "q", "x1", "x2", "y", "w", "run", "value", "params_a", "arm_name", "RunOrder"]
    kinds = [*KINDS.values(), 1.7e308 * FACTORS[0], 1e308 * A, 1e-320 * B, -999 * (A > 0.5)]
    for seed in range(300):
        random = np.random.default_rng(seed)
        chosen = random.choice(names, random.integers(1, 6), replace=False)
        frame = pd.DataFrame({name: kinds[random.integers(len(kinds))] for name in chosen})
        try:
            table = read(frame[: random.choice([1, 2, 5, ROWS])].to_csv(index=False))
            [design] = select_designs(table)
        except lg.InputError:
            continue
        assert np.isfinite(design.X).all()
        assert np.isfinite(design.y).all() == design.has_response
        assert design.response_name not in design.input_names
