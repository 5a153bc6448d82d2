"""What a dust storm costs, and what a spare truck is worth against it (Zolan and Mehos 2021, eq 1–9).

Revenue goes with reflectance, but for the hours that fall under the DNI threshold. After a storm every truck washes
round the clock until the field has been washed once. Rain may get to a mirror first.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dustplan.core.cleaning.costs import present_value_years
from dustplan.core.storms.rain import NO_RAIN, Rain
from dustplan.core.types import FloatArray
from dustplan.core.year import HOURS, MONTH_DAYS, MONTH_OF_HOUR

HOURS_PER_WEEK = 168
_COUNTLESS_SPARES = 100_000  # beyond this, what one more saves is lost in rounding
_HALVINGS = 20  # finds a reflectance to a millionth
_TINY_REFLECTANCE = 1e-9  # this and the next keep a divisor above zero
_TINY_ENERGY = 1e-300


class UsableSun:
    """Each month's hours in order of DNI, so that any threshold is one look-up.

    Parameters
    ----------
    dni_w_m2
        Direct normal irradiance [W/m²], shape (years, 8760).
    efficiency
        Each hour's weight, on any scale, shape (8760,). Hours of weight 0 are left out.
    """

    def __init__(self, dni_w_m2: FloatArray, efficiency: FloatArray) -> None:
        self._years = len(dni_w_m2)
        self._sorted_dni: list[FloatArray] = []
        self._energy_from: list[FloatArray] = []  # the weighted DNI of each sorted hour and of all the brighter ones
        weighted_dni = dni_w_m2 * efficiency
        for month in range(12):
            hours = (month == MONTH_OF_HOUR) & (efficiency > 0)
            dni = dni_w_m2[:, hours].ravel()
            order = np.argsort(dni)
            brightest_first = weighted_dni[:, hours].ravel()[order][::-1]
            self._sorted_dni.append(dni[order])
            self._energy_from.append(np.append(np.cumsum(brightest_first)[::-1], 0))

    def _hours_under(self, threshold_w_m2: float) -> list[int]:
        return [int(np.searchsorted(dni, threshold_w_m2, side="right")) for dni in self._sorted_dni]

    def energy_above(self, threshold_w_m2: float) -> FloatArray:
        """Sum the weighted DNI of the hours above the threshold, by month over all years, shape (12,)."""
        hours_under = self._hours_under(threshold_w_m2)
        return np.array([energy[first] for energy, first in zip(self._energy_from, hours_under, strict=True)])

    def hours_above(self, threshold_w_m2: float) -> FloatArray:
        """Count the hours above the threshold in each month of a mean year, shape (12,)."""
        all_hours = np.array([len(dni) for dni in self._sorted_dni])
        return np.asarray((all_hours - self._hours_under(threshold_w_m2)) / self._years)


@dataclass(frozen=True)
class StormCase:
    """A plant, its fleet and its storms, as the formula takes them. Money is in the site's currency.

    A pass is one wash of the whole field.

    Attributes
    ----------
    sun : UsableSun
        The site's DNI, weighted by the field's efficiency.
    rain : Rain
        What the site's rain does to a storm's dust.
    season : numpy.ndarray
        The share of storms that come in each month, shape (12,). It sums to 1.
    storms_per_year : float
        How often storms come.
    reflectance_after : float
        The field's reflectance just after a storm [0 to 1].
    vehicles : int
        The trucks that the plant has, without spares.
    area_m2 : float
        The field's mirror area [m²].
    area_per_hour_m2 : float
        What one truck usually washes [m²/h].
    working_hours_per_week : float
        How long one truck washes in a mean week, after closed days, breakdowns and leave [h].
    pace : float
        The washing speed after a storm, as a share of the usual.
    clean_reflectance : float
        The reflectance just after a wash [0 to 1].
    soiling_per_day : float
        The reflectance that is usually lost in a day [0 to 1].
    dni_threshold_w_m2 : float
        The least DNI on which the plant runs at its usual reflectance [W/m²].
    annual_revenue : float
        What a year without storms earns.
    truck_cost : float
        The price of a spare truck.
    upkeep_per_year : float
        What it costs to keep a spare truck for a year.
    truck_life_years : float
        How long a truck lasts [years].
    operating_cost_per_hour : float
        The cost of running one truck for an hour.
    discount_rate : float
        The yearly discount rate [0 to 1].
    availability_gain : float
        The share by which the first spare raises the fleet's availability.
    as_published : bool
        Count as the paper does. It divides a disruption by the month's operating hours, which counts its nights as
        lost. It also has an annuity of its own, no upkeep and no rain.
    price_weights : numpy.ndarray or float
        By month: what a MWh that a storm takes is worth, as a multiple of the year's mean MWh. It is 1 at a flat price.
    """

    sun: UsableSun
    rain: Rain
    season: FloatArray
    storms_per_year: float
    reflectance_after: float
    vehicles: int
    area_m2: float
    area_per_hour_m2: float
    working_hours_per_week: float
    pace: float
    clean_reflectance: float
    soiling_per_day: float
    dni_threshold_w_m2: float
    annual_revenue: float
    truck_cost: float
    upkeep_per_year: float
    truck_life_years: float
    operating_cost_per_hour: float
    discount_rate: float
    availability_gain: float
    as_published: bool = False
    price_weights: FloatArray | float = 1.0

    @property
    def usual_pass_h(self) -> float:
        """The calendar hours that a usual pass takes. A spare truck does not shorten it."""
        washing_h = self.area_m2 / (self.vehicles * self.area_per_hour_m2)
        return washing_h * HOURS_PER_WEEK / self.working_hours_per_week

    def storm_pass_h(self, spares: int) -> float:
        """The hours that the pass after a storm takes, with so many spare trucks."""
        return self.area_m2 / ((self.vehicles + spares) * self.area_per_hour_m2 * self.pace)

    def mean_reflectance(self, pass_h: float) -> float:
        """The field's mean reflectance if each mirror is washed every `pass_h` hours."""
        return self.clean_reflectance - self.soiling_per_day / 24 * pass_h / 2

    @property
    def usual_reflectance(self) -> float:
        """The field's mean reflectance between storms."""
        return self.mean_reflectance(self.usual_pass_h)

    @property
    def is_a_storm(self) -> bool:
        """Whether the storm leaves the field dirtier than it usually is."""
        return self.usual_reflectance > self.reflectance_after

    @property
    def storms_overlap(self) -> bool:
        """Whether storms come faster than the fleet washes the field after them."""
        return self.storms_per_year * self.storm_pass_h(0) > HOURS

    @property
    def counted_rain(self) -> Rain:
        """The rain that the figures allow for."""
        return NO_RAIN if self.as_published else self.rain

    @cached_property
    def _usual_energy(self) -> FloatArray:
        return self.sun.energy_above(self.dni_threshold_w_m2)

    @cached_property
    def _effective_drop(self) -> FloatArray:
        """The reflectance that the storm takes from a mirror, by month.

        A dirty field needs a brighter sun to run at all, so it loses more than its reflectance says.
        """
        usual = self.usual_reflectance
        raised_threshold_w_m2 = self.dni_threshold_w_m2 * usual / max(self.reflectance_after, _TINY_REFLECTANCE)
        dimmed_energy = self.sun.energy_above(raised_threshold_w_m2)
        return np.asarray(usual - self.reflectance_after * dimmed_energy / np.maximum(self._usual_energy, _TINY_ENERGY))

    def _revenue_of(self, shortfall_h: FloatArray) -> float:
        """Price each month's shortfall in reflectance × hours, as a mean over the season."""
        if self.as_published:
            month_h = np.maximum(self.sun.hours_above(self.dni_threshold_w_m2), 1)
        else:
            month_h = 24 * MONTH_DAYS
        monthly_revenue = self.annual_revenue * self._usual_energy / max(self._usual_energy.sum(), _TINY_ENERGY)
        return float(
            self.season @ (monthly_revenue * self.price_weights * shortfall_h / self.usual_reflectance / month_h)
        )

    def revenue_lost_to_dust(self, spares: int) -> float:
        """The revenue that one storm's dust takes until it is washed off, before what that wash wins back."""
        if not self.is_a_storm:
            return 0.0
        return self._revenue_of(self._effective_drop * self.counted_rain.dirty_hours(self.storm_pass_h(spares)))

    def revenue_lost(self, spares: int) -> float:
        """The revenue that one storm costs with so many spare trucks, as a mean over the season (eq 1–5).

        It is negative for a storm so mild that the extra wash wins back more than the dust takes.
        """
        if not self.is_a_storm:
            return 0.0
        storm_pass_h = self.storm_pass_h(spares)

        # The storm's pass leaves the field cleaner or dirtier than usual, until the next pass or the rain gets there.
        below_usual = self.usual_reflectance - self.mean_reflectance(storm_pass_h)
        from_usual_dust = below_usual * (storm_pass_h / 2 + self.counted_rain.dirty_hours(self.usual_pass_h))
        return self.revenue_lost_to_dust(spares) + self._revenue_of(from_usual_dust)

    @property
    def revenue_lost_unwashed(self) -> float:
        """The revenue that one storm costs in the year after it if only rain cleans the field."""
        if not self.is_a_storm:
            return 0.0
        # Dust that stays for months meets every season's sun, so it is priced at the mean hour of the year.
        all_year = replace(self, season=np.full(12, 1 / 12), as_published=False)
        dirty_h = self.season @ self.rain.dirty_hours_unwashed
        return all_year._revenue_of(self._effective_drop * dirty_h)

    @property
    def washing_cost(self) -> float:
        """The cost of the pass after a storm. More trucks finish sooner, so it is the same for any fleet."""
        if not self.is_a_storm:
            return 0.0
        return self.operating_cost_per_hour * self.vehicles * self.storm_pass_h(0)

    def storm_cost(self, spares: int = 0) -> float:
        """What one storm costs with so many spare trucks: the lost revenue and the pass after it."""
        return self.revenue_lost(spares) + self.washing_cost

    @property
    def annuity_years(self) -> float:
        """What 1 a year over a truck's life is worth today."""
        if self.as_published and self.discount_rate:
            return float((1 - (1 - self.discount_rate) ** self.truck_life_years) / self.discount_rate)
        return present_value_years(self.truck_life_years, self.discount_rate)

    @property
    def counted_upkeep_per_year(self) -> float:
        """The upkeep that the figures allow for."""
        return 0.0 if self.as_published else self.upkeep_per_year

    @property
    def spare_cost(self) -> float:
        """A spare truck's price, and the present value of its upkeep."""
        return self.truck_cost + self.counted_upkeep_per_year * self.annuity_years

    @property
    def availability_value(self) -> float:
        """What the fleet's better availability is worth over the truck's life (eq 8–9).

        Washing that does not pay is not done, so it is never negative.
        """
        usual = self.usual_reflectance
        if usual <= 0:
            return 0.0
        improved = self.mean_reflectance(self.usual_pass_h / (1 + self.availability_gain))
        added_revenue = self.annual_revenue * (improved / max(usual, _TINY_REFLECTANCE) - 1)
        weekly_cost = self.operating_cost_per_hour * self.vehicles * self.working_hours_per_week
        added_cost = weekly_cost * HOURS / HOURS_PER_WEEK * self.availability_gain
        return max(added_revenue - added_cost, 0) * self.annuity_years

    def saving(self, spare: int = 1) -> float:
        """What the first, second … spare truck saves in one storm."""
        return self.revenue_lost(spare - 1) - self.revenue_lost(spare)

    def _most_storms_per_year(self, spares: int) -> float:
        """Storms cannot be washed off faster than one after another, so no more than these count."""
        return HOURS / self.storm_pass_h(spares)

    def npv(self, spare: int = 1) -> float:
        """The net present value of the first, second … spare truck, less its price and its upkeep."""
        storms_per_year = min(self.storms_per_year, self._most_storms_per_year(spare))
        value = storms_per_year * self.saving(spare) * self.annuity_years
        if spare == 1:  # only the first spare adds availability
            value += self.availability_value
        return value - self.spare_cost

    @property
    def breakeven_per_year(self) -> float | None:
        """The storms a year at which the first spare just pays (eq 7), or None if it never does."""
        left_to_earn = self.spare_cost - self.availability_value
        saving = self.saving()
        if saving <= 0:
            return 0.0 if left_to_earn < 0 else None
        storms = max(left_to_earn, 0) / (saving * self.annuity_years)
        return storms if storms <= self._most_storms_per_year(1) else None

    @property
    def breakeven_reflectance(self) -> float | None:
        """The reflectance below which these storms must leave the field for a spare to pay, or None if none will do."""
        pays = 0.0
        if replace(self, reflectance_after=pays).npv() <= 0:
            return None
        does_not_pay = max(self.usual_reflectance, 0)
        for _ in range(_HALVINGS):
            middle = (pays + does_not_pay) / 2
            if replace(self, reflectance_after=middle).npv() > 0:
                pays = middle
            else:
                does_not_pay = middle
        return pays

    @cached_property
    def spares_worth_buying(self) -> int | None:
        """How many spare trucks each pay for themselves, or None if there is no end to them, as when they are free."""
        pays = 0
        does_not_pay = 1
        while self.npv(does_not_pay) > 0:
            if does_not_pay > _COUNTLESS_SPARES:
                return None
            pays = does_not_pay
            does_not_pay *= 2
        while does_not_pay - pays > 1:
            middle = (pays + does_not_pay) // 2
            if self.npv(middle) > 0:
                pays = middle
            else:
                does_not_pay = middle
        return pays
