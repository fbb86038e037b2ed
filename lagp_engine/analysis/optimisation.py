"""The best predicted point. Local surfaces have small jumps, so no step uses a gradient."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import differential_evolution

from ..arrays import Floats
from ..emulator import Emulator
from ..errors import InputError
from ..limits import checked_count
from ..results import Prediction
from ..running.threads import Progress
from .asker import Asker
from .bounds import Bounds, Levels, number
from .domain import Domain, RankedRuns
from .other_responses import Others, percent
from .plausibility import bound_warnings
from .region import Region, region_of, region_to_vary
from .rules import Where
from .trust import correlation_warnings, model_warnings, modelled

CHANCE = 0.9  # at the best predicted point that just keeps a limit, it would be a toss-up

_SAMPLED, _RUNS = 1024, 256  # the first look: points spread over the box, and the best runs
_POPULATION, _GENERATIONS = 40, 50
_REFINEMENTS = 30
_FIRST_STEP, _LAST_STEP = 0.25, 1e-5
# Evolution may step this far outside and is put on the bound: else it would only near a corner.
_OVERSHOOT = 0.15
_NOTABLE_GAIN = 0.05  # of the response's SD
_UNLIKELY = 1e6  # in SDs of the response: every loss beyond it is of a point that misses the limits
_MOVED_FREELY = "The search sets each by itself: check that this point is possible."


@dataclass(frozen=True, eq=False, kw_only=True)
class Optimum:
    """Attributes:
    x, prediction: The best point found, (d,), and the prediction there.
    chances: For each limit on other responses, by its text: the chance that it holds at x.
    best_row, best_x, best_y: The best actual run that keeps the bounds and `where`. If no run has
        the held values, of those nearest to them; and if none counts, of all.
    counted: Which runs those are, in words.
    comparable: Whether that run is a possible answer itself.
    notes: What was assumed.
    """

    x: Floats
    prediction: Prediction
    maximise: bool
    best_row: int
    best_x: Floats
    best_y: float
    region: Region = field(repr=False)
    warnings: tuple[str, ...]
    chances: Mapping[str, float] = field(default_factory=dict)
    counted: str = "the runs within the bounds"
    comparable: bool = True
    notes: tuple[str, ...] = ()

    def __setstate__(self, fields: dict[str, Any]) -> None:
        """A pickle of an earlier release lacks the last fields."""
        if "comparable" not in fields and not fields["region"].contains(fields["best_x"]):
            fields |= {"comparable": False, "counted": "all runs, as no run is within the bounds"}
        vars(self).update(vars(Optimum(**fields)))

    def summary(self, best_run: str | None = None) -> str:
        """How the point compares with the best run. `best_run` says where to find that one."""
        (lower,), (upper,) = self.prediction.interval(of="function")
        mean, actual = self.prediction.mean[0], self.best_y
        chances = "".join(
            f" The chance of {limit} is {percent(chance)}."
            for limit, chance in self.chances.items()
        )
        verdict = ""
        if self.comparable and (lower <= actual if self.maximise else actual <= upper):
            verdict = " The point is not clearly better than that."
        return (
            f"The predicted {'maximum' if self.maximise else 'minimum'} is {mean:.5g}.{chances} "
            f"The best run ({best_run or f'row {self.best_row}'}) gave {actual:.5g}, among "
            f"{self.counted}.{verdict}"
        )


def optimum(
    emulator: Emulator,
    maximise: bool = False,
    bounds: Bounds = None,
    *,
    where: Where = None,
    levels: Levels = None,
    failed: ArrayLike | None = None,
    others: Others = None,
    chance: float = CHANCE,
    extrapolate: bool = False,
    seed: int = 0,
    whole_numbers: bool = True,
    mixtures: bool = True,
    threads: int | None = None,
    progress: Progress | None = None,
    client: Any = None,
) -> Optimum:
    """Look over the box and the best runs, evolve the best points, then refine input by input.

    Args:
        where, levels, failed, others, mixtures: As for `suggest`.
        chance: The least chance that the limits on other responses all hold.
        extrapolate: Also consider points that the runs do not support.
    """
    if not isinstance(maximise, bool | np.bool_):
        raise InputError(f"maximise = {maximise!r} is not possible. Use True or False.")
    check_chance(chance)
    region = region_to_vary(emulator, bounds, whole_numbers, levels, mixtures)
    generator = np.random.default_rng(checked_count("seed", seed, 0))
    evolving, refining = _POPULATION * (_GENERATIONS + 1), _REFINEMENTS * (2 * len(region.free) + 1)
    asker = Asker(emulator, _SAMPLED + _RUNS + evolving + refining, threads, progress, client)
    domain = Domain(asker, region, where, others, failed)
    loss = _Loss(domain, -1.0 if maximise else 1.0, extrapolate, chance)

    sample, runs = domain.spread(_SAMPLED, generator), domain.ranked_runs(loss.sign)
    starts = np.concatenate([region.shares(emulator.X[runs.rows[:_RUNS]]), sample])[:, region.free]
    losses = loss(starts)
    if loss.least == np.inf:
        raise InputError(
            "The runs support no point that was tried within these bounds. Move the bounds "
            "toward the runs, or allow extrapolation."
            if loss.has_seen_safe
            else "All that these bounds allow lies among the failed runs. Move the bounds."
        )
    differential_evolution(
        lambda columns: loss(columns.T),
        [(-_OVERSHOOT, 1 + _OVERSHOOT)] * len(region.free),
        init=np.resize(starts[np.argsort(losses, kind="stable")], (_POPULATION, len(region.free))),
        maxiter=_GENERATIONS,
        tol=0,
        polish=False,
        vectorized=True,
        updating="deferred",
        rng=generator,
    )
    _refine(loss)

    x = region.points(loss.every(loss.best[None]))
    prediction, best = emulator.predict(x, threads), int(runs.rows[0])
    chances, doubts = _chances(domain, x, chance)
    whole_range = region_of(emulator, mixtures=mixtures)
    asker.finish()
    return Optimum(
        x=x[0],
        prediction=prediction,
        maximise=bool(maximise),
        best_row=best,
        best_x=emulator.X[best],
        best_y=float(emulator.y[best]),
        region=region,
        chances=chances,
        counted=_counted(domain, runs),
        comparable=runs.counted > 0 and not runs.are_near,
        notes=region.notes,
        warnings=(
            *model_warnings(emulator, threads),
            *bound_warnings(emulator, prediction.mean),
            *doubts,
            *correlation_warnings(emulator, whole_range, _MOVED_FREELY, domain.ruled),
            *_support_warnings(loss, prediction),
        ),
    )


def check_chance(chance: float) -> None:
    if not isinstance(chance, Real) or not 0.01 <= chance <= 0.99:
        raise InputError(f"chance = {chance!r} is not possible. Use a share from 0.01 to 0.99.")


class _Loss:
    """What is minimised, over the shares of the free inputs. It remembers its best point."""

    def __init__(self, domain: Domain, sign: float, extrapolate: bool, chance: float) -> None:
        self.domain, self.sign, self._extrapolate, self._chance = domain, sign, extrapolate, chance
        y = modelled(domain.asker.emulator)
        self._centre, self._sd = y.mean(), y.std() or 1.0
        self.best = np.zeros(len(domain.region.free))
        self.least = self.least_unsupported = self.least_unsafe = np.inf
        self.has_seen_safe = False

    def every(self, shares: Floats) -> Floats:
        every = np.zeros((len(shares), len(self.domain.region.names)))
        every[:, self.domain.region.free] = shares
        return every

    def response(self, loss: float) -> float:
        value = self._centre + self.sign * loss * self._sd
        return float(np.exp(min(value, 700)) if self.domain.asker.emulator.log_response else value)

    def __call__(self, shares: Floats) -> Floats:
        shares, allowed = self.domain.mended(self.every(shares))
        losses = np.full(len(shares), np.inf)
        if allowed.any():
            losses[allowed] = self._at(self.domain.region.points(shares[allowed]))
        if losses.min() < self.least:
            self.best, self.least = shares[losses.argmin(), self.domain.region.free], losses.min()
        return losses

    def _at(self, points: Floats) -> Floats:
        prediction = self.domain.asker.predict(points).on_model_scale()
        losses = np.minimum(self.sign * (prediction.mean - self._centre) / self._sd, _UNLIKELY)
        if self.domain.limits:
            chance, shortfall, _ = self.domain.limits.at(points)
            unlikely = _UNLIKELY * (3 - chance + np.log1p(shortfall))
            losses = np.where(chance < self._chance, unlikely, losses)
        unsafe = self.domain.safety(points) == 0
        unsupported = prediction.extrapolated & (not self._extrapolate) & ~unsafe
        self.has_seen_safe |= not unsafe.all()
        self.least_unsafe = losses[unsafe].min(initial=self.least_unsafe)
        self.least_unsupported = losses[unsupported].min(initial=self.least_unsupported)
        return np.where(unsafe | unsupported, np.inf, losses)


def _refine(loss: _Loss) -> None:
    """Compass search. Trying all the good moves together keeps it quick with many inputs."""
    region = loss.domain.region
    step, directions, grain = _FIRST_STEP, np.eye(len(loss.best)), region.grain[region.free]
    for place in np.flatnonzero(region.among(region.labels)[region.free]):
        # No label is next to another, so each is tried.
        labels = np.arange(grain[place] / 2, 1, grain[place])[:, None]
        loss(np.where(directions[place] > 0, labels, loss.best))
    for _ in range(_REFINEMENTS):
        centre, before, steps = loss.best, loss.least, np.maximum(step, grain)
        up, down = loss(centre + steps * np.concatenate([directions, -directions])).reshape(2, -1)
        if loss.least < before:
            moves = np.where(up < down, steps, -steps) * (np.minimum(up, down) < before)
            loss((centre + moves)[None])
        elif (step := step / 2) < _LAST_STEP:
            return


def _chances(domain: Domain, x: Floats, wanted: float) -> tuple[dict[str, float], list[str]]:
    """Of each limit, with warnings. A point that will probably miss them is no answer."""
    if not domain.limits:
        return {}, []
    (together,), _, (each,) = domain.limits.at(x)
    warnings = domain.limits.warnings(x)
    if together < min(wanted, 0.5):
        raise InputError(
            f"No point is likely to satisfy {' and '.join(domain.limits.texts)}: the best chance "
            f"is {percent(together)}. Loosen the limits, or let next runs seek such a point."
        )
    if together < wanted:
        warnings.append(
            f"No point keeps the limits with a chance of {wanted:.0%}. This is the likeliest, at "
            f"{percent(together)}, and may be far from the best."
        )
    return dict(zip(domain.limits.texts, each.tolist(), strict=True)), warnings


def _counted(domain: Domain, runs: RankedRuns) -> str:
    region, X = domain.region, domain.asker.emulator.X
    has_rule = bool(domain.rule or domain.limits)
    if not runs.counted:
        return "all runs, as no run is within the bounds" + " and keeps the rule" * has_rule
    if runs.counted == len(X) and not runs.are_near:
        return "all runs"
    counted, is_held = X[runs.rows[: runs.counted]], region.low == region.high
    kinds = []
    for axis in np.flatnonzero(is_held & ~region.within(X).all(axis=0)).tolist():
        least, most = counted[:, axis].min(), counted[:, axis].max()
        at = f"from {_span(least, most)}" if least < most else f"= {region.text(axis, least)}"
        kinds.append(f"with {region.names[axis]} {at}")
    kinds += ["within the bounds"] * (not region.within(X)[:, ~is_held].all())
    kinds += ["keeping the rule"] * has_rule
    nearest = ", the nearest to what is held" * runs.are_near
    return f"the {runs.counted:,} run{'s' * (runs.counted > 1)} {' and '.join(kinds)}{nearest}"


def _support_warnings(loss: _Loss, prediction: Prediction) -> list[str]:
    warnings = []
    is_varied = np.ptp(loss.domain.asker.emulator.y) > 0 and loss.least <= _UNLIKELY
    if is_varied and loss.least - loss.least_unsafe > _NOTABLE_GAIN:
        warnings.append(
            "The search kept out of where runs failed, though the response improves toward there. "
            "This point may be close to failing."
        )
    if prediction.extrapolated[0]:
        warnings.append(
            "The runs do not support this point. Confirm it with a run before relying on it."
        )
    elif is_varied and loss.least - loss.least_unsupported > _NOTABLE_GAIN:
        warnings.append(
            "The search kept to where the runs support the model. Beyond that, it predicts "
            f"{loss.response(loss.least_unsupported):.4g} or better: next runs could find out."
        )
    return warnings


def _span(least: float, most: float) -> str:
    """With the digits that show its length."""
    decimals = 2 - int(np.floor(np.log10(most - least)))
    return " to ".join(number(round(float(end), decimals)) for end in (least, most))
