"""The surface at another soiling rate, read off between the rates that were simulated. It needs no new run."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from dustplan.core.cleaning.surface import Dirt, Surface
from dustplan.core.types import FloatArray

_POINTS_OF_A_CUBIC = 4


def _weights(known: Sequence[float], factor: float) -> dict[float, float]:
    """Weigh the losses at the `known` multiples of the rate, which rise, so that they add up to that at `factor`.

    The loss ÷ the rate changes slowly, so a cubic in the logarithm of the rate follows it. Below the lowest rate the
    loss goes straight to zero, and beyond the highest it goes straight on.
    """
    if factor <= known[0]:
        return {known[0]: factor / known[0]}
    if factor >= known[-1]:
        beyond = (factor - known[-1]) / (known[-1] - known[-2])
        return {known[-2]: -beyond, known[-1]: 1 + beyond}
    nearest = sorted(known, key=lambda rate: abs(np.log(rate / factor)))[:_POINTS_OF_A_CUBIC]
    weights = {}
    for rate in nearest:
        lagrange = np.prod([np.log(factor / other) / np.log(rate / other) for other in nearest if other != rate])
        weights[rate] = float(lagrange) * factor / rate
    return weights


def _loss_at(losses: Mapping[float, FloatArray], factor: float) -> FloatArray:
    known = sorted(losses)
    loss = np.asarray(sum(weight * losses[rate] for rate, weight in _weights(known, factor).items()))
    # A cubic overshoots where the loss levels off, so hold it between its neighbours.
    least = [losses[rate] for rate in known if rate <= factor]
    most = [losses[rate] for rate in known if rate >= factor]
    return np.asarray(np.clip(loss, least[-1] if least else 0, most[0] if most else np.inf))


def _dirt_at(dirt: Mapping[float, Dirt], factor: float) -> Dirt:
    return Dirt(
        mean=np.minimum(_loss_at({rate: known.mean for rate, known in dirt.items()}, factor), 1),
        daily=np.minimum(_loss_at({rate: known.daily for rate, known in dirt.items()}, factor), 1),
        worst=_loss_at({rate: known.worst for rate, known in dirt.items()}, factor),
    )


def surface_at(surface: Surface, factor: float, other_rates: Sequence[float] = ()) -> Surface:
    """Make the surface that a simulation at `factor` times the soiling rate would give.

    Parameters
    ----------
    surface
        Simulated at several rates, each at most twice the one before.
    factor
        The multiple of its soiling rate. Within the simulated rates, the best plan's cost is good to 0.5 %.
    other_rates
        Multiples of the new rate that the new surface is to hold as well.
    """
    return replace(
        surface,
        simulated_soiling_mwh={
            rate: _loss_at(surface.simulated_soiling_mwh, factor * rate) for rate in (1.0, *other_rates)
        },
        simulated_crowded_soiling_mwh=factor * surface.simulated_crowded_soiling_mwh,
        simulated_dirt={1.0: _dirt_at(surface.simulated_dirt, factor)},
    )


def following(side_case: Surface, surface: Surface, factor: float) -> Surface:
    """Take a side case, which was simulated at one rate only, to `factor` times that rate.

    Its loss is taken to grow as that of `surface`, the main case, does.
    """
    before_mwh = surface.simulated_soiling_mwh[1].sum(axis=0)
    after_mwh = _loss_at(surface.simulated_soiling_mwh, factor).sum(axis=0)
    growth = np.divide(after_mwh, before_mwh, out=np.full_like(after_mwh, factor), where=before_mwh > 0)
    # Where frost closes days, the side case has fewer numbers of washes.
    at_its_washes = np.array([np.interp(side_case.simulated, surface.simulated, year) for year in growth])
    return replace(
        side_case,
        simulated_soiling_mwh={1.0: at_its_washes * side_case.simulated_soiling_mwh[1]},
        simulated_crowded_soiling_mwh=factor * side_case.simulated_crowded_soiling_mwh,
    )
