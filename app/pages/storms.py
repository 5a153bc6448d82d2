"""/storms: is a spare truck worth it?"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html

from dustplan.app.components import parts, status
from dustplan.app.components.checks import check_list
from dustplan.app.components.forms import control, form_message, parse_typed, values_by_id
from dustplan.app.components.page import Page, StudyTab
from dustplan.app.components.view import SITE_AS_SEEN, Services, View, clicked, go, link, remember, tell_saved
from dustplan.app.figures import storms as charts
from dustplan.app.jobs.runs import Run
from dustplan.app.text import sentences, wording
from dustplan.app.text.inputs import text_of
from dustplan.core.checks import as_notes
from dustplan.core.errors import InputError
from dustplan.core.site.document import changed_site
from dustplan.core.site.model import Site
from dustplan.core.site.schema import keys_of
from dustplan.core.site.storms import Storms
from dustplan.core.studies.storms import STORMS, StormResult


@dataclass(frozen=True)
class _Season:
    """An option for the storm season. Its weights run from January to December; without any, the site's are used."""

    label: str
    month_weights: list[int] | None = None


QUESTION = "Is a spare truck worth it?"
_KEYS = {key.name: key for key in keys_of(Storms)}
_MAIN_KEYS = ("storms_per_year", "reflectance_after", "vehicles")
_FOLDED_KEYS = (
    "dni_threshold_w_m2",
    "availability_gain",
    "dust_threshold_ug_m3",
    "lowest_reflectance",
    "highest_reflectance",
    "reflectance_step",
    "smallest_fleet",
    "largest_fleet",
)
_HOURS_OPTIONS = {"calendar": "Calendar hours", "published": "As published"}
_SEASONS = {
    "site": _Season("As the site has it"),
    "any": _Season("Any month", [1] * 12),
    "may-aug": _Season("May to August", [0, 0, 0, 0, 1, 1, 1, 1, 0, 0, 0, 0]),
    "sep-feb": _Season("September to February", [1, 1, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1]),
}
_TYPING_PAUSE_MS = 500


def _changes_from_controls(site: Site, texts: Mapping[str, str | None]) -> dict[str, Any]:
    """Collect the site keys for which the controls hold another value than the site does."""
    changes = {}
    for name in (*_MAIN_KEYS, *_FOLDED_KEYS):
        if name not in texts:
            continue
        text = texts[name] or ""
        if text != text_of(getattr(site.storms, name)):
            changes[f"storms.{name}"] = parse_typed(_KEYS[name], text)
    season = _SEASONS.get(texts.get("season") or "site")
    if season and season.month_weights:
        changes["storms.season"] = season.month_weights
    return changes


def _changes_from_record(result: StormResult) -> dict[str, Any]:
    """Collect the site keys that describe the storms in the site's dust record, if it has one."""
    if not result.past:
        return {}
    changes = {"storms.storms_per_year": round(result.past.per_year, 2), "storms.season": result.past.season}
    if result.past_reflectance is not None:
        changes["storms.reflectance_after"] = round(result.past_reflectance, 3)
    return changes


def _answer(result: StormResult) -> html.Header:
    if result.case.as_published:
        caveat = "As published, a storm's nights count as lost production, which makes its loss over twice too large."
    else:
        caveat = "The verdict rests on how often and how hard storms come, which few sites know well."
    weather_origin = wording.origins(result.runs.simulation.basis)[0]
    origins = [("assumed", "how often and how hard storms come"), weather_origin]
    return parts.answer(QUESTION, sentences.storms(result), parts.soft(caveat), parts.tags(origins))


def _headline_figures(result: StormResult) -> html.Div:
    case = result.case
    currency = result.site.currency
    storm_cost = case.revenue_lost(0) + case.washing_cost  # with no spare truck
    return parts.headline_figures(
        parts.headline_figure(
            "One storm costs", wording.money(storm_cost, currency), f"with {wording.count(case.vehicles, 'truck')}"
        ),
        parts.headline_figure("A spare saves", wording.money(case.saving(), currency), "in each storm"),
        parts.headline_figure(
            "A spare costs", wording.money(case.truck_cost, currency), f"and lasts {case.truck_life_years:g} years"
        ),
        parts.headline_figure(
            "Availability adds",
            wording.money(case.availability_value, currency),
            f"for a gain of {wording.percent(case.availability_gain)}",
        ),
    )


def _replay_card(result: StormResult) -> html.Section:
    """Draw the field's recovery from one storm, with and without a spare truck."""
    case = result.case
    currency = result.site.currency
    replays = {}
    rows = []
    for fleet_name, spares in {"No spare": 0, "One spare": 1}.items():
        replay = result.replay(spares)
        replays[fleet_name] = replay
        days_to_wash = case.storm_pass_h(spares) / 24
        lost_in_replay = wording.money(replay.revenue_lost, currency)
        lost_by_formula = wording.money(replay.formula_revenue_lost, currency)
        rows.append([fleet_name, f"{days_to_wash:.1f}", lost_in_replay, lost_by_formula])
    usual_reflectance = case.mean_reflectance(case.usual_pass_h)
    about = (
        "The replay knows of the receiver's limits and the store, and the formula does not. "
        "Both are means over the season."
    )
    return parts.card(
        "One storm, hour by hour through the plant",
        parts.graph(charts.recovery(replays, usual_reflectance)),
        parts.table(("Fleet", "Days to wash", "Lost, replayed", "Lost, by formula"), rows),
        parts.soft(about),
    )


