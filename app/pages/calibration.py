"""/calibration: does the model fit our mirrors?"""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, html

from dustplan.app.components import parts, status
from dustplan.app.components.page import Page, StudyTab
from dustplan.app.components.view import SITE_AS_SEEN, Services, View, clicked, copied, go, link, remember, tell
from dustplan.app.figures import calibration as charts
from dustplan.app.jobs.runs import Run
from dustplan.app.text import sentences, tables, wording
from dustplan.core.calibration.fit import Fit
from dustplan.core.calibration.fitter import Choice
from dustplan.core.site.model import PARAMETER_OF, Site
from dustplan.core.site.needs import given_terms
from dustplan.core.soiling.models import SoilingModel
from dustplan.core.studies.calibration import CALIBRATION, Calibration

QUESTION = "Does the model fit our mirrors?"
_GROUPS = {"tilt": "By tilt", "facing": "By orientation"}
_SCOPES = {"alone": "This campaign alone", "together": "All campaigns together"}


def without_result(view: View) -> html.Div:
    about = "A workbook or CSV of readings, with its weather in it or in another file. It is fitted once it is read."
    zone = parts.dropzone(
        link("/upload", view.site_id, then="/calibration"), "Drop a campaign here, or choose one", about
    )
    return parts.for_editors(zone, parts.templates("campaign", "weather"))


def _fits(result: Calibration, campaign: int, scope: str) -> dict[Choice, Fit]:
    return result.together if scope == "together" else result.alone[campaign]


def _answer(result: Calibration, campaign: int, scope: str, name: Choice) -> html.Header:
    fit = _fits(result, campaign, scope)[name]
    source = wording.count(len(result.files), "campaign") if scope == "together" else "this campaign"
    about = f"{sentences.unseen(result, name)} {wording.POINTS}"
    origin = parts.tags([("measured", result.files[campaign])])
    return parts.answer(QUESTION, sentences.calibration(fit, name, source), parts.soft(about), origin)


def _in_plan(site: Site, result: Calibration, name: Choice) -> Any:
    """Which model the site's plan uses, and a way to make it this one."""
    given = given_terms(site)
    using = f"The plan uses the {site.soiling.model} model, fitted to all campaigns."
    if given:
        using = (
            f"The plan does not use these fits: the site gives its rate outright "
            f"({wording.model_name(SoilingModel(given))})."
        )
    if name not in result.together or (not given and site.soiling.model == name):
        return parts.soft(using)
    label = f"Plan with {name}, fitted to {wording.count(len(result.files), 'campaign')}"
    return parts.row(
        parts.soft(using),
        dmc.Button(label, id={"use-model": name}, variant="light", size="xs", className="edits"),
        spread=True,
    )


def _upright(site: Site, result: Calibration) -> html.Section:
    title, share = "Do upright mirrors soil?", result.vertical_share
    if share is None:
        return parts.card(
            title, parts.soft("To tell, a campaign needs three mirrors, some at least 30° apart in tilt.")
        )
    said: list[Any] = [
        "In these campaigns a vertical mirror soils ",
        parts.strong(f"{share.value:.2f} times"),
        f" as fast as a flat one (95\xa0% interval: {share.interval[0]:.2f} to {share.interval[1]:.2f}). ",
        f"The site takes {site.soiling.vertical_share:.2g}.",
    ]
    button = dmc.Button(
        f"Use {share.value:.2f}",
        id={"use-share": f"{100 * share.value:.0f}"},
        variant="light",
        size="xs",
        className="edits",
    )
    about = "It matters most for a field that stows upright, and is surest with a mirror near 90°."
    return parts.card(
        title,
        html.P(said),
        parts.soft(about),
        html.Div(button) if abs(share.value - site.soiling.vertical_share) > 0.005 else None,
    )


