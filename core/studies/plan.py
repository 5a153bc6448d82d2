"""How many crews, how often? The yearly cost of every plan, and the cheapest."""

from dustplan.core.simulation.pricing import PlanResult, price_plans
from dustplan.core.simulation.run import Simulation, simulate
from dustplan.core.simulation.setup import set_up
from dustplan.core.site.model import Site
from dustplan.core.types import Progress, part_of, silent


def plan_study(site: Site, *, progress: Progress = silent) -> PlanResult:
    """Every plan's yearly cost at this site, and the cheapest. Generated weather follows `weather.seed`."""
    return price_plans(site, simulate_plans(site, progress=progress))


OTHER_RATES = (0.5, 2.0)


def simulate_plans(site: Site, *, progress: Progress = silent) -> Simulation:
    """The energy of every plan with up to `crew.max_crews` crews."""
    setup = set_up(site, part_of(progress, 0, 0.4))
    progress(0.4, "Simulating every plan")
    return simulate(setup, OTHER_RATES, part_of(progress, 0.45, 1))
