"""Noise that varies over the inputs."""

from collections.abc import Mapping
from typing import Annotated

import numpy as np

from ..arrays import Floats
from ..kernels.panels import kernel_sums
from ..settings import KERNELS
from .parts import Array, Within, part, require

_A_LOG = Within(-100, 100)


@part
class NoiseField:
    """The log of the noise variance over its average: the mean of a GP, within bounds."""

    kernel: str
    centres: Annotated[Floats, Array("noise centres", "axes")]  # in [0, 1]
    stretch: Annotated[Floats, Array("axes")]
    alpha: Annotated[Floats, Array("noise centres")]
    level: float
    lowest: Annotated[float, _A_LOG]
    highest: Annotated[float, _A_LOG]

    def check(self, lengths: Mapping[str, int]) -> None:
        require(self.kernel in KERNELS, "the kernel of its noise is not known")

    def shares(self, unit: Floats) -> Floats:
        points = unit.reshape(-1, unit.shape[-1]) * self.stretch
        logs = self.level + kernel_sums(
            self.centres * self.stretch, self.alpha, self.kernel, points
        )
        return np.exp(np.clip(logs, self.lowest, self.highest)).reshape(unit.shape[:-1])
