"""What the columns mean in the tables that common tools export."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

_LOSS = r"(?:loss|accuracy|r?mse|mae|auc|perplexity|reward)"
# In other tables, R2 is a resistor.
_METRIC = rf"(?:{_LOSS}|acc|score|error|f1|r2|recall|bleu|wer|[am]?iou)"
_HELD_OUT_METRIC = rf"(?:metrics\.)?(?:best.)?(?:val(?:id(?:ation)?)?|eval|test)[_/. ].*{_METRIC}"
# As in "loss_val" and "accuracy_top5"; but "loss_weight" is a setting.
_QUALIFIER = r"(?:[_/. @-]+\(?(?:top.?\d+|\d+|min|max|mean|best|last|epoch|train|val|test)\)?)*"
_LOGGED = r"(?:train(?:ing)?|val(?:id(?:ation)?)?|eval|test|summary|system|charts|metrics)/.+"
_METRICS = (
    _HELD_OUT_METRIC,
    rf"(?:.*[_/. ])?{_METRIC}{_QUALIFIER}",
    rf"{_LOGGED}|metrics\..+|best[_/. ].+|(?:train|val|eval|test)[_. ]precision",
)
_CLOCKS = r"_.+|runtime|duration|created|updated|(?:start|end)[_ ]time|timestamp|time_.+_s"
_STEPS = r"(?:.*/)?(?:epoch|(?:global_)?step)|training_iteration|iterations_since_restore|pid"


class Export(NamedTuple):
    """The fields after `tool` are patterns for whole column names, in any case."""

    tool: str
    marks: tuple[str, ...]  # each of these fits some column
    inputs: str = ""  # where it is given, the other columns are results
    outputs: tuple[str, ...] = ()  # the likeliest response first
    records: str = ""  # the tool's own bookkeeping
    budget: str = ""  # a run that got less of it than others was stopped early


AX = Export(
    "Ax",
    ("arm_name|trial_status|generation_(?:method|node)",),
    outputs=_METRICS,
    records=r"arm_name|trial_index|is_feasible|.+_sem|generation_(?:method|node)",
)
_PLAN_RECORDS = r"std|(?:std|run)[_ .]?order|pt ?type|center ?pt|(?:random )?blocks?|whole plots"
_FITTED = r"(?:fits|s?resi?)\d*|(?:pred formula|predicted|residual) .+"
PLAN = Export(
    "a designed experiment",
    (r"(?:std|run)[_ .]?order|pattern|pt ?type",),
    records=f"{_PLAN_RECORDS}|pattern|{_FITTED}",
)
_WHOSE = (
    r"(?:run |source |experiment )?(?:name|type)|user|sweep|group|tags(?:\..+)?|job type|hostname"
)
_TRACKER = Export(
    "an experiment tracker",
    (),
    outputs=_METRICS,
    records=f"{_CLOCKS}|{_STEPS}|{_WHOSE}",
    budget="training_iteration",
)
_TRIAL = r"number|trial(?:[_ ]?(?:id|no|number))?"
_VALUE, _PARAMETER = "value|values?[_ ].+", "params?[_ ].+"
_EXPORTS = (
    Export("Optuna", ("params_.+", _VALUE), "params_.+", (_VALUE,), "number"),
    Export("Optuna", (_TRIAL, _PARAMETER, _VALUE), _PARAMETER, (_VALUE,), _TRIAL),
    Export(
        "scikit-learn's search",
        ("mean_test_.+", "param_.+"),
        "param_.+",
        ("mean_test_.+",),
        r"(?:split\d+|std|rank)_.+|iter|n_resources",
        "n_resources",
    ),
    Export(
        "MLflow",
        (r"params\..+",),
        r"params\..+",
        (_HELD_OUT_METRIC, r"metrics\..+"),
        rf"tags\..+|{_CLOCKS}",
    ),
    AX,
    _TRACKER._replace(marks=("config[/.].+",), inputs="config[/.].+"),
    _TRACKER._replace(marks=(rf"_(?:step|runtime|wandb)|(?:train|val|eval)[_/.](?:{_LOSS}|acc)",)),
    _TRACKER._replace(marks=(r"metrics\..+",)),
    _TRACKER._replace(marks=("state", "sweep")),
    _TRACKER._replace(marks=("state|status", "runtime|duration", "name|run id|run name|created")),
    _TRACKER._replace(marks=("state|status", "runtime|duration|created", rf"(?:.*[_/.])?{_LOSS}")),
    Export(
        "Design-Expert",
        ("std|run", r"(?:(?:factor|component) 1 )?A:.+|(?:factor|component) 1"),
        r"(?:factor|component) \d+.*|[A-Z]:.+",
        records=_PLAN_RECORDS,
    ),
    PLAN,
    Export("a search", (_TRIAL, "value", "state"), "", ("value",), f"{_TRIAL}|{_CLOCKS}"),
    Export("a search", (_TRIAL, "value"), outputs=("value",), records=_TRIAL),
)
_NO_TOOL = Export("", ())


def is_tracker(export: Export) -> bool:
    return export.tool == _TRACKER.tool


def export_of(names: Sequence[str]) -> Export:
    found = (e for e in _EXPORTS if all(matching(mark, names) for mark in e.marks))
    return next(found, _NO_TOOL)


def matching(pattern: str, names: Iterable[str]) -> list[str]:
    return [name for name in names if name and re.fullmatch(pattern, name, re.IGNORECASE)]
