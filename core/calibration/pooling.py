"""One scale on a prediction from those of several campaigns, each of which may run fast or slow as a whole."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dustplan.core.calibration.likelihood import TINY, NoiseFit
from dustplan.core.soiling.uncertainty import CAMPAIGN_SPREAD


@dataclass(frozen=True)
class PooledScale:
    """The multiple of a prediction that several campaigns have in common.

    Attributes
    ----------
    scale : float
        The likeliest multiple.
    scale_se : float
        Its standard error, which includes the campaigns' disagreement.
    """

    scale: float
    scale_se: float


def _disagreement(noise_fits: Sequence[NoiseFit]) -> float:
    """Estimate the variance between the scales that their own errors do not explain (DerSimonian and Laird)."""
    if len(noise_fits) < 2:
        return 0.0
    scales, weights = np.array([(fit.scale, fit.scale_se**-2) for fit in noise_fits]).T
    weighted_squares = weights @ (scales - np.average(scales, weights=weights)) ** 2
    expected_by_chance = len(noise_fits) - 1
    excess = max(weighted_squares - expected_by_chance, 0)
    effective_weight = weights @ (1 - weights / weights.sum())
    return float(excess / max(effective_weight, TINY))


def pool_scales(noise_fits: Sequence[NoiseFit]) -> PooledScale:
    """Average the campaigns' scales, each weighted by its own error and the usual spread between campaigns.

    Parameters
    ----------
    noise_fits : sequence of NoiseFit
        One for each campaign.

    Returns
    -------
    PooledScale
        The likeliest common scale and its standard error.

    Examples
    --------
    >>> slow = NoiseFit(scale=0.8, scale_se=0.05, noise=0, reading_variance=0)
    >>> fast = NoiseFit(scale=1.2, scale_se=0.05, noise=0, reading_variance=0)
    >>> pooled = pool_scales([slow, fast])
    >>> round(pooled.scale, 2), round(pooled.scale_se, 2)
    (1.0, 0.2)
    """
    scales = [fit.scale for fit in noise_fits]
    variances = np.array([fit.scale_se**2 for fit in noise_fits])
    weights = 1 / (variances + CAMPAIGN_SPREAD**2)
    weights /= weights.sum()
    pooled_variance = weights**2 @ (variances + _disagreement(noise_fits))
    return PooledScale(scale=float(weights @ scales), scale_se=float(np.sqrt(pooled_variance)))
