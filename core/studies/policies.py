"""Is there anything cheaper than the rota? Policies tuned on some years and scored on others, and a bound on all."""

from dataclasses import dataclass, replace

import numpy as np

from dustplan.core.cleaning.bound import Fleet, lower_bound, relax
from dustplan.core.cleaning.costs import cleaning_cost, crew_costs, water_m3
from dustplan.core.cleaning.forcing import Forcing
from dustplan.core.cleaning.policies import Reactive, Seasonal, Staffing, plan_seasons
from dustplan.core.cleaning.zone_days import ZoneDays, climate_of, zone_days
from dustplan.core.site.keys import given
from dustplan.core.site.model import Site
from dustplan.core.studies.climate import Basis, site_climate
from dustplan.core.studies.plan import Plan, price_plans
from dustplan.core.studies.scoring import FixedRota, Policy, Scored, score, shift_cost
from dustplan.core.studies.setup import Setup, set_up
from dustplan.core.studies.simulation import simulate
from dustplan.core.types import Progress, part_of, silent
from dustplan.core.year import DAYS, MONTH_OF_DAY

TUNING_YEARS = 8
_THRESHOLDS = (0.0, 0.5, 0.75, 1.0, 1.35, 1.8, 2.6, 4.0)  # times the cost of a shift
_VALUES = (0.3, 0.5, 0.75, 1.0, 1.3)  # of lost sunlight: rain and a full store take some of it away
_ONE_YEAR = (
    "With one recorded year, the years that the policies were tuned on share its dusty months. That flatters the "
    "seasonal policy most: another year's storms may come in other months."
)
_LEAST_SAVING = 1e-3  # of the cost, below which a policy is not worth the trouble


@dataclass(frozen=True)
class PolicyResult:
    """Every figure is for the scored years, which no tuning saw. `fixed` is the best rota for those very years."""

    policies: dict[str, Scored]
    recommended: str
    lower_bound: float
    tuned_on: str
    basis: Basis
    warnings: tuple[str, ...]

    def saving_share(self, cost: float) -> float:
        fixed = self.policies["fixed"].plan.total_cost
        return 1 - cost / fixed if fixed else 0.0


def split_years(setup: Setup) -> tuple[Forcing, Forcing, str]:
    """The years to tune on, the years to score on, and the former in words."""
    site, years = setup.site, setup.forcing
    if site.weather.mode == "recorded" and len(years) > 1:
        return years[1::2], years[::2], f"every second recorded year, {len(years) // 2} in all"
    mode = "normals" if site.weather.mode == "normals" else "synthetic"
    others = site.varied({"weather.mode": mode, "weather.years": TUNING_YEARS, "weather.seed": site.weather.seed + 1})
    return (
        site_climate(others).forcing(),
        years,
        f"{TUNING_YEARS} other years, generated from the {'normals' if mode == 'normals' else 'record'}",
    )


def _shifts_per_truck(setup: Setup) -> int:
    """Two, where both fit into the day and no mirror has to be parked for them."""
    return 2 if given(setup.site.crew.washing_hours_per_shift) <= 12 and not setup.shift else 1


def _most_shifts(setup: Setup) -> float:
    crew, each_m3 = setup.site.crew, water_m3(setup.site.crew, setup.mirror_area_m2 / setup.rota.zones)
    return crew.water_limit_m3 / each_m3 if crew.water_limit_m3 and each_m3 else np.inf


def _seasonal(setup: Setup, climate: ZoneDays, value_per_mwh: float, trucks: int) -> Seasonal:
    rota, site = setup.rota, setup.site
    crews, options = np.arange(_shifts_per_truck(setup) * trucks + 1), []
    for permanent in range(trucks + 1):
        paid = np.add(*crew_costs(site.crew, site.policy, crews, trucks, permanent)) / 12
        options.append(
            (*plan_seasons(climate, rota.zones, rota.working, value_per_mwh, shift_cost(setup), paid), permanent)
        )
    paces, _, permanent = min(options, key=lambda option: option[1])
    paces = paces * min(_most_shifts(setup) / float(paces[MONTH_OF_DAY] @ rota.working), 1.0)
    return Seasonal(
        Staffing(trucks, permanent, tuple(np.ceil(paces - 1e-9).astype(int).tolist())), tuple(paces.tolist())
    )


