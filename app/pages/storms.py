"""/storms: is a spare truck worth it?"""

from collections.abc import Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html

from dustplan.app.components import parts, status
from dustplan.app.components.forms import control, form_message, typed
from dustplan.app.components.page import Page, StudyTab
from dustplan.app.components.view import SITE_AS_SEEN, Services, View, clicked, copied, go, link, remember, tell
from dustplan.app.figures import storms as charts
from dustplan.app.jobs.runs import Run
from dustplan.app.text import sentences, wording
from dustplan.app.text.inputs import text_of
from dustplan.core.errors import InputError
from dustplan.core.site.document import changed_site
from dustplan.core.site.model import Site
from dustplan.core.site.schema import keys_of
from dustplan.core.site.storms import Storms
from dustplan.core.studies.storms import STORMS, StormResult

QUESTION = "Is a spare truck worth it?"
_KEYS = {key.name: key for key in keys_of(Storms)}
_MAIN = ("storms_per_year", "reflectance_after", "vehicles")
_MORE = (
    "dni_threshold_w_m2",
    "availability_gain",
    "dust_threshold_ug_m3",
    "lowest_reflectance",
    "highest_reflectance",
    "reflectance_step",
    "smallest_fleet",
    "largest_fleet",
)
_HOURS = {"calendar": "Calendar hours", "published": "As published"}
_SEASONS: dict[str, tuple[str, list[int] | None]] = {
    "site": ("As the site has it", None),
    "any": ("Any month", [1] * 12),
    "may-aug": ("May to August", [0, 0, 0, 0, 1, 1, 1, 1, 0, 0, 0, 0]),
    "sep-feb": ("September to February", [1, 1, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1]),
}


def _changes(site: Site, texts: Mapping[str, str | None]) -> dict[str, Any]:
    """The keys that the controls set otherwise than the site does."""
    edited = [
        name
        for name in (*_MAIN, *_MORE)
        if name in texts and (texts[name] or "") != text_of(getattr(site.storms, name))
    ]
    season = _SEASONS.get(texts.get("season") or "", _SEASONS["site"])[1]
    return {f"storms.{name}": typed(_KEYS[name], texts[name]) for name in edited} | (
        {"storms.season": season} if season else {}
    )


def _replay(result: StormResult) -> html.Section:
    case, currency = result.case, result.site.currency
    replays = {"No spare": result.replay(0), "One spare": result.replay(1)}
    rows = [
        (
            name,
            f"{case.storm_pass_h(spares) / 24:.1f}",
            *(wording.money(lost, currency) for lost in (own.revenue_lost, own.formula_revenue_lost)),
        )
        for spares, (name, own) in enumerate(replays.items())
    ]
    about = (
        "The replay knows of the receiver's limits and the store, and the formula does not. Both are means over the "
        "season."
    )
    return parts.card(
        "One storm, hour by hour through the plant",
        parts.graph(charts.recovery(replays, case.mean_reflectance(case.usual_pass_h))),
        parts.table(("Fleet", "Days to wash", "Lost, replayed", "Lost, by formula"), rows),
        parts.soft(about),
    )


def _past(result: StormResult) -> html.Section:
    title, past, days = "Storms in the site's record", result.past, result.runs.record
    if past is None or days is None:
        return parts.card(
            title, parts.soft("The site has no measured dust, so how often storms come is an assumption.")
        )
    low, high = (wording.significant(end, 2) for end in past.per_year_interval)
    said = (
        f"{wording.count(past.count, 'storm')} in {len(days.numbers):,} days: {past.per_year:.2g} a year (95\xa0%: "
        f"{low} to {high})."
    )
    if result.past_reflectance is not None:
        said += f" By the soiling model they leave a reflectance of about {result.past_reflectance:.2f}."
    use = (
        dmc.Button(
            "Use their frequency and season", id={"storms-save": "past"}, className="edits", variant="light", size="xs"
        )
        if past.count
        else None
    )
    return parts.card(
        title, html.P(said), parts.graph(charts.record(days, result.site.storms.dust_threshold_ug_m3)), beside=use
    )


