"""An emulator as one file: its data, settings and all that was learned. See docs/saved-files.md.

Nothing that the kernels index is stored. It is all built anew, from values that are checked here.
"""

import dataclasses
import json
import math
import os
from contextlib import nullcontext
from typing import Any, NamedTuple

import numpy as np

from ..archive import Format, Place, read_archive, write_archive
from ..errors import InputError
from ..learning.choice import Learned
from ..learning.effort import Effort
from ..results import Prediction, arrays_of
from ..running.calibration import Calibration, Curve
from ..running.noise import NoiseField
from ..settings import KERNELS, MAX_ANCHORS, Settings
from ..storage import PREDICTIONS
from ..validation import HELD_OUT, Validation
from .assembly import Assembly, Findings, assembled
from .checks import checked_design, checked_rows
from .prepared import PreparedDesign, Recipe
from .resolve import resolved
from .validating import calibration_of

_VALIDATED = "validation_"
EMULATORS = Format(
    name="lagp-emulator",
    version=1,
    shapes={
        **dict.fromkeys(("X", "curve", "curve_between"), ("f", 2)),
        **dict.fromkeys(("y", "logs"), ("f", 1)),
        "logged": ("b", 1),
        "anchors": ("i", 1),
        "noise_centres": ("f", 2),
        **dict.fromkeys(("noise_stretch", "noise_alpha", "noise_levels"), ("f", 1)),
        **{_VALIDATED + name: shape for name, shape in PREDICTIONS.shapes.items()},
    },
    noun="saved model",
    writer="Emulator.save or `lagp fit`",
    is_packed=False,
)
_LARGEST_LOG, _MOST_KNOTS, _LARGEST_EXTRAS = 100.0, 1000, 1_000_000


class Saved(NamedTuple):
    data: PreparedDesign
    wanted: Settings
    assembly: Assembly
    extras: dict[str, Any]


def write_emulator(place: Place, saved: Saved) -> None:
    data, learned, findings = saved.data, saved.data.learned, saved.assembly.findings
    calibration, validation = findings.calibration, findings.validation
    header: dict[str, Any] = {
        "settings": dataclasses.asdict(saved.wanted),
        "input_names": data.names,
        "extras": _checked_extras(saved.extras),
        "anchor_theta": findings.anchor_theta,
        "notes": findings.notes,
    }
    arrays: dict[str, Any] = {"X": data.X, "y": data.y, "logged": data.space.logged}
    for name, curve in {"curve": calibration.curve, "curve_between": calibration.between}.items():
        arrays[name] = curve and np.stack([curve.log_shares, curve.log_factors])
    if learned:
        header |= {"kernel": learned.kernel, "error_ratio": learned.error_ratio}
        arrays |= {"logs": learned.logs, "anchors": data.sites.first_row[learned.anchors]}
    if learned and (noise := learned.noise):
        arrays |= {
            f"noise_{name}": getattr(noise, name) for name in ("centres", "stretch", "alpha")
        }
        arrays["noise_levels"] = np.array([noise.level, *noise.bounds])
    if validation:
        figures = ("held_out", "leave_one_out_rmse", "leave_one_out_coverage")
        header["validation"] = {name: getattr(validation, name) for name in figures}
        arrays |= {
            _VALIDATED + name: values for name, values in arrays_of(validation.prediction).items()
        }
    write_archive(place, EMULATORS, header, arrays)


def read_emulator(place: Place) -> Saved:
    with read_archive(place, EMULATORS) as (header, arrays):
        for name, values in arrays.items():
            _require(np.isfinite(values).all(), f"its array {name!r} holds NaN or infinity")
        X, y, names = checked_design(arrays["X"], arrays["y"], header["input_names"])
        wanted, effort = Settings(**header["settings"]), Effort()
        data = PreparedDesign(X, y, names, Recipe.of(wanted), effort, _Recalled(header, arrays))
        findings = _findings(header, arrays, data, wanted)
        assembly = assembled(data, wanted, effort, findings)
        return Saved(data, wanted, assembly, _checked_extras(header["extras"]))


def is_saved_emulator(place: Place) -> bool:
    """Whether a file is meant as a saved model, even if damaged. An open one keeps its place."""
    try:
        with (
            open(place, "rb")
            if isinstance(place, str | os.PathLike)
            else nullcontext(place) as file
        ):
            position, start = file.tell(), file.read(1000)
            file.seek(position)
    except OSError:
        return False
    return start.startswith(b"PK") and EMULATORS.name.encode("utf-32-le") in start


