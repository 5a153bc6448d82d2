"""A campaign made ready for fitting: weather and tilt on one time line, and which readings to compare."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from dustplan.core.calibration.stretches import UNUSED, follows_rain, follows_wash, stretch_bases
from dustplan.core.calibration.timeline import gap_checks, interval_edges, interval_weather, is_within_weather
from dustplan.core.checks import Check, note
from dustplan.core.readers.campaigns import Campaign
from dustplan.core.site.model import ModelName
from dustplan.core.soiling.loss import orientation, reading_factor
from dustplan.core.soiling.models import Rate, SoilingModel, noise_weight
from dustplan.core.types import BoolArray, FloatArray, IntArray, TimeArray

GUESSED_READING_SD = 1e-3  # only a scale: the fit finds the true one


@dataclass(frozen=True)
class RateWeights:
    """What multiplies each part of a flat mirror's `Rate` to give the loss that the instrument reads.

    Attributes
    ----------
    staying_h : array, shape (intervals, mirrors)
        The interval's length, times the mirror's orientation and the instrument's geometry factor [h].
    settling_h : array, shape (intervals, mirrors)
        The same, times the share of settling dust that does not roll off [h].
    """

    staying_h: FloatArray
    settling_h: FloatArray

    def accumulate(self, rate: Rate) -> FloatArray:
        """Sum a rate for each interval into the cleanliness lost since the first edge, as edges × mirrors."""
        lost = rate.staying[:, None] * self.staying_h + rate.settling[:, None] * self.settling_h
        at_first_edge = np.zeros(lost.shape[1])
        return np.vstack([at_first_edge, np.cumsum(lost, axis=0)])


@dataclass(frozen=True)
class Exposure:
    """A campaign lined up with its weather.

    Everything between two neighbouring edges is constant, so integrals do not depend on a time step.

    Attributes
    ----------
    campaign : Campaign
        The campaign as it was read.
    edges : array of datetime64, shape (intervals + 1,)
        The times that bound the intervals.
    weather : dict of str to array, shape (intervals,)
        The weather in each interval, as `SoilingModel.rate` takes it.
    tilts_deg : array, shape (intervals, mirrors)
        Each mirror's tilt in each interval [°].
    edge_of_reading : array of int, shape (readings,)
        The edge at which each reading was taken.
    cleanliness : array, shape (readings, mirrors)
        Each mirror's reflectance divided by its first reading.
    base : array of int, shape (readings, mirrors)
        The reading that starts each reading's stretch, or `UNUSED`. A stretch runs from one cleaning to the next.
    checks : tuple of Check
        What was bridged or left out, and where a new stretch starts.
    """

    campaign: Campaign
    edges: TimeArray
    weather: dict[str, FloatArray]
    tilts_deg: FloatArray
    edge_of_reading: IntArray
    cleanliness: FloatArray
    base: IntArray
    checks: tuple[Check, ...]

    @property
    def dust_kind(self) -> str | None:
        """The kind of dust in the campaign's weather, if it has any."""
        return self.campaign.weather.dust_kind if self.campaign.weather else None

    @property
    def has_spot_sd(self) -> bool:
        """Whether the campaign says how much the spots of a reading differ."""
        return bool(np.nansum(self.campaign.spot_sd))

    @property
    def reading_variance(self) -> FloatArray:
        """The variance of each reading's mean over its spots, in cleanliness squared, as readings × mirrors."""
        spot_sd = self.campaign.spot_sd / self.campaign.first_reflectance
        if not self.has_spot_sd:
            return np.full(spot_sd.shape, GUESSED_READING_SD**2)
        usual_sd = np.median(spot_sd[spot_sd > 0])
        # Spots that happen to agree do not make a reading exact.
        floored_sd = np.maximum(np.nan_to_num(spot_sd, nan=usual_sd), usual_sd / 3)
        return np.asarray(floored_sd**2 / self.campaign.spots)

    @property
    def compared(self) -> BoolArray:
        """Which of the readings × mirrors say something about soiling: those after the start of a stretch."""
        reading = np.arange(len(self.base))[:, None]
        return np.asarray((self.base != UNUSED) & (self.base < reading))

    def compared_changes(self, values: FloatArray) -> FloatArray:
        """Compute how much a quantity has changed since the start of the stretch, at each compared reading.

        Parameters
        ----------
        values : array, shape (readings, mirrors)
            The quantity at each reading.

        Returns
        -------
        array, shape (compared readings,)
            The changes, in the order of `np.nonzero(compared)`.
        """
        at_base = np.take_along_axis(values, np.maximum(self.base, 0), axis=0)
        return (values - at_base)[self.compared]

    def _orientation(self, model: SoilingModel) -> FloatArray:
        return orientation(np.cos(np.radians(self.tilts_deg)), model.vertical_share)

    def rate_weights(self, model: SoilingModel) -> RateWeights:
        """Compute what multiplies the two parts of the rate. The model's parameters have no part in it."""
        hours = np.diff(self.edges) / np.timedelta64(1, "h")
        geometry = reading_factor(model.surface, model.instrument.incidence_deg)
        staying_h = geometry * hours[:, None] * self._orientation(model)
        day = self.edges[:-1].astype("datetime64[D]")
        steepest_of_day_deg = pd.DataFrame(self.tilts_deg).groupby(day).transform("max").to_numpy()
        return RateWeights(staying_h=staying_h, settling_h=staying_h * model.share_staying(steepest_of_day_deg))

    def unit_noise_sd(self, model: SoilingModel, name: ModelName) -> FloatArray:
        """Compute the standard deviation of the loss for a deposition noise of 1 per √day and unit of load.

        Parameters
        ----------
        model : SoilingModel
            Gives the load and the vertical share.
        name : str
            The term whose load the noise follows.

        Returns
        -------
        array, shape (intervals, mirrors)
            The deviation of each interval's own loss, in cleanliness.
        """
        days = np.diff(self.edges) / np.timedelta64(1, "D")
        load = np.broadcast_to(model.load(name, self.weather, self.dust_kind), days.shape)
        mean_load = float(np.average(load, weights=days))
        flat_sd = np.sqrt(noise_weight(load, mean_load) * days)
        return np.asarray(flat_sd[:, None] * self._orientation(model))

    def rate(self, model: SoilingModel) -> Rate:
        """Compute a flat mirror's rate in each interval."""
        return model.rate(self.weather, self.dust_kind, shape=(len(self.tilts_deg),))

    def loss(self, model: SoilingModel) -> FloatArray:
        """Compute the cleanliness lost since the first edge, as the instrument reads it, as edges × mirrors."""
        return self.rate_weights(model).accumulate(self.rate(model))


