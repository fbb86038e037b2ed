"""Which inputs matter: Sobol indices and main effects of the emulator's mean."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from ..arrays import Floats, Integers
from ..emulator import Emulator
from ..errors import InputError
from ..limits import checked_count
from ..results import Prediction
from ..running.threads import Progress
from .asker import Asker
from .bounds import Bounds, Levels
from .effects import LOCATIONS_PER_MEMBER, main_effects, members_of
from .region import Region, region_to_vary
from .trust import correlation_warnings, model_warnings

if TYPE_CHECKING:
    import pandas as pd

MAX_SAMPLES = 2**16
MAX_VALUES = 50_000_000  # locations × inputs, which is what the sample takes in memory
_FEWEST_SAMPLES, _LOCATIONS = 1024, 20_480  # by default
_PILOT, _NEGLIGIBLE = 256, 0.02
_RESAMPLES = 200
_MOST_EXTRAPOLATED = 0.2
_MOST_NAMED = 5


@dataclass(frozen=True, eq=False, kw_only=True)
class Sensitivity:
    """Shares of the variance of the predicted response, with a row per input.

    The members of a mixture cannot vary apart. Each has the shares of the mixture as a whole.

    Attributes:
        first: The share due to the input alone.
        total: The same with all its interactions.
        first_interval, total_interval: (d, 2), at 95%. They cover the error of sampling the
            emulator, not the emulator's own.
        effect_inputs, effects: (d, 65): values of each input, and the mean response at them.
            Levels and labels' positions are repeated to fill the row, which grows if need be.
        mean, variance: Of the predicted response over the region.
        extrapolated: The share of the sample that the runs do not support.
    """

    first: Floats
    total: Floats
    first_interval: Floats = field(repr=False)
    total_interval: Floats = field(repr=False)
    effect_inputs: Floats = field(repr=False)
    effects: Floats = field(repr=False)
    mean: float
    variance: float
    extrapolated: float
    region: Region = field(repr=False)
    warnings: tuple[str, ...]

    @property
    def order(self) -> Integers:
        """The inputs, most influential first."""
        return np.argsort(-self.total, kind="stable")

    @property
    def notable(self) -> Integers:
        """Of `order`, those whose total does not round to 0.00; at least the first."""
        return self.order[: max(int((self.total >= 0.005).sum()), 1)]

    @property
    def distribution(self) -> str:
        """What the indices assume of the inputs."""
        return self.region.distribution()

    @property
    def summary(self) -> str:
        """The leading inputs with their total indices, and what those assume."""
        totals = {self._sources[axis]: self.total[axis] for axis in self.notable}
        listed = ", ".join(f"{name} {total:.2f}" for name, total in [*totals.items()][:_MOST_NAMED])
        return f"Greatest total indices: {listed}. {self.distribution}"

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        columns: dict[str, object] = {"input": self.region.names}
        for kind in ("first", "total"):
            lower, upper = getattr(self, f"{kind}_interval").T
            columns |= {kind: getattr(self, kind), f"{kind}_lower": lower, f"{kind}_upper": upper}
        for end in ("low", "high"):  # Labels have neither.
            is_label = self.region.among(self.region.labels)
            columns[end] = np.where(is_label, np.nan, getattr(self.region, end))
        if self.region.mixtures:
            columns["indices_of"] = self._sources
        return pd.DataFrame(columns)

    @property
    def _sources(self) -> list[str]:
        """What each input's indices are those of."""
        names = self.region.names
        return [" + ".join(names[axis] for axis in group) for group in _groups(self.region)]


def sensitivity(
    emulator: Emulator,
    bounds: Bounds = None,
    seed: int = 0,
    *,
    samples: int | None = None,
    levels: Levels = None,
    whole_numbers: bool = True,
    mixtures: bool = True,
    threads: int | None = None,
    progress: Progress | None = None,
    client: Any = None,
) -> Sensitivity:
    """Saltelli's scheme: predict on samples A and B, and on A with each input taken from B.

    Args:
        samples: The rows of A, a power of 2. The indices take samples × (inputs + 2) points.
    """
    region = region_to_vary(emulator, bounds, whole_numbers, levels, mixtures)
    generator = np.random.default_rng(checked_count("seed", seed, 0))
    free, dimension = region.free, len(region.names)
    count = checked_samples(samples, len(free), dimension)
    total = count * (len(free) + 2) + LOCATIONS_PER_MEMBER * len(members_of(region))
    asker = Asker(emulator, total, threads, progress, client)
    sample = _Sample(asker, region, *region.spread(count, generator, copies=2))

    # A first look settles the inputs that hardly matter, which are often most of them.
    shares = np.zeros((3, 2, dimension))  # estimate, lower and upper; of first and total
    pilot = min(count, _PILOT)
    shares[:, :, free] = _estimates(sample.responses(free, pilot), generator)
    if count > pilot and len(open_inputs := np.flatnonzero(shares[2, 1] > _NEGLIGIBLE)):
        shares[:, :, open_inputs] = _estimates(sample.responses(open_inputs, count), generator)

    points, responses, unsupported = sample.everything()
    effect_inputs, effects = main_effects(asker, region, points, responses, shares[2, 1])
    asker.finish()
    extrapolated = float(unsupported.mean())
    if emulator.log_response:  # A spline swings below 0 beside a steep rise.
        effects = np.maximum(effects, responses.min())
    return Sensitivity(
        first=shares[0, 0],
        total=shares[0, 1],
        first_interval=shares[1:, 0].T,
        total_interval=shares[1:, 1].T,
        effect_inputs=effect_inputs,
        effects=effects,
        mean=float(responses.mean()),
        variance=float(responses.var()),
        extrapolated=extrapolated,
        region=region,
        warnings=_warnings(emulator, region, extrapolated, threads),
    )


