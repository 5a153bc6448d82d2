"""Ten years of every plan for a field of troughs, and under dispatch by price."""

from collections.abc import Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.measure import Figure, seconds
from benchmarks.plain import PlainSimulation
from dustplan.app.storage.workspace import SAMPLES
from dustplan.core import load_site, plan_study
from dustplan.core.site.model import Site
from tests.made_up import random_factors
from tests.oracles.linear_programme import best_earnings

_FLAT = {"plant.price_by_hour": None, "operation.dispatch": "continuous"}
_WASHES = 30


def _surface_s_and_plan_years(site: Site) -> tuple[float, int]:
    """Time the simulation of every plan, at all the soiling rates that a plan study runs."""
    runs = [plan_study(site) for _ in range(8)][1:]
    return median(run.simulation.surface_seconds for run in runs), len(runs[0].plans) * site.weather.years


def troughs() -> Iterator[Figure]:
    """Time the Guadix sample at one flat price."""
    site = load_site(SAMPLES / "guadix", _FLAT)
    surface_s, plan_years = _surface_s_and_plan_years(site)
    plain = PlainSimulation(site)
    plain_s = plan_years * seconds(lambda: plain.electricity_mwh(_WASHES, 0), runs=3)
    yield Figure(
        "Guadix's troughs, every plan × 10 years", surface_s, "s", plain_s, "plain NumPy, one plan-year scaled"
    )


def price_dispatch() -> Iterator[Figure]:
    """Time the same plant with another price in every hour, which is the slowest case."""
    factors = random_factors()
    with TemporaryDirectory() as folder:
        file = Path(folder) / "factors.csv"
        np.savetxt(file, factors, "%.4f")
        site = load_site(SAMPLES / "guadix", {"plant.price_by_hour": None, "plant.price_file": str(file)})
        surface_s, plan_years = _surface_s_and_plan_years(site)
        plain = PlainSimulation(site)
    plant = plain.plant
    heat_mw = plain.heat_mw(_WASHES, 0)
    rated_heat_mw = plant.rated_power_mw / plant.efficiency
    plain_s = plan_years * seconds(lambda: best_earnings(heat_mw, factors, rated_heat_mw, plant.storage_mwh), runs=3)
    what = "… with dispatch by 8,760 different prices"
    yield Figure(what, surface_s, "s", plain_s, "a linear programme in HiGHS, one plan-year scaled")
