"""/assessment: how dusty is this place?"""

from contextlib import suppress
from functools import partial
from typing import Any

import dash_mantine_components as dmc
import numpy as np
from dash import Dash, Input, Output, State, html, set_props

from dustplan.app.components import parts, status
from dustplan.app.components.page import Page, StudyTab
from dustplan.app.components.view import Services, View, clicked, remember
from dustplan.app.figures import assessment as charts
from dustplan.app.jobs.runs import Run, Subject, new_request
from dustplan.app.text import sentences, wording
from dustplan.core.errors import InputError
from dustplan.core.studies.assessment import ASSESSMENT, SEASONS, Assessment

QUESTION = "How dusty is this place?"
_SEASONS = {"year": "Whole year"} | {name: name for name in SEASONS}
_UNITS = {"dust": "Dust, µg/m³", "wind": "Wind, m/s"}


def _loss(result: Assessment, season: str, tilt_deg: float) -> html.Div:
    by_season = {name: own for name, months in SEASONS.items() if (own := result.daily_loss_pp(tilt_deg, months))}
    summary, months = result.daily_loss_pp(tilt_deg, SEASONS.get(season)), SEASONS.get(season)
    body: list[Any] = [parts.soft("The record has no days in this season.")]
    if summary:
        low, high = (wording.significant(end, 2) for end in result.mean_range_pp(summary.mean))
        said = (
            f"At {tilt_deg:g}° the mean is {wording.significant(summary.mean, 2)} pp, and 95\xa0% sure to lie "
            f"between {low} and {high}."
        )
        body = [parts.soft(said), parts.graph(charts.loss_histogram(result.draws.at(tilt_deg, months), summary))]
    seasons = parts.graph(charts.loss_boxes(by_season, season if months else None))
    return parts.columns(parts.card("One day's loss", *body), parts.card("By season", seasons))


def _dust(result: Assessment) -> list[Any]:
    if result.dust is None:
        return [parts.note("The site has no record of dust, so its soiling is the same on every day.")]
    sizes = (
        "Measured by the logger's channels."
        if result.sizes.measured is not None
        else "Assumed: no file has several PM channels."
    )
    cards = [parts.card("Dust by size", parts.soft(sizes), parts.graph(charts.size_bands(result.sizes)))]
    if result.rose:
        source = "Measured during the campaigns." if result.rose_from_campaigns else "From the site's record."
        cards.append(
            parts.card("Where the wind comes from", parts.soft(source), parts.graph(charts.wind_rose(result.rose)))
        )
        if np.isfinite(result.rose.dust_ug_m3).any():
            cards.append(
                parts.card("Where the dust comes from", parts.soft(source), parts.graph(charts.dust_rose(result.rose)))
            )
    else:
        cards.append(parts.card("Where the wind comes from", parts.soft("No file has the wind's direction.")))
    return [
        parts.columns(
            parts.card("Dust by month", parts.graph(charts.dust_by_month(result, result.dust))),
            parts.card("Dust by hour", parts.graph(charts.dust_by_hour(result, result.dust))),
        ),
        html.Div(cards, className="thirds"),
    ]


def _generated(result: Assessment) -> list[html.Section]:
    about = 'What the weather mode "synthetic" makes of this record.'
    cards = []
    for key, pair in result.compared.items():
        views = charts.generated_against_recorded(*pair, _UNITS[key])
        panels = [html.Div([html.H3(title), parts.graph(chart)]) for title, chart in views.items()]
        cards.append(
            parts.card(f"Generated {key} against recorded", parts.soft(about), html.Div(panels, className="columns"))
        )
    return cards


def _side_by_side(view: View) -> html.Section:
    workspace, summaries, waiting, chosen = view.services.workspace, {}, 0, None
    for site_id in workspace.site_ids():
        with suppress(InputError):
            run = view.services.last_run(site_id, ASSESSMENT)
            waiting += run.state in ("wanted", "stale")
            if run.fresh:
                name = run.site.name + f" ({site_id})" * (run.site.name in summaries)
                summaries[name] = view.services.results.memory.get(
                    run.site, "flat", partial(getattr, run.result, "flat")
                )
                chosen = name if site_id == view.site_id else chosen
    button = dmc.Button(f"Assess {wording.count(waiting, 'other site')}", id="assess-all", variant="default", size="xs")
    ranked = dict(sorted(summaries.items(), key=lambda item: item[1].mean))
    chart = parts.graph(charts.loss_boxes(ranked, chosen), id="assessment-sites") if ranked else None
    return parts.card("Sites side by side, for a flat mirror", chart, beside=button if waiting else None)


def with_other_sites(view: View) -> list[Any]:
    return [
        _side_by_side(view),
        view.cached("assumptions", partial(parts.assumptions, view.site, ("weather", "soiling"))),
    ]


def layout(view: View, run: Run[Assessment]) -> html.Div:
    result = run.result
    season, tilt_deg = view.choice("season", _SEASONS), view.number("tilt", 0, 0, 180)
    about = f"{wording.POINTS} {wording.rate_doubt(result.soiling)}"
    return parts.stack(
        parts.answer(
            QUESTION,
            sentences.assessment(run.site.name, result),
            parts.soft(about),
            parts.tags(wording.assessment_origins(result)),
        ),
        status.notice(view, run),
        *parts.notes(result.warnings),
        parts.row(
            parts.select("assessment-season", "Season", _SEASONS, season, w=160),
            parts.slider("assessment-tilt", "Mirror tilt, °", tilt_deg, 0, 180, 5),
        ),
        html.Div(_loss(result, season, tilt_deg), id="assessment-loss"),
        *_dust(result),
        *_generated(result),
    )


def register(app: Dash, services: Services) -> None:
    @app.callback(
        Output("assessment-loss", "children"),
        Input("assessment-season", "value"),
        Input("assessment-tilt", "value"),
        State("site-id", "data"),
        prevent_initial_call=True,
    )
    def choose(season: str, tilt_deg: float, site_id: str) -> Any:
        remember(season=season, tilt=tilt_deg)
        return _loss(services.run_on_screen(site_id, ASSESSMENT).result, season, tilt_deg)

    @app.callback(Input("assess-all", "n_clicks"), State("site-id", "data"), prevent_initial_call=True)
    def assess_all(_: Any, site_id: str) -> None:
        clicked()
        request = new_request(Subject(site_id), services.workspace.load(site_id), ASSESSMENT)
        set_props("request-assessment", {"data": request | {"every_site": True}})


TAB = StudyTab(
    question=QUESTION,
    study=ASSESSMENT,
    layout=layout,
    with_other_sites=with_other_sites,
    register=register,
)
PAGE = Page("/assessment", "Assessment", (TAB,))