def checked_samples(samples: int | None, varied: int = 1, dimension: int = 1) -> int:
    if samples is None:
        return max(_FEWEST_SAMPLES, 2 ** int(np.log2(_LOCATIONS / (varied + 2))))
    most = min(MAX_SAMPLES, 2 ** int(np.log2(MAX_VALUES / ((varied + 2) * dimension))))
    count = checked_count("samples", samples, 32, most)
    if count.bit_count() != 1:
        raise InputError(f"samples = {count} is not a power of 2. Use {2 ** count.bit_length()}.")
    return count


def _groups(region: Region) -> list[tuple[int, ...]]:
    """For each input, those that vary as one with it."""
    shared = {axis: mixture.axes for mixture in region.mixtures for axis in mixture.axes}
    free = set(region.free.tolist())
    return [
        tuple(sorted(free.intersection(shared[axis]))) if axis in free & set(shared) else (axis,)
        for axis in range(len(region.names))
    ]


class _Sample:
    """Predictions on the first rows of A, of B and of each cross, made when first needed."""

    def __init__(self, asker: Asker, region: Region, A: Floats, B: Floats) -> None:
        self._asker, self._A, self._B = asker, region.points(A), region.points(B)
        self._made: dict[tuple[int, ...], list[Prediction]] = defaultdict(list)
        self._groups = _groups(region)

    def responses(self, inputs: Integers, count: int) -> Floats:
        """(2 + inputs, count): on A, on B, and on A with each of these inputs from B."""
        from_b = [(), tuple(range(self._A.shape[1])), *(self._groups[axis] for axis in inputs)]
        return np.array([self._cross(columns, count) for columns in from_b])

    def everything(self) -> tuple[Floats, Floats, NDArray[np.bool_]]:
        """All the locations so far, their means, and which are extrapolated."""
        parts = [part for parts in self._made.values() for part in parts]
        return (
            np.concatenate([part.locations for part in parts]),
            np.concatenate([part.mean for part in parts]),
            np.concatenate([part.extrapolated for part in parts]),
        )

    def _cross(self, from_b: tuple[int, ...], count: int) -> Floats:
        parts = self._made[from_b]
        rows = slice(sum(map(len, parts)), count)
        points = self._A[rows].copy()
        points[:, from_b] = self._B[rows, from_b]
        if len(points):
            parts.append(self._asker.predict(points))
        return np.concatenate([part.mean for part in parts])


def _estimates(responses: Floats, generator: np.random.Generator) -> Floats:
    """The indices and the ends of their intervals. SciPy's own bootstrap takes no seed."""
    count = responses.shape[1]
    # Rounding errors alone would be shared out among the inputs like any other variance.
    if responses.std() <= 1e-14 * np.abs(responses).max():
        return np.zeros((3, 2, len(responses) - 2))
    resampled = [
        _indices(responses[:, generator.integers(count, size=count)]) for _ in range(_RESAMPLES)
    ]
    return np.array([_indices(responses), *np.quantile(resampled, [0.025, 0.975], axis=0)])


def _indices(responses: Floats) -> Floats:
    """First-order and total, (2, inputs), from the responses on A, on B and on each cross."""
    scaled = (responses - responses.mean()) / (responses.std() or 1.0)
    # SciPy fails on a single cross, so A goes along as one more.
    crosses = np.concatenate([scaled[2:], scaled[:1]])[:, None]
    found = stats.sobol_indices(
        func={"f_A": scaled[:1], "f_B": scaled[1:2], "f_AB": crosses}, n=scaled.shape[1]
    )
    first, total = np.clip([found.first_order[:-1], found.total_order[:-1]], 0, 1)
    # The total is the surer estimate of the two, and the first-order share is part of it.
    return np.array([np.minimum(first, total), total])


def _warnings(
    emulator: Emulator, region: Region, extrapolated: float, threads: int | None
) -> tuple[str, ...]:
    warnings = [
        f"{region.sum_of(mixture)}, so the indices do not apply to them one by one. Each shows "
        "those of the mixture as a whole."
        for mixture in region.mixtures
    ]
    warnings += model_warnings(emulator, threads) + correlation_warnings(
        emulator, region, "The indices treat them as independent, and may credit the wrong one."
    )
    if extrapolated > _MOST_EXTRAPOLATED:
        warnings.append(
            f"{extrapolated:.0%} of the sample lies where the runs do not support the model. "
            "Narrow the bounds, or add runs."
        )
    return tuple(warnings)
