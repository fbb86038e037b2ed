"""What a posterior leaves open, as plain sentences. Its draws come as shares of the prior."""

from itertools import combinations

import numpy as np
from scipy.stats import f as f_distribution
from scipy.stats import rankdata

from ..arrays import Floats
from .field import FieldSites
from .forecasts import FieldPrediction
from .sampling import ENOUGH

_BINS = 40  # of equal mass
_UNIDENTIFIED = 0.6  # of the prior's width, filled by the densest 90% of the draws
_VALLEY = 7.0  # times less dense than the peaks on both sides
_PILED = 0.65  # half a normal distribution has 0.61, and a uniform one 1
_TRADING = 0.9  # a correlation
_WILD = 10.0  # times the median miss: about seven SDs
_VANISHING = 0.1  # of the noise's SD, and the share of the posterior below that


def shape_warnings(names: list[str], shares: Floats, values: Floats) -> list[str]:
    warnings = []
    for name, places, own in zip(names, shares.T, values.T, strict=True):
        widths = np.diff(np.quantile(places, np.linspace(0, 1, _BINS + 1)))
        if np.sort(widths)[: int(0.9 * _BINS)].sum() > _UNIDENTIFIED:
            warnings.append(
                f"{name} is not identified: the field data allow most of its range. Its estimate "
                "says little."
            )
            continue
        if (valley := _valley(widths)) is not None:
            gap = np.quantile(own, valley + np.array([-0.5, 0.5]) / _BINS).mean()
            warnings.append(
                f"{name} has separate modes: {valley:.0%} of the posterior lies below a gap near "
                f"{gap:.4g}. Its interval spans values that hardly fit."
            )
        for side, gaps in (("lower", places), ("upper", 1 - places)):
            nearest, most = np.quantile(gaps, [0.2, 0.95])
            if nearest / 0.2 < _PILED * most / 0.95 and np.quantile(gaps, 0.02) < nearest / 4:
                warnings.append(
                    f"{name} piles against its {side} bound. The true value may lie beyond it: "
                    "widen the bounds, add runs there, or suspect the simulator."
                )
    return warnings + _trade_offs(names, shares)


def _valley(widths: Floats) -> float | None:
    """The mass below the deepest one. Peaks are judged on two bins, since one may be lucky."""
    pairs = (widths[1:] + widths[:-1]) / 2 + 1e-300
    depths = {
        k: widths[k] / max(pairs[: k - 1].min(), pairs[k + 1 :].min()) for k in range(2, _BINS - 2)
    }
    deepest = max(depths, key=depths.__getitem__)
    return (deepest + 0.5) / _BINS if depths[deepest] > _VALLEY else None


def _trade_offs(names: list[str], shares: Floats) -> list[str]:
    """Pairs that move together: on any curve, or with the others held, as in a sum."""
    if len(names) < 2 or not np.ptp(shares, axis=0).all():
        return []
    tenths = (rankdata(shares, axis=0) - 0.5) * 10 // len(shares)
    precision = np.linalg.inv(np.corrcoef(shares, rowvar=False) + 1e-12 * np.eye(len(names)))
    partial = precision / np.sqrt(np.outer(precision.diagonal(), precision.diagonal()))
    pairs = [
        f"{names[i]} and {names[j]}"
        for i, j in combinations(range(len(names)), 2)
        if max(_dependence(tenths[:, i], tenths[:, j]), abs(partial[i, j])) > _TRADING
    ]
    if not pairs:
        return []
    listed = "; ".join(pairs[:6]) + "; and more" * (len(pairs) > 6)
    return [
        f"These trade off: {listed}. The field data fix a combination better than each one, so "
        "take their values from one sample, not from separate intervals."
    ]


def _dependence(first: Floats, second: Floats) -> float:
    """The correlation of two normals that tell as much of each other as these tenths do."""
    chances = np.unique(10 * first + second, return_counts=True)[1] / len(first)
    information = max(float(chances @ np.log(100 * chances)), 0.0)
    return float(np.sqrt(-np.expm1(-2 * information)))


