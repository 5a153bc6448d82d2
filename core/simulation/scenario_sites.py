"""A site as it is run in one of its scenarios."""

from dustplan.core.checks import Check, decision
from dustplan.core.cleaning.vehicles import VEHICLES, has_prices_in
from dustplan.core.errors import InputError
from dustplan.core.site.complete import SomeSite
from dustplan.core.site.model import Site
from dustplan.core.site.scenarios import BUILT_IN, Scenario


def scenarios_of(site: Site) -> dict[str, Scenario]:
    """List a site's scenarios by name: the built-in ones, and then its own."""
    return {scenario.name: scenario for scenario in (*BUILT_IN, *site.scenarios)}


def scenario_site(site: SomeSite, name: str) -> SomeSite:
    """Apply one of a site's scenarios to it.

    Parameters
    ----------
    site : Site
        The site as its file has it.
    name : str
        The name of a built-in scenario, or of one of the site's own.

    Returns
    -------
    Site
        A copy with the scenario's options and vehicle.

    Raises
    ------
    InputError
        If the site has no scenario of that name.

    Examples
    --------
    >>> from dustplan.core import load_site
    >>> scenario_site(load_site("sample_sites/mount-isa"), "day-cleaning").operation.cleaning
    'day'
    """
    scenarios = scenarios_of(site)
    if name not in scenarios:
        raise InputError(f'{site.path} has no scenario "{name}". Choose one of {", ".join(scenarios)}.')
    scenario = scenarios[name]
    changes = {}
    for key, value in scenario.model_dump(exclude_none=True, exclude={"name", "vehicle"}).items():
        table = "crew" if key == "water_limit_m3" else "operation"
        changes[f"{table}.{key}"] = value
    if scenario.vehicle:
        changes.update(VEHICLES[scenario.vehicle].keys_for(site.currency))
    return site.varied(changes)


def scenario_checks(site: Site, name: str) -> list[Check]:
    """Say what a scenario could not take over from its vehicle."""
    if scenarios_of(site)[name].vehicle and not has_prices_in(site.currency):
        message = f"{name} keeps the site's own truck price, wages and maintenance: the vehicles' prices are in AUD."
        return [decision(message, "crew.truck_cost")]
    return []
