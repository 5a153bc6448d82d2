"""The years that policies are tuned on, and the candidates that are tried in them."""

import numpy as np

from dustplan.core.cleaning.costs import crew_costs, water_m3
from dustplan.core.cleaning.forcing import Forcing
from dustplan.core.cleaning.plan import Plan
from dustplan.core.policies.rules import Reactive, Seasonal, Staffing, plan_seasons
from dustplan.core.policies.scoring import Policy, shift_cost
from dustplan.core.policies.zone_days import ZoneDays, climate_of, zone_days
from dustplan.core.simulation.climate import site_climate
from dustplan.core.simulation.setup import Setup
from dustplan.core.year import MONTH_OF_DAY

TUNING_YEARS = 8


_THRESHOLDS = (0.0, 0.5, 0.75, 1.0, 1.35, 1.8, 2.6, 4.0)  # times the cost of a shift


_VALUES = (0.3, 0.5, 0.75, 1.0, 1.3)  # of lost sunlight: rain and a full store take some of it away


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


def shifts_per_truck(setup: Setup) -> int:
    """Two, where both fit into the day and no mirror has to be parked for them."""
    return 2 if setup.site.crew.washing_hours_per_shift <= 12 and not setup.shift else 1


def _most_shifts(setup: Setup) -> float:
    crew, each_m3 = setup.site.crew, water_m3(setup.site.crew, setup.mirror_area_m2 / setup.rota.zones)
    return crew.water_limit_m3 / each_m3 if crew.water_limit_m3 and each_m3 else np.inf


def _seasonal(setup: Setup, climate: ZoneDays, value_per_mwh: float, trucks: int) -> Seasonal:
    rota, site = setup.rota, setup.site
    crews, options = np.arange(shifts_per_truck(setup) * trucks + 1), []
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


def candidate_policies(setup: Setup, tuning: Forcing, rota: Plan) -> dict[str, list[Policy]]:
    site, value = setup.site, setup.site.plant.margin_per_mwh * setup.plant.efficiency
    climate = climate_of([zone_days(setup.washed_year(tuning[year])) for year in range(len(tuning))])
    fleets = [crews for crews in range(rota.crews - 1, rota.crews + 2) if 1 <= crews <= site.crew.max_crews]
    owned = sorted({*fleets, -(-rota.crews // shifts_per_truck(setup))})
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
