"""One plan's year: its costs, its energy and its water."""

from dataclasses import dataclass

from dustplan.core.cleaning.costs import CleaningCost


@dataclass(frozen=True)
class Plan:
    """One plan's year, averaged over the weather years. Costs are in the site's currency.

    With day cleaning, `energy_clean_mwh` is already less the parking, whose cost is `parking_cost`.
    """

    crews: int
    washes_per_year: int
    cleaning: CleaningCost
    soiling_cost: float
    parking_cost: float
    energy_clean_mwh: float
    energy_soiled_mwh: float
    water_m3: float
    mean_cleanliness: float
    total_cost_range: tuple[float, float]  # in the cheapest and the dearest weather year
    beyond_loss_law: bool
    within_water_limit: bool

    @property
    def cleaning_cost(self) -> float:
        return self.cleaning.total

    @property
    def total_cost(self) -> float:
        return self.cleaning_cost + self.soiling_cost + self.parking_cost

    @property
    def energy_lost_share(self) -> float:
        return 1 - self.energy_soiled_mwh / self.energy_clean_mwh if self.energy_clean_mwh else 0.0

    @property
    def energy_lost_mwh(self) -> float:
        return self.energy_clean_mwh - self.energy_soiled_mwh

    @property
    def cost_per_mwh(self) -> float:
        """What dust adds to each MWh that is sold, in washing and lost revenue."""
        return self.total_cost / self.energy_soiled_mwh if self.energy_soiled_mwh else 0.0

    @property
    def water_l_per_mwh(self) -> float:
        return 1000 * self.water_m3 / self.energy_soiled_mwh if self.energy_soiled_mwh else 0.0