def _past_storms_card(result: StormResult) -> html.Section:
    """Draw the storms in the site's dust record, and offer to use their frequency and season."""
    title = "Storms in the site's record"
    past = result.past
    record = result.runs.record
    if past is None or record is None:
        about = "The site has no measured dust, so how often storms come is an assumption."
        return parts.card(title, parts.soft(about))

    low, high = past.per_year_interval
    summary = (
        f"{wording.count(past.count, 'storm')} in {len(record.numbers):,} days: {past.per_year:.2g} a year "
        f"(95\xa0%: {wording.significant(low, 2)} to {wording.significant(high, 2)})."
    )
    if result.past_reflectance is not None:
        summary += f" By the soiling model they leave a reflectance of about {result.past_reflectance:.2f}."
    use_button = None
    if past.count:
        use_button = dmc.Button(
            "Use their frequency and season", id={"storms-save": "past"}, className="edits", variant="light", size="xs"
        )
    chart = parts.graph(charts.record(record, result.site.storms.dust_threshold_ug_m3))
    return parts.card(title, html.P(summary), chart, beside=use_button)


def _answer_and_body(
    run: Run[StormResult], texts: Mapping[str, str | None], site_id: str
) -> tuple[html.Header, list[Any]]:
    """Draw the two parts of the page that follow the controls, whose values are in `texts`."""
    try:
        site = changed_site(run.site, _changes_from_controls(run.site, texts))
    except InputError as error:
        answer = parts.answer(QUESTION, "One of the values below cannot be used.")
        return answer, [parts.note(form_message(error), bad=True)]
    result = STORMS.result_from(site, run.runs)
    if texts.get("hours") == "published":
        result = result.as_published()
    answer = _answer(result)
    body = [
        *check_list(as_notes(result.warnings), site_id),
        _headline_figures(result),
        parts.card(
            "Storms a year at which a spare truck pays",
            parts.soft("Buy a spare where storms come more often than the figure: on the warmer side of the line."),
            parts.graph(charts.breakeven_heatmap(result), id="storms-heatmap"),
        ),
        parts.columns(
            parts.card("What moves the verdict", parts.graph(charts.npv_tornado(result))), _replay_card(result)
        ),
        _past_storms_card(result),
    ]
    return answer, body


def _key_controls(view: View, site: Site, names: tuple[str, ...]) -> list[Any]:
    """Draw a box for each of these keys, filled in from the address or else from the site."""
    controls = []
    for name in names:
        value = view.query.get(name, getattr(site.storms, name))
        controls.append(control({"storm": name}, _KEYS[name], value, debounce=_TYPING_PAUSE_MS))
    return controls


def layout(view: View, run: Run[StormResult]) -> html.Div:
    """Draw the verdict on a spare truck, with controls to try other storms."""
    answer, body = _answer_and_body(run, view.query, view.site_id)
    season_options = {name: season.label for name, season in _SEASONS.items()}
    main_controls = [
        *_key_controls(view, run.site, _MAIN_KEYS),
        parts.select({"storm": "season"}, "Storm season", season_options, view.choice("season", season_options)),
        parts.select({"storm": "hours"}, "Loss counted over", _HOURS_OPTIONS, view.choice("hours", _HOURS_OPTIONS)),
    ]
    folded_controls = parts.stack(
        html.Div(_key_controls(view, run.site, _FOLDED_KEYS), className="fields"),
        parts.row(
            dmc.Button("Save with the site", id={"storms-save": "typed"}, className="edits", size="xs"),
            dcc.Link("Override the site's own inputs", href=link("/data", view.site_id, tab="storms")),
            spread=True,
        ),
    )
    fold_title = html.Summary("Thresholds, availability and the heatmap's ranges", className="soft")
    return parts.stack(
        html.Div(answer, id="storms-answer"),
        status.notice(view, run),
        html.Div(main_controls, className="fields narrow"),
        html.Details([fold_title, folded_controls]),
        parts.stack(*body, id="storms-body"),
        parts.assumptions(view.site, ("storms", "plant", "crew")),
    )


def register(app: Dash, services: Services) -> None:
    """Add the callbacks that try other storms, and save them with the site."""

    @app.callback(
        Output("storms-answer", "children"),
        Output("storms-body", "children"),
        Input({"storm": ALL}, "value"),
        State("site-id", "data"),
        prevent_initial_call=True,
    )
    def try_values(_values: Any, site_id: str) -> tuple[html.Header, list[Any]]:
        texts = values_by_id(ctx.inputs_list[0], "storm")
        edited_names = [control_id["storm"] for control_id in ctx.triggered_prop_ids.values()]
        remember(**{name: texts[name] or "" for name in edited_names})
        return _answer_and_body(services.run_on_screen(site_id, STORMS), texts, site_id)

    @app.callback(
        Input({"storms-save": ALL}, "n_clicks"),
        State({"storm": ALL}, "value"),
        *SITE_AS_SEEN,
        prevent_initial_call=True,
    )
    def save(_clicks: Any, _values: Any, site_id: str, seen_version: str) -> None:
        button = clicked()
        run = services.run_on_screen(site_id, STORMS)
        changes = _changes_from_controls(run.site, values_by_id(ctx.states_list[0], "storm"))
        result = STORMS.result_from(changed_site(run.site, changes), run.runs)
        if button["storms-save"] == "past":
            changes |= _changes_from_record(result)
        saved_id = services.workspace.change(site_id, changes, seen=seen_version)
        tell_saved("Saved.", site_id, saved_id)
        go(link("/storms", saved_id))


TAB = StudyTab(
    question=QUESTION,
    study=STORMS,
    layout=layout,
    register=register,
)
PAGE = Page("/storms", "Storms", (TAB,), icon="storms")
