"""A first guess, with no data? Eason's estimate for his two plants, or for a site."""

from dustplan.core.cleaning.eason import QuickEstimate
from dustplan.core.simulation.pricing import PlanResult

GLASS = QuickEstimate(0.92, 0.003, 40281, 2.13, 82.18e6, 1.34e9)
PLASTIC = QuickEstimate(0.65, 0.005, 63116, 7.67, 83.40e6, 1.95e9)


def quick_for(result: PlanResult) -> QuickEstimate:
    """From a site's best plan. The value of its energy stands in for the plant's cost, as in Eason's eq 5."""
    site, best, simulation = result.site, result.best, result.simulation
    clean = site.field.clean_reflectance
    return QuickEstimate(
        clean_reflectance=clean,
        loss_per_day=clean * simulation.loss_per_day,
        mirrors=simulation.heliostats,
        cost_per_wash=best.cleaning_cost / best.washes_per_year / simulation.heliostats,
        annual_cost=site.plant.margin_per_mwh * best.energy_soiled_mwh,
        energy_kwh=1000 * best.energy_soiled_mwh / (clean * best.mean_cleanliness),
    )
