"""Put prices on a simulation, and find the cheapest plan."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from dustplan.core.cleaning.costs import cleaning_cost, water_m3
from dustplan.core.cleaning.plan import Plan
from dustplan.core.errors import InputError
from dustplan.core.printable import Printable
from dustplan.core.simulation.risk import Risk, risk_of
from dustplan.core.simulation.run import Simulation
from dustplan.core.site.complete import PlanSite
from dustplan.core.soiling.loss import LEAST_VALID_CLEANLINESS
from dustplan.core.types import FloatArray, IntArray


def _cheapest_allowed(plans: Iterable[Plan]) -> Plan:
    allowed = [plan for plan in plans if plan.within_water_limit]
    return min(allowed, key=lambda plan: plan.total_cost)


@dataclass(frozen=True, repr=False)
class PlanResult(Printable):
    """Every cleaning plan of a site, with its yearly cost.

    Attributes
    ----------
    site : PlanSite
        The site, whose prices these are.
    simulation : Simulation
        The energy of every plan in every weather year [MWh].
    plans : tuple of Plan
        Every plan, in order of crews and then of washes. Costs are a year's, in the site's currency.
    best : Plan
        The cheapest plan within the water limit.
    warnings : tuple of str
        What to know before relying on the best plan.
    """

    site: PlanSite
    simulation: Simulation
    plans: tuple[Plan, ...]

    @cached_property
    def best(self) -> Plan:
        """The cheapest plan within the water limit."""
        return _cheapest_allowed(self.plans)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The simulation's warnings, and those about the best plan."""
        return self.warnings_for(self.best)

    @property
    def best_by_crews(self) -> list[Plan]:
        """The cheapest plan for each number of crews that has one."""
        return [self.best_with(crews) for crews in sorted({plan.crews for plan in self.plans})]

    def risk(self, plan: Plan) -> Risk:
        """Find the plan's P50 and P90, and what not knowing the soiling rate is expected to cost."""
        cleaning_costs = np.array([candidate.cleaning_cost for candidate in self.plans])
        allowed = np.array([candidate.within_water_limit for candidate in self.plans])
        return risk_of(self.simulation, cleaning_costs, allowed, self.site.plant.margin_per_mwh, self.plans.index(plan))

    def best_with(self, crews: int) -> Plan:
        """Find the cheapest plan with this many crews. Raises an `InputError` if they have no plan."""
        self._check_that_there_is_a_plan(crews, washes_per_year=1)
        return _cheapest_allowed(plan for plan in self.plans if plan.crews == crews)

    def plan(self, crews: int, washes_per_year: int) -> Plan:
        """Look up one plan. If there is none such, the `InputError` says which ones there are."""
        self._check_that_there_is_a_plan(crews, washes_per_year)
        return next(plan for plan in self.plans if plan.crews == crews and plan.washes_per_year == washes_per_year)

    def _check_that_there_is_a_plan(self, crews: int, washes_per_year: int) -> None:
        most_crews = self.site.crew.max_crews
        if not 1 <= crews <= most_crews:
            raise InputError(f"There is no plan with {crews} crews. Choose 1 to {most_crews}, or raise crew.max_crews.")
        most_washes = self.simulation.rota.most_washes(crews)
        if not 1 <= washes_per_year <= most_washes:
            fleet = "1 crew" if crews == 1 else f"{crews} crews"
            choices = f"1 to {most_washes} washes, or more crews" if most_washes else "more crews"
            raise InputError(
                f"With {fleet} the field can be washed at most {most_washes} times a year, not {washes_per_year}. "
                f"Choose {choices}."
            )

    def daily_cleanliness(self, plan: Plan) -> FloatArray:
        """The field's power-weighted cleanliness on each day, shape (3, 365).

        The rows are the lowest of the weather years, all of them together, and the highest.
        """
        return self.simulation.surface.daily_cleanliness[:, :, self.plans.index(plan)]

    def calendar(self, plan: Plan) -> IntArray:
        """The crew that washes each zone on each day, shape (zones, 365). Crews count from 1, and 0 is no wash."""
        return self.simulation.rota.calendar(plan.crews, plan.washes_per_year)

    def warnings_for(self, plan: Plan) -> tuple[str, ...]:
        """List the simulation's warnings, and those about this plan."""
        warnings = list(self.simulation.warnings)
        if plan.beyond_loss_law:
            warnings.append(
                f"Under this plan some zones fall below {LEAST_VALID_CLEANLINESS:.0%} cleanliness. The loss law is for "
                "light soiling, so its soiling cost is rough and probably too high."
            )
        limit_m3 = self.site.crew.water_limit_m3
        best_without_limit = min(self.plans, key=lambda candidate: candidate.total_cost)
        if not plan.within_water_limit:
            warnings.append(
                f"This plan uses {plan.water_m3:,.0f} m³ of water a year, over the limit of {limit_m3:,.0f}."
            )
        elif not best_without_limit.within_water_limit:
            saving_share = 1 - best_without_limit.total_cost / self.best.total_cost
            warnings.append(
                f"The water limit of {limit_m3:,.0f} m³ a year rules out a plan that costs "
                f"{saving_share:.1%} less, with {best_without_limit.washes_per_year} washes."
            )
        if self.best.crews == self.site.crew.max_crews:
            warnings.append(
                "The cheapest plan has all the crews that were considered. Raise crew.max_crews to be sure."
            )
        return tuple(warnings)

    def summary(self) -> str:
        """The best plan and its cost, in one sentence."""
        return (
            f"The cheapest plan for {self.site.name} has {self.best.in_words()}, "
            f"and costs {self.best.total_cost:,.0f} {self.site.currency} a year."
        )

    def to_frame(self) -> pd.DataFrame:
        """A row for each plan, indexed by its crews and its washes a year."""
        table = pd.DataFrame([plan.to_row() for plan in self.plans])
        table["within_water_limit"] = [plan.within_water_limit for plan in self.plans]
        return table.set_index(["crews", "washes_per_year"])


