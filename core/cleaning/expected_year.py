"""One weather year under fixed rotas, hour by hour, as the mean over every point at which a rota could start.

A plan is for years to come, in which nobody knows where the crews will stand when a storm arrives. One calendar on
one recorded year would reward luck.
"""

from dataclasses import dataclass

import numpy as np

from dustplan.core.cleaning.day_shift import DayShift
from dustplan.core.cleaning.dust_ages import DustAges, age_weights
from dustplan.core.cleaning.forcing import Forcing
from dustplan.core.cleaning.tracked import TrackedField
from dustplan.core.compiled import inlined, kernel
from dustplan.core.plant.power import PowerPlant, Receiver
from dustplan.core.types import FloatArray

_GAUSS_POINT = 0.5 - 0.5 / 3**0.5  # with 1 minus it, the two points that best stand for the span from 0 to 1


@dataclass(frozen=True)
class Washing:
    """How a field is washed under each of several rotas.

    Attributes
    ----------
    pace
        For each rota, the passes over the whole plant that are done on an open day.
    efficiency
        The share of a mirror's dust that a wash removes.
    shift
        The crews' day, or None where they wash at night.
    """

    pace: FloatArray
    efficiency: float
    shift: DayShift | None

    @property
    def unevenness(self) -> FloatArray:
        """For each rota, how far the dirtiest and the cleanest mirrors' dust lies from the mean, as a share of it.

        In steady soiling a mirror's dust climbs evenly from 1 − η of its peak to the peak, η being the efficiency.
        """
        return np.where(self.pace > 0, self.efficiency / (2 - self.efficiency), 0).astype(np.float32)


class ExpectedYear:
    """One array's power in each tracking hour of a weather year, under each rota.

    Attributes
    ----------
    clean_mw
        By hour: what a clean array would absorb.
    """

    def __init__(self, field: TrackedField, year: Forcing, washing: Washing) -> None:
        self._washing = washing
        dni_mw_m2 = (year.dni_w_m2[field.hours] * 1e-6).astype(np.float32)
        self.clean_mw: FloatArray = field.total_absorbed_m2 * dni_mw_m2

        shift = washing.shift
        self._parked_per_pace = np.zeros(len(field.hours), dtype=np.float32)
        days_ahead: FloatArray = np.zeros(len(field.hours))
        if shift:
            day, hour = np.divmod(field.hours, 24)
            self._parked_per_pace[:] = shift.parked_by_hour[hour] * year.is_open[day]
            # The ages count a day's washing at one hour. In truth it runs ahead of that before, and behind after.
            days_ahead = (shift.done_by_hour[hour] - (hour >= shift.middle_hour)) * year.is_open[day]

        ages = DustAges(field, year, wash_hour=shift.middle_hour if shift else 0)
        open_days = int(year.is_open.sum())
        left_by_rain = float(np.prod(field.left_by_rain_in(year)))
        loss_m2 = np.empty((len(field.hours), len(washing.pace)), dtype=np.float32)
        for part_of_a_day in np.unique(days_ahead):
            rows = np.flatnonzero(days_ahead == part_of_a_day)
            weights = age_weights(open_days, washing.pace, washing.efficiency, left_by_rain, part_of_a_day)
            loss_m2[rows] = ages.weighted_loss_m2(rows, weights)
        self._linear_loss_mw = np.multiply(loss_m2, dni_mw_m2[:, None], out=loss_m2)

    @property
    def parked_share(self) -> FloatArray:
        """Hours × rotas: the share of the plant's mirrors that is parked for washing."""
        return np.asarray(np.minimum(np.outer(self._parked_per_pace, self._washing.pace), 1), dtype=np.float32)

    def dust_mw(self, rate_factor: float = 1) -> FloatArray:
        """Hours × rotas: what dust takes from an array with no mirror parked, at this multiple of the soiling rate."""
        return _dust_mw(self._linear_loss_mw, np.float32(rate_factor), self.clean_mw, self._washing.unevenness)

    def shortfall_mw(self, plant: PowerPlant, dust_mw: FloatArray, crowding: float = 0) -> FloatArray:
        """Hours × rotas: how far the heat of all receivers falls below a clean field's, for `dust_mw` and parking.

        `crowding` is 0 where many crews spread the parking over the day's whole stretch of the path, and 1 where a
        single crew parks it all in one place. See `DayShift.crowding`.
        """
        receiver = plant.receiver
        heat_mw = receiver.running_output_mw(self.clean_mw).astype(np.float32)
        spare_mw = np.maximum(self.clean_mw - receiver.max_power_mw, 0).astype(np.float32)
        # A lone array holds mirrors of every age. Each of many holds a few, so its loss swings as the crews go round.
        swing = self._washing.unevenness * np.float32(1 - 1 / plant.arrays)
        arrays = np.float32(plant.arrays)

        def shortfall_for(gone_mw: FloatArray, working_dust_mw: FloatArray) -> FloatArray:
            running_mw = _shortfall_mw(gone_mw, working_dust_mw, swing, self.clean_mw, spare_mw, heat_mw, arrays)
            if not receiver.min_power_mw:
                return running_mw
            return running_mw + arrays * self._more_turned_down_mw(receiver, gone_mw, working_dust_mw * swing)

        if self._washing.shift is None:
            return shortfall_for(dust_mw, dust_mw)

        # Parking falls on the few arrays that have a crew in them, where it may be more than the receiver can spare.
        parked_share = self.parked_share
        stretch = self._washing.pace.astype(np.float32)
        shortfall_mw = np.zeros_like(dust_mw)
        for weight, piece in ((1 - crowding, np.maximum(stretch, parked_share)), (crowding, parked_share)):
            if weight == 0:
                continue
            parked_in_piece = parked_share / np.maximum(piece, np.float32(1e-12))
            for chance, overlap in _overlaps(piece * arrays, arrays):
                parked = parked_in_piece * overlap
                working_dust_mw = dust_mw * (1 - parked)
                gone_mw = self.clean_mw[:, None] * parked + working_dust_mw
                shortfall_mw += weight * chance * shortfall_for(gone_mw, working_dust_mw)
        return shortfall_mw

    def _more_turned_down_mw(self, receiver: Receiver, gone_mw: FloatArray, swing_mw: FloatArray) -> FloatArray:
        """Hours × rotas: how much more heat an array gives up under its least power than a clean one does."""
        left_mw = self.clean_mw[:, None] - gone_mw
        reach_mw = (1 - 2 * _GAUSS_POINT) * np.clip(left_mw, 0, swing_mw)
        soiled_mw = (receiver.turned_down_mw(left_mw - reach_mw) + receiver.turned_down_mw(left_mw + reach_mw)) / 2
        return soiled_mw - receiver.turned_down_mw(self.clean_mw)[:, None]