def _date_and_time(time: np.datetime64) -> str:
    return f"{pd.Timestamp(time):%d %b %Y %H:%M}"


def _cleaning_notes(campaign: Campaign, rained: BoolArray, washed: BoolArray) -> list[str]:
    """Write a note for each reading time that follows rain, and then for each that follows a wash."""
    notes = [
        f"rain cleaned the mirrors before {_date_and_time(time)}, so a new stretch starts there."
        for time in campaign.times[rained]
    ]
    for time, is_washed in zip(campaign.times, washed, strict=True):
        if is_washed.any():
            mirrors = "every mirror" if is_washed.all() else ", ".join(np.array(campaign.mirrors)[is_washed])
            notes.append(f"{mirrors} looks washed before {_date_and_time(time)}, so a new stretch starts there.")
    return notes


def expose(campaign: Campaign, rain_threshold_mm: float) -> Exposure:
    """Line a campaign up with its weather.

    Rain and washes start new stretches; they are never modelled. Readings outside the weather are left out.

    Parameters
    ----------
    campaign : Campaign
        The campaign, with or without weather.
    rain_threshold_mm : float
        The least rain in a day that cleans [mm].

    Returns
    -------
    Exposure
        The campaign on one time line.
    """
    times = campaign.times
    edges = interval_edges(campaign)
    edge_of_reading = np.searchsorted(edges, times)
    cleanliness = campaign.reflectance / campaign.first_reflectance

    checks = []
    weather = {}
    is_covered = np.ones(len(times), dtype=bool)
    if campaign.weather:
        weather = interval_weather(campaign.weather, edges)
        is_covered = is_within_weather(campaign.weather, times)
        checks += gap_checks(campaign.weather)
    if not is_covered.all():
        outside = (~is_covered).sum()
        checks.append(note(f"{outside} of {len(times)} reading times lie outside the weather, and are left out."))

    rained = np.zeros(len(times), dtype=bool)
    if "rain" in weather:
        rained = follows_rain(edges, weather["rain"], edge_of_reading, rain_threshold_mm)
    washed = follows_wash(cleanliness) & ~rained[:, None]
    checks += [note(text) for text in _cleaning_notes(campaign, rained, washed)]

    tilt_row = np.maximum(np.searchsorted(campaign.tilt_times, edges[:-1], side="right") - 1, 0)
    return Exposure(
        campaign=campaign,
        edges=edges,
        weather=weather,
        tilts_deg=campaign.tilts_deg[tilt_row],
        edge_of_reading=edge_of_reading,
        cleanliness=cleanliness,
        base=stretch_bases(usable=np.isfinite(cleanliness) & is_covered[:, None], cleaned=washed | rained[:, None]),
        checks=tuple(check.about(campaign.file) for check in checks),
    )
