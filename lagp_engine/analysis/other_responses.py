"""Limits on other responses, as in `stress <= 200`, and the chance that they hold."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.special import ndtri
from scipy.stats import qmc

from ..arrays import Flags, Floats
from ..categories import positions_in
from ..data.conditions import Condition
from ..data.tokens import quoted
from ..emulator import Emulator
from ..errors import InputError
from ..results import from_logs, function_variance
from .asker import Asker
from .trust import model_warnings

# An emulator for each other response that `where` names.
Others: TypeAlias = Mapping[str, Emulator] | None

_DRAWS = 512
_BLOCK = 256  # points at a time, each with all its draws
_MOST_PREDICTED = 1024  # runs at which another response was not measured


class Outlook(NamedTuple):
    chance: Floats  # that all the limits hold
    shortfall: Floats  # by how much the luckiest draw misses them: a guide where there is no chance
    each: Floats  # (points, limits)


class ResponseLimits:
    """The chances are of the functions themselves, without noise, taken as independent."""

    def __init__(
        self,
        conditions: Sequence[Condition],
        others: Mapping[str, Emulator],
        names: tuple[str, ...],
        asker: Asker,
    ) -> None:
        self.texts = [condition.text for condition in conditions]
        self._conditions, self._names, self._asker = conditions, names, asker
        used = {name for condition in conditions for name in condition.used_names}
        self._others = {name: other for name, other in others.items() if name in used}
        self._columns = {
            name: _matched(asker.emulator, name, others[name]) for name in self._others
        }
        evenly = qmc.Sobol(len(self._others), scramble=False).random(_DRAWS) + 0.5 / _DRAWS
        self._draws = ndtri(evenly).T
        runs = asker.emulator.X[:: len(asker.emulator.X) // _BLOCK + 1]
        usual = {name: np.resize(other.y, len(runs)) for name, other in self._others.items()}
        self._units = [one.usual_gaps(self._table(one, runs, usual)) for one in conditions]
        for condition in conditions:
            if set(condition.symbols) == {"=="}:
                raise InputError(
                    f"{quoted(condition.text, 60)} has no chance of holding exactly. Give a "
                    "response a range, with <= or >=."
                )

    def at(self, points: Floats) -> Outlook:
        predictions = {
            name: self._asker.predict(self._for(name, points), other).on_model_scale()
            for name, other in self._others.items()
        }
        sds = {name: np.sqrt(function_variance(one)) for name, one in predictions.items()}
        parts = []
        for start in range(0, len(points), _BLOCK):
            rows, drawn = slice(start, start + _BLOCK), {}
            for (name, other), draws in zip(self._others.items(), self._draws, strict=True):
                values = (
                    predictions[name].mean[rows, None] + sds[name][rows, None] * draws
                ).ravel()
                drawn[name] = from_logs(values) if other.log_response else values
            misses = self._misses(points[rows], drawn).reshape(-1, _DRAWS, len(self.texts))
            total = misses.sum(axis=2)
            parts.append(((total == 0).mean(axis=1), total.min(axis=1), (misses == 0).mean(axis=1)))
        return Outlook(*map(np.concatenate, zip(*parts, strict=True)))

    def kept_by(self, runs: Floats) -> Flags:
        """By the other responses as they were measured in these runs, or else as predicted."""
        found = {}
        for name, other in self._others.items():
            points = self._for(name, runs)
            values = found[name] = _measured(other, points)
            if len(rows := np.flatnonzero(np.isnan(values))[:_MOST_PREDICTED]):
                values[rows] = self._asker.predict(points[rows], other).mean
        return np.asarray(~self._misses(runs, found).any(axis=1))

    def warnings(self, points: Floats) -> list[str]:
        """Reasons to doubt the other models, at these points."""
        warnings = []
        for name, other in self._others.items():
            own = model_warnings(other, self._asker.threads) if np.ptp(other.y) else []
            if len(points) and other.extrapolated(self._for(name, points)).all():
                own.append("Its runs do not support the model here.")
            warnings += [f"{name}: {warning}" for warning in own]
        return warnings

    def _misses(self, points: Floats, responses: Mapping[str, Floats]) -> Floats:
        """(values, limits): 0 where a limit holds. Each point may have several values."""
        misses = []
        for condition, units in zip(self._conditions, self._units, strict=True):
            gaps = condition.gaps(self._table(condition, points, responses)) / units
            sizes = np.clip(np.nan_to_num(np.abs(gaps), nan=1e100), 1e-100, 1e100)
            misses.append((sizes * condition.faults(gaps)).sum(axis=1))
        return np.column_stack(misses)

    def _table(self, condition: Condition, points: Floats, values: Mapping[str, Floats]) -> Floats:
        repeats = len(next(iter(values.values()))) // max(len(points), 1)
        return np.column_stack(
            [
                values[name]
                if name in values
                else points[:, self._names.index(name)].repeat(repeats)
                for name in condition.used_names
            ]
        )

    def _for(self, name: str, points: Floats) -> Floats:
        """The points as the other emulator takes them."""
        columns = [
            points[:, axis] if positions is None else positions[points[:, axis].astype(int)]
            for axis, positions in self._columns[name]
        ]
        return np.column_stack(columns)


def checked_others(others: Others, inputs: Sequence[str]) -> Mapping[str, Emulator]:
    if not isinstance(others, Mapping | None) or not all(
        isinstance(name, str) and isinstance(other, Emulator)
        for name, other in (others or {}).items()
    ):
        raise InputError("others must be a dict such as {'stress': its_emulator}.")
    for name in set(others or ()).intersection(inputs):
        raise InputError(
            f"{name!r} is both an input and one of the others. Fit the model without it."
        )
    return others or {}


def percent(chance: float) -> str:
    """No model is sure."""
    return "over 99%" if chance > 0.99 else "under 1%" if chance < 0.01 else f"{chance:.0%}"


def _matched(emulator: Emulator, name: str, other: Emulator) -> list[tuple[int, Floats | None]]:
    """For each input of `other`: our column, and its position for each of our labels."""
    ours, theirs, width = emulator.input_names, other.input_names, emulator.X.shape[1]
    axes = list(range(width))
    if ours and theirs and ours != theirs:
        axes = [ours.index(one) for one in theirs if one in ours]
    if len(axes) != other.X.shape[1] or any(
        (axis in emulator.labels) != (k in other.labels) for k, axis in enumerate(axes)
    ):
        raise InputError(
            f"The model of {name} has other inputs than this one. Fit both on the same inputs."
        )
    return [
        (axis, positions_in(emulator.labels[axis], other.labels[k], f"{k + 1} of {name}"))
        if k in other.labels
        else (axis, None)
        for k, axis in enumerate(axes)
    ]


def _measured(other: Emulator, points: Floats) -> Floats:
    """The mean response of the runs at each point; NaN where there is none."""
    _, kinds = np.unique(np.concatenate([points, other.X]), axis=0, return_inverse=True)
    asked, made = np.split(kinds.ravel(), [len(points)])
    sums, counts = (np.bincount(made, weights, kinds.max() + 1) for weights in (other.y, None))
    return np.where(counts > 0, sums / np.maximum(counts, 1), np.nan)[asked]
