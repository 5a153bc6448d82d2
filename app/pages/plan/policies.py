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
from dustplan.app.text.policies import ABOUT_THE_RANGE, RANGE_HEADING, fleet, saving, saving_range, seasonal_crews
from dustplan.core.studies.policies import POLICIES, PolicyResult

QUESTION = "Is there anything cheaper than the rota?"
_HOW_IT_WORKS = {
    "fixed": "The field in turn, at one pace all year",
    "seasonal": "Crews and pace by month, with extra staff at a premium",
    "reactive": "Each day the places where a wash is worth most, or none",
}


def _sentence(result: PolicyResult, currency: str) -> list[Any]:
    """Say which policy to follow, and why not another that looks cheaper."""
    rota = result.policies["fixed"].plan
    passed_over = f" {result.passed_over()}".rstrip()
    if result.recommended == "fixed":
        return [
            parts.strong("Keep the fixed rota" if rota.crews else "Do not wash"),
            f": neither policy reliably beats {wording.money(rota.total_cost, currency)} a year.{passed_over}",
        ]
    savings = result.savings[result.recommended]
    amount = wording.money(rota.total_cost - result.policies[result.recommended].plan.total_cost, currency)
    return [
        "The ",
        parts.strong(f"{result.recommended} policy"),
        " saves ",
        parts.strong(f"{amount} a year ({wording.percent(savings.unshifted)})"),
        f" against {result.baseline}, and at least {wording.percent(savings.worst)} if the dust comes in another "
        "season.",
        f" {result.other_fleet()}".rstrip(),
        passed_over,
    ]


def _about_bound(result: PolicyResult) -> str:
    largest_saving = result.saving_share(result.lower_bound)
    if round(largest_saving, 3) == 0:
        return "Even with perfect foresight, no policy could save anything."
    return f"Even with perfect foresight, no policy could save over {wording.percent(largest_saving)}."


def _policy_table(result: PolicyResult, currency: str) -> html.Div:
    """Draw a row for each policy, and a last row for the lower bound."""
    header = ("Policy", "How it works", "Fleet", "Washes a year", "Total a year", "Saving", RANGE_HEADING)
    rows = [
        [
            name.capitalize(),
            _HOW_IT_WORKS[name] if policy.plan.crews else "No washing: only rain cleans",
            fleet(policy),
            policy.plan.washes_per_year,
            wording.money(policy.plan.total_cost, currency),
            "–" if name == "fixed" else saving(result, policy.plan.total_cost),
            saving_range(result, name),
        ]
        for name, policy in result.policies.items()
    ]
    lower_bound_row = [
        "Lower bound",
        "Perfect foresight and perfect washes",
        "",
        "",
        wording.money(result.lower_bound, currency),
        saving(result, result.lower_bound),
        "",
    ]
    recommended_row = list(result.policies).index(result.recommended)
    return parts.table(header, [*rows, lower_bound_row], marked=recommended_row, words=True)


def layout(view: View, run: Run[PolicyResult]) -> html.Div:
    """Draw the fixed rota beside the other policies."""
    result = run.result
    currency = run.site.currency
    plans = {name.capitalize(): policy.plan for name, policy in result.policies.items()}
    return parts.stack(
        parts.answer(
            QUESTION,
            _sentence(result, currency),
            parts.soft(f"{_about_bound(result)} {result.about_tuning()}"),
            parts.origins(result.basis),
        ),
        status.notice(view, run),
        *check_list(result.checks, view.site_id),
        parts.card(
            "The policies side by side",
            _policy_table(result, currency),
            *map(parts.soft, seasonal_crews(result)),
            parts.soft(f"{ABOUT_THE_RANGE} The bound shows the most that could be left to gain."),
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
    takes_what_if=True,
    has_panel=True,
)
