"""/scenarios, third tab: what moves the cost?"""

from typing import Any

from dash import html

from dustplan.app.components import parts, status
from dustplan.app.components.checks import check_list
from dustplan.app.components.page import StudyTab
from dustplan.app.components.view import View
from dustplan.app.figures import scenarios as charts
from dustplan.app.jobs.runs import Run
from dustplan.app.text import wording
from dustplan.core.studies.sensitivity import SENSITIVITY, Sensitivity

QUESTION = "What moves the cost?"
_SMALLEST_SWING = 1  # in the site's currency


def _sentence(result: Sensitivity, currency: str) -> list[Any]:
    """Say which input moves the cost most, and how often the best number of crews stays the same."""
    widest_swing = result.swings[0]
    # An end of a swing that has no plan counts as the unchanged best plan.
    low, high = sorted((plan or result.best).total_cost for plan in widest_swing.plans)
    varied_plans = [plan for swing in result.swings for plan in swing.plans]
    with_same_crews = [plan for plan in varied_plans if plan is not None and plan.crews == result.best.crews]
    if result.best.crews:
        what_stays = f"The best plan keeps its {wording.fleet(result.best.crews)}"
    else:
        what_stays = "It stays cheapest not to wash"
    how_often = parts.strong(f"{what_stays} in {len(with_same_crews)} of {len(varied_plans)} cases")
    if high - low < _SMALLEST_SWING:
        return ["None of these inputs moves the cost. ", how_often, "."]
    return [
        parts.strong(widest_swing.name.capitalize()),
        f" moves the cost most, from {wording.money(low, currency)} to {wording.money(high, currency)} a year. ",
        how_often,
        ".",
    ]


def layout(view: View, run: Run[Sensitivity]) -> html.Div:
    """Draw how the cost and the best number of crews change with each input."""
    result = run.result
    currency = run.site.currency
    about = "The best plan is found afresh for each bar. A label names its crews where they change."
    return parts.stack(
        parts.answer(QUESTION, _sentence(result, currency), parts.origins(result.basis)),
        status.notice(view, run),
        *check_list(result.checks, view.site_id),
        parts.columns(
            parts.card("One input at a time", parts.graph(charts.cost_tornado(result, currency)), parts.soft(about)),
            parts.card("Where the best number of crews changes", parts.graph(charts.crew_map(result))),
            wide_left=True,
        ),
        parts.assumptions(view.site, ("soiling", "plant", "crew")),
    )


TAB = StudyTab(
    name="sensitivity",
    label="Sensitivity",
    question=QUESTION,
    study=SENSITIVITY,
    layout=layout,
    takes_what_if=True,
    has_panel=True,
)