def thinness_warnings(size: float) -> list[str]:
    if size >= ENOUGH / 3:
        return []
    return [
        f"The sample is too thin to trust: it is worth {size:.0f} independent draws, and may have "
        "missed better values. Narrow the bounds, or hold some parameters."
    ]


def copies_warnings(field: FieldSites) -> list[str]:
    copies = int((~field.used).sum())
    return [f"{copies:,} field row(s) are exact copies of others, and were left out."] * bool(
        copies
    )


def bias_warnings(is_fitted: bool, is_biased: bool, is_allowed_for: bool) -> list[str]:
    if not is_fitted:
        return [
            "At one site a discrepancy cannot be told from the parameters, so none was fitted. "
            "The result holds only if the simulator has no bias."
        ]
    if is_allowed_for:
        return [
            "The simulator seems biased. A discrepancy can absorb wrong parameters, so trust the "
            "predictions more than the parameters' values."
        ] * is_biased
    return [
        "The simulator seems biased, and this result does not allow for that: its intervals are "
        "too narrow. Use the one with a discrepancy."
    ] * is_biased


def emulator_warnings(emulator_sd: float, noise_sd: float, field: FieldSites) -> list[str]:
    """Its error is smooth, so it can mimic other parameters, and its size is only an estimate."""
    if emulator_sd <= noise_sd / np.sqrt(field.counts.mean()):
        return []
    return [
        "The emulator's own error is larger than the noise of the field data, so the intervals "
        "rest on its estimate of that error. Add runs near the parameters found."
    ]


def noise_warnings(field: FieldSites, draws: Floats, noise_sd: float) -> list[str]:
    """Without repeats, noise that happens to lie along a curve can pass for a discrepancy."""
    if field.repeats or np.mean(draws < _VANISHING * noise_sd) < _VANISHING:
        return []
    return [
        "The noise cannot be told from the discrepancy, so a bias may be mere noise, and "
        "predictions too sure. Measure some sites twice."
    ]


def outlier_warnings(field: FieldSites, fitted: FieldPrediction) -> list[str]:
    """A miss that the emulator's own error can explain is no fault of the measurement."""
    misses = field.scaled(field.y) - field.scaled(fitted.mean)
    misses = np.abs(misses - np.median(misses))
    usual = np.maximum(_WILD * np.median(misses), 2 * fitted.on_model_scale().sd)
    wild = field.y[(misses > usual) & ~fitted.extrapolated]
    if len(misses) < 10 or not 0 < len(wild) <= len(misses) / 10:
        return []
    listed = ", ".join(f"{value:.7g}" for value in wild[:5]) + " and more" * (len(wild) > 5)
    return [f"These measurements look wrong, and were used as they are: {listed}."]


def distance_warnings(field: FieldSites, simulator: Floats, runs: Floats) -> list[str]:
    """A discrepancy makes up for any mistake of units, and the fit then looks good."""
    misses = field.scaled(field.y) - field.scaled(simulator)
    if np.median(np.abs(misses)) <= max(field.scaled(runs).std(), misses.std()):
        return []
    return [
        "The measurements lie further from the simulator than its runs do from their mean. Check "
        "that both tables hold the same quantity in the same units."
    ]


def misfit_warnings(field: FieldSites, noise_sd: float, held_out: Floats) -> list[str]:
    """`held_out` is each site's prediction from the others."""
    means, repeats = field.means, field.repeats
    if len(means) >= 5 and np.mean((field.scaled(held_out) - means) ** 2) >= means.var(ddof=1):
        return [
            "The fit predicts held-out field sites no better than their mean. Check that both "
            "tables hold the same quantity in the same units."
        ]
    if not field.scatter:
        return []
    ratio = noise_sd**2 / (field.scatter / repeats)
    if ratio < max(4.0, f_distribution.ppf(0.99, len(means), repeats)):
        return []
    return [
        f"The fit misses the field data by {np.sqrt(ratio):.2g} times the scatter of their "
        "repeats, and takes that for noise. No value of the parameters seems to match them."
    ]
