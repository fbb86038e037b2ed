"""`where=`: which of it is about the inputs alone, and how a point is made to keep that."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np

from ..arrays import Flags, Floats
from ..categories import Labels, LabelsByInput
from ..data.conditions import Condition, clauses, joined
from ..data.expressions import Expression
from ..data.tokens import quoted, tokens_of
from ..errors import InputError
from .region import Region

# A condition such as "inner + 2 <= outer", or several that must all hold.
Where: TypeAlias = str | Sequence[str] | None

_SLACK = 1e-9  # of a comparison's usual gap: closer than this, its sides count as equal
_STEPS, _EXACT_STEPS = 30, 8
_NUDGE = 1e-6  # of an input's range, for slopes


class RuleParts(NamedTuple):
    on_inputs: Condition | None
    limits: list[Condition]  # each names another response


def texts_of(where: Where) -> list[str]:
    texts = [where] if isinstance(where, str) else [] if where is None else where
    if not isinstance(texts, Sequence) or not all(isinstance(text, str) for text in texts):
        raise InputError(f"where is a {type(where).__name__}. Give text such as 'a + 2 <= b'.")
    return [text for text in texts if text.strip()]


def names_in(where: Where, names: Sequence[str]) -> tuple[str, ...]:
    """Those of `names` that are mentioned."""
    tokens = [token for text in texts_of(where) for token in tokens_of(text)]
    mentioned = {
        token.text.strip("`")
        for token, following in pairwise(tokens)
        if token.kind == "name" and following.symbol != "("
    }
    return tuple(name for name in names if name in mentioned)


def conditions_of(
    where: Where, inputs: Sequence[str], labels: LabelsByInput, others: Sequence[str] = ()
) -> RuleParts:
    names = (*inputs, *others)
    by_name: Mapping[str, Labels] = {inputs[axis]: known for axis, known in labels.items()}
    parts = []
    for text in texts_of(where):
        Expression(text, names, by_name)  # so that a mistake has its position in the whole text
        parts += [Condition(clause, names, by_name) for clause in clauses(text)]
    limits = [part for part in parts if set(part.used_names) & set(others)]
    plain = [part.text for part in parts if part not in limits]
    return RuleParts(Condition(joined(plain), names, by_name) if plain else None, limits)


class InputRule:
    """A condition on the inputs, within a region."""

    def __init__(self, condition: Condition, region: Region) -> None:
        self._condition, self._region = condition, region
        self.columns = [region.names.index(name) for name in condition.used_names]
        self.text = quoted(condition.text, 200)
        sample = region.points(region.spread(64, np.random.default_rng(0))[0])
        self._units = condition.usual_gaps(sample[:, self.columns])
        moving = set(self.columns)
        for mixture in region.mixtures:
            moving |= set(mixture.axes) if moving & set(mixture.axes) else set()
        self._axes = np.array(sorted(moving.intersection(region.free.tolist())), int)

    def holds(self, points: Floats, to_the_last_digit: bool = False) -> Flags:
        slack = _SLACK * (not to_the_last_digit)
        return np.asarray(~self._condition.faults(self._gaps(points), slack, slack).any(axis=1))

    def mended(self, shares: Floats) -> Floats:
        """Moved the short way to where the rule holds, as far as Gauss–Newton steps get them.

        So a rule may leave a sliver, or only a boundary, which no sample would hit.
        """
        shares, rows = np.clip(shares, 0, 1), np.arange(len(shares))
        condition, grain = self._condition, self._region.grain[self._axes]
        before = np.zeros((len(shares), len(self._units)), bool)
        inside = _SLACK / 2 * (condition.symbols != "==")
        last_defined = shares.copy()
        for step in range(_STEPS if len(self._axes) else 0):
            gaps = self._gaps(self._region.points(shares[rows]))
            faults = condition.faults(gaps, _SLACK * (step >= _EXACT_STEPS), _SLACK / 1000)
            open_ = faults.any(axis=1)
            rows, gaps, faults = rows[open_], gaps[open_], faults[open_]
            if not len(rows):
                break
            is_undefined = (faults & np.isnan(gaps)).any(axis=1)
            last_defined[rows[~is_undefined]] = shares[rows[~is_undefined]]
            slopes = self._slopes(shares[rows], gaps, np.maximum(grain, _NUDGE))
            # Levels and whole numbers jump past a boundary, so mostly they leave it to the rest.
            if step % 4 != 3:
                by_rest = slopes * (grain == 0)
                slopes = np.where(by_rest.any(axis=2, keepdims=True), by_rest, slopes)
            # What was just mended is not undone: that would zigzag down a narrow corner.
            slopes *= ((faults | before[rows]) & (condition.symbols != "!="))[:, :, None]
            wanted = np.where(faults & np.isfinite(gaps), gaps + inside, 0.0)
            before[rows], at = faults, shares[np.ix_(rows, self._axes)]
            moves = _least_moves(slopes, wanted)
            blocked = ((at <= 0) & (moves < 0)) | ((at >= 1) & (moves > 0))
            if blocked.any():
                moves = _least_moves(slopes * ~blocked[:, None], wanted)
            # A step may overshoot to where a logarithm or a root has no value.
            moves[is_undefined] = (last_defined[np.ix_(rows, self._axes)] - at)[is_undefined] / 2
            after = shares[np.ix_(rows, self._axes)] = np.clip(at + moves, 0, 1)
            rows = rows[(after != at).any(axis=1)]
        return shares

    def _gaps(self, points: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return self._condition.gaps(points[:, self.columns]) / self._units

    def _slopes(self, shares: Floats, gaps: Floats, nudges: Floats) -> Floats:
        """(points, comparisons, axes)."""
        slopes = []
        for axis, nudge in zip(self._axes, nudges, strict=True):
            nudged, by = shares.copy(), np.where(shares[:, axis] < 0.5, nudge, -nudge)
            nudged[:, axis] += by
            with np.errstate(all="ignore"):
                slopes.append((self._gaps(self._region.points(nudged)) - gaps) / by[:, None])
        return np.nan_to_num(np.stack(slopes, axis=2), posinf=0, neginf=0)


def _least_moves(slopes: Floats, gaps: Floats) -> Floats:
    return -np.einsum("pac,pc->pa", np.linalg.pinv(slopes, rcond=1e-7), gaps)
