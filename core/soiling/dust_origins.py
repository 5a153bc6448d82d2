"""Which way the dust comes from, and how large it is."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dustplan.core.readers.record import Record
from dustplan.core.soiling.dust import band_shares, largest_um
from dustplan.core.soiling.models import SoilingModel
from dustplan.core.types import FloatArray

POINTS = ("N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW")
WIND_BANDS_M_S = (2.0, 4.0, 6.0)
_ASSUMED_KINDS = ("PM1", "PM2.5", "PM10", "TSP")


@dataclass(frozen=True)
class Rose:
    """By the point that the wind blows from."""

    time_share: FloatArray  # bands of speed × points
    dust_ug_m3: FloatArray  # NaN where there is none


@dataclass(frozen=True)
class SizeBands:
    """The share of the mass between each kind and the one before it."""

    kinds: tuple[str, ...]
    measured: FloatArray | None
    modelled: FloatArray


def rose(records: Sequence[Record]) -> Rose | None:
    """From the records that have the wind's speed and direction."""
    tables = [
        np.column_stack(
            np.broadcast_arrays(
                own.wind_from_deg, own.values["wind"], own.dust_factor * own.values.get("dust", np.nan), own.step_s
            )
        )
        for own in records
        if own.wind_from_deg is not None and "wind" in own.values
    ]
    rows = np.vstack(tables) if tables else np.empty((0, 4))
    from_deg, wind_m_s, dust, seconds = rows[np.isfinite(rows[:, :2]).all(axis=1)].T
    if not len(from_deg):
        return None
    point, known = np.round(from_deg / 22.5).astype(int) % 16, np.isfinite(dust)
    shares = np.bincount(16 * np.digitize(wind_m_s, WIND_BANDS_M_S) + point, seconds / seconds.sum(), 64)
    dose, time = (np.bincount(point[known], (seconds * weight)[known], 16) for weight in (dust, 1))
    return Rose(shares.reshape(4, 16).astype(float), dose / np.where(time > 0, time, np.nan))


def size_bands(records: Sequence[Record], model: SoilingModel) -> SizeBands:
    """As the logger's channels have it, where there are several, and as the model takes it."""
    means = channel_means_ug_m3(records)
    kinds, totals = (
        (tuple(means), np.maximum.accumulate(list(means.values()))) if len(means) > 1 else (_ASSUMED_KINDS, None)
    )
    measured = None if totals is None else np.diff(totals, prepend=0) / totals[-1]
    return SizeBands(kinds, measured, np.diff(band_shares(model.sizes, kinds), prepend=0))


def channel_means_ug_m3(records: Sequence[Record]) -> dict[str, float]:
    """The mean of each dust channel, finest first, from the records that have the most of them."""
    kinds = sorted(max((record.dust_channels.keys() for record in records), key=len, default=()), key=largest_um)
    tables = [
        record.dust_factor * np.column_stack([record.dust_channels[kind] for kind in kinds])
        for record in records
        if kinds and record.dust_channels.keys() == set(kinds)
    ]
    whole = np.vstack(tables)[np.isfinite(np.vstack(tables)).all(axis=1)] if tables else np.empty(0)
    return dict(zip(kinds, whole.mean(axis=0).tolist(), strict=True)) if whole.any() else {}
