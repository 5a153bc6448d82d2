"""A site as it is run in one of its scenarios."""

from dustplan.core.cleaning.vehicles import VEHICLES, has_prices_in
from dustplan.core.errors import InputError
from dustplan.core.site.complete import SomeSite
from dustplan.core.site.model import Site
from dustplan.core.site.scenarios import BUILT_IN, Scenario


def scenarios_of(site: Site) -> dict[str, Scenario]:
    return {scenario.name: scenario for scenario in (*BUILT_IN, *site.scenarios)}


def scenario_site(site: SomeSite, name: str) -> SomeSite:
    """The site with the options of the scenario of that name."""
    known = scenarios_of(site)
    if name not in known:
        raise InputError(f'{site.path} has no scenario "{name}". Choose one of {", ".join(known)}.')
    options = known[name].model_dump(exclude_none=True, exclude={"name", "vehicle"})
    changes = {f"{'crew' if key == 'water_limit_m3' else 'operation'}.{key}": value for key, value in options.items()}
    vehicle = known[name].vehicle
    return site.varied(changes | (VEHICLES[vehicle].keys_for(site.currency) if vehicle else {}))


def scenario_warnings(site: Site, name: str) -> list[str]:
    """What a scenario could not take over from its vehicle."""
    if scenarios_of(site)[name].vehicle and not has_prices_in(site.currency):
        return [f"{name} keeps the site's own truck price, wages and maintenance: the vehicles' prices are in AUD."]
    return []
