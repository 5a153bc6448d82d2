"""A site as it is run in one of its scenarios."""

from dustplan.core.checks import Check, decision
from dustplan.core.cleaning.vehicles import VEHICLES, has_prices_in
from dustplan.core.errors import InputError
from dustplan.core.site.document import changed_site
from dustplan.core.site.model import Site
from dustplan.core.site.scenarios import BUILT_IN, BY_PRICE, CONTINUOUS, INSTEAD_FOR_TROUGHS, PresetName, Scenario

_MARKET_KEYS = ("crew.salary_per_year", "crew.water_price_per_m3", "crew.fuel_price_per_l")


def _built_in_scenarios(site: Site) -> list[Scenario]:
    """List those that make sense for the site's collector. With hourly prices, one more tries the other dispatch."""
    scenarios = list(BUILT_IN)
    if site.field.collector == "trough":
        scenarios = [INSTEAD_FOR_TROUGHS.get(scenario.name, scenario) for scenario in scenarios]
    if site.plant.has_hourly_prices:
        scenarios.append(CONTINUOUS if site.operation.dispatch == "price" else BY_PRICE)
    return scenarios


def scenarios_of(site: Site) -> dict[str, Scenario]:
    """List a site's scenarios by name: the built-in ones, and then its own."""
    return {scenario.name: scenario for scenario in (*_built_in_scenarios(site), *site.scenarios)}


def scenario_site(site: Site, name: str) -> Site:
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
        A copy with the scenario's options, then its vehicle, and last the keys of its `set`.

    Raises
    ------
    InputError
        If the site has no scenario of that name, or if its keys clash with the site's.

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
    source = f"set by the scenario “{name}”"
    options = {}
    for key, value in scenario.model_dump(exclude_none=True, exclude={"name", "vehicle", "set"}).items():
        table = "crew" if key == "water_limit_m3" else "operation"
        options[f"{table}.{key}"] = value
    varied = site.varied(options, dict.fromkeys(options, source))
    if scenario.vehicle:
        varied = with_vehicle(varied, scenario.vehicle)
    return changed_site(varied, scenario.changes, source)


def with_vehicle(site: Site, name: PresetName) -> Site:
    """Give a site's crews one of the standard vehicles."""
    vehicle = VEHICLES[name]
    return site.varied(vehicle.keys_for(site.currency), vehicle.sources_for(site.currency))


def is_a_way_to_run(scenario: Scenario) -> bool:
    """Tell whether a scenario changes only what a plant can choose, and not its prices, its climate or its build.

    Only such scenarios can be ranked: a higher price always earns more, and a larger store is not free.
    """
    return all(dotted.startswith(("operation.", "crew.")) and dotted not in _MARKET_KEYS for dotted in scenario.changes)


def vehicle_checks(site: Site) -> list[Check]:
    """Say that a standard vehicle comes without its prices, if the site's currency is another."""
    if has_prices_in(site.currency):
        return []
    message = "The site's own truck price, wages and maintenance are kept, since the vehicles' prices are in AUD."
    return [decision(message, "crew.truck_cost")]


def scenario_checks(site: Site, name: str) -> list[Check]:
    """Say what a scenario could not take over from its vehicle."""
    if not scenarios_of(site)[name].vehicle:
        return []
    return [check.about(name) for check in vehicle_checks(site)]
