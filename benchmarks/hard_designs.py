"""Designs as people really have them, on which a local GP alone is confidently wrong."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.stats import qmc

from lagp_engine.arrays import Floats
from lagp_engine.data import get_function

Generator = np.random.Generator
Function = Callable[[Floats], Floats]

_TESTS = 500


class Draw(NamedTuple):
    X: Floats
    y: Floats
    Q: Floats
    truth: Floats  # free of noise
    observed: Floats  # a new observation at Q


def drawn(
    rng: Generator, f: Function, X: Floats, Q: Floats | None = None, noise: Function | None = None
) -> Draw:
    """Without Q, the test points are uniform in the unit cube. `noise` gives the SD."""
    Q = rng.random((_TESTS, X.shape[1])) if Q is None else Q
    y, observed = (f(U) + (noise(U) * rng.normal(size=len(U)) if noise else 0) for U in (X, Q))
    return Draw(X, y, Q, f(Q), observed)


def latin(rng: Generator, size: int, dimension: int) -> Floats:
    return qmc.LatinHypercube(dimension, rng=rng).random(size)


def factorial(levels: int, dimension: int) -> Floats:
    return np.indices([levels] * dimension).reshape(dimension, -1).T / (levels - 1)


def sweeps(settings: Floats, steps: int) -> Floats:
    """Each row of `settings` is a run, with time as one more input."""
    return np.array([[*run, time] for run in settings for time in np.linspace(0, 1, steps)])


def bowl(U: Floats) -> Floats:
    return np.sin(4 * U[:, 0]) + U[:, 1] ** 2


def decay(U: Floats) -> Floats:
    height, rate, time = 1 + U[:, 0], 1 + 2 * U[:, 1], U[:, 2]
    return height * np.exp(-rate * time) * np.cos(4 * time)


def oscillator(U: Floats) -> Floats:
    damping, frequency, time = 0.5 + 2.5 * U[:, 0], 6 + 6 * U[:, 1], U[:, 2]
    return np.exp(-damping * time) * np.cos(frequency * time)


def creased_waves(U: Floats) -> Floats:
    a, b = U.T
    return np.sin(9 * a) * np.cos(7 * b) + np.abs(a - 0.3)


def saddle(U: Floats) -> Floats:
    return U.sum(axis=1) + (2 * U[:, 0] - 1) * (2 * U[:, 1] - 1)


def park(U: Floats) -> Floats:
    a, b, c, d = U.T
    return np.exp(a + b) / 1.5 - d * np.sin(c) + c


def ishigami(U: Floats) -> Floats:
    a, b, c = np.pi * (2 * U.T - 1)
    return np.sin(a) + 7 * np.sin(b) ** 2 + c**4 * np.sin(a) / 10


def cantilever(U: Floats) -> Floats:
    """The displacement of a beam's tip."""
    low, high = [2, 2, 2.4e7, 300, 700], [4, 4, 3.4e7, 700, 1300]
    width, depth, modulus, sideways, down = qmc.scale(U, low, high).T
    return 4e6 * np.hypot(down / depth**2, sideways / width**2) / (modulus * width * depth)


def wing(U: Floats) -> Floats:
    """The weight of a light aircraft's wing."""
    low = [150, 220, 6, -10, 16, 0.5, 0.08, 2.5, 1700, 0.025]
    high = [200, 300, 10, 10, 45, 1, 0.18, 6, 2500, 0.08]
    inputs = qmc.scale(U, low, high)
    area, cosine = inputs[:, 0], np.cos(np.deg2rad(inputs[:, 3]))
    bases = np.column_stack([inputs[:, :3], cosine, inputs[:, 4:9]])
    powers = [0.758, 0.0035, 0.6, -0.9, 0.006, 0.04, -0.3, 0.49, 0.49]
    return 0.036 * 100**-0.3 * np.prod(bases**powers, axis=1) + area * inputs[:, 9]


def pipe_friction(X: Floats) -> Floats:
    """Laminar flow passing into Haaland's turbulent one, with a loss at the entrance."""
    reynolds, roughness, length = X.T
    haaland = 1 / (1.8 * np.log10(6.9 / reynolds + (roughness / 3.7) ** 1.11)) ** 2
    laminar_odds = (2300 / reynolds) ** 4
    return (haaland + laminar_odds * 64 / reynolds) / (1 + laminar_odds) * (1 + length**-0.7)


