"""What is a better stow worth? Soiling and the best plan at each stow tilt."""

from dataclasses import dataclass

import numpy as np

from dustplan.core.cache import Cache
from dustplan.core.cleaning.costs import present_value_years
from dustplan.core.cleaning.monthly import covered_by_month
from dustplan.core.cleaning.plan import Plan
from dustplan.core.simulation.pricing import price_plans
from dustplan.core.simulation.run import Simulation, simulate
from dustplan.core.simulation.setup import set_up
from dustplan.core.site.complete import PlanSite
from dustplan.core.site.fingerprint import PLAN_KEYS
from dustplan.core.site.needs import PLAN_NEEDS
from dustplan.core.soiling.loss import orientation
from dustplan.core.studies.field import FIELD, FieldResult
from dustplan.core.study import Study
from dustplan.core.types import FloatArray, Progress, part_of
from dustplan.core.year import DAYS, MONTH_DAYS

TILTS_DEG = (0.0, 20.0, 40.0, 60.0, 75.0, 90.0, 135.0, 180.0)
VERTICAL_SHARES = (0.0, 0.26)  # the least and the most in the public campaigns
WETTE_RATIOS = ((0.223, 7.0), (0.458, 1.6))
"""Share of the time spent tracking, and how many times as fast face-up stow soiled as face-down (Wette et al. 2025)."""


@dataclass(frozen=True)
class Worth:
    """What one stow saves against another: a year for the plant, and over its life for each heliostat and m²."""

    per_year: float
    per_heliostat: float
    per_m2: float
    discounted_per_heliostat: float
    discounted_per_m2: float


@dataclass(frozen=True)
class StowRuns:
    """The slow half of the study, by vertical share (the site's own first) and then by tilt."""

    simulations: dict[float, dict[float, Simulation]]
    covered_pp_per_day: dict[float, dict[float, float]]
    tracking_facing_up: dict[float, float]  # the mean orientation factor while tracking
    tracking_share: float
    field: FieldResult

    def up_to_down_ratio(self, share: float, tracking_share: FloatArray) -> FloatArray:
        """How many times as fast face-up stow soils as face-down, in steady dust and without rain."""
        up, down = orientation(np.array([1.0, -1.0]), share)
        tracked = tracking_share * self.tracking_facing_up[share]
        return np.asarray((tracked + (1 - tracking_share) * up) / (tracked + (1 - tracking_share) * down))


@dataclass(frozen=True)
class StowResult:
    site: PlanSite
    runs: StowRuns
    best: dict[float, dict[float, Plan]]

    @property
    def own_share(self) -> float:
        return next(iter(self.best))

    def worth(self, share: float, worse_deg: float, better_deg: float) -> Worth:
        plant, field = self.site.plant, self.runs.field
        saved = self.best[share][worse_deg].total_cost - self.best[share][better_deg].total_cost
        each, area_m2 = saved / (len(field.positions_m) * self.site.field.arrays), field.heliostat_area_m2
        plain, discounted = each * plant.life_years, each * present_value_years(plant.life_years, plant.discount_rate)
        return Worth(saved, plain, plain / area_m2, discounted, discounted / area_m2)


def simulate_stows(site: PlanSite, progress: Progress, cache: Cache) -> StowRuns:
    """Every plan at each tilt, for three shares of soiling when vertical. A flat mirror's rate stays the same."""
    setup = set_up(site, part_of(progress, 0, 0.1), cache)
    tilts_deg = sorted({*TILTS_DEG, site.operation.stow_tilt_deg})
    shares = list(dict.fromkeys((setup.climate.model.vertical_share, *VERTICAL_SHARES)))
    runs, sizes = (
        StowRuns({}, {}, {}, float(setup.field.tracking.mean()), FIELD.runs_for(site, cache=cache)),
        setup.optics.sectors.sizes,
    )
    cases = [(share, tilt) for share in shares for tilt in tilts_deg]
    for number, (share, tilt) in enumerate(cases):
        progress(0.15 + 0.85 * number / len(cases), f"Stowing at {tilt:g}°")
        variant = setup.variant(site.varied({"operation.stow_tilt_deg": tilt}), share)
        covered = MONTH_DAYS @ covered_by_month(variant.field, variant.forcing) / DAYS
        runs.simulations.setdefault(share, {})[tilt] = simulate(variant).without_days()
        runs.covered_pp_per_day.setdefault(share, {})[tilt] = float(np.average(covered, weights=sizes))
        runs.tracking_facing_up[share] = float(np.average(variant.field.facing_up.mean(axis=0), weights=sizes))
    return runs


def price_stows(site: PlanSite, runs: StowRuns) -> StowResult:
    """The best plan at each tilt, at the site's prices."""
    best = {
        share: {tilt: price_plans(site, simulation).best for tilt, simulation in by_tilt.items()}
        for share, by_tilt in runs.simulations.items()
    }
    return StowResult(site, runs, best)


STOW = Study(
    name="stow",
    title="Trying each stow",
    needs=PLAN_NEEDS,
    depends_on=PLAN_KEYS,
    run=simulate_stows,
    price=price_stows,
)