def price_plans(site: PlanSite, simulation: Simulation) -> PlanResult:
    """Put the site's prices on every simulated plan.

    The total cleaning cost (TCC) is cleaning + soiling + parking (Anderson et al. 2023, eq 20–22 and 35–36).

    Parameters
    ----------
    site
        Gives the prices and the water limit.
    simulation
        The electricity of every plan in every weather year [MWh].

    Returns
    -------
    PlanResult
        Every plan, averaged over the years.

    Raises
    ------
    InputError
        If a single wash of the field takes more water than a year's limit.
    """
    surface = simulation.surface
    margin_per_mwh = site.plant.margin_per_mwh
    water_limit_m3 = site.crew.water_limit_m3 or np.inf

    # Each of these is years × plans.
    soiling_cost = margin_per_mwh * (surface.parked_mwh - surface.soiled_mwh)
    parking_cost = margin_per_mwh * (surface.clean_mwh[:, None] - surface.parked_mwh)
    lost_revenue = soiling_cost + parking_cost

    # Each of these has a value for every plan.
    mean_soiling_cost = soiling_cost.mean(axis=0).tolist()
    mean_parking_cost = parking_cost.mean(axis=0).tolist()
    mean_parked_mwh = surface.parked_mwh.mean(axis=0).tolist()
    mean_soiled_mwh = surface.soiled_mwh.mean(axis=0).tolist()
    least_lost = lost_revenue.min(axis=0).tolist()
    most_lost = lost_revenue.max(axis=0).tolist()

    plans = []
    for index, (crews, washes) in enumerate(zip(surface.crews.tolist(), surface.washes.tolist(), strict=True)):
        washed_m2 = washes * simulation.mirror_area_m2
        cleaning = cleaning_cost(site.crew, crews, washed_m2)
        used_m3 = water_m3(site.crew, washed_m2)
        plans.append(
            Plan(
                crews=crews,
                washes_per_year=washes,
                cleaning=cleaning,
                soiling_cost=mean_soiling_cost[index],
                parking_cost=mean_parking_cost[index],
                energy_clean_mwh=mean_parked_mwh[index],
                energy_soiled_mwh=mean_soiled_mwh[index],
                water_m3=used_m3,
                mean_cleanliness=float(surface.cleanliness[index]),
                total_cost_range=(cleaning.total + least_lost[index], cleaning.total + most_lost[index]),
                beyond_loss_law=bool(surface.beyond_loss_law[index]),
                within_water_limit=used_m3 <= water_limit_m3,
            )
        )

    single_wash = plans[0]
    if not single_wash.within_water_limit:
        raise InputError(
            f"{site.path}, crew.water_limit_m3: one wash of the field takes {single_wash.water_m3:,.0f} m³, more than "
            f"the {site.crew.water_limit_m3:,.0f} allowed in a year. Raise the limit, or lower water_l_per_m2."
        )
    return PlanResult(site, simulation, tuple(plans))