def _page(run: Run[StormResult], texts: Mapping[str, str | None]) -> tuple[Any, Any]:
    try:
        site = changed_site(run.site, _changes(run.site, texts))
    except InputError as error:
        return parts.answer(QUESTION, "One of the values below cannot be used."), [
            parts.note(form_message(error), bad=True)
        ]
    result = STORMS.result_from(site, run.runs)
    if texts.get("hours") == "published":
        result = result.as_published()
    case, currency = result.case, site.currency
    counted = (
        "As published, a storm's nights count as lost production, which makes its loss over twice too large."
        if case.as_published
        else "The verdict rests on how often and how hard storms come, which few sites know well."
    )
    origins = [("assumed", "how often and how hard storms come"), *wording.origins(result.runs.simulation.basis)[:1]]
    head = parts.answer(QUESTION, sentences.storms(result), parts.soft(counted), parts.tags(origins))
    about = "Buy a spare where storms come more often than the figure: on the warmer side of the line."
    return head, [
        *parts.notes(result.warnings),
        parts.figures(
            (
                "One storm costs",
                wording.money(case.revenue_lost(0) + case.washing_cost, currency),
                f"with {wording.count(case.vehicles, 'truck')}",
            ),
            ("A spare saves", wording.money(case.saving(), currency), "in each storm"),
            ("A spare costs", wording.money(case.truck_cost, currency), f"and lasts {case.truck_life_years:g} years"),
            (
                "Availability adds",
                wording.money(case.availability_value, currency),
                f"for a gain of {wording.percent(case.availability_gain)}",
            ),
        ),
        parts.card(
            "Storms a year at which a spare truck pays",
            parts.soft(about),
            parts.graph(charts.breakeven_heatmap(result), id="storms-heatmap"),
        ),
        parts.columns(parts.card("What moves the verdict", parts.graph(charts.npv_tornado(result))), _replay(result)),
        _past(result),
    ]


def layout(view: View, run: Run[StormResult]) -> html.Div:
    def box(name: str) -> Any:
        return control({"storm": name}, _KEYS[name], view.query.get(name, getattr(run.site.storms, name)), debounce=500)

    head, body = _page(run, view.query)
    seasons = {name: label for name, (label, _) in _SEASONS.items()}
    choices = [
        parts.select({"storm": "season"}, "Storm season", seasons, view.choice("season", seasons)),
        parts.select({"storm": "hours"}, "Loss counted over", _HOURS, view.choice("hours", _HOURS)),
    ]
    more = parts.stack(
        html.Div(list(map(box, _MORE)), className="fields"),
        parts.row(
            dmc.Button("Save with the site", id={"storms-save": "typed"}, className="edits", size="xs"),
            dcc.Link("Override the site's own inputs", href=link("/data", view.site_id, tab="storms")),
            spread=True,
        ),
    )
    return parts.stack(
        html.Div(head, id="storms-answer"),
        status.notice(view, run),
        html.Div([*map(box, _MAIN), *choices], className="fields narrow"),
        html.Details([html.Summary("Thresholds, availability and the heatmap's ranges", className="soft"), more]),
        parts.stack(*body, id="storms-body"),
        parts.assumptions(view.site, ("storms", "plant", "crew")),
    )


def register(app: Dash, services: Services) -> None:
    @app.callback(
        Output("storms-answer", "children"),
        Output("storms-body", "children"),
        Input({"storm": ALL}, "value"),
        State("site-id", "data"),
        prevent_initial_call=True,
    )
    def choose(_: Any, site_id: str) -> tuple[Any, Any]:
        texts = {own["id"]["storm"]: own.get("value") for own in ctx.inputs_list[0]}
        remember(**{cause["storm"]: texts[cause["storm"]] or "" for cause in ctx.triggered_prop_ids.values()})
        return _page(services.shown(site_id, STORMS), texts)

    @app.callback(
        Input({"storms-save": ALL}, "n_clicks"),
        State({"storm": ALL}, "value"),
        *SITE_AS_SEEN,
        prevent_initial_call=True,
    )
    def save(_: Any, __: Any, site_id: str, seen: str) -> None:
        button, run = clicked(), services.shown(site_id, STORMS)
        changes = _changes(run.site, {own["id"]["storm"]: own.get("value") for own in ctx.states_list[0]})
        result = STORMS.result_from(changed_site(run.site, changes), run.runs)
        if button["storms-save"] == "past" and result.past:
            changes |= {"storms.storms_per_year": round(result.past.per_year, 2), "storms.season": result.past.season}
            if result.past_reflectance is not None:
                changes["storms.reflectance_after"] = round(result.past_reflectance, 3)
        changed = services.workspace.change(site_id, changes, seen=seen)
        tell(["Saved.", *copied(site_id, changed)])
        go(link("/storms", changed))


TAB = StudyTab(
    question=QUESTION,
    study=STORMS,
    layout=layout,
    register=register,
)
PAGE = Page("/storms", "Storms", (TAB,))