@dataclasses.dataclass(frozen=True)
class _Recalled:
    header: dict[str, Any]
    arrays: dict[str, Any]

    def logged(self, data: PreparedDesign) -> np.ndarray:
        logged, space = self.arrays["logged"], data.space
        _require(
            logged.shape == space.low.shape and (space.low[logged] > 0).all(),
            "its logs do not fit X",
        )
        return logged

    def learned(self, data: PreparedDesign) -> Learned | None:
        if data.recipe.kernel is None:
            return None
        arrays, dimension = self.arrays, max(len(data.space.columns), 1)
        kernel, logs, ratio = self.header["kernel"], arrays["logs"], self.header["error_ratio"]
        thetas = dimension if data.recipe.scale == "learned" else 1
        is_sound = len(logs) == thetas + 1 and np.abs(logs).max() < 3 * _LARGEST_LOG
        _require(is_sound and kernel in KERNELS, "its kernel or lengthscales are not possible")
        rows = checked_rows(arrays["anchors"], len(data.y), "anchors")
        _require(len(rows) <= MAX_ANCHORS, "it has too many anchors")
        noise = None
        if "noise_levels" in arrays:
            centres, stretch, alpha = (
                arrays[f"noise_{name}"] for name in ("centres", "stretch", "alpha")
            )
            level, low, high = map(float, arrays["noise_levels"])
            fits = centres.shape == (len(alpha), len(stretch)) and len(stretch) == dimension
            is_bounded = max(np.abs(values).max() for values in (centres, stretch, alpha)) < 1e30
            _require(fits and is_bounded and len(alpha) <= _MOST_KNOTS, "its noise does not fit X")
            _require(-_LARGEST_LOG < low <= high < _LARGEST_LOG, "its noise is not possible")
            noise = NoiseField(centres, stretch, alpha, level, (low, high))
        anchors = np.unique(data.sites.site_of_row[rows])
        return Learned(kernel, logs, anchors, noise, None if ratio is None else _positive(ratio))


def _findings(
    header: dict[str, Any], arrays: dict[str, Any], data: PreparedDesign, wanted: Settings
) -> Findings:
    calibration, validation = Calibration(), None
    if wanted.calibrate:
        settings = resolved(wanted, data)[0]
        between = _curve(arrays["curve_between"]) if "curve_between" in arrays else None
        calibration = calibration_of(data, settings, _curve(arrays["curve"]), between)
        validation = _validation(header["validation"], arrays, data, settings)
    notes = tuple(map(str, header["notes"]))
    return Findings(_positive(header["anchor_theta"]), calibration, validation, notes)


def _curve(values: np.ndarray) -> Curve:
    shares, factors = values
    is_curve = 0 < len(shares) <= _MOST_KNOTS and (np.diff(shares) >= 0).all()
    _require(is_curve and np.abs(values).max() < _LARGEST_LOG, "its calibration is not possible")
    return Curve(shares, factors)


def _validation(
    figures: dict[str, Any], arrays: dict[str, Any], data: PreparedDesign, settings: Settings
) -> Validation:
    own = {
        name: arrays[_VALIDATED + name]
        for name in PREDICTIONS.shapes
        if _VALIDATED + name in arrays
    }
    rows = checked_rows(own["left_out"], len(data.y), "its validation")
    fits = {len(values) for values in own.values()} == {len(rows)} and len(rows) > 0
    fits = fits and np.array_equal(own["locations"], data.X[rows])
    is_sound = own["var"].min(initial=0) >= 0 and own["df"].min(initial=3) > 2
    is_sound = is_sound and np.abs(own["mean"]).max(initial=0) < 1e150
    _require(fits and is_sound and figures["held_out"] in HELD_OUT, "its validation does not fit X")
    return Validation(
        held_out=figures["held_out"],
        rows=rows,
        actual=data.y[rows],
        prediction=Prediction(**own, settings=settings, input_names=data.names),
        leave_one_out_rmse=float(figures["leave_one_out_rmse"]),
        leave_one_out_coverage=float(figures["leave_one_out_coverage"]),
        overall_mean=float(data.y.mean()),
    )


def _checked_extras(extras: Any) -> dict[str, Any]:
    try:
        if isinstance(extras, dict) and len(json.dumps(extras)) <= _LARGEST_EXTRAS:
            return extras
    except (TypeError, ValueError):
        pass
    raise InputError("extras cannot be saved. Give a dict that JSON holds in under a megabyte.")


def _positive(value: Any) -> float:
    _require(0 < float(value) < math.inf, f"{value!r} is not a positive number")
    return float(value)


def _require(condition: object, fault: str) -> None:
    if not condition:
        raise ValueError(fault)