def _overlaps(length: FloatArray, arrays: np.float32) -> list[tuple[FloatArray, FloatArray]]:
    """How much of an array lies in a piece of the path that is `length` arrays long and may start anywhere.

    Returns pairs of a chance and the share of the array. As the piece slides over the array that share climbs evenly,
    stays, and falls again. Two Gauss points stand for the climb and the fall.
    """
    most = np.minimum(length, 1)
    least = np.maximum(length + 1 - arrays, 0)  # the path is a loop, so a long piece never lets an array go
    if arrays == 1:
        return [(np.ones_like(most), most)]
    climb = most - least
    chance_of_most = np.abs(1 - length) / arrays
    return [
        (1 - chance_of_most - 2 * climb / arrays, least),
        (climb / arrays, least + _GAUSS_POINT * climb),
        (climb / arrays, most - _GAUSS_POINT * climb),
        (chance_of_most, most),
    ]


@inlined
def _mean_excess(mean: np.float32, reach: np.float32, level: np.float32) -> np.float32:
    """The mean of max(x − level, 0), for an x that is spread evenly from mean − reach to mean + reach."""
    zero = np.float32(0)
    above = min(max(mean + reach - level, zero), reach + reach)
    return above * above / (np.float32(4) * reach + np.float32(1e-20)) + max(mean - reach - level, zero)


@kernel
def _dust_mw(linear_mw: FloatArray, factor: np.float32, clean_mw: FloatArray, unevenness: FloatArray) -> FloatArray:
    """The linear loss, less what the dirtiest mirrors would lose beyond all their light."""
    dust_mw = np.empty_like(linear_mw)
    for hour in range(len(clean_mw)):
        clean = clean_mw[hour]
        for rota in range(len(unevenness)):
            loss = factor * linear_mw[hour, rota]
            dust_mw[hour, rota] = min(loss - _mean_excess(loss, loss * unevenness[rota], clean), clean)
    return dust_mw


@kernel
def _shortfall_mw(
    gone_mw: FloatArray,
    dust_mw: FloatArray,
    swing: FloatArray,
    clean_mw: FloatArray,
    spare_mw: FloatArray,
    heat_mw: FloatArray,
    arrays: np.float32,
) -> FloatArray:
    """What is gone of an array's light costs heat only beyond `spare_mw`, which is defocused anyway.

    It cannot cost more than all of `heat_mw`. The part of it that is dust swings about its mean, but never
    beyond all of `clean_mw`.
    """
    shortfall_mw = np.empty_like(gone_mw)
    for hour in range(len(heat_mw)):
        spare = spare_mw[hour]
        all_heat = spare + heat_mw[hour]
        for rota in range(len(swing)):
            gone = gone_mw[hour, rota]
            reach = min(dust_mw[hour, rota] * swing[rota], max(clean_mw[hour] - gone, np.float32(0)))
            lost = _mean_excess(gone, reach, spare) - _mean_excess(gone, reach, all_heat)
            shortfall_mw[hour, rota] = arrays * lost
    return shortfall_mw
