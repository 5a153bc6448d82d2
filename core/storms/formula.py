"""What a dust storm costs, and what a spare truck is worth against it (Zolan and Mehos 2021, eq 1–9).

Revenue goes with reflectance, but for the hours that fall under the DNI threshold. After a storm every truck washes
round the clock until the field has been washed once.
"""

from dataclasses import dataclass

import numpy as np

from dustplan.core.types import FloatArray
from dustplan.core.year import HOURS, MONTH_DAYS, MONTH_OF_HOUR

HOURS_PER_WEEK = 168
_MOST_SPARES = 200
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
        How long one truck usually washes [h a week].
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
    truck_life_years : float
        How long a truck lasts [years].
    operating_cost_per_hour : float
        The cost of running one truck for an hour.
    discount_rate : float
        The yearly discount rate [0 to 1].
    availability_gain : float
        The share by which the first spare raises the fleet's availability.
    as_published : bool
        Divide a disruption by the month's operating hours, as the paper does. That counts its nights as lost.
    """

    sun: UsableSun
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
    truck_life_years: float
    operating_cost_per_hour: float
    discount_rate: float
    availability_gain: float
    as_published: bool = False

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

    def revenue_lost(self, spares: int) -> float:
        """The revenue that one storm costs with so many spare trucks, as a mean over the season (eq 1–5)."""
        if not self.is_a_storm:
            return 0.0
        storm_pass_h = self.storm_pass_h(spares)
        usual = self.usual_reflectance
        after_storm_pass = self.mean_reflectance(storm_pass_h)

        # A dirty field needs a brighter sun to run at all, so it loses more than its reflectance says.
        raised_threshold_w_m2 = self.dni_threshold_w_m2 * usual / max(self.reflectance_after, _TINY_REFLECTANCE)
        usual_energy = self.sun.energy_above(self.dni_threshold_w_m2)
        dimmed_energy = self.sun.energy_above(raised_threshold_w_m2)
        effective_after_storm = self.reflectance_after * dimmed_energy / np.maximum(usual_energy, _TINY_ENERGY)

        # The shortfall in reflectance × hours, during the pass after the storm and during the usual one that follows.
        storm_shortfall = storm_pass_h * (usual - (effective_after_storm + after_storm_pass) / 2)
        later_shortfall = self.usual_pass_h * (usual - after_storm_pass) / 2
        lost_h = (storm_shortfall + later_shortfall) / usual

        if self.as_published:
            month_h = np.maximum(self.sun.hours_above(self.dni_threshold_w_m2), 1)
        else:
            month_h = 24 * MONTH_DAYS
        monthly_revenue = self.annual_revenue * usual_energy / max(usual_energy.sum(), _TINY_ENERGY)
        return float(self.season @ (monthly_revenue * lost_h / month_h))

    @property
    def washing_cost(self) -> float:
        """The cost of the pass after a storm. More trucks finish sooner, so it is the same for any fleet."""
        return self.operating_cost_per_hour * self.vehicles * self.storm_pass_h(0)

    @property
    def annuity_years(self) -> float:
        """What 1 a year over a truck's life is worth today, by the paper's annuity."""
        if not self.discount_rate:
            return self.truck_life_years
        return float((1 - (1 - self.discount_rate) ** self.truck_life_years) / self.discount_rate)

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

    def npv(self, spare: int = 1) -> float:
        """The net present value of the first, second … spare truck, less its price."""
        value = self.storms_per_year * self.saving(spare) * self.annuity_years
        if spare == 1:  # only the first spare adds availability
            value += self.availability_value
        return value - self.truck_cost

    @property
    def breakeven_per_year(self) -> float | None:
        """The storms a year at which the first spare just pays (eq 7), or None if it never does."""
        left_to_earn = self.truck_cost - self.availability_value
        saving = self.saving()
        if saving <= 0:
            return 0.0 if left_to_earn < 0 else None
        storms = max(left_to_earn, 0) / (saving * self.annuity_years)
        # Storms cannot come faster than the field is washed after them.
        return storms if storms * self.storm_pass_h(1) <= HOURS else None

    @property
    def spares_worth_buying(self) -> int:
        """How many spare trucks each pay for themselves."""
        for spares in range(_MOST_SPARES):
            if self.npv(spares + 1) <= 0:
                return spares
        return _MOST_SPARES
