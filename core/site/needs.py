"""What a site must hold before a study can run."""

from typing import Literal, TypeAlias

from dustplan.core.errors import InputError
from dustplan.core.site.model import PARAMETER_OF, ModelName, Site

Study: TypeAlias = Literal[
    "calibration",
    "assessment",
    "field",
    "plan",
    "scenarios",
    "stow",
    "sensitivity",
    "storms",
    "policies",
    "operations",
    "report",
]
Question: TypeAlias = Study | Literal["optics"]
REPORTED: tuple[Study, ...] = ("plan", "calibration", "assessment", "field", "scenarios", "storms")

_GEOMETRY = ("field.layout", "field.heliostat_width_m", "field.heliostat_height_m", "receiver.tower_height_m")
_APERTURE = ("receiver.shape", "receiver.width_m", "receiver.height_m")
_PLAN = (
    "field.clean_reflectance",
    "receiver.max_power_mw",
    "receiver.loss_mw",
    "plant.rated_power_mw",
    "plant.efficiency",
    "plant.storage_mwh",
    "plant.price_per_mwh",
    "crew.area_per_hour_m2",
    "crew.washing_hours_per_shift",
    "crew.truck_cost",
    "crew.salary_per_year",
    "crew.maintenance_per_year",
    "crew.water_l_per_m2",
    "crew.water_price_per_m3",
    "crew.fuel_l_per_hour",
    "crew.fuel_price_per_l",
)
_OR_ELSE = {
    "soiling.campaigns": "or give a rate such as soiling.loss_pp_per_day, or soiling.borrow",
    "weather.files": 'or set weather.mode = "normals"',
}


def given_terms(site: Site) -> dict[ModelName, float]:
    """The parameters of the site's model, where they are given outright and so need no fit."""
    return {name: value for name, value in site.soiling.parameters().items() if site.soiling.model in ("auto", name)}


def _weather_keys(site: Site, question: Question) -> list[str]:
    if question != "assessment":
        return ["weather.normals.dni_kwh_m2_day" if site.weather.mode == "normals" else "weather.files"]
    return ["weather.normals.dust_ug_m3" if site.weather.mode == "normals" else "weather.files"]


def missing_keys(site: Site, question: Question) -> list[str]:
    """The keys that the study needs and the site lacks. What is inside its files shows only when it runs."""
    if question == "report":  # it leaves out what it cannot say
        return []
    keys: list[str] = []
    if not site.soiling.borrow and (question == "calibration" or (question != "optics" and not given_terms(site))):
        keys.append("soiling.campaigns")
    if question not in ("calibration", "optics"):
        keys += _weather_keys(site, question)
    if question not in ("calibration", "assessment"):
        keys += _GEOMETRY + (_APERTURE if site.field.optics == "detailed" else ())
    if question not in ("calibration", "assessment", "optics", "field"):
        keys += _PLAN
    return [key for key in keys if site.value(key) in (None, ())]


def require(site: Site, question: Question) -> None:
    """Stop with a list of all that is missing."""
    if missing := missing_keys(site, question):
        or_else = dict(_OR_ELSE)
        if site.soiling.model != "auto":
            or_else["soiling.campaigns"] = f"or give soiling.{PARAMETER_OF[site.soiling.model]} outright"
        if question == "calibration":
            or_else = {}
        listed = ", ".join(f"{key} ({or_else[key]})" if key in or_else else key for key in missing)
        raise InputError(f"{site.path}: the {question} study needs {listed}. Add {'them' if missing[1:] else 'it'}.")