def _candidates(setup: Setup, tuning: Forcing, rota: Plan) -> dict[str, list[Policy]]:
    site, value = setup.site, setup.site.plant.margin_per_mwh * setup.plant.efficiency
    climate = climate_of([zone_days(setup.washed_year(tuning[year])) for year in range(len(tuning))])
    fleets = [crews for crews in range(rota.crews - 1, rota.crews + 2) if 1 <= crews <= site.crew.max_crews]
    owned = sorted({*fleets, -(-rota.crews // _shifts_per_truck(setup))})
    least_mwh, efficiency = shift_cost(setup) / max(value, 1e-12), site.crew.cleaning_efficiency
    return {
        "seasonal": list(
            dict.fromkeys(_seasonal(setup, climate, share * value, trucks) for trucks in owned for share in _VALUES)
        ),
        "reactive": [
            Reactive(crews, times * least_mwh, climate, efficiency, _most_shifts(setup))
            for crews in fleets
            for times in _THRESHOLDS
        ],
    }


def cost_bound(setup: Setup, years: Forcing, rota: Plan, target: float) -> float:
    """For any policy with 1 to `max_crews` trucks, at the site's premiums."""
    crew, working, relaxed = setup.site.crew, setup.rota.working, []
    ages, washes = (
        int(np.clip(3 * DAYS / rota.washes_per_year, 20, DAYS)),
        setup.rota.washes(rota.crews, rota.washes_per_year),
    )
    for year in range(len(years)):
        near_mw = setup.washed_year(years[year]).sunlight(washes).absorbed_mw.mean(axis=1)
        relaxed.append(relax(setup.field, setup.plant, years[year], near_mw, setup.rota.by_day, ages))
    year_share = working / 12 / np.bincount(MONTH_OF_DAY, working)[MONTH_OF_DAY]
    fleets = []
    for trucks in range(1, crew.max_crews + 1):
        owned, crews = cleaning_cost(crew, trucks, 0), np.arange(_shifts_per_truck(setup) * trucks + 1)
        for permanent in range(trucks + 1):
            fleet = Fleet(
                owned.total - owned.wages,
                np.outer(year_share, np.add(*crew_costs(crew, setup.site.policy, crews, trucks, permanent))),
            )
            # One whose fixed cost alone is above a real policy's cannot be the cheapest.
            fleets += [fleet] * bool(fleet.trucks_cost + fleet.wages[:, 0].sum() <= target * (1 + 1e-9))
    return lower_bound(
        relaxed, setup.plant.arrays, setup.site.plant.margin_per_mwh, shift_cost(setup), working, fleets, target
    )


def _best_rota(setup: Setup, years: Forcing) -> Plan:
    return price_plans(setup.site, simulate(setup, forcing=years)).best


def policy_study(site: Site, *, progress: Progress = silent) -> PolicyResult:
    """A policy is recommended only if it beats the best rota both in its tuning years and in the others."""
    setup = set_up(site, part_of(progress, 0, 0.1))
    progress(0.1, "Making years to tune on")
    tuning, unseen, tuned_on = split_years(setup)
    tuned_rota, rota = _best_rota(setup, tuning), _best_rota(setup, unseen)
    chosen: dict[str, Policy] = {"fixed": FixedRota(rota.crews, rota.washes_per_year)}
    promising = []
    for step, (name, candidates) in enumerate(_candidates(setup, tuning, tuned_rota).items()):
        progress(0.25 + 0.2 * step, f"Tuning the {name} policy")
        costs = [
            own.plan.total_cost if own.plan.within_water_limit else np.inf for own in score(setup, tuning, candidates)
        ]
        chosen[name] = candidates[int(np.argmin(costs))]
        promising += [name] * bool(min(costs) < tuned_rota.total_cost)
    progress(0.65, "Scoring them on unseen years")
    scored = dict(zip(chosen, score(setup, unseen, list(chosen.values())), strict=True))
    scored["fixed"] = replace(scored["fixed"], plan=rota)
    winners = [name for name in promising if scored[name].plan.total_cost < (1 - _LEAST_SAVING) * rota.total_cost]
    progress(0.75, "Bounding what any policy could save")
    bound = cost_bound(setup, unseen, rota, min(own.plan.total_cost for own in scored.values()))
    warnings = (*setup.warnings, *[_ONE_YEAR] * (site.weather.mode == "recorded" and len(setup.forcing) == 1))
    recommended = min(winners, key=lambda name: scored[name].plan.total_cost, default="fixed")
    return PolicyResult(
        scored, recommended, max(bound, 0), tuned_on, replace(setup.climate.basis, years=len(unseen)), warnings
    )
