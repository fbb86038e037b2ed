"""Noise that varies over the inputs. `learning/noise.py` estimates it."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, aligned_zeros
from ..kernels.dense import Factor, weighted_sums
from ..kernels.lanes import WIDTH
from ..settings import KERNELS
from .exact import in_panels

NOISE_KERNEL = "matern52"


@dataclass(frozen=True)
class NoiseField:
    """The log of the noise variance over its average: the mean of a GP, kept within `bounds`."""

    centres: Floats  # (count, d), in [0, 1]
    stretch: Floats  # (d,)
    alpha: Floats  # (count,)
    level: float
    bounds: tuple[float, float]

    def shares(self, unit: Floats) -> Floats:
        centres = in_panels(self.centres * self.stretch)
        family, nothing = KERNELS.index(NOISE_KERNEL), np.zeros((0, 0))
        factor = Factor(family, len(self.centres), centres, nothing, nothing.ravel())
        panels = in_panels(unit.reshape(-1, unit.shape[-1]) * self.stretch)
        sums = aligned_zeros(len(panels), WIDTH)
        weighted_sums(factor, self.alpha, panels, sums)
        logs = sums.ravel()[: unit.size // unit.shape[-1]].reshape(unit.shape[:-1])
        return np.exp(np.clip(self.level + logs, *self.bounds))
