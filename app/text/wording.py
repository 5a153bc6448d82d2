"""Figures in words, the same on the pages and on the command line."""

import csv
import datetime as dt
import io
import math
import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dustplan.core.calibration.site_model import SiteModel
    from dustplan.core.cleaning.plan import Plan
    from dustplan.core.policies.rules import Staffing
    from dustplan.core.simulation.climate import Basis
    from dustplan.core.simulation.risk import Risk
    from dustplan.core.site.model import ModelName, Site
    from dustplan.core.soiling.models import SoilingModel
    from dustplan.core.studies.assessment import Assessment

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


def one_line(text: str) -> str:
    """Users' text without line breaks or other control characters."""
    return " ".join(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text).split())


def csv_text(rows: Iterable[Sequence[Any]]) -> str:
    """With every text on one line, and none that a spreadsheet would run as a formula."""

    def inert(text: str) -> str:
        return "'" * text.startswith(("=", "+", "-", "@")) + text

    stream = io.StringIO()
    cells = ([inert(one_line(cell)) if isinstance(cell, str) else cell for cell in row] for row in rows)
    csv.writer(stream, lineterminator="\n").writerows(cells)
    return stream.getvalue()


def site_today(site: "Site") -> dt.date:
    return (dt.datetime.now(dt.UTC) + dt.timedelta(hours=site.location.utc_offset_h)).date()


def scenario_name(name: str) -> str:
    """A standard scenario's name in words. A user's own stays as it was typed."""
    return _SCENARIOS.get(name, name)


def percent(share: float, decimals: int = 1) -> str:
    return f"{100 * share:.{decimals}f}\xa0%"


def count(number: int, one: str, many: str = "") -> str:
    """1 crew, 2 crews."""
    return f"{number:,} {one if number == 1 else many or one + 's'}"


def listed(items: list[str]) -> str:
    """a, b and c."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def plan_name(plan: "Plan") -> str:
    return f"{count(plan.crews, 'crew')}, {count(plan.washes_per_year, 'wash', 'washes')} a year"


def staffing(staff: "Staffing") -> str:
    least, most = min(staff.by_month), max(staff.by_month)
    if least == most == staff.trucks:
        return count(most, "crew")
    return f"{count(staff.trucks, 'truck')}, {f'{least} to ' * (least < most)}{count(most, 'crew')}"


def term(name: "ModelName", value: float, dust_kind: str | None) -> str:
    """A model's parameter with its name or unit."""
    shown, dust = significant(value), dust_kind or "dust"
    return {
        "semi-physical": f"hr/z0 = {shown}",
        "wind-driven": f"{shown} pp a day × √{dust} × wind",
        "constant-mean": f"{shown} pp a day per µg/m³ of {dust}",
        "constant-rate": f"{shown} pp a day",
    }[name]


def model_name(model: "SoilingModel") -> str:
    if len(model.terms) > 1:
        return f"the mean of {len(model.terms)} models"
    ((name, value),) = model.terms.items()
    return f"{name} model, {term(name, value, model.dust_kind)}"


def soiling_origin(soiling: "SiteModel") -> tuple[str, str]:
    name = model_name(soiling.model) + f", times {soiling.model.factor:g}" * (soiling.model.factor != 1)
    if soiling.source == "borrowed":
        return "borrowed", f"soiling rate, from the campaigns at {soiling.lender} ({name})"
    if soiling.source == "fitted":
        return "measured", f"soiling rate, fitted to {count(soiling.campaigns, 'campaign')} ({name})"
    return "assumed", f"soiling rate, as given ({name})"


def origins(basis: "Basis") -> list[tuple[str, str]]:
    """Each input of a result, as (measured, generated or assumed; what it is)."""
    years = f"{count(basis.years, 'year')} of weather"
    weather = {
        "normals": ("generated", f"{years}, from normals, without rain"),
        "synthetic": ("generated", f"{years}, from the site's record"),
        "recorded": ("recorded", f"{years}, from files"),
    }
    layout = ("generated", "field layout") if basis.layout_generated else ("supplied", "field layout, from a file")
    return [weather[basis.weather_mode], soiling_origin(basis.soiling), layout]


def assessment_origins(result: "Assessment") -> list[tuple[str, str]]:
    dust = (
        ("generated", "dust, from normals")
        if result.generated
        else ("recorded", f"{count(result.days, 'day')} of dust")
    )
    return [dust] * (result.dust is not None) + [soiling_origin(result.soiling)]


def rate_doubt(soiling: "SiteModel") -> str:
    low, high = soiling.uncertainty.range_95
    return f"The true soiling rate may be {low:.1f} to {high:.1f} times the one used (95\xa0% sure)."


def certainty(risk: "Risk", basis: "Basis", currency: str) -> str:
    """How far a plan's total can be trusted."""
    years = "one weather year" if basis.years == 1 else f"{basis.years} weather years"
    return (
        f"A year costs under {money(risk.p50, currency)} one time in two (P50), and under {money(risk.p90, currency)} "
        f"nine times in ten (P90). That allows for {years} and for doubt about the soiling rate."
    )
