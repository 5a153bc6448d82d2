"""Measured and modelled cleanliness side by side, for groups of a campaign's mirrors."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from dustplan.core.calibration.estimation import Estimate
from dustplan.core.calibration.exposure import Exposure
from dustplan.core.soiling.models import SoilingModel
from dustplan.core.soiling.uncertainty import Uncertainty
from dustplan.core.types import BoolArray, FloatArray, TimeArray

_CURVE_POINTS = 200


@dataclass(frozen=True)
class TiltRate:
    """Loss at 15° from the first to the last reading of each stretch, over the mirrors at one tilt."""

    tilt_deg: float
    measured_pp_per_day: float
    predicted_pp_per_day: float


@dataclass(frozen=True)
class Curve:
    """Mean cleanliness of the mirrors at one tilt, or facing one way. NaN where there is nothing to show.

    `band` is where 95 % of other campaigns at the same site would run in the same weather.
    """

    campaign: int
    tilt_deg: float | None
    facing: str | None
    mirrors: int
    reflectance: float  # of the mirrors at their first reading
    reading_times: TimeArray
    measured: FloatArray
    measured_sd: FloatArray  # between the mirrors, or between a lone mirror's spots
    times: TimeArray
    predicted: FloatArray
    band: tuple[FloatArray, FloatArray]


def rates_by_tilt(exposures: Sequence[Exposure], model: SoilingModel) -> tuple[TiltRate, ...]:
    """The daily loss that was measured and that the model gives, at each tilt (Anderson et al. 2023, table 1)."""
    stretches = []
    for one in exposures:
        days = (one.campaign.times - one.campaign.times[0]) / np.timedelta64(1, "D")
        changes = [-one.cleanliness, one.loss(model)[one.edge_of_reading], np.tile(days[:, None], one.base.shape[1])]
        reading, mirror = np.nonzero(one.compared)
        rows = pd.DataFrame(np.column_stack([one.since_base(change)[reading, mirror] for change in changes]))
        rows["tilt"] = one.campaign.usual_tilt_deg[mirror]
        stretches.append(rows.groupby([mirror, one.base[reading, mirror]]).last())
    sums = pd.concat(stretches).groupby("tilt").sum().reset_index().to_numpy()
    return tuple(
        TiltRate(float(tilt), float(100 * measured / days), float(100 * predicted / days))
        for tilt, measured, predicted, days in sums
    )


def _curve(
    one: Exposure,
    loss: FloatArray,
    doubt: Uncertainty,
    mirrors: BoolArray,
    number: int,
    tilt_deg: float | None,
    facing: str | None,
) -> Curve:
    used = one.base[:, mirrors] >= 0
    read_edges = one.edge_of_reading[used.any(axis=1)]
    edges = np.union1d(np.linspace(read_edges[0], read_edges[-1], _CURVE_POINTS).astype(int), read_edges)
    # Between readings a mirror stays in the stretch of the last one, until its very last.
    bases = pd.DataFrame(np.where(used, one.base[:, mirrors], np.nan)).ffill(limit_area="inside").fillna(-1)
    base = bases.to_numpy(dtype=int)[np.searchsorted(one.edge_of_reading, edges, side="right") - 1]
    start = np.where(base >= 0, np.take_along_axis(one.cleanliness[:, mirrors], base, axis=0), np.nan)
    drop = loss[edges][:, mirrors] - np.take_along_axis(loss[one.edge_of_reading][:, mirrors], base, axis=0)

    def mean_after(lost: FloatArray) -> FloatArray:
        return pd.DataFrame(np.maximum(start - lost, 0)).mean(axis=1).to_numpy()

    measured = pd.DataFrame(np.where(used, one.cleanliness[:, mirrors], np.nan))
    first = one.campaign.first_reflectance[mirrors]
    spots = pd.DataFrame(one.campaign.spot_sd[:, mirrors] / first).mean(axis=1)
    least, most = doubt.band(drop)
    return Curve(
        campaign=number,
        tilt_deg=tilt_deg,
        facing=facing,
        mirrors=int(mirrors.sum()),
        reflectance=float(first.mean()),
        reading_times=one.campaign.times,
        measured=measured.mean(axis=1).to_numpy(),
        measured_sd=measured.std(axis=1).fillna(spots).to_numpy(),
        times=one.edges[edges],
        predicted=mean_after(drop),
        band=(mean_after(most), mean_after(least)),
    )


def curves(one: Exposure, fitted: Estimate, number: int) -> list[Curve]:
    """One curve for each tilt, then one for each compass side that the mirrors' names give."""
    doubt, used = fitted.uncertainty, one.compared.any(axis=0)
    curve = partial(_curve, one, one.loss(fitted.model), doubt)
    tilts, sides = one.campaign.usual_tilt_deg, np.array(one.campaign.facing)
    found = [curve(used & (tilts == tilt), number, float(tilt), None) for tilt in np.unique(tilts[used])]
    named = dict.fromkeys(side for side in sides[used] if side)
    return found + [curve(used & (sides == side), number, None, side) for side in named]
