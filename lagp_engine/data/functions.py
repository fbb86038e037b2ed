"""Test functions: cheap stand-ins for a simulator, whose true value is known everywhere.

The physical models take their inputs coded to the unit cube, as the paper's borehole does.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from .sampling import sample


@dataclass(frozen=True, kw_only=True)
class KnownFunction:
    """A formula on a box, with the design and location at which it is first shown."""

    name: str
    title: str
    summary: str
    formula: Callable[..., np.ndarray]
    input_names: tuple[str, ...]
    response_name: str = "y"
    interval: tuple[float, float] = (0.0, 1.0)
    ranges: tuple[tuple[float, float], ...] = ()  # for each input, in place of `interval`
    plan: str = "lhs"
    size: int
    location: tuple[float, ...]

    @property
    def dimension(self) -> int:
        return len(self.input_names)

    @property
    def bounds(self) -> np.ndarray:
        """Lowest and highest value of each input, (d, 2)."""
        return np.array(self.ranges or [self.interval] * self.dimension)

    def __call__(self, X: ArrayLike) -> np.ndarray:
        """The true response, (m,), at points (m, d) or at one point (d,)."""
        return self.formula(*self._as_points(X).T)

    def _as_points(self, X: ArrayLike) -> np.ndarray:
        points = np.asarray(X, dtype=float)
        if points.ndim < 2:
            points = points.reshape((-1, 1) if self.dimension == 1 else (1, -1))
        if points.ndim != 2 or points.shape[1] != self.dimension:
            raise InputError(
                f"{self.title} takes {self.dimension} inputs, but the points have shape "
                f"{np.shape(X)}. Give a row per point and a column per input."
            )
        return points

    def over(self, X: ArrayLike) -> np.ndarray:
        """The response at points in any units, once their box is stretched onto the function's."""
        points = np.asarray(X, dtype=float)
        low, span = points.min(axis=0), np.ptp(points, axis=0)
        coded = self._as_points((points - low) / np.where(span > 0, span, 1))
        return self(self.bounds[:, 0] + coded * np.ptp(self.bounds, axis=1))

    def design(
        self, plan: str | None = None, size: int | None = None, seed: int = 0, noise: float = 0.0
    ) -> tuple[np.ndarray, np.ndarray]:
        """Runs X (N, d) and y (N,). `noise` is a Gaussian SD, as a fraction of the SD of y."""
        if not 0 <= noise < np.inf:
            raise InputError(f"The noise must be a finite number, 0 or more, not {noise!r}.")
        X = sample(plan or self.plan, self.bounds, self.size if size is None else size, seed)
        y = self(X)
        if noise:
            # A stream of its own, so that the noise is independent of the points.
            y = y + noise * y.std() * np.random.default_rng([seed, 1]).standard_normal(len(y))
        return X, y


def _between(low: float, high: float, coded: np.ndarray) -> np.ndarray:
    return low + coded * (high - low)


def _bumps(x: np.ndarray) -> np.ndarray:
    return np.exp(-((x - 1) ** 2)) + np.exp(-0.8 * (x + 1) ** 2) - 0.05 * np.sin(8 * (x + 0.1))


def _gramacy_lee(x1: np.ndarray, x2: np.ndarray) -> np.ndarray:
    return -_bumps(x1) * _bumps(x2)


def _spike(x1: np.ndarray, x2: np.ndarray) -> np.ndarray:
    hills = 0.5 * np.sin(x1) * np.cos(x2)
    return hills + 2 * np.exp(-((x1 - 0.8) ** 2 + (x2 - 0.6) ** 2) / 0.02)


def _chirp(x: np.ndarray) -> np.ndarray:
    return np.sin(2 * np.pi * x * (1 + 5 * x**3))


def _borehole(*coded: np.ndarray) -> np.ndarray:
    well_radius = _between(0.05, 0.15, coded[0])
    reach = _between(100, 5000, coded[1])
    upper_transmissivity = _between(63070, 115600, coded[2])
    lower_transmissivity = _between(63.1, 116, coded[3])
    head = _between(990, 1110, coded[4]) - _between(700, 820, coded[5])
    length = _between(1120, 1680, coded[6])
    conductivity = _between(9855, 12045, coded[7])
    log_ratio = np.log(reach / well_radius)
    well = 2 * length * upper_transmissivity / (log_ratio * well_radius**2 * conductivity)
    resistance = log_ratio * (1 + well + upper_transmissivity / lower_transmissivity)
    return 2 * np.pi * upper_transmissivity * head / resistance


