"""/plan, second tab: is there anything cheaper than the rota?"""

from typing import Any

from dash import html

from dustplan.app.components import parts, status
from dustplan.app.components.checks import check_list
from dustplan.app.components.page import StudyTab
from dustplan.app.components.view import View
from dustplan.app.figures import operations as charts
from dustplan.app.figures.scenarios import stacked_costs
from dustplan.app.jobs.runs import Run
from dustplan.app.text import wording
from dustplan.core.checks import as_notes
from dustplan.core.studies.policies import POLICIES, PolicyResult

QUESTION = "Is there anything cheaper than the rota?"
_HOW_IT_WORKS = {
    "fixed": "The zones in turn, at one pace all year",
    "seasonal": "Crews and pace by month, with extra staff at a premium",
    "reactive": "Each day the zones where a wash is worth most, or none",
}


def _sentence(result: PolicyResult, currency: str) -> list[Any]:
    """Say which policy to follow, and the most that any policy could save."""
    rota_cost = result.policies["fixed"].plan.total_cost
    largest_saving = wording.percent(result.saving_share(result.lower_bound))
    about_bound = f" Even with perfect foresight, no policy could save over {largest_saving}."
    if result.recommended == "fixed":
        return [
            parts.strong("Keep the fixed rota"),
            f": neither policy reliably beats its {wording.money(rota_cost, currency)} a year.{about_bound}",
        ]
    best_cost = result.policies[result.recommended].plan.total_cost
    saving = wording.money(rota_cost - best_cost, currency)
    saving_share = wording.percent(result.saving_share(best_cost))
    return [
        "The ",
        parts.strong(f"{result.recommended} policy"),
        " saves ",
        parts.strong(f"{saving} a year ({saving_share})"),
        f" against the best rota.{about_bound}",
    ]


def _policy_table(result: PolicyResult, currency: str) -> html.Div:
    """Draw a row for each policy, and a last row for the lower bound."""
    rota_cost = result.policies["fixed"].plan.total_cost
    header = ("Policy", "How it works", "Fleet", "Washes a year", "Total a year", "Against the rota")
    rows = [
        [
            name.capitalize(),
            _HOW_IT_WORKS[name],
            wording.staffing(policy.staffing),
            policy.plan.washes_per_year,
            wording.money(policy.plan.total_cost, currency),
            "–" if name == "fixed" else wording.change(policy.plan.total_cost - rota_cost, currency),
        ]
        for name, policy in result.policies.items()
    ]
    lower_bound_row = [
        "Lower bound",
        "Perfect foresight and perfect washes",
        "",
        "",
        wording.money(result.lower_bound, currency),
        wording.change(result.lower_bound - rota_cost, currency),
    ]
    recommended_row = list(result.policies).index(result.recommended)
    return parts.table(header, [*rows, lower_bound_row], marked=recommended_row, words=True)


def layout(view: View, run: Run[PolicyResult]) -> html.Div:
    """Draw the fixed rota beside the other policies."""
    result = run.result
    currency = run.site.currency
    scored_on = wording.count(result.basis.years, "year")
    about_tuning = f"Each policy was tuned on {result.tuned_on}, and scored on {scored_on} that it had not seen."
    plans = {name.capitalize(): policy.plan for name, policy in result.policies.items()}
    return parts.stack(
        parts.answer(QUESTION, _sentence(result, currency), parts.soft(about_tuning), parts.origins(result.basis)),
        status.notice(view, run),
        *check_list(as_notes(result.warnings), view.site_id),
        parts.card(
            "The policies side by side",
            _policy_table(result, currency),
            parts.soft("Nobody can reach the bound. It shows the most that is left to gain."),
            parts.graph(stacked_costs(plans, currency)),
        ),
        parts.columns(
            parts.card("When the crews work", parts.graph(charts.shifts_by_month(result))),
            parts.card("Cleanliness through the year", parts.graph(charts.policy_cleanliness(result))),
        ),
        parts.assumptions(view.site, ("policy", "crew", "plant")),
    )


TAB = StudyTab(
    name="policies",
    label="Other policies",
    question=QUESTION,
    study=POLICIES,
    layout=layout,
)