def time_steps(rng: Generator, steps: int = 1200) -> Draw:
    return drawn(rng, decay, sweeps(rng.random((20, 2)), steps), rng.uniform(0.1, 0.9, (_TESTS, 3)))


def optimiser_history(rng: Generator, late_runs: int = 400) -> Draw:
    late = rng.normal(0.6, 0.01, (late_runs, 2))
    return drawn(rng, creased_waves, np.concatenate([latin(rng, 30, 2), late]))


def rounded_copies(rng: Generator) -> Draw:
    draw = drawn(rng, bowl, latin(rng, 150, 2), noise=lambda U: np.full(len(U), 0.1))
    return draw._replace(X=np.concatenate([draw.X, draw.X.round(6)]), y=np.tile(draw.y, 2))


def one_at_a_time(rng: Generator) -> Draw:
    return drawn(rng, saddle, 0.5 + np.kron(np.eye(3), np.linspace(-0.5, 0.5, 20)[:, None]))


def empty_corner(rng: Generator, size: int = 500) -> Draw:
    X, Q = (rng.dirichlet([1, 1, 1], count)[:, :2] for count in (size, _TESTS))
    return drawn(rng, creased_waves, X, 1 - Q)


def decades(rng: Generator, size: int = 500) -> Draw:
    X, Q = (10 ** qmc.scale(latin(rng, n, 3), [3, -6, 0], [8, -1.5, 3]) for n in (size, _TESTS))
    return drawn(rng, pipe_friction, X, Q)


def noisy_replicates(rng: Generator) -> Draw:
    """Tested where the noise is greatest."""
    X, Q = latin(rng, 60, 2).repeat(10, axis=0), rng.uniform([0.8, 0], 1, (_TESTS, 2))
    return drawn(rng, bowl, X, Q, lambda U: 0.01 * 30 ** U[:, 0])


def holes(rng: Generator, side: int = 150) -> Draw:
    """A field with exponential covariance, by circulant embedding, tested in eight round gaps."""
    lags = np.abs(np.fft.fftfreq(4 * side, 1 / (4 * side))) / (side - 1)
    power = np.fft.rfft2(np.exp(-np.hypot.outer(lags, lags) / 0.3)).real
    white = np.fft.rfft2(rng.normal(size=(4 * side, 4 * side)))
    y = np.fft.irfft2(np.sqrt(np.maximum(power, 0)) * white)[:side, :side].ravel()
    X = factorial(side, 2)
    in_gap = np.any([np.hypot(*(X - centre).T) < 0.1 for centre in latin(rng, 8, 2)], axis=0)
    tested = rng.permutation(np.flatnonzero(in_gap))[:_TESTS]
    return Draw(X[~in_gap], y[~in_gap], X[tested], y[tested], y[tested])


def on_latin(f: Function, size: int, dimension: int) -> Callable[[Generator], Draw]:
    return lambda rng: drawn(rng, f, latin(rng, size, dimension))


# With the number of draws.
HARD_DESIGNS: dict[str, tuple[Callable[[Generator], Draw], int]] = {
    "20 runs of 1200 time steps": (time_steps, 2),
    "15 sweeps of 60 steps": (lambda rng: drawn(rng, oscillator, sweeps(latin(rng, 15, 2), 60)), 4),
    "An optimiser's history": (optimiser_history, 4),
    "Copies at six decimals": (rounded_copies, 2),
    "Park on a 5⁴ grid": (lambda rng: drawn(rng, park, factorial(5, 4)), 1),
    "Cantilever on a 4⁵ grid": (lambda rng: drawn(rng, cantilever, factorial(4, 5)), 1),
    "One input at a time": (one_at_a_time, 1),
    "An empty corner": (empty_corner, 2),
    "A rough field with holes": (holes, 2),
    "Cantilever 50": (on_latin(cantilever, 50, 5), 20),
    "Wing 100": (on_latin(wing, 100, 10), 5),
    "Ishigami 300": (on_latin(ishigami, 300, 3), 3),
    "Wing 2000": (on_latin(wing, 2000, 10), 1),
    "Borehole 4000": (on_latin(get_function("borehole"), 4000, 8), 1),
    "Inputs over decades": (decades, 2),
    "Replicates, where noisiest": (noisy_replicates, 3),
}
