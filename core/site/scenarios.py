"""Other ways to run a site: the five that every site has, and the user's own."""

import datetime as dt
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import AfterValidator

from dustplan.core.site.keys import Table, key
from dustplan.core.site.running import Dispatch

PresetName: TypeAlias = Literal["tractor", "large-truck", "electric", "driverless"]


def _dates_as_text(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [_dates_as_text(item) for item in value]
    return value.isoformat() if isinstance(value, dt.date | dt.time) else value


def _by_dotted_key(table: dict[str, Any]) -> dict[str, Any]:
    """Flatten a table. Without quotes around it, TOML reads `plant.price_per_mwh` as a table inside a table."""
    values: dict[str, Any] = {}
    for name, value in table.items():
        if isinstance(value, dict):
            values |= {f"{name}.{inner}": item for inner, item in _by_dotted_key(value).items()}
        else:
            values[name] = _dates_as_text(value)
    return values


class Scenario(Table):
    """What is left out stays as the site has it."""

    name: str = key(..., "Name", max_length=40, pattern=r"\S")
    stow_tilt_deg: float | None = key(None, "Stow tilt", "°", ge=0, le=180)
    wind_stow_m_s: float | None = key(None, "Stow flat above", "m/s", gt=0, le=90)
    dispatch: Dispatch | None = key(None, "Generation")
    cleaning: Literal["night", "day"] | None = key(None, "Washing")
    vehicle: PresetName | None = key(None, "Vehicle")
    water_limit_m3: float | None = key(None, "Water limit", "m³ a year", gt=0)
    set: Annotated[dict[str, Any], AfterValidator(_by_dotted_key)] | None = key(
        None, "Other keys", about='Any that names no file, as { "plant.price_per_mwh" = 112 }. "" leaves a key out.'
    )

    @property
    def changes(self) -> dict[str, Any]:
        """What `set` asks for, with None for a key that is to be left out."""
        return {dotted: None if value == "" else value for dotted, value in (self.set or {}).items()}


BASE = "base"
BUILT_IN = (
    Scenario.model_validate({"name": BASE}),
    Scenario.model_validate({"name": "horizontal-stow", "stow_tilt_deg": 0}),
    Scenario.model_validate({"name": "face-down-stow", "stow_tilt_deg": 180}),
    Scenario.model_validate({"name": "night-dispatch", "dispatch": "night"}),
    Scenario.model_validate({"name": "day-cleaning", "cleaning": "day"}),
)
INSTEAD_FOR_TROUGHS = {"face-down-stow": Scenario.model_validate({"name": "turned-down-stow", "stow_tilt_deg": 120})}
"""A trough cannot turn its aperture to the ground."""
BY_PRICE = Scenario.model_validate({"name": "price-dispatch", "dispatch": "price"})
CONTINUOUS = Scenario.model_validate({"name": "continuous-dispatch", "dispatch": "continuous"})
MAX_USER_SCENARIOS = 12


def _comparable_name(scenario: Scenario) -> str:
    """Reduce a name to what tells it apart: case does not, and nor does a hyphen in place of a space."""
    return scenario.name.casefold().replace("-", " ")


def _check_user_scenarios(user_scenarios: tuple[Scenario, ...]) -> tuple[Scenario, ...]:
    """Refuse a name that is taken, and more scenarios than a site can hold."""
    all_names = [_comparable_name(scenario) for scenario in BUILT_IN + user_scenarios]
    for scenario in user_scenarios:
        if all_names.count(_comparable_name(scenario)) > 1:
            raise ValueError(f'there is already a scenario "{scenario.name}". Give it another name')
    if len(user_scenarios) > MAX_USER_SCENARIOS:
        raise ValueError(f"a site can hold {MAX_USER_SCENARIOS} scenarios of its own. Remove one")
    return user_scenarios


Scenarios = Annotated[tuple[Scenario, ...], AfterValidator(_check_user_scenarios)]
