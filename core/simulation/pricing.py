"""Put prices on a simulation, and find the cheapest plan."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dustplan.core.cleaning.costs import cleaning_cost, water_m3
from dustplan.core.cleaning.plan import Plan
from dustplan.core.errors import InputError
from dustplan.core.simulation.risk import Risk, risk_of
from dustplan.core.simulation.run import Simulation
from dustplan.core.site.complete import PlanSite
from dustplan.core.soiling.loss import LEAST_VALID_CLEANLINESS
from dustplan.core.types import FloatArray, IntArray


def _cheapest(plans: Iterable[Plan]) -> Plan:
    return min((plan for plan in plans if plan.within_water_limit), key=lambda plan: plan.total_cost)


@dataclass(frozen=True)
class PlanResult:
    """Every plan of a site, by crews and then by washes."""

    site: PlanSite
    simulation: Simulation
    plans: tuple[Plan, ...]

    @cached_property
    def best(self) -> Plan:
        return _cheapest(self.plans)

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.warnings_for(self.best)

    @property
    def best_by_crews(self) -> list[Plan]:
        """The cheapest plan for each number of crews that has one."""
        return [self.best_with(crews) for crews in sorted({plan.crews for plan in self.plans})]

    def risk(self, plan: Plan) -> Risk:
        """The plan's P50 and P90, and what not knowing the soiling rate is expected to cost."""
        washing, allowed = np.array([(own.cleaning_cost, own.within_water_limit) for own in self.plans]).T
        return risk_of(self.simulation, washing, allowed > 0, self.site.plant.margin_per_mwh, self.plans.index(plan))

    def best_with(self, crews: int) -> Plan:
        """The cheapest plan with this many crews."""
        self.plan(crews, 1)
        return _cheapest(plan for plan in self.plans if plan.crews == crews)

    def plan(self, crews: int, washes_per_year: int) -> Plan:
        """The plan asked for, or an error that says which ones there are."""
        most_crews = self.site.crew.max_crews
        if not 1 <= crews <= most_crews:
            raise InputError(f"There is no plan with {crews} crews. Choose 1 to {most_crews}, or raise crew.max_crews.")
        most = self.simulation.rota.most_washes(crews)
        if not 1 <= washes_per_year <= most:
            raise InputError(
                f"With {crews} crew{'s' * (crews > 1)} the field can be washed at most {most} times a year, not "
                f"{washes_per_year}. Choose {f'1 to {most} washes, or ' * bool(most)}more crews."
            )
        return next(plan for plan in self.plans if (plan.crews, plan.washes_per_year) == (crews, washes_per_year))

    def daily_cleanliness(self, plan: Plan) -> FloatArray:
        """The field's power-weighted cleanliness on each day: the lowest year's, all years', and the highest's."""
        return self.simulation.surface.daily_cleanliness[:, :, self.plans.index(plan)]

    def calendar(self, plan: Plan) -> IntArray:
        """Zones × days: the crew that washes the zone on that day, from 1; 0 where none does."""
        return self.simulation.rota.calendar(plan.crews, plan.washes_per_year)

    def warnings_for(self, plan: Plan) -> tuple[str, ...]:
        """The simulation's warnings, and those about this plan."""
        warnings = list(self.simulation.warnings)
        if plan.beyond_loss_law:
            warnings.append(
                f"Under this plan some zones fall below {LEAST_VALID_CLEANLINESS:.0%} cleanliness. The loss law is for "
                "light soiling, so its soiling cost is rough and probably too high."
            )
        limit_m3, unlimited = self.site.crew.water_limit_m3, min(self.plans, key=lambda own: own.total_cost)
        if not plan.within_water_limit:
            warnings.append(
                f"This plan uses {plan.water_m3:,.0f} m³ of water a year, over the limit of {limit_m3:,.0f}."
            )
        elif not unlimited.within_water_limit:
            warnings.append(
                f"The water limit of {limit_m3:,.0f} m³ a year rules out a plan that costs "
                f"{1 - unlimited.total_cost / self.best.total_cost:.1%} less, with {unlimited.washes_per_year} washes."
            )
        if self.best.crews == self.site.crew.max_crews:
            warnings.append(
                "The cheapest plan has all the crews that were considered. Raise crew.max_crews to be sure."
            )
        return tuple(warnings)


def price_plans(site: PlanSite, simulation: Simulation) -> PlanResult:
    """TCC = cleaning + soiling + parking (Anderson et al. 2023, eq 20–22 and 35–36), at the site's prices."""
    surface, margin = simulation.surface, site.plant.margin_per_mwh
    soiling = margin * (surface.parked_mwh - surface.soiled_mwh)
    parking = margin * (surface.clean_mwh[:, None] - surface.parked_mwh)
    lost = soiling + parking
    columns = [soiling, parking, surface.parked_mwh, surface.soiled_mwh]
    means = np.column_stack([column.mean(axis=0) for column in columns]).tolist()
    ranges = np.column_stack([lost.min(axis=0), lost.max(axis=0)]).tolist()
    plans = []
    for at, (crews, washes) in enumerate(zip(surface.crews.tolist(), surface.washes.tolist(), strict=True)):
        washed_m2 = washes * simulation.mirror_area_m2
        cleaning = cleaning_cost(site.crew, crews, washed_m2)
        plans.append(
            Plan(
                crews=crews,
                washes_per_year=washes,
                cleaning=cleaning,
                soiling_cost=means[at][0],
                parking_cost=means[at][1],
                energy_clean_mwh=means[at][2],
                energy_soiled_mwh=means[at][3],
                water_m3=water_m3(site.crew, washed_m2),
                mean_cleanliness=float(surface.cleanliness[at]),
                total_cost_range=(cleaning.total + ranges[at][0], cleaning.total + ranges[at][1]),
                beyond_loss_law=bool(surface.beyond_loss_law[at]),
                within_water_limit=water_m3(site.crew, washed_m2) <= (site.crew.water_limit_m3 or np.inf),
            )
        )
    if not plans[0].within_water_limit:
        raise InputError(
            f"{site.path}, crew.water_limit_m3: one wash of the field takes {plans[0].water_m3:,.0f} m³, more than the "
            f"{site.crew.water_limit_m3:,.0f} allowed in a year. Raise the limit, or lower water_l_per_m2."
        )
    return PlanResult(site, simulation, tuple(plans))
