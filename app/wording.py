"""Figures in words, the same on the pages and on the command line."""

import math
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from dustplan.core.soiling.models import SoilingModel
    from dustplan.core.studies.climate import Basis
    from dustplan.core.studies.plan import Plan

RATE_DOUBT = "Soiling rates differ by about 35\xa0% between campaigns at one site."
POINTS = "A point (pp) is a hundredth of a clean mirror's reflectance."
_SCENARIOS = {
    "base": "Base",
    "horizontal-stow": "Horizontal stow",
    "face-down-stow": "Face-down stow",
    "night-dispatch": "Night dispatch",
    "day-cleaning": "Day cleaning",
}
_SYMBOLS = {"AUD": "A$", "USD": "US$", "EUR": "€", "GBP": "£", "$": "$", "€": "€", "£": "£", "A$": "A$"}


def significant(value: float, digits: int = 3) -> str:
    """With that many significant digits, grouped, and never in exponent form."""
    rounded = float(f"{value:.{digits}g}")
    if not rounded:
        return "0"
    return f"{rounded:,.{max(digits - 1 - math.floor(math.log10(abs(rounded))), 0)}f}"


def symbol(currency: str) -> str:
    """What stands before an amount."""
    return _SYMBOLS.get(currency.upper(), f"{currency}\xa0")


def money(amount: float, currency: str) -> str:
    """Three significant digits: A$856k."""
    rounded = float(f"{abs(amount):.3g}")
    scale, suffix = next(
        pair for pair in ((1e9, "bn"), (1e6, "M"), (1e3, "k"), (1, "")) if rounded >= pair[0] or not pair[1]
    )
    return f"{'−' * bool(amount < 0 < rounded)}{symbol(currency)}{significant(rounded / scale)}{suffix}"


def change(amount: float, currency: str) -> str:
    """Money with its sign: +A$71.1k."""
    return "+" * bool(amount > 0) + money(amount, currency)


def scenario_name(name: str) -> str:
    """A standard scenario's name in words. A user's own stays as it was typed."""
    return _SCENARIOS.get(name, name)


def percent(share: float, decimals: int = 1) -> str:
    return f"{100 * share:.{decimals}f}\xa0%"


def count(number: int, one: str, many: str = "") -> str:
    """1 crew, 2 crews."""
    return f"{number:,} {one if number == 1 else many or one + 's'}"


def plan_name(plan: "Plan") -> str:
    return f"{count(plan.crews, 'crew')}, {count(plan.washes_per_year, 'wash', 'washes')} a year"


def parameter(model: "SoilingModel") -> str:
    """A model's parameter with its name or unit."""
    value = significant(model.parameter)
    if model.name == "semi-physical":
        return f"hr/z0 = {value}"
    return f"{value} pp a day" + (f" per µg/m³ of {model.dust_kind or 'dust'}" if model.name == "constant-mean" else "")


def origins(basis: "Basis") -> list[tuple[str, str]]:
    """Each input of a result, as (measured, generated or assumed; what it is)."""
    model = f"{basis.model.name} soiling, {parameter(basis.model)}"
    weather = f"{count(basis.years, 'year')} of weather"
    campaigns = count(basis.fitted_to_campaigns, "campaign")
    return [
        ("generated", f"{weather}, from normals, without rain")
        if basis.weather_generated
        else ("recorded", f"{weather}, from files"),
        ("measured", f"{model}, fitted to {campaigns}")
        if basis.fitted_to_campaigns
        else ("assumed", f"{model}, as given"),
        ("generated", "field layout") if basis.layout_generated else ("supplied", "field layout, from a file"),
    ]


def certainty(plan: "Plan", basis: "Basis", currency: str) -> str:
    """How far a plan's total can be trusted."""
    low, high = (money(cost, currency) for cost in plan.total_cost_range)
    years = f"The total runs from {low} to {high} over {basis.years} weather years."
    if basis.years == 1:
        years = "This rests on one weather year, so other years will differ."
    return f"{years} The soiling rate adds more doubt: it differs by about 35\xa0% between campaigns at one site."