def _piston(*coded: np.ndarray) -> np.ndarray:
    mass = _between(30, 60, coded[0])
    area = _between(0.005, 0.020, coded[1])
    start_volume = _between(0.002, 0.010, coded[2])
    spring = _between(1000, 5000, coded[3])
    pressure = _between(90000, 110000, coded[4])
    warming = _between(290, 296, coded[5]) / _between(340, 360, coded[6])
    gas = pressure * start_volume * warming
    force = pressure * area + 19.62 * mass - spring * start_volume / area
    volume = area / (2 * spring) * (np.sqrt(force**2 + 4 * spring * gas) - force)
    return 2 * np.pi * np.sqrt(mass / (spring + area**2 * gas / volume**2))


def _otl_circuit(*coded: np.ndarray) -> np.ndarray:
    base1, base2 = _between(50, 150, coded[0]), _between(25, 70, coded[1])
    feedback = _between(0.5, 3, coded[2])
    collector1, collector2 = _between(1.2, 2.5, coded[3]), _between(0.25, 1.2, coded[4])
    load = _between(50, 300, coded[5]) * (collector2 + 9)
    base_voltage = 12 * base2 / (base1 + base2)
    weighted = (base_voltage + 0.74) * load + 11.35 * feedback + 0.74 * feedback * load / collector1
    return weighted / (load + feedback)


def _friedman(*x: np.ndarray) -> np.ndarray:
    return 10 * np.sin(np.pi * x[0] * x[1]) + 20 * (x[2] - 0.5) ** 2 + 10 * x[3] + 5 * x[4]


def _wave(*x: np.ndarray) -> np.ndarray:
    weights = 1 / np.arange(1, len(x) + 1)
    return np.cos(9 * (weights / weights.sum()) @ np.array(x))


_CATALOGUE = (
    KnownFunction(
        name="gramacy-lee",
        title="Gramacy–Lee (2 inputs)",
        summary="Four rippled basins: the paper's running example.",
        formula=_gramacy_lee,
        input_names=("x1", "x2"),
        interval=(-2.0, 2.0),
        plan="grid",
        size=201**2,
        location=(-1.725, 1.725),
    ),
    KnownFunction(
        name="spike",
        title="Spike (2 inputs)",
        summary="Gentle hills with one narrow peak, so that no single θ suits every location.",
        formula=_spike,
        input_names=("x1", "x2"),
        interval=(-2.0, 2.0),
        size=5000,
        location=(0.75, 0.55),
    ),
    KnownFunction(
        name="chirp",
        title="Chirp (1 input)",
        summary="A wave that quickens from left to right; the whole fit shows as one curve.",
        formula=_chirp,
        input_names=("x",),
        size=400,
        location=(0.6,),
    ),
    KnownFunction(
        name="borehole",
        title="Borehole (8 inputs)",
        summary="Water flow between two aquifers, in m³ a year (Worley, 1987). Inputs run 0 to 1.",
        formula=_borehole,
        input_names=("rw", "r", "Tu", "Tl", "Hu", "Hl", "L", "Kw"),
        response_name="flow",
        size=4000,
        location=(0.5,) * 8,
    ),
    KnownFunction(
        name="piston",
        title="Piston (7 inputs)",
        summary="Seconds for one piston cycle (Kenett and Zacks, 1998). Inputs run 0 to 1.",
        formula=_piston,
        input_names=("M", "S", "V0", "k", "P0", "Ta", "T0"),
        response_name="cycle time",
        size=4000,
        location=(0.5,) * 7,
    ),
    KnownFunction(
        name="otl-circuit",
        title="OTL circuit (6 inputs)",
        summary="Midpoint voltage of a push-pull amplifier (Ben-Ari and Steinberg, 2007). "
        "Inputs run 0 to 1.",
        formula=_otl_circuit,
        input_names=("Rb1", "Rb2", "Rf", "Rc1", "Rc2", "beta"),
        response_name="voltage",
        size=4000,
        location=(0.5,) * 6,
    ),
    KnownFunction(
        name="friedman",
        title="Friedman (5 inputs)",
        summary="An interaction, a parabola and two straight lines (Friedman, 1991).",
        formula=_friedman,
        input_names=("x1", "x2", "x3", "x4", "x5"),
        size=4000,
        location=(0.5,) * 5,
    ),
)
FUNCTIONS = {function.name: function for function in _CATALOGUE}


def get_function(name: str) -> KnownFunction:
    if name not in FUNCTIONS:
        raise InputError(f"There is no test function {name!r}. Choose from {', '.join(FUNCTIONS)}.")
    return FUNCTIONS[name]


def functions_with(dimension: int) -> dict[str, KnownFunction]:
    """The test functions with this many inputs, by name. One of them suits any number."""
    wave = KnownFunction(
        name="wave",
        title="Wave",
        summary="A plane wave in which each input counts less than the one before (Genz, 1984).",
        formula=_wave,
        input_names=tuple(f"x{i + 1}" for i in range(dimension)),
        size=4000,
        location=(0.5,) * dimension,
    )
    return {f.name: f for f in (*FUNCTIONS.values(), wave) if f.dimension == dimension}
