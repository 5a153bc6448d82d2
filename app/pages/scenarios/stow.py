"""/scenarios, second tab: what is a better stow worth?"""

from typing import Any

from dash import dcc, html

from dustplan.app.components import parts, status
from dustplan.app.components.page import StudyTab
from dustplan.app.components.view import View, link
from dustplan.app.figures import stow as charts
from dustplan.app.jobs.runs import Run
from dustplan.app.text import wording
from dustplan.core.studies.stow import STOW, StowResult

QUESTION = "What is a better stow worth?"


def sentence(result: StowResult) -> list[Any]:
    site = result.site
    upright, down = (
        result.worth(result.own_share, 0, 90),
        [result.worth(share, 90, 180).per_heliostat for share in result.best],
    )
    low, high = (wording.money(amount, site.currency) for amount in (min(down), max(down)))
    return [
        "Stowing vertically instead of flat is worth ",
        parts.strong(f"{wording.money(upright.per_heliostat, site.currency)} a heliostat"),
        f" over {site.plant.life_years} years, or ",
        parts.strong(f"{wording.money(upright.per_m2, site.currency)} a m²"),
        f". Facing down adds between {low} and {high} a heliostat.",
    ]


def _worth(result: StowResult) -> html.Section:
    site, own = result.site, result.site.operation.stow_tilt_deg
    steps = {"Flat to vertical": (0.0, 90.0), "Vertical to face down": (90.0, 180.0)}
    if own not in (0, 90):
        steps[f"Flat to the site's {own:g}°"] = (0.0, own)
    rows = []
    for title, tilts in steps.items():
        for number, share in enumerate(result.best):
            worth = result.worth(share, *tilts)
            amounts = (
                worth.per_year,
                worth.per_heliostat,
                worth.per_m2,
                worth.discounted_per_heliostat,
                worth.discounted_per_m2,
            )
            name = charts.share_name(result, share).removeprefix("Vertical share ")
            rows.append(("" if number else title, name, *(wording.money(amount, site.currency) for amount in amounts)))
    header = (
        "Change of stow",
        "Vertical share",
        "A year",
        "A heliostat",
        "A m²",
        "A heliostat, discounted",
        "A m², discounted",
    )
    about = (
        f"Over {site.plant.life_years} years, and discounted at {wording.percent(site.plant.discount_rate)} a "
        f"year. The vertical share is how fast an "
        "upright mirror soils beside a flat one: published values run from 0 to 0.26, and Calibration fits your "
        "own. Rain does not wash a mirror that "
        "faces down. A stronger drive is worth buying if it costs less than the discounted figure."
    )
    return parts.card("What a better stow saves", parts.table(header, rows), parts.soft(about))


def layout(view: View, run: Run[StowResult]) -> html.Div:
    result = run.result
    field, wind_m_s = result.runs.field, run.site.operation.wind_stow_m_s
    wind = f"Above {wind_m_s:g} m/s the field stows flat, whatever its usual stow. " if wind_m_s else ""
    maps = [html.Div([html.H3(name), parts.graph(chart)]) for name, chart in charts.maps(result).items()]
    return parts.stack(
        parts.answer(
            QUESTION,
            sentence(result),
            parts.soft(f"{wind}{wording.rate_doubt(field.basis.soiling)}"),
            parts.origins(field.basis),
        ),
        status.notice(view, run),
        *parts.notes(field.warnings),
        parts.columns(
            parts.card("Soiling by stow tilt", parts.graph(charts.soiling_by_tilt(result))),
            parts.card("Cost by stow tilt", parts.graph(charts.cost_by_tilt(result))),
        ),
        _worth(result),
        parts.card("Covered area in pp a day, on one scale", html.Div(maps, className="thirds")),
        parts.card(
            "How much faster face-up stow soils than face-down",
            parts.graph(charts.ratio_by_tracking(result)),
            parts.soft(
                "The two points are from one site in Spain (Wette et al. 2025), and the line holds only between them."
            ),
        ),
        parts.assumptions(view.site, ("soiling", "operation", "plant")),
        dcc.Link(
            "Set a wind speed above which the field stows flat", href=link("/data", view.site_id, tab="operation")
        ),
    )


TAB = StudyTab(
    name="stow",
    label="Stow study",
    question=QUESTION,
    study=STOW,
    layout=layout,
)
