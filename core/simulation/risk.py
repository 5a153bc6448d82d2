"""How sure is the plan? Its cost over the weather years and over the soiling rates that the fit leaves open."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from dustplan.core.simulation.run import Simulation
from dustplan.core.types import BoolArray, FloatArray

_RATES = 200  # equally likely, so nothing here is random


@dataclass(frozen=True)
class Risk:
    """Of one plan. A year costs less than `p50` one time in two, and less than `p90` nine times in ten.

    `regret` is what the plan is expected to cost a year more than the best one for the true rate.
    """

    p10: float
    p50: float
    p90: float
    regret: float
    chance_best: dict[int, float]  # that each number of crews is the best for the true rate
    costs: FloatArray  # 99 percentiles


def risk_of(simulation: Simulation, washing: FloatArray, allowed: BoolArray, margin_per_mwh: float, plan: int) -> Risk:
    """`washing` is every plan's cleaning cost, and `plan` the place of the one asked about."""
    factors = simulation.basis.soiling.uncertainty.factor(
        np.array([NormalDist().inv_cdf((at + 0.5) / _RATES) for at in range(_RATES)])
    )
    surface, own, means = simulation.surface, [], []
    for factor in factors:
        costs = washing + margin_per_mwh * (surface.clean_mwh[:, None] - simulation.soiled_mwh(factor))
        own.append(costs[:, plan].copy())
        means.append(np.where(allowed, costs.mean(axis=0), np.inf))
    percentiles, winners = np.percentile(own, np.arange(1, 100)), surface.crews[np.argmin(means, axis=1)]
    return Risk(
        p10=float(percentiles[9]),
        p50=float(percentiles[49]),
        p90=float(percentiles[89]),
        regret=max(float(np.mean(own) - np.min(means, axis=1).mean()), 0.0),
        chance_best={int(crews): float(np.mean(winners == crews)) for crews in np.unique(surface.crews)},
        costs=percentiles,
    )
