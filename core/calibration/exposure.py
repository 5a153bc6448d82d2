"""A campaign made ready for fitting: weather and tilt on one time line, and which readings to compare."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from dustplan.core.readers.campaigns import Campaign
from dustplan.core.readers.quantities import TITLES
from dustplan.core.readers.record import Record
from dustplan.core.site.model import ModelName
from dustplan.core.soiling.loss import is_cleaning_rain, orientation, reading_factor
from dustplan.core.soiling.models import Rate, SoilingModel, noise_weight
from dustplan.core.types import BoolArray, FloatArray, IntArray, TimeArray

GRACE = np.timedelta64(1, "h")  # the weather's first and last values hold this long
LONG_GAP_H = 3
GUESSED_READING_SD = 1e-3  # only a scale: the fit finds the true one
WASH_RISE = 0.01  # a wash lifts cleanliness by at least this,
WASH_RECOVERY = 0.7  # and by this share of what the mirror had lost


@dataclass(frozen=True)
class Exposure:
    """Everything between two neighbouring `edges` is constant, so integrals do not depend on a time step.

    `cleanliness` is readings × mirrors, each mirror divided by its first reading. `base` is the reading that
    starts each one's stretch, or −1 where it is not used.
    """

    campaign: Campaign
    edges: TimeArray
    weather: dict[str, FloatArray]
    tilts_deg: FloatArray
    edge_of_reading: IntArray
    cleanliness: FloatArray
    base: IntArray
    notes: tuple[str, ...]

    @property
    def dust_kind(self) -> str | None:
        return self.campaign.weather.dust_kind if self.campaign.weather else None

    @property
    def has_spot_sd(self) -> bool:
        return bool(np.nansum(self.campaign.spot_sd))

    @property
    def reading_variance(self) -> FloatArray:
        """Of each reading's mean, in cleanliness. Spots that happen to agree do not make a reading exact."""
        sd = self.campaign.spot_sd / self.campaign.first_reflectance
        if not self.has_spot_sd:
            return np.full(sd.shape, GUESSED_READING_SD**2)
        usual = np.median(sd[sd > 0])
        return np.asarray(np.maximum(np.nan_to_num(sd, nan=usual), usual / 3) ** 2 / self.campaign.spots)

    @property
    def compared(self) -> BoolArray:
        """The readings that say something about soiling: those after the start of a stretch."""
        return (self.base >= 0) & (self.base < np.arange(len(self.base))[:, None])

    def since_base(self, at_readings: FloatArray) -> FloatArray:
        """The change of a readings × mirrors array since the start of each stretch."""
        return at_readings - np.take_along_axis(at_readings, np.maximum(self.base, 0), axis=0)

    def weights_h(self, model: SoilingModel) -> tuple[FloatArray, FloatArray]:
        """What multiplies the two parts of the rate, per interval and mirror. The parameter has no part in it."""
        hours = np.diff(self.edges) / np.timedelta64(1, "h")
        facing_up = orientation(np.cos(np.radians(self.tilts_deg)), model.vertical_share)
        staying = reading_factor(model.surface, model.instrument.incidence_deg) * hours[:, None] * facing_up
        days = self.edges[:-1].astype("datetime64[D]")
        steepest_deg = pd.DataFrame(self.tilts_deg).groupby(days).transform("max").to_numpy()
        return staying, staying * model.share_staying(steepest_deg)

    def shocks(self, model: SoilingModel, name: ModelName) -> FloatArray:
        """Intervals × mirrors: the deviation of the loss for a deposition noise of 1 per √day and unit of load."""
        days = np.diff(self.edges) / np.timedelta64(1, "D")
        facing_up = orientation(np.cos(np.radians(self.tilts_deg)), model.vertical_share)
        load = np.broadcast_to(model.load(name, self.weather, self.dust_kind), days.shape)
        return np.asarray(
            np.sqrt(noise_weight(load, float(np.average(load, weights=days))) * days)[:, None] * facing_up
        )

    def loss(self, model: SoilingModel) -> FloatArray:
        """Cleanliness lost since the first edge, as the instrument reads it, per edge and mirror."""
        return accumulated(model.rate(self.weather, self.dust_kind, (len(self.tilts_deg),)), self.weights_h(model))


def accumulated(rate: Rate, weights_h: tuple[FloatArray, FloatArray]) -> FloatArray:
    gained = rate.staying[:, None] * weights_h[0] + rate.settling[:, None] * weights_h[1]
    return np.vstack([np.zeros(gained.shape[1]), np.cumsum(gained, axis=0)])


def _when(time: np.datetime64) -> str:
    return f"{pd.Timestamp(time):%d %b %Y %H:%M}"


def _held(record: Record, key: str, times: TimeArray) -> FloatArray:
    """The value of the interval that holds each time, with a straight line across gaps."""
    values, seconds = record.values[key], record.starts.astype(float)
    known = np.isfinite(values)
    row = np.maximum(np.searchsorted(record.starts, times, side="right") - 1, 0)
    inside = known[row] & (times.astype(float) - seconds[row] < record.step_s)
    across = 0 if key == "rain" else np.interp(times.astype(float), seconds[known], values[known])
    return np.where(inside, values[row], across) * (record.dust_factor if key == "dust" else 1)


