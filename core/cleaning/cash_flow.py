"""A plan's money year by year, over the plant's life."""

import math
from dataclasses import dataclass

import numpy as np

from dustplan.core.cleaning.plan import Plan
from dustplan.core.site.complete import PlanSite
from dustplan.core.types import FloatArray


@dataclass(frozen=True)
class CashFlow:
    """A plan's costs in each year of the plant's life. Costs are positive and in today's money.

    Attributes
    ----------
    items : dict of array, each of shape (years,)
        Each item's cost from year 1 on, in the site's currency, by its title.
    discount_rate : float
        The yearly rate after inflation, from 0 to 1.
    """

    items: dict[str, FloatArray]
    discount_rate: float

    @property
    def total(self) -> FloatArray:
        """Each year's sum of the items."""
        return np.asarray(np.sum(list(self.items.values()), axis=0))

    @property
    def discounted(self) -> FloatArray:
        """The present value of each year's total, as if it were paid at the year's end."""
        year_numbers = np.arange(1, len(self.total) + 1)
        return self.total / (1 + self.discount_rate) ** year_numbers


def cash_flow(site: PlanSite, plan: Plan) -> CashFlow:
    """Lay out a plan's costs over the plant's life.

    Every year has the mean weather. Trucks are paid for when bought, and sold at their book value at the end. The years
    therefore average to the plan's total cost.

    Parameters
    ----------
    site : PlanSite
        The site, for the lives of plant and trucks, the trucks' price and the discount rate.
    plan : Plan
        The plan's mean year.

    Returns
    -------
    CashFlow
    """
    years = site.plant.life_years
    truck_life_years = site.crew.truck_life_years
    fleet_cost = plan.crews * site.crew.truck_cost
    # The 1e-9 keeps a rounding error from adding a purchase, or from moving one into the year before.
    fleets_bought = math.ceil(years / truck_life_years - 1e-9)
    purchase_years = (np.arange(fleets_bought) * truck_life_years + 1e-9).astype(int)
    trucks = fleet_cost * np.bincount(purchase_years, minlength=years)
    share_of_life_left = fleets_bought - years / truck_life_years
    trucks[-1] -= fleet_cost * share_of_life_left

    cleaning = plan.cleaning
    yearly_costs = {
        "Wages": cleaning.wages,
        "Maintenance": cleaning.maintenance,
        "Fuel": cleaning.fuel,
        "Water": cleaning.water,
        "Lost to dust": plan.soiling_cost,
        "Lost to parking": plan.parking_cost,
    }
    items = {"Trucks": trucks} | {name: np.full(years, cost) for name, cost in yearly_costs.items()}
    return CashFlow(items, site.plant.discount_rate)
