"""Other ways to run a site: the five that every site has, and the user's own."""

from typing import Annotated, Literal, TypeAlias

from pydantic import AfterValidator

from dustplan.core.site.keys import Table, key

PresetName: TypeAlias = Literal["tractor", "large-truck", "electric", "driverless"]


class Scenario(Table):
    """What is left out stays as the site has it."""

    name: str = key(..., "Name", max_length=40, pattern=r"\S")
    stow_tilt_deg: float | None = key(None, "Stow tilt", "°", ge=0, le=180)
    wind_stow_m_s: float | None = key(None, "Stow flat above", "m/s", gt=0, le=90)
    dispatch: Literal["continuous", "night"] | None = key(None, "Generation")
    cleaning: Literal["night", "day"] | None = key(None, "Washing")
    vehicle: PresetName | None = key(None, "Vehicle")
    water_limit_m3: float | None = key(None, "Water limit", "m³ a year", gt=0)


BASE = "base"
BUILT_IN = (
    Scenario.model_validate({"name": BASE}),
    Scenario.model_validate({"name": "horizontal-stow", "stow_tilt_deg": 0}),
    Scenario.model_validate({"name": "face-down-stow", "stow_tilt_deg": 180}),
    Scenario.model_validate({"name": "night-dispatch", "dispatch": "night"}),
    Scenario.model_validate({"name": "day-cleaning", "cleaning": "day"}),
)
MOST_OWN = 12


def _distinct(own: tuple[Scenario, ...]) -> tuple[Scenario, ...]:
    names = [scenario.name.casefold().replace("-", " ") for scenario in (*BUILT_IN, *own)]
    for scenario, name in zip(own, names[len(BUILT_IN) :], strict=True):
        if names.count(name) > 1:
            raise ValueError(f'there is already a scenario "{scenario.name}". Give it another name')
    if len(own) > MOST_OWN:
        raise ValueError(f"a site can hold {MOST_OWN} scenarios of its own. Remove one")
    return own


Scenarios = Annotated[tuple[Scenario, ...], AfterValidator(_distinct)]