def _hourly(weather: dict[str, FloatArray], edges: TimeArray, first: np.datetime64) -> dict[str, FloatArray]:
    """Each interval's dust and wind as the mean of its hour, for what is not linear in them."""
    hour = np.unique((edges[:-1] - first) // np.timedelta64(1, "h"), return_inverse=True)[1]
    seconds = np.diff(edges).astype(float)
    return {
        f"hourly {key}": (np.bincount(hour, weather[key] * seconds) / np.bincount(hour, seconds))[hour]
        for key in weather.keys() & {"dust", "wind"}
    }


def _gap_notes(record: Record) -> list[str]:
    notes = []
    for key in sorted(record.values.keys() & {"dust", "wind"}):
        known = record.starts[np.isfinite(record.values[key])].astype(float)
        ends = np.concatenate([record.starts[:1].astype(float), known, record.starts[-1:].astype(float)])
        gap_h = (np.diff(ends).max() - record.step_s) / 3600
        if gap_h > LONG_GAP_H:
            notes.append(f"{TITLES[key]} has a gap of {gap_h:.0f} h, bridged by a straight line.")
    return notes


def _rained(edges: TimeArray, rain_mm_h: FloatArray, threshold_mm: float) -> IntArray:
    """How many intervals of rain on a cleaning day lie before each edge."""
    fallen_mm = pd.Series(rain_mm_h * (np.diff(edges) / np.timedelta64(1, "h")))
    daily_mm = fallen_mm.groupby(edges[:-1].astype("datetime64[D]")).transform("sum").to_numpy()
    return np.concatenate([[0], np.cumsum((rain_mm_h > 0) & is_cleaning_rain(daily_mm, threshold_mm))])


def _washed(cleanliness: FloatArray) -> BoolArray:
    """Workbooks record no washes. One shows as a jump most of the way back to the mirror's best."""
    before = pd.DataFrame(cleanliness).ffill().shift()
    rise = cleanliness - before.to_numpy()
    jumped = (rise >= WASH_RISE) & (rise >= WASH_RECOVERY * (before.cummax() - before).to_numpy())
    # A wash of the whole rig hardly shows on its steep mirrors.
    whole_rig = jumped.sum(axis=1) > np.isfinite(cleanliness).sum(axis=1) / 2
    return np.asarray(jumped | whole_rig[:, None])


def _bases(usable: BoolArray, cleaned: BoolArray) -> IntArray:
    base = np.full(usable.shape, -1)
    current = np.full(usable.shape[1], -1)
    for reading in range(len(usable)):
        current[cleaned[reading]] = -1
        current[usable[reading] & (current < 0)] = reading
        base[reading] = np.where(usable[reading], current, -1)
    return base


def expose(campaign: Campaign, rain_threshold_mm: float) -> Exposure:
    """Line a campaign up with its weather. Rain and washes start new stretches; they are never modelled."""
    record, times, notes = campaign.weather, campaign.times, []
    inside = np.ones(len(times), dtype=bool)
    first_day, last_day = times[[0, -1]].astype("datetime64[D]")
    changes = [times, campaign.tilt_times, np.arange(first_day, last_day + 2)]
    if record:
        ends = record.starts + np.timedelta64(round(record.step_s), "s")
        inside = (times >= record.starts[0] - GRACE) & (times <= ends[-1] + GRACE)
        changes += [record.starts, ends]
        notes += _gap_notes(record)
        if not inside.all():
            notes.append(f"{(~inside).sum()} of {len(times)} reading times lie outside the weather, and are left out.")
    edges = np.unique(np.concatenate(changes).astype("datetime64[s]"))
    # From midnight to midnight, so that the whole of a day's rain counts.
    edges = edges[(edges >= first_day) & (edges <= last_day + 1)]
    weather = {key: _held(record, key, edges[:-1]) for key in record.values} if record else {}
    if record:
        weather |= _hourly(weather, edges, record.starts[0])
    edge_of_reading = np.searchsorted(edges, times)
    cleanliness = campaign.reflectance / campaign.first_reflectance

    rained = np.zeros(len(times), dtype=bool)
    if "rain" in weather:
        rained[1:] = np.diff(_rained(edges, weather["rain"], rain_threshold_mm)[edge_of_reading]) > 0
    washed = _washed(cleanliness) & ~rained[:, None]
    notes += [
        f"rain cleaned the mirrors before {_when(time)}, so a new stretch starts there." for time in times[rained]
    ]
    for reading in np.flatnonzero(washed.any(axis=1)):
        which = "every mirror" if washed[reading].all() else ", ".join(np.array(campaign.mirrors)[washed[reading]])
        notes.append(f"{which} looks washed before {_when(times[reading])}, so a new stretch starts there.")
    tilt_row = np.maximum(np.searchsorted(campaign.tilt_times, edges[:-1], side="right") - 1, 0)
    return Exposure(
        campaign=campaign,
        edges=edges,
        weather=weather,
        tilts_deg=campaign.tilts_deg[tilt_row],
        edge_of_reading=edge_of_reading,
        cleanliness=cleanliness,
        base=_bases(np.isfinite(cleanliness) & inside[:, None], washed | rained[:, None]),
        notes=tuple(f"{campaign.file}: {note}" for note in notes),
    )
