"""`lagp explain`: the runs that make one prediction, and their weights."""

import argparse
import csv
import re
from typing import TYPE_CHECKING, Any

import numpy as np

import lagp_engine as lg
from lagp_engine.categories import positions_in
from lagp_engine.data.csv_output import Columns, beside_inputs

from .models import Model, add_model_arguments, fit_all, open_sources, without_categories
from .questions import by_response, warn
from .region_options import axis_named
from .running import check_output, interruptibly, write_output

if TYPE_CHECKING:
    from lagp_engine.data.tables import Design

    from ..session.dataset import Dataset

NOTABLE = 0.01  # of the SD: a smaller offset is not worth a word


def add_arguments(parser: argparse.ArgumentParser) -> None:
    where = parser.add_mutually_exclusive_group(required=True)
    where.add_argument(
        "--at",
        metavar="X",
        action="append",
        help="the location: a value for each input in order, as 0.3,12; or by name, as "
        "speed=0.3,alloy=steel; repeatable, for its parts. Write --at=-1,2 for a leading minus",
    )
    where.add_argument(
        "--line",
        "--row",
        type=int,
        metavar="N",
        help="predict the run of that name without it, and without all that validation withholds "
        "along with it",
    )
    parser.add_argument("--top", type=int, metavar="N", help="only the N heaviest; default: all")
    parser.add_argument("-o", "--output", metavar="OUT.csv", help="default: standard output")
    add_model_arguments(parser)


def run(args: argparse.Namespace) -> int:
    check_output(args.output, [args.design])
    if args.top is not None and args.top < 1:
        raise lg.InputError(f"--top {args.top} would list nothing. Give 1 or more.")

    def work() -> list[tuple[Model, Columns]]:
        sources = open_sources(args)
        if args.at:
            absent = _absent_categories(",".join(args.at), sources[0].design)
            sources = without_categories(sources, absent, "--at", args)
        # Checked now, since fitting may take a while.
        places = [_place(args, source.data) for source in sources]
        found = []
        for model, (x, row) in zip(fit_all(sources, args), places, strict=True):
            found.append((model, _columns(model.data, _explained(model, x, row), args.top)))
        return found

    write_output(args.output, by_response(interruptibly(work), lambda columns: columns))
    return 0


def _place(args: argparse.Namespace, data: "Dataset") -> tuple[np.ndarray, int | None]:
    """The location, and its row if it is a run."""
    if args.line is None:
        return _location(",".join(args.at), data), None
    if not len(rows := np.flatnonzero(data.lines == args.line)):
        raise lg.InputError(
            f"No run is on {data.line_word} {args.line}. The runs that were kept lie from "
            f"{data.lines.min()} to {data.lines.max()}."
        )
    return data.X[rows[0]], int(rows[0])


def _parts(text: str) -> tuple[list[str], list[str]]:
    """The names, if any, and the values. A name may hold commas; a label only within quotes."""
    pairs = re.findall(r'(.+?)=("[^"]*"|[^,=]*)(?:,|$)', text)
    if not pairs:
        return [], next(csv.reader([" ".join(text.splitlines())]), [])
    stray = re.sub(r'"[^"]*"', "", text).rpartition("=")[2].rstrip(",").split(",")[1:]
    return [name for name, _ in pairs], [*(value.strip('"') for _, value in pairs), *stray]


def _absent_categories(text: str, design: "Design") -> list[str]:
    """Those that were merely preset, and that the location does not give."""
    (names, words), preset = _parts(text), list(design.preset_categories)
    if not names:
        return preset if len(words) == len(design.input_names) - len(preset) else []
    given = [design.input_names[axis_named(name, design, "--at")] for name in names]
    return [name for name in preset if name not in given]


def _location(text: str, data: "Dataset") -> np.ndarray:
    from lagp_engine.data.tables.table import list_names

    names, words = _parts(text)
    axes = [axis_named(name, data.design, "--at") for name in names] or range(data.dimension)
    x = np.full(data.dimension, np.nan)
    if sorted(axes) == list(range(data.dimension)) and len(words) == data.dimension:
        for axis, word in zip(axes, words, strict=True):
            x[axis] = _value(word, axis, data)
    if not np.isfinite(x).all():
        raise lg.InputError(
            f"--at {text} is no location. Give one number, with a decimal point,"
            f"{' or one label' * bool(data.labels)} for each of {list_names(data.input_names, 30)}."
        )
    return x


def _value(word: str, axis: int, data: "Dataset") -> float:
    """NaN if it is no number."""
    try:
        number = float(word.replace("−", "-"))
    except ValueError:
        number = np.nan
    if (labels := data.labels.get(axis)) is None:
        return number
    cell = word if word.strip() in labels or np.isnan(number) else number
    return float(positions_in([cell], labels, repr(data.input_names[axis]))[0])


def _explained(model: Model, x: np.ndarray, row: int | None) -> lg.Explanation:
    from lagp_engine.analysis.plausibility import bound_warnings

    from ..analyses.designs import holding_out  # and with it Numba

    emulator, data, notes = model.emulator, model.data, []
    options: dict[str, Any] = {}
    if row is not None:
        options = holding_out(emulator, row)
        withheld = emulator.trace(x, **options).withheld
        alone = f"{data.name_rows([row])} alone, which is no case of the validation"
        without = alone if withheld is None else data.name_rows(withheld)
        notes.append(f"Predicted without {without}. Its response is {data.y[row]:.7g}.")
    found = emulator.explain(x, **options)
    (mean,), (sd,), count = found.prediction.mean, found.prediction.sd, len(found.rows)
    if emulator.log_response:
        said = f"The median is {mean:.7g}, with SD {sd:.4g}. Its log is the sum of weight × log"
    else:
        said = f"The mean is {mean:.7g}, with SD {sd:.4g}. It is the sum of weight ×"
    is_notable = abs(found.offset) > NOTABLE * found.prediction.on_model_scale().sd[0]
    notes.append(
        f"{said} response over "
        f"{count:,} runs, whose weights add up to {found.weights.sum():.4g}"
        + f", plus an offset of {found.offset:.4g}" * bool(is_notable)
        + "."
    )
    if emulator.is_exact:
        notes.append("Every run is an anchor, so these are the weights of the exact GP.")
    elif found.anchor.any():
        notes.append(
            f"The anchors hold {found.anchor_share:.0%} of the weights' total size, and the local "
            "sites the rest."
        )
    model.say(notes)
    warn(model, bound_warnings(emulator, found.prediction.mean))
    warn(model, ["The runs do not support this location."] * bool(found.prediction.extrapolated[0]))
    return found


def _columns(data: "Dataset", found: lg.Explanation, top: int | None) -> Columns:
    order = found.heaviest[:top]
    rows, own = found.rows[order], {name: one[order] for name, one in found.columns().items()}
    del own["row"]
    results = {data.line_title: data.lines[rows]} | own | {"anchor": own["anchor"].astype(int)}
    runs = np.column_stack([data.X[rows], data.y[rows]])
    return beside_inputs([*data.input_names, data.response_name], runs, results, data.labels)
