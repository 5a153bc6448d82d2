"""/calibration: does the model fit our mirrors?"""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, html

from dustplan.app import wording
from dustplan.app.figures import calibration as charts
from dustplan.app.pages import parts, status
from dustplan.app.pages.assumptions import assumptions
from dustplan.app.pages.view import Services, View, clicked, copied, go, link, remember, tell
from dustplan.app.runs import Run
from dustplan.core.site.model import PARAMETER_OF, ModelName, Site
from dustplan.core.soiling.models import SoilingModel
from dustplan.core.studies.calibration import Calibration, Fit
from dustplan.core.studies.needs import given_model

QUESTION = "Does the model fit our mirrors?"
_GROUPS = {"tilt": "By tilt", "facing": "By orientation"}
_SCOPES = {"alone": "This campaign alone", "together": "All campaigns together"}
_MODELS = "Semi-physical follows dust and wind, constant-mean follows dust alone, and constant-rate neither."


def without_result(view: View) -> html.Button:
    about = "An .xlsx with the sheets Reflectance_Average, Tilts and Weather. It is fitted as soon as it is read."
    return parts.dropzone(
        link("/upload", view.site_id, then="/calibration"), "Drop a campaign workbook here, or choose one", about
    )


def _fits(result: Calibration, campaign: int, scope: str) -> dict[ModelName, Fit]:
    return result.together if scope == "together" else result.alone[campaign]


def _answer(result: Calibration, campaign: int, scope: str, fit: Fit) -> html.Header:
    source = wording.count(len(result.files), "campaign") if scope == "together" else "this campaign"
    flattest = fit.by_tilt[0]
    sentence = [
        f"The {fit.model.name} model follows the {fit.readings:,} readings of {source} within ",
        parts.strong(f"{fit.rmse_pp:.2f} points of cleanliness"),
        f". Mirrors at {flattest.tilt_deg:g}° lost ",
        parts.strong(f"{flattest.measured_pp_per_day:.2f} points a day"),
        f"; the model says {flattest.predicted_pp_per_day:.2f}.",
    ]
    about = f"{wording.POINTS} The error is the RMS on the fitted readings; another week will fit less well."
    return parts.answer(
        QUESTION,
        sentence,
        parts.soft(about),
        html.Div(html.Span([parts.tag("measured"), result.files[campaign]]), className="origins"),
    )


def _in_plan(site: Site, result: Calibration, name: ModelName) -> Any:
    """Which model the site's plan uses, and a way to make it this one."""
    given = given_model(site)
    if given:
        using = f"The plan does not use these fits: the site gives {wording.parameter(SoilingModel(*given))} outright."
    elif site.soiling.model == "auto":
        using = "The plan uses the first of these that the site's weather allows, fitted to all campaigns."
    else:
        using = f"The plan uses the {site.soiling.model} model, fitted to all campaigns."
    if name not in result.together or (not given and site.soiling.model == name):
        return parts.soft(using)
    label = "Plan with this fit"
    if len(result.files) > 1:
        label = f"Plan with its fit to all {len(result.files)} campaigns"
        using += f" Fitted to all campaigns, {name} has {wording.parameter(result.together[name].model)}."
    return parts.stack(
        parts.soft(using), html.Div(dmc.Button(label, id={"use-model": name}, variant="light", size="xs"))
    )


def _page(site: Site, result: Calibration, campaign_text: str, model: str, scope: str, group: str) -> tuple[Any, Any]:
    campaign = min(int(campaign_text), len(result.files) - 1)
    fits = _fits(result, campaign, scope)
    name = next((own for own in fits if own == model), next(iter(fits)))
    fit = fits[name]
    curves = [curve for curve in fit.curves if curve.campaign == (campaign if scope == "together" else 0)]
    shown = [curve for curve in curves if bool(curve.facing) == (group == "facing")]
    rows = [
        (own.replace("-", "\u2011"), wording.parameter(other.model), f"{other.rmse_pp:.2f}\xa0pp")
        for own, other in fits.items()
    ]
    about = f"The band is where the same weather could take the mirrors in another campaign. {wording.RATE_DOUBT}"
    if not shown:
        shown, about = (
            curves,
            f"These mirrors' names do not say which way they face, so they are shown by tilt. {about}",
        )
    body = [
        parts.card(
            "Reflectance, measured and fitted",
            parts.soft(about),
            parts.graph(charts.reflectance_curves(shown), id="calibration-chart"),
        ),
        *parts.notes(fit.warnings),
        parts.columns(
            parts.card(
                "The models side by side",
                parts.table(("Model", "Fitted", "Error"), rows, list(fits).index(name), words=True),
                parts.soft(_MODELS),
                _in_plan(site, result, name),
            ),
            parts.card("Daily loss by tilt, read at 15°", parts.graph(charts.rates_by_tilt(fit.by_tilt))),
        ),
    ]
    return _answer(result, campaign, scope, fit), body


def layout(view: View, run: Run) -> html.Div:
    result: Calibration = run.result
    files = {str(number): file for number, file in enumerate(result.files)}
    models = {str(name): name.capitalize() for name in PARAMETER_OF if any(name in fits for fits in result.alone)}
    model = view.choice("model", models, run.site.soiling.model if run.site.soiling.model in models else None)
    campaign, scope, group = (
        view.choice("campaign", files),
        view.choice("scope", _SCOPES),
        view.choice("group", _GROUPS),
    )
    head, body = _page(run.site, result, campaign, model, scope, group)
    return parts.stack(
        html.Div(head, id="calibration-answer"),
        status.notice(view, run, "calibration"),
        parts.row(
            parts.select("calibration-campaign", "Campaign", files, campaign, w=320),
            parts.select("calibration-model", "Model", models, model, w=165),
            parts.select("calibration-scope", "Fitted to", _SCOPES, scope, w=215, disabled=len(files) == 1),
            parts.select("calibration-group", "Mirrors", _GROUPS, group, w=160),
        ),
        parts.stack(*body, id="calibration-body"),
        without_result(view),
        assumptions(view, ("soiling",)),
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
        run = services.shown(site_id, "calibration")
        remember(campaign=campaign, model=model, scope=scope, group=group)
        return _page(run.site, run.result, campaign, model, scope, group)

    @app.callback(Input({"use-model": ALL}, "n_clicks"), State("site-id", "data"), prevent_initial_call=True)
    def use_model(_: Any, site_id: str) -> None:
        name = clicked()["use-model"]
        changed = services.workspace.change(site_id, {"soiling.model": name, f"soiling.{PARAMETER_OF[name]}": None})
        tell([f"The plan now uses the fitted {name} model.", *copied(site_id, changed)])
        go(link("/plan", changed, update=1))
