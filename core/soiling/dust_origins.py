"""Which way the dust comes from, and how large it is."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dustplan.core.readers.record import Record
from dustplan.core.soiling.dust import band_shares, largest_um
from dustplan.core.soiling.models import SoilingModel
from dustplan.core.types import FloatArray

POINTS = ("N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW")
WIND_BANDS_M_S = (2.0, 4.0, 6.0)  # the speeds that divide one band from the next
_ASSUMED_KINDS = ("PM1", "PM2.5", "PM10", "TSP")


@dataclass(frozen=True)
class Rose:
    """Wind and dust by the compass point that the wind blows from, in the order of `POINTS`.

    Attributes
    ----------
    time_share : array, shape (bands of speed, points)
        The share of the time that the wind spends in each band and point. The whole array sums to 1.
    dust_ug_m3 : array, shape (points,)
        The mean dust concentration [µg/m³]. It is NaN for a point with no dust readings.
    """

    time_share: FloatArray
    dust_ug_m3: FloatArray


@dataclass(frozen=True)
class SizeBands:
    """The share of the dust's mass that lies between each kind and the one before it.

    Attributes
    ----------
    kinds : tuple of str
        The kind at the top of each band, finest first.
    measured : array or None
        The shares that the logger's channels give. It is None unless there are several channels.
    modelled : array
        The shares in the model's size distribution.
    """

    kinds: tuple[str, ...]
    measured: FloatArray | None
    modelled: FloatArray


def _wind_rows(record: Record) -> FloatArray:
    """Tabulate the intervals whose wind is known: direction, speed, dust (NaN if missing) and length in seconds."""
    if record.wind_from_deg is None or "wind" not in record.values:
        return np.empty((0, 4))
    wind_m_s = record.values["wind"]
    dust_ug_m3 = record.dust_factor * record.values.get("dust", np.nan)
    rows = np.column_stack(np.broadcast_arrays(record.wind_from_deg, wind_m_s, dust_ug_m3, record.step_s))
    return np.asarray(rows[np.isfinite(record.wind_from_deg) & np.isfinite(wind_m_s)])


def rose(records: Sequence[Record]) -> Rose | None:
    """Sort the wind and the dust by the direction that the wind blows from.

    Parameters
    ----------
    records : sequence of Record
        The weather. Only records with both the wind's speed and its direction count.

    Returns
    -------
    Rose or None
        The rose, or None if no interval has both a speed and a direction.
    """
    tables = [_wind_rows(record) for record in records]
    if not any(len(table) for table in tables):
        return None
    from_deg, wind_m_s, dust_ug_m3, seconds = np.vstack(tables).T

    points = len(POINTS)
    bands = len(WIND_BANDS_M_S) + 1
    point = np.round(from_deg / (360 / points)).astype(int) % points
    band = np.digitize(wind_m_s, WIND_BANDS_M_S)
    time_share = np.bincount(points * band + point, weights=seconds / seconds.sum(), minlength=bands * points)

    has_dust = np.isfinite(dust_ug_m3)
    dose = np.bincount(point[has_dust], weights=(seconds * dust_ug_m3)[has_dust], minlength=points)
    sampled_s = np.bincount(point[has_dust], weights=seconds[has_dust], minlength=points)
    return Rose(
        time_share=time_share.reshape(bands, points).astype(float),
        dust_ug_m3=dose / np.where(sampled_s > 0, sampled_s, np.nan),
    )


def size_bands(records: Sequence[Record], model: SoilingModel) -> SizeBands:
    """Divide the dust's mass into bands of size, as the logger measured it and as the model takes it.

    Parameters
    ----------
    records : sequence of Record
        The weather. Where it has several dust channels, they set the bands.
    model : SoilingModel
        Gives the modelled size distribution.

    Returns
    -------
    SizeBands
        With fewer than two channels, the bands end at PM1, PM2.5, PM10 and TSP, and none is measured.

    Examples
    --------
    >>> bands = size_bands([], SoilingModel({"semi-physical": 6.0}))
    >>> bands.kinds, bands.measured
    (('PM1', 'PM2.5', 'PM10', 'TSP'), None)
    """
    means_ug_m3 = channel_means_ug_m3(records)
    kinds: tuple[str, ...] = _ASSUMED_KINDS
    measured = None
    if len(means_ug_m3) > 1:
        kinds = tuple(means_ug_m3)
        # A coarser channel includes the finer ones, so it cannot hold less than they do.
        totals_ug_m3 = np.maximum.accumulate(list(means_ug_m3.values()))
        measured = np.diff(totals_ug_m3, prepend=0) / totals_ug_m3[-1]
    modelled = np.diff(band_shares(model.sizes, kinds), prepend=0)
    return SizeBands(kinds, measured, modelled)


def channel_means_ug_m3(records: Sequence[Record]) -> dict[str, float]:
    """Average each dust channel, over the records that have the most channels.

    Parameters
    ----------
    records : sequence of Record
        The weather. Only the times at which every channel has a value count.

    Returns
    -------
    dict of str to float
        The mean concentration of each kind, finest first, with the dust factor applied [µg/m³].
        It is empty if there are no channels, or if they read only zero.
    """
    most_channels = max((record.dust_channels.keys() for record in records), key=len, default=())
    kinds = sorted(most_channels, key=largest_um)
    if not kinds:
        return {}
    tables = [
        record.dust_factor * np.column_stack([record.dust_channels[kind] for kind in kinds])
        for record in records
        if record.dust_channels.keys() == set(kinds)
    ]
    rows = np.vstack(tables)
    complete_rows = rows[np.isfinite(rows).all(axis=1)]
    if not complete_rows.any():
        return {}
    return dict(zip(kinds, complete_rows.mean(axis=0).tolist(), strict=True))