def _page(site: Site, result: Calibration, campaign_text: str, model: str, scope: str, group: str) -> tuple[Any, Any]:
    campaign = min(int(campaign_text), len(result.files) - 1)
    fits = _fits(result, campaign, scope)
    name = next((own for own in fits if own == model), next(iter(fits)))
    fit = fits[name]
    curves = [curve for curve in fit.curves if curve.campaign == campaign]
    shown = [curve for curve in curves if bool(curve.facing) == (group == "facing")]
    about = "The band is where the same weather could take the mirrors in another campaign."
    if not curves:
        about = "This campaign lacks the weather that this model needs."
    elif not shown:
        shown, about = curves, f"The mirrors' names do not say which way they face, so they are shown by tilt. {about}"
    chart = parts.graph(charts.reflectance_curves(shown), id="calibration-chart") if shown else None
    body = [
        parts.card("Reflectance, measured and fitted", parts.soft(about), chart),
        *parts.notes(fit.warnings),
        parts.table_card(tables.models(result, fits, name), _in_plan(site, result, name)),
        parts.columns(
            parts.card("Daily loss by tilt", parts.graph(charts.rates_by_tilt(fit.by_tilt))), _upright(site, result)
        ),
    ]
    return _answer(result, campaign, scope, name), body


def layout(view: View, run: Run[Calibration]) -> html.Div:
    result = run.result
    files = {str(number): file for number, file in enumerate(result.files)}
    models = {str(name): name.capitalize() for name in result.together}
    model = view.choice("model", models, run.site.soiling.model if run.site.soiling.model in models else None)
    campaign, scope, group = (
        view.choice("campaign", files),
        view.choice("scope", _SCOPES),
        view.choice("group", _GROUPS),
    )
    borrowed = f"{run.site.name} has no campaign of its own. These are borrowed from {run.site.soiling.borrow}."
    head, body = _page(run.site, result, campaign, model, scope, group)
    return parts.stack(
        html.Div(head, id="calibration-answer"),
        status.notice(view, run),
        None if run.site.soiling.campaigns else parts.note(borrowed),
        parts.row(
            parts.select("calibration-campaign", "Campaign", files, campaign, w=275),
            parts.select("calibration-model", "Model", models, model, w=145),
            parts.select("calibration-scope", "Fitted to", _SCOPES, scope, w=185, disabled=len(files) == 1),
            parts.select("calibration-group", "Mirrors", _GROUPS, group, w=132),
        ),
        parts.stack(*body, id="calibration-body"),
        without_result(view),
        parts.assumptions(view.site, ("soiling",)),
    )


def register(app: Dash, services: Services) -> None:
    @app.callback(
        Output("calibration-answer", "children"),
        Output("calibration-body", "children"),
        *(Input(f"calibration-{name}", "value") for name in ("campaign", "model", "scope", "group")),
        State("site-id", "data"),
        prevent_initial_call=True,
    )
    def choose(campaign: str, model: str, scope: str, group: str, site_id: str) -> tuple[Any, Any]:
        run = services.run_on_screen(site_id, CALIBRATION)
        remember(campaign=campaign, model=model, scope=scope, group=group)
        return _page(run.site, run.result, campaign, model, scope, group)

    @app.callback(Input({"use-model": ALL}, "n_clicks"), *SITE_AS_SEEN, prevent_initial_call=True)
    def use_model(_: Any, site_id: str, seen: str) -> None:
        name = clicked()["use-model"]
        changed = services.workspace.change(
            site_id, {"soiling.model": name} | {f"soiling.{key}": None for key in PARAMETER_OF.values()}, seen=seen
        )
        tell([f"The plan now uses the fitted {name} model.", *copied(site_id, changed)])
        go(link("/plan", changed, update=1))

    @app.callback(Input({"use-share": ALL}, "n_clicks"), *SITE_AS_SEEN, prevent_initial_call=True)
    def use_share(_: Any, site_id: str, seen: str) -> None:
        changed = services.workspace.change(
            site_id, {"soiling.vertical_share": int(clicked()["use-share"]) / 100}, seen=seen
        )
        tell(["Saved.", *copied(site_id, changed)])
        go(link("/calibration", changed, update=1))


TAB = StudyTab(
    question=QUESTION,
    study=CALIBRATION,
    layout=layout,
    without_result=without_result,
    register=register,
)
PAGE = Page("/calibration", "Calibration", (TAB,))
