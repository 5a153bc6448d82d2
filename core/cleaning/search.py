"""Prices on the surface: the cost of any plan, and the search for the cheapest, from no crew up to any number."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dustplan.core.cleaning.costs import cleaning_cost, water_m3
from dustplan.core.cleaning.plan import Plan
from dustplan.core.cleaning.schedule import Rota
from dustplan.core.cleaning.surface import Surface
from dustplan.core.plant.prices import Margins
from dustplan.core.site.complete import CompleteCrew
from dustplan.core.types import BoolArray, FloatArray, IntArray

_NEGLIGIBLE_SHARE = 1e-6  # of a year's electricity


def margin_on_sold_mwh(margins: Margins, plan: Plan) -> float:
    """Find what the plan's mean MWh earns."""
    if margins.shape.is_flat or not plan.energy_soiled_mwh:
        return margins.mean_per_mwh
    return plan.earnings / plan.energy_soiled_mwh


def margin_on_lost_mwh(margins: Margins, plan: Plan) -> float:
    """Find what the mean MWh that dust takes under the plan would have earned. Dust takes some hours before others."""
    if margins.shape.is_flat or plan.energy_lost_share < _NEGLIGIBLE_SHARE:
        return margin_on_sold_mwh(margins, plan)
    return plan.soiling_cost / plan.energy_lost_mwh


