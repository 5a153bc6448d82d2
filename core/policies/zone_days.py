"""Each zone's day in two numbers, which is all that a policy decides on."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from dustplan.core.policies.hour_by_hour import WashedYear
from dustplan.core.types import FloatArray
from dustplan.core.year import DAYS

_SMOOTHING_DAYS = 45


@dataclass(frozen=True)
class ZoneDays:
    """How fast each zone of one array soils on each day, and what its dust costs.

    Attributes
    ----------
    gain : array, shape (365, zones)
        The share of the mirror that the day's dust covers.
    lost_mwh : array, shape (365, zones)
        The sunlight lost in the day per unit of covered area, in MWh.
    left_by_rain : array, shape (365,)
        The share of the dust that rain leaves at the day's end.
    """

    gain: FloatArray
    lost_mwh: FloatArray
    left_by_rain: FloatArray


def zone_days(year: WashedYear, worth: FloatArray | None = None) -> ZoneDays:
    """Reduce a year of hours × sectors to days × zones.

    Parameters
    ----------
    year : WashedYear
        One weather year. A sector counts in its zone by the sunlight that dust on it would take.
    worth : array, shape (8760,), optional
        Weights that move the lost sunlight towards the hours in which it costs most. The year's total stays.

    Returns
    -------
    ZoneDays
    """
    field = year.field
    zones = field.zones
    sector_weights = (field.absorbed_m2 * field.geometry).sum(axis=0).reshape(zones, -1) + 1e-12
    covered_by_sector = np.vstack([year.at_washes, year.at_end]).reshape(DAYS + 1, zones, -1)
    covered = (covered_by_sector * sector_weights).sum(axis=2) / sector_weights.sum(axis=1)

    covered_before_rain = covered[1:] / np.maximum(year.left_by_rain, 1e-9)[:, None]
    # Where rain took everything, what had gathered that day no longer matters.
    gain = np.maximum(covered_before_rain - covered[:-1], 0) * (year.left_by_rain > 0)[:, None]

    per_dust_mw = year.per_dust_mw
    if worth is not None:
        weighted_mw = per_dust_mw * worth[field.hours, None]
        per_dust_mw = weighted_mw * per_dust_mw.sum(dtype=float) / max(weighted_mw.sum(), 1e-30)
    lost_mwh = field.sum_by_day(per_dust_mw).reshape(DAYS, zones, -1).sum(axis=2, dtype=float)
    return ZoneDays(gain, lost_mwh, year.left_by_rain)


def smoothed_mean(yearly_values: list[FloatArray]) -> FloatArray:
    """Average tables whose first axis is the days over the years, and then over a moving window of days."""
    mean_year = np.mean(yearly_values, axis=0)
    smoothed = scipy.ndimage.uniform_filter1d(mean_year, _SMOOTHING_DAYS, axis=0, mode="wrap")
    return np.asarray(smoothed.clip(0))


def climate_of(years: Sequence[ZoneDays]) -> ZoneDays:
    """Find what is usual at each time of year.

    Parameters
    ----------
    years : sequence of ZoneDays
        The years to learn from.

    Returns
    -------
    ZoneDays
        Their mean, smoothed over 45 days, and with no rain.
    """
    return ZoneDays(
        gain=smoothed_mean([year.gain for year in years]),
        lost_mwh=smoothed_mean([year.lost_mwh for year in years]),
        left_by_rain=np.ones(DAYS),
    )
