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
TINY = 1e-300  # keeps a divisor above zero

_INTERVALS_AT_ONCE = 4000  # bounds the memory that the covariance takes
_NOISE_RATIOS = np.concatenate([[0], np.logspace(-3, 10, 261)])  # of deposition to reading variance, to be tried
_FEWEST_TO_JUDGE_READINGS = 3  # fewer drops cannot show that readings are better than was guessed
_LEAST_READING_FACTOR = 1e-8


@dataclass(frozen=True)
class NoiseFit:
    """The multiple of a prediction that fits one campaign best, and the noise about it.

    Attributes
    ----------
    scale : float
        The likeliest multiple.
    scale_se : float
        Its standard error.
    noise : float
        The deposition noise, in cleanliness per √day and unit of load.
    reading_variance : float
        The mean variance of a reading, in cleanliness squared.
    """

    scale: float
    scale_se: float
    noise: float
    reading_variance: float


@dataclass(frozen=True)
class _Rotation:
    """Axes along which the drops are independent, and on each of which the readings' variance is 1."""

    axes: FloatArray  # drops × axes
    deposition_variances: FloatArray  # on each axis, for a deposition noise of 1


class Likelihood:
    """The likelihood of a campaign's drops in cleanliness.

    The drops are rotated so that they are independent whatever the two noises, which makes each trial cheap.

    Parameters
    ----------
    exposure : Exposure
        The campaign.
    unit_noise_sd : array, shape (intervals, mirrors)
        From `Exposure.unit_noise_sd`.

    Attributes
    ----------
    intervals : int
        How many of the reading times end a drop that is used.
    """

    def __init__(self, exposure: Exposure, unit_noise_sd: FloatArray) -> None:
        self._exposure = exposure
        self._unit_noise_sd = unit_noise_sd
        reading, mirror = np.nonzero(exposure.compared)
        evenly_spaced = np.linspace(0, len(reading) - 1, min(len(reading), MOST_READINGS))
        self._used_drops = np.unique(evenly_spaced.round().astype(int))
        self._reading = reading[self._used_drops]
        self._mirror = mirror[self._used_drops]
        self._base = exposure.base[self._reading, self._mirror]
        self.intervals = len(np.unique(self._reading))

    def _deposition_covariance(self) -> FloatArray:
        """Compute the covariance of the drops for a deposition noise of 1, from the intervals that they share."""
        first_edge = self._exposure.edge_of_reading[self._base, None]
        last_edge = self._exposure.edge_of_reading[self._reading, None]
        drops = len(self._used_drops)
        interval_count = len(self._unit_noise_sd)
        covariance = np.zeros((drops, drops))
        for start in range(0, interval_count, _INTERVALS_AT_ONCE):
            intervals = np.arange(start, min(start + _INTERVALS_AT_ONCE, interval_count))
            is_within_drop = (intervals >= first_edge) & (intervals < last_edge)
            noise_sd = self._unit_noise_sd[intervals][:, self._mirror].T * is_within_drop  # drops × intervals
            covariance += noise_sd @ noise_sd.T
        return covariance

    def _reading_covariance(self) -> FloatArray:
        """Compute the covariance of the drops that comes from the errors of their first and last readings."""
        variance = self._exposure.reading_variance
        same_mirror = self._mirror[:, None] == self._mirror
        same_base = self._base[:, None] == self._base
        from_base = (same_mirror & same_base) * variance[self._base, self._mirror]
        return np.asarray(from_base + np.diag(variance[self._reading, self._mirror]))

    @cached_property
    def _rotation(self) -> _Rotation:
        eigenvalues, axes = scipy.linalg.eigh(self._deposition_covariance(), self._reading_covariance())
        return _Rotation(axes=axes, deposition_variances=np.maximum(eigenvalues, 0))

    def _rotated(self, drops: FloatArray) -> FloatArray:
        return np.asarray(drops[self._used_drops] @ self._rotation.axes)

    def _least_reading_factor(self) -> float:
        if self._exposure.has_spot_sd or len(self._used_drops) < _FEWEST_TO_JUDGE_READINGS:
            return 1.0
        return _LEAST_READING_FACTOR

    def fit_noise(self, measured: FloatArray, predicted: FloatArray) -> NoiseFit:
        """Maximise the likelihood over the scale, the deposition noise and a factor on the readings' variance.

        Mirrors differ by more than their spots do, so that factor may exceed 1. It is not below 1 where the spots'
        deviation is known.

        Parameters
        ----------
        measured : array, shape (compared readings,)
            The drops in cleanliness that were read.
        predicted : array, shape (compared readings,)
            The drops that a model gives, which the scale multiplies.

        Returns
        -------
        NoiseFit
            The likeliest values.
        """
        measured = self._rotated(measured)
        predicted = self._rotated(predicted)
        drops = len(measured)
        deposition_variances = self._rotation.deposition_variances

        # Given the ratio of the two noises, the best scale and factor have a closed form. Each row tries one ratio.
        ratios = _NOISE_RATIOS / max(deposition_variances.max(), TINY)
        relative_variances = 1 + ratios[:, None] * deposition_variances
        information = np.maximum((predicted**2 / relative_variances).sum(axis=1), TINY)
        scales = (predicted * measured / relative_variances).sum(axis=1) / information
        misfit = ((measured - scales[:, None] * predicted) ** 2 / relative_variances).sum(axis=1)
        reading_factors = np.maximum(misfit / drops, self._least_reading_factor())
        log_determinant = np.log(relative_variances).sum(axis=1) + drops * np.log(reading_factors)
        deviance = log_determinant + misfit / reading_factors
        best = int(np.argmin(deviance))

        # A week cannot pin the noise down, and often puts it at 0. So the error is averaged over all its values.
        relative_likelihood = np.exp((deviance[best] - deviance) / 2)
        odds = relative_likelihood * np.sqrt(ratios) * reading_factors / np.sqrt(information)
        squared_errors = reading_factors / information + (scales - scales[best]) ** 2
        scale_variance = np.average(squared_errors, weights=odds + TINY)
        return NoiseFit(
            scale=float(scales[best]),
            scale_se=float(np.sqrt(scale_variance)),
            noise=float(np.sqrt(ratios[best] * reading_factors[best])),
            reading_variance=float(reading_factors[best] * self._exposure.reading_variance.mean()),
        )
