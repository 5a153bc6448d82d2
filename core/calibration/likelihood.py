"""The likelihood of one campaign's readings (Picotti et al. 2023, with their covariance).

A drop since the start of a stretch is normal. Mirrors on one rig share the deposition noise, and the drops of one
stretch share the error of its first reading. Treating them as independent would make every interval too narrow.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from dustplan.core.calibration.exposure import Exposure
from dustplan.core.types import FloatArray

MOST_READINGS = 1200  # the work grows as the cube, so a longer campaign is thinned evenly
_EDGES_AT_ONCE = 4000
_RATIOS = np.concatenate([[0], np.logspace(-3, 10, 261)])


@dataclass(frozen=True)
class NoiseFit:
    """The multiple of a prediction that fits best, its standard error, and the noise about it."""

    scale: float
    scale_se: float
    noise: float  # per √day and unit of load
    reading_variance: float


class Likelihood:
    """Rotates the drops so that they are independent whatever the two noises, which makes each trial cheap."""

    def __init__(self, exposure: Exposure, shocks: FloatArray) -> None:
        self._exposure, self._shocks = exposure, shocks
        count = int(exposure.compared.sum())
        self._kept = np.unique(np.linspace(0, count - 1, min(count, MOST_READINGS)).round().astype(int))
        self._reading, self._mirror = (index[self._kept] for index in np.nonzero(exposure.compared))
        self._base = exposure.base[self._reading, self._mirror]
        self.intervals = len(np.unique(self._reading))

    def _deposition_covariance(self) -> FloatArray:
        first, end = (self._exposure.edge_of_reading[rows, None] for rows in (self._base, self._reading))
        total = np.zeros((len(first), len(first)))
        for start in range(0, len(self._shocks), _EDGES_AT_ONCE):
            edges = np.arange(start, min(start + _EDGES_AT_ONCE, len(self._shocks)))
            felt = self._shocks[edges][:, self._mirror].T * ((edges >= first) & (edges < end))
            total += felt @ felt.T
        return total

    @cached_property
    def _rotation(self) -> tuple[FloatArray, FloatArray]:
        variance, mirror, base = self._exposure.reading_variance, self._mirror, self._base
        same_stretch = (mirror[:, None] == mirror) & (base[:, None] == base)
        readings = same_stretch * variance[base, mirror] + np.diag(variance[self._reading, mirror])
        strengths, axes = scipy.linalg.eigh(self._deposition_covariance(), readings)
        return np.maximum(strengths, 0), axes

    def rotated(self, drops: FloatArray) -> FloatArray:
        return np.asarray(drops[self._kept] @ self._rotation[1])

    def fit_noise(self, measured: FloatArray, predicted: FloatArray) -> NoiseFit:
        """Maximum likelihood over the scale, the deposition noise and a factor on the readings' variance.

        Mirrors differ by more than their spots do, so that factor may exceed 1. It is not below 1 where the spots'
        deviation is known.
        """
        strengths, y, u = self._rotation[0], self.rotated(measured), self.rotated(predicted)
        ratios = _RATIOS / max(strengths.max(), 1e-300)
        shapes = 1 + ratios[:, None] * strengths
        information = np.maximum((u**2 / shapes).sum(axis=1), 1e-300)
        scales = (u * y / shapes).sum(axis=1) / information
        misfit = ((y - scales[:, None] * u) ** 2 / shapes).sum(axis=1)
        least = 1.0 if self._exposure.has_spot_sd or len(y) < 3 else 1e-8
        factors = np.maximum(misfit / len(y), least)
        deviance = np.log(shapes).sum(axis=1) + len(y) * np.log(factors) + misfit / factors
        best = int(np.argmin(deviance))
        # A week cannot pin the noise down, and often puts it at 0. So the error is averaged over all its values.
        odds = np.exp((deviance[best] - deviance) / 2) * np.sqrt(ratios) * factors / np.sqrt(information)
        variance = np.average(factors / information + (scales - scales[best]) ** 2, weights=odds + 1e-300)
        return NoiseFit(
            scale=float(scales[best]),
            scale_se=float(np.sqrt(variance)),
            noise=float(np.sqrt(ratios[best] * factors[best])),
            reading_variance=float(factors[best] * self._exposure.reading_variance.mean()),
        )
