"""How many crews, how often? The yearly cost of every plan, and the cheapest."""

from dustplan.core.cache import Cache
from dustplan.core.simulation.pricing import PlanResult, price_plans
from dustplan.core.simulation.run import Simulation, simulate
from dustplan.core.simulation.setup import set_up
from dustplan.core.site.complete import PlanSite
from dustplan.core.site.fingerprint import PLAN_KEYS
from dustplan.core.site.model import Site
from dustplan.core.site.needs import PLAN_NEEDS
from dustplan.core.study import Study
from dustplan.core.types import Progress, part_of, silent

OTHER_RATES = (0.5, 2.0)


def simulate_plans(site: PlanSite, progress: Progress, cache: Cache) -> Simulation:
    """The energy of every plan with up to `crew.max_crews` crews."""
    setup = set_up(site, part_of(progress, 0, 0.4), cache)
    progress(0.4, "Simulating every plan")
    return simulate(setup, OTHER_RATES, part_of(progress, 0.45, 1))


PLAN = Study(
    name="plan",
    title="Finding the plan",
    needs=PLAN_NEEDS,
    depends_on=PLAN_KEYS,
    run=simulate_plans,
    price=price_plans,
)


def plan_study(site: Site, *, progress: Progress = silent) -> PlanResult:
    """Every plan's yearly cost at this site, and the cheapest. Generated weather follows `weather.seed`."""
    return PLAN.result_for(site, progress)
