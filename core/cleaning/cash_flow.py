"""A plan's money year by year, over the plant's life."""

import math
from dataclasses import dataclass

import numpy as np

from dustplan.core.cleaning.plan import Plan
from dustplan.core.site.complete import PlanSite
from dustplan.core.types import FloatArray


@dataclass(frozen=True)
class CashFlow:
    """Costs are positive and in today's money. Each array has a value for every year, from year 1."""

    items: dict[str, FloatArray]
    discount_rate: float

    @property
    def total(self) -> FloatArray:
        return np.asarray(np.sum(list(self.items.values()), axis=0))

    @property
    def discounted(self) -> FloatArray:
        """Each year's total as if paid at its end."""
        return self.total / (1 + self.discount_rate) ** np.arange(1, len(self.total) + 1)


def cash_flow(site: PlanSite, plan: Plan) -> CashFlow:
    """Every year has the mean weather. Trucks are paid for when bought, and sold at their book value at the end.

    The years therefore average to the plan's total cost.
    """
    years, truck_life = site.plant.life_years, site.crew.truck_life_years
    fleets, fleet_cost = math.ceil(years / truck_life - 1e-9), plan.crews * site.crew.truck_cost
    trucks = fleet_cost * np.bincount((np.arange(fleets) * truck_life + 1e-9).astype(int), minlength=years)
    trucks[-1] -= fleet_cost * (fleets - years / truck_life)
    cleaning = plan.cleaning
    steady = {
        "Wages": cleaning.wages,
        "Maintenance": cleaning.maintenance,
        "Fuel": cleaning.fuel,
        "Water": cleaning.water,
        "Lost to dust": plan.soiling_cost,
        "Lost to parking": plan.parking_cost,
    }
    items = {"Trucks": trucks} | {name: np.full(years, cost) for name, cost in steady.items()}
    return CashFlow(items, site.plant.discount_rate)