@dataclass(frozen=True)
class PricedSurface:
    """Total cost = cleaning + soiling + parking (Anderson et al. 2023, eq 20–22 and 35–36).

    Crews only add their fixed cost, so each number of washes is cheapest with the fewest crews that can do it. The
    search is therefore over the washes alone, and needs no limit on the fleet. Arrays are by washes a year, from 0.

    Attributes
    ----------
    margins
        What electricity earns at each of the surface's price levels.
    rate_factor
        The multiple of the soiling rate to price.
    """

    surface: Surface
    rota: Rota
    crew: CompleteCrew
    margins: Margins
    rate_factor: float = 1

    @cached_property
    def _washes(self) -> IntArray:
        return np.arange(self.surface.most_washes + 1)

    @cached_property
    def fewest_crews(self) -> IntArray:
        """The fewest crews that can do each number of washes."""
        return np.array([self.rota.fewest_crews(washes) for washes in self._washes.tolist()])

    @cached_property
    def _running_cost(self) -> FloatArray:
        """Fuel and water."""
        return self._washes * cleaning_cost(self.crew, 0, self.rota.mirror_area_m2).total

    @cached_property
    def leanest_cleaning_cost(self) -> FloatArray:
        """The cleaning cost of each number of washes, with the fewest crews."""
        return self.fewest_crews * cleaning_cost(self.crew, 1, 0).total + self._running_cost

    @cached_property
    def within_water_limit(self) -> BoolArray:
        """Whether each number of washes stays within the water that is allowed."""
        limit_m3 = self.crew.water_limit_m3 or np.inf
        return np.asarray(self._washes * water_m3(self.crew, self.rota.mirror_area_m2) <= limit_m3)

    @cached_property
    def within_crew_limit(self) -> BoolArray:
        """Whether each number of washes can be done with the crews that are allowed."""
        return np.asarray(self.fewest_crews <= (self.crew.max_crews or np.inf))

    @property
    def allowed(self) -> BoolArray:
        """Whether each number of washes is within both limits. No washing always is."""
        return self.within_water_limit & self.within_crew_limit

    @cached_property
    def _parking_cost(self) -> FloatArray:
        return self.surface.parking(self.margins.by_level, self.fewest_crews)

    @cached_property
    def _soiling_cost(self) -> FloatArray:
        return self.surface.soiling(self.margins.by_level, self.fewest_crews, self.rate_factor)

    @cached_property
    def _lost_revenue(self) -> FloatArray:
        return self._parking_cost + self._soiling_cost

    @cached_property
    def _parking_mwh(self) -> FloatArray:
        return self.surface.parking(self.margins.sold_by_level, self.fewest_crews)

    @property
    def clean_mwh(self) -> FloatArray:
        """By year: the electricity that a field which is always clean sells."""
        return self.margins.sold_by_level @ self.surface.clean_mwh

    def lost_mwh_at(self, rate_factor: float) -> FloatArray:
        """Years × washes: the electricity that dust and parking cost at any multiple of the soiling rate."""
        return self._parking_mwh + self.surface.soiling(self.margins.sold_by_level, self.fewest_crews, rate_factor)

    def lost_revenue_at(self, rate_factor: float) -> FloatArray:
        """Years × washes: the margin on that electricity."""
        return self._parking_cost + self.surface.soiling(self.margins.by_level, self.fewest_crews, rate_factor)

    def mean_lost_mwh_by_level(self, rate_factor: float) -> FloatArray:
        """Price levels × washes: the electricity that dust and parking cost in a mean year, to put any prices on."""
        each_level = np.eye(len(self.margins.by_level))
        parking_mwh = self.surface.parking(each_level, self.fewest_crews)
        return np.asarray((parking_mwh + self.surface.soiling(each_level, self.fewest_crews, rate_factor)).mean(axis=1))

    def cheapest(self, among: BoolArray | None = None) -> Plan:
        """Find the cheapest plan among some numbers of washes, which are by default those that are `allowed`."""
        totals = self.leanest_cleaning_cost + self._lost_revenue.mean(axis=0)
        washes = int(np.argmin(np.where(self.allowed if among is None else among, totals, np.inf)))
        return self.plan(int(self.fewest_crews[washes]), washes)

    def cheapest_with(self, crews: int) -> Plan | None:
        """Find the cheapest plan for so many crews, or None if they cannot wash once a year with the water allowed."""
        if crews == 0:
            return self.plan(0, 0)
        possible = self.within_water_limit & (self._washes >= 1) & (self._washes <= self.rota.most_washes(crews))
        if not possible.any():
            return None
        totals = self._running_cost + self._lost_revenue.mean(axis=0)
        return self.plan(crews, int(np.argmin(np.where(possible, totals, np.inf))))

    def cost_with_a_part_wash(self, plan: Plan) -> float:
        """Find what the plan would cost if crews with time to spare went on into a wash that they cannot finish."""
        part = self.rota.capacity(plan.crews) - plan.washes_per_year
        one_more = plan.washes_per_year + 1
        if not 0 < part < 1 or one_more > self.surface.most_washes or not self.within_water_limit[one_more]:
            return plan.total_cost
        return plan.total_cost + part * min(self.plan(plan.crews, one_more).total_cost - plan.total_cost, 0)

    @cached_property
    def _by_washes(self) -> dict[str, list[float]]:
        """The figures of a plan that its crews have no part in, as plain numbers."""
        parking_mwh = self._parking_mwh.mean(axis=0)
        clean_earnings = (self.margins.by_level @ self.surface.clean_mwh).mean()
        figures = {
            "parking_cost": self._parking_cost.mean(axis=0),
            "soiling_cost": self._soiling_cost.mean(axis=0),
            "working_mwh": self.clean_mwh.mean() - parking_mwh,
            "soiled_mwh": np.maximum(self.clean_mwh.mean() - self.lost_mwh_at(self.rate_factor).mean(axis=0), 0),
            "earnings": clean_earnings - self._lost_revenue.mean(axis=0),
            "least_lost": self._lost_revenue.min(axis=0),
            "most_lost": self._lost_revenue.max(axis=0),
            "cleanliness": self.surface.cleanliness(),
            "beyond_loss_law": self.surface.beyond_loss_law(),
        }
        return {name: values.tolist() for name, values in figures.items()}

    def plan(self, crews: int, washes_per_year: int) -> Plan:
        """Put prices on one plan. The caller has checked that the crews can do it."""
        figure = {name: values[washes_per_year] for name, values in self._by_washes.items()}
        washed_m2 = washes_per_year * self.rota.mirror_area_m2
        cleaning = cleaning_cost(self.crew, crews, washed_m2)
        return Plan(
            crews=crews,
            washes_per_year=washes_per_year,
            cleaning=cleaning,
            soiling_cost=figure["soiling_cost"],
            parking_cost=figure["parking_cost"],
            energy_clean_mwh=figure["working_mwh"],
            energy_soiled_mwh=figure["soiled_mwh"],
            revenue=figure["earnings"] + self.margins.om_cost_per_mwh * figure["soiled_mwh"],
            earnings=figure["earnings"],
            water_m3=water_m3(self.crew, washed_m2),
            mean_cleanliness=figure["cleanliness"],
            total_cost_range=(cleaning.total + figure["least_lost"], cleaning.total + figure["most_lost"]),
            beyond_loss_law=bool(figure["beyond_loss_law"]),
            within_water_limit=bool(self.within_water_limit[washes_per_year]),
        )
