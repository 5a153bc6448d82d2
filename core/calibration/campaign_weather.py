"""The weather of a campaign that has none of its own, from other files."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from dustplan.core.readers.campaigns import Campaign
from dustplan.core.readers.doubts import Doubt
from dustplan.core.readers.record import Record


def _hourly(record: Record, clock_h: float | None, hours: pd.DatetimeIndex) -> pd.DataFrame:
    shift_h = 0 if clock_h is None or record.utc_offset_h is None else clock_h - record.utc_offset_h
    starts = pd.DatetimeIndex(record.starts) + pd.Timedelta(hours=shift_h)
    frame = pd.DataFrame(
        record.values | ({"dust": record.values["dust"] * record.dust_factor} if record.dust_kind else {}), starts
    )
    if record.step_s >= 3600:
        middles = hours + pd.Timedelta(minutes=30)
        return frame.reindex(middles, method="ffill", tolerance=pd.Timedelta(seconds=record.step_s - 1)).set_axis(hours)
    return frame.groupby((starts + pd.Timedelta(seconds=record.step_s / 2)).floor("h")).mean().reindex(hours)


def with_weather(campaign: Campaign, records: Sequence[Record], site_clock_h: float | None) -> Campaign:
    """Each quantity comes from the first file that has it on the campaign's own dates."""
    if campaign.weather or not records:
        return campaign
    first, last = pd.DatetimeIndex(campaign.times[[0, -1]])
    hours = pd.date_range(first.normalize(), last.normalize() + pd.Timedelta(days=1), freq="h", inclusive="left")
    clock_h = site_clock_h if campaign.utc_offset_h is None else campaign.utc_offset_h
    taken: dict[str, tuple[Record, pd.Series[float]]] = {}
    for record in records:
        for key, values in _hourly(record, clock_h, hours).items():
            if key != "dni" and values[first:last].notna().mean() > 0.5:
                taken.setdefault(str(key), (record, values))
    if not taken:
        doubt = Doubt(
            f"{campaign.file}: no weather file covers its dates, so only a constant rate can be fitted to it."
        )
        return replace(campaign, doubts=(*campaign.doubts, doubt))
    sources = list({id(record): record for record, _ in taken.values()}.values())
    frame = pd.DataFrame({key: values for key, (_, values) in taken.items()}).dropna(how="all")
    weather = Record(
        file=", ".join(record.file for record in sources),
        starts=frame.index.to_numpy().astype("datetime64[s]"),
        step_s=3600,
        values={key: np.asarray(frame[key]) for key in taken},
        dust_kind=taken["dust"][0].dust_kind if "dust" in taken else None,
    )
    blocking = [doubt for record in sources for doubt in record.doubts if doubt.blocking]
    return replace(
        campaign,
        weather=weather,
        doubts=(*campaign.doubts, *blocking, Doubt(f"{campaign.file} takes its weather from {weather.file}.")),
    )
