"""Dispatch by price, against a linear programme that knows every hour's own price and the air's effect."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.measure import SHARED
from benchmarks.sam import PLANTS
from benchmarks.validation.rows import Row, near, stated
from dustplan.core import load_site, plan_study
from dustplan.core.cleaning.forcing import Forcing
from dustplan.core.simulation.heat_flows import plan_balance
from dustplan.core.simulation.pricing import PlanResult
from dustplan.core.simulation.setup import set_up
from tests.made_up import random_factors
from tests.oracles.linear_programme import best_earnings

_PUBLIC_FACTORS = SHARED / "public_files/prices/LCGS_price_multipliers.csv"


def _against_the_programme(what: str, result: PlanResult) -> Iterator[Row]:
    setup = set_up(result.site)
    plant = setup.plant
    best = result.best
    (year,) = setup.forcing.years()
    earned_per_mwh = setup.margins.by_hour * plant.net_efficiency_at(year.air_temp_c)

    def most_earnings(weather: Forcing) -> float:
        flows = plan_balance(setup, setup.expected_year(weather, best.washes_per_year))
        heat_mw = np.maximum(flows.drawn_mw + flows.stored_mw + flows.store_full_mw, 0)
        return float(best_earnings(heat_mw, earned_per_mwh, plant.rated_power_mw / plant.efficiency, plant.storage_mwh))

    soiled = most_earnings(year)
    lost = most_earnings(year.dustier(0)) - soiled
    yield near(f"{what}: revenue less O&M, M$", round(soiled / 1e6, 2), best.earnings / 1e6, share=0.01)
    yield near("… cost of dust, k$", round(lost / 1e3, 1), best.soiling_cost / 1e3, share=0.03)


def linear_programme() -> Iterator[Row]:
    """Compare both of SAM's plants under their best plans, on public and on random prices."""
    with TemporaryDirectory() as folder:
        random_file = Path(folder) / "random.csv"
        np.savetxt(random_file, random_factors(), "%.4f")
        for name, plant in PLANTS.items():
            at_one_price = plan_study(load_site(SHARED / plant.folder, plant.changes))
            for prices, file in {"SAM's LCGS factors": _PUBLIC_FACTORS, "random prices": random_file}.items():
                changes = plant.changes | {"plant.price_file": str(file), "operation.dispatch": "price"}
                result = plan_study(load_site(SHARED / plant.folder, changes))
                yield from _against_the_programme(f"The {name}, {prices}", result)
                same_plan = at_one_price.plan(result.best.crews, result.best.washes_per_year)
                if file == _PUBLIC_FACTORS:
                    share = result.best.soiling_cost / same_plan.soiling_cost
                    yield stated(
                        "… as a share of that at the mean price", share, "Dust takes the cheapest hours first."
                    )
