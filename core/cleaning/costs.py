"""What washing costs (Anderson et al. 2023, eq 21)."""

from dataclasses import asdict, dataclass

import numpy as np

from dustplan.core.site.complete import CompleteCrew
from dustplan.core.site.running import Policy
from dustplan.core.types import FloatArray, IntArray


@dataclass(frozen=True)
class CleaningCost:
    """A year's direct cost by item, in the site's currency."""

    trucks: float
    wages: float
    maintenance: float
    fuel: float
    water: float

    @property
    def total(self) -> float:
        return self.trucks + self.wages + self.maintenance + self.fuel + self.water

    @property
    def shares(self) -> dict[str, float]:
        return {name: cost / self.total if self.total else 0.0 for name, cost in asdict(self).items()}


def water_m3(crew: CompleteCrew, washed_m2: float) -> float:
    """The water that washing this much mirror takes."""
    return washed_m2 * crew.water_l_per_m2 / 1000


def cleaning_cost(crew: CompleteCrew, crews: int, washed_m2: float) -> CleaningCost:
    """Trucks are written off in a straight line, without interest. Fuel burns only while washing."""
    washing_h = washed_m2 / crew.area_per_hour_m2
    return CleaningCost(
        trucks=crews * crew.truck_cost / crew.truck_life_years,
        wages=crews * crew.salary_per_year,
        maintenance=crews * crew.maintenance_per_year,
        fuel=washing_h * crew.fuel_l_per_hour * crew.fuel_price_per_l,
        water=water_m3(crew, washed_m2) * crew.water_price_per_m3,
    )


def present_value_years(years: int, discount_rate: float) -> float:
    """What 1 a year is worth today, paid at the end of each year."""
    return (1 - (1 + discount_rate) ** -years) / discount_rate if discount_rate else float(years)


def crew_costs(
    crew: CompleteCrew, policy: Policy, at_work: IntArray, trucks: int, permanent: int
) -> tuple[FloatArray, FloatArray]:
    """Wages, and the added maintenance of second shifts, as yearly rates while so many crews are at work."""
    seasonal, second = np.clip(at_work, permanent, trucks) - permanent, np.maximum(at_work - trucks, 0)
    dearest = max(policy.seasonal_premium, policy.extra_shift_premium)
    paid = permanent + (1 + policy.seasonal_premium) * seasonal + (1 + dearest) * second
    return paid * crew.salary_per_year, second * crew.maintenance_per_year
