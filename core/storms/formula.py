"""What a dust storm costs, and what a spare truck is worth against it (Zolan and Mehos 2021, eq 1–9).

Revenue goes with reflectance, but for the hours that fall under the DNI threshold. After a storm every truck washes
round the clock until the field has been washed once.
"""

from dataclasses import dataclass

import numpy as np

from dustplan.core.types import FloatArray
from dustplan.core.year import HOURS, MONTH_DAYS, MONTH_OF_HOUR

_WEEK_H = 168


class UsableSun:
    """Each month's hours in order of DNI, so that any threshold is one look-up."""

    def __init__(self, dni_w_m2: FloatArray, efficiency: FloatArray) -> None:
        self._years, self._dni, self._above = len(dni_w_m2), [], []
        for month in range(12):
            hours = (month == MONTH_OF_HOUR) & (efficiency > 0)
            dni, weighted = dni_w_m2[:, hours].ravel(), (dni_w_m2 * efficiency)[:, hours].ravel()
            order = np.argsort(dni)
            self._dni.append(dni[order])
            self._above.append(np.append(np.cumsum(weighted[order][::-1])[::-1], 0))

    def above(self, threshold_w_m2: float) -> tuple[FloatArray, FloatArray]:
        """By month: the weighted DNI of the hours above the threshold, and how many they are in a year."""
        firsts = [int(np.searchsorted(dni, threshold_w_m2, side="right")) for dni in self._dni]
        energy = np.array([above[first] for above, first in zip(self._above, firsts, strict=True)])
        return energy, (np.array(list(map(len, self._dni))) - firsts) / self._years


@dataclass(frozen=True)
class StormCase:
    """`as_published` divides a disruption by the month's operating hours, which counts its nights as lost."""

    sun: UsableSun
    season: FloatArray  # sums to 1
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
        """A spare truck does not shorten it."""
        return self.area_m2 / (self.vehicles * self.area_per_hour_m2) * _WEEK_H / self.working_hours_per_week

    def storm_pass_h(self, spares: int) -> float:
        return self.area_m2 / ((self.vehicles + spares) * self.area_per_hour_m2 * self.pace)

    def mean_reflectance(self, pass_h: float) -> float:
        return self.clean_reflectance - self.soiling_per_day / 24 * pass_h / 2

    @property
    def is_a_storm(self) -> bool:
        """False where the field is usually dirtier than the storm would leave it."""
        return self.mean_reflectance(self.usual_pass_h) > self.reflectance_after

    def revenue_lost(self, spares: int) -> float:
        """In one storm, eq 1–5."""
        if not self.is_a_storm:
            return 0.0
        usual_h, storm_h = self.usual_pass_h, self.storm_pass_h(spares)
        usual, hurried = self.mean_reflectance(usual_h), self.mean_reflectance(storm_h)
        energy, hours = self.sun.above(self.dni_threshold_w_m2)
        dimmed = self.sun.above(self.dni_threshold_w_m2 * usual / max(self.reflectance_after, 1e-9))[0]
        effective = self.reflectance_after * dimmed / np.maximum(energy, 1e-300)
        lost_h = (storm_h * (usual - (effective + hurried) / 2) + usual_h * (usual - hurried) / 2) / usual
        month_h = np.maximum(hours, 1) if self.as_published else 24 * MONTH_DAYS
        return float(self.season @ (self.annual_revenue * energy / max(energy.sum(), 1e-300) * lost_h / month_h))

    @property
    def washing_cost(self) -> float:
        """Of the pass after a storm. More trucks finish sooner, so it is the same for any fleet."""
        return self.operating_cost_per_hour * self.vehicles * self.storm_pass_h(0)

    @property
    def annuity_years(self) -> float:
        rate, life = self.discount_rate, self.truck_life_years
        return float((1 - (1 - rate) ** life) / rate) if rate else life

    @property
    def availability_value(self) -> float:
        """Eq 8–9, over the truck's life. Washing that does not pay is not done, so it is never negative."""
        usual, gain = self.mean_reflectance(self.usual_pass_h), self.availability_gain
        cleaner = self.mean_reflectance(self.usual_pass_h / (1 + gain)) / max(usual, 1e-9) - 1
        washing = self.operating_cost_per_hour * self.vehicles * self.working_hours_per_week * HOURS / _WEEK_H
        return max(self.annual_revenue * cleaner - washing * gain, 0) * self.annuity_years if usual > 0 else 0.0

    def saving(self, spare: int = 1) -> float:
        """What the first, second … spare truck saves in one storm."""
        return self.revenue_lost(spare - 1) - self.revenue_lost(spare)

    def npv(self, spare: int = 1) -> float:
        """Less its price. Only the first spare adds availability."""
        available = self.availability_value * (spare == 1)
        return self.storms_per_year * self.saving(spare) * self.annuity_years + available - self.truck_cost

    @property
    def breakeven_per_year(self) -> float | None:
        """The storms a year at which a spare just pays, eq 7. None where it never does."""
        to_earn, saving = self.truck_cost - self.availability_value, self.saving()
        if saving <= 0:
            return 0.0 if to_earn < 0 else None
        storms = max(to_earn, 0) / (saving * self.annuity_years)
        # Storms cannot come faster than the field is washed after them.
        return storms if storms * self.storm_pass_h(1) <= HOURS else None

    @property
    def spares_worth_buying(self) -> int:
        return next((spare for spare in range(200) if self.npv(spare + 1) <= 0), 200)
