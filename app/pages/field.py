"""/field: where does the field soil?"""

import calendar
from typing import Any

from dash import Dash, Input, Output, State, html

from dustplan.app.components import parts, status
from dustplan.app.components.page import Page, StudyTab
from dustplan.app.components.view import Services, View, remember
from dustplan.app.figures import field as charts
from dustplan.app.figures.theme import DUST_SCALE, literal
from dustplan.app.jobs.runs import Run
from dustplan.app.text import sentences, wording
from dustplan.core.site.model import Site
from dustplan.core.studies.field import FIELD, FieldResult, revenue_lost, value_per_delivered_kwh
from dustplan.core.types import FloatArray

QUESTION = "Where does the field soil?"
UNWASHED_DAYS = 14
_MAPS = {
    "loss": "Soiling rate",
    "covered": "Covered area",
    "efficiency": "Optical efficiency",
    "revenue": "Revenue lost",
    "zones": "Zones",
}
_ABOUT = {
    "loss": "Cleanliness lost each day, at the angles at which each heliostat works, before any wash or rain.",
    "covered": "The share of the mirror that dust covers each day, seen straight on.",
    "efficiency": "The share of direct sunlight that reaches the receiver, without reflectance and absorptance.",
    "revenue": f"What dust costs a heliostat in the {UNWASHED_DAYS} days after a wash, if all its heat is sold.",
    "zones": "A zone is what one crew washes in one shift. They are washed in the order of their numbers.",
}
_MONTHS = {"year": "Whole year"} | {str(month): calendar.month_name[month + 1] for month in range(12)}
_STOW_NAMES = {0.0: "Face up", 90.0: "Vertical", 180.0: "Face down"}


def _stows(result: FieldResult) -> dict[str, str]:
    own, *others = result.covered_pp_per_day
    return {repr(own): f"The site's own, {own:g}°"} | {repr(tilt): f"{_STOW_NAMES[tilt]}, {tilt:g}°" for tilt in others}


def _values(site: Site, result: FieldResult, name: str, month: int | None, stow: float | None) -> FloatArray:
    maps = result.maps(month, stow)
    value_per_kwh = value_per_delivered_kwh(site)
    if name == "revenue" and value_per_kwh is not None:
        return revenue_lost(maps, value_per_kwh, UNWASHED_DAYS)
    return {"covered": maps.covered_pp_per_day, "efficiency": 100 * maps.efficiency}.get(name, maps.loss_pp_per_day)


def _body(site: Site, result: FieldResult, name: str, month_text: str, stow_text: str) -> html.Div:
    month, stows = None if month_text == "year" else int(month_text), _stows(result)
    stow = float(stow_text) if stow_text in stows else None
    titles = {"covered": "Covered area, pp a day", "efficiency": "Optical efficiency, %"}
    titles["revenue"] = f"{literal(wording.symbol(site.currency).strip())} per heliostat"
    title, values = titles.get(name, "Loss, pp a day"), _values(site, result, name, month, stow)
    if name == "zones":
        chart = charts.zone_map(result.positions_m, result.zone)
    else:
        scale = "Viridis" if name == "efficiency" else DUST_SCALE
        chart = charts.value_map(result.positions_m, values, title, scale)
    monthly = [float(_values(site, result, name, own, stow).mean()) for own in range(12)]
    by_stow = [
        (label, wording.significant(result.maps(month, float(own)).loss_pp_per_day.mean()))
        for own, label in stows.items()
    ]
    return parts.columns(
        parts.card(_MAPS[name], parts.soft(_ABOUT[name]), parts.graph(chart, id="field-chart")),
        parts.stack(
            parts.card("The field's mean by month", parts.graph(charts.by_month(monthly, title, month))),
            parts.card(
                "By stow position",
                parts.table(
                    ("Stowed at night", "Loss, pp a day"),
                    by_stow,
                    list(stows).index(stow_text) if stow is not None else 0,
                ),
                parts.soft("Vertical and face down differ only if the site says that upright mirrors soil."),
            ),
        ),
        wide_left=True,
    )


def layout(view: View, run: Run[FieldResult]) -> html.Div:
    result = run.result
    site, maps, stows = run.site, result.maps(), _stows(result)
    names = {
        name: label for name, label in _MAPS.items() if name != "revenue" or value_per_delivered_kwh(site) is not None
    }
    chosen = view.choice("map", names), view.choice("month", _MONTHS), view.choice("stow", stows)
    arrays = f"in each of {site.field.arrays} arrays" if site.field.arrays > 1 else "around one tower"
    worst = max(range(12), key=lambda month: result.maps(month).loss_pp_per_day.mean())
    about = f"{wording.POINTS} {wording.rate_doubt(result.basis.soiling)}"
    return parts.stack(
        parts.answer(QUESTION, sentences.field(site, result), parts.soft(about), parts.origins(result.basis)),
        status.notice(view, run),
        *parts.notes(result.warnings),
        parts.figures(
            ("Heliostats", f"{len(result.positions_m):,}", arrays),
            ("Optical efficiency", wording.percent(float(maps.efficiency.mean())), "over the year"),
            ("Covered area", f"{wording.significant(result.mean_covered_pp_per_day, 2)} pp", "a day, seen straight on"),
            (
                "Dustiest month",
                _MONTHS[str(worst)],
                f"{wording.significant(result.maps(worst).loss_pp_per_day.mean(), 2)} pp lost a day",
            ),
        ),
        parts.row(
            parts.select("field-map", "Map", names, chosen[0], w=200),
            parts.select("field-month", "Month", _MONTHS, chosen[1], w=160),
            parts.select("field-stow", "Stow", stows, chosen[2], w=210),
        ),
        html.Div(_body(site, result, *chosen), id="field-body"),
        parts.assumptions(view.site, ("location", "weather", "soiling", "field", "receiver", "operation")),
    )


def register(app: Dash, services: Services) -> None:
    @app.callback(
        Output("field-body", "children"),
        Input("field-map", "value"),
        Input("field-month", "value"),
        Input("field-stow", "value"),
        State("site-id", "data"),
        prevent_initial_call=True,
    )
    def choose(name: str, month: str, stow: str, site_id: str) -> Any:
        run = services.shown(site_id, FIELD)
        remember(map=name, month=month, stow=stow)
        return _body(run.site, run.result, name, month, stow)


TAB = StudyTab(
    question=QUESTION,
    study=FIELD,
    layout=layout,
    register=register,
)
PAGE = Page("/field", "Field", (TAB,))
