"""/scenarios, third tab: what moves the cost?"""

from dash import html

from dustplan.app.components import parts, status
from dustplan.app.components.page import StudyTab
from dustplan.app.components.view import View
from dustplan.app.figures import scenarios as charts
from dustplan.app.jobs.runs import Run
from dustplan.app.text import wording
from dustplan.core.studies.sensitivity import SENSITIVITY, Sensitivity

QUESTION = "What moves the cost?"


def layout(view: View, run: Run[Sensitivity]) -> html.Div:
    result, currency = run.result, run.site.currency
    widest, crews = result.swings[0], wording.count(result.best.crews, "crew")
    low, high = sorted((plan or result.best).total_cost for plan in widest.plans)
    plans = [plan for swing in result.swings for plan in swing.plans]
    same = sum(plan is not None and plan.crews == result.best.crews for plan in plans)
    sentence = [
        parts.strong(widest.name.capitalize()),
        f" moves the cost most, from {wording.money(low, currency)} to {wording.money(high, currency)} a year. ",
        parts.strong(f"The best plan keeps its {crews} in {same} of {len(plans)} cases"),
        ".",
    ]
    about = "The best plan is found afresh for each bar. Speed acts in steps, as an array is cut into whole shifts."
    return parts.stack(
        parts.answer(QUESTION, sentence, parts.origins(result.basis)),
        status.notice(view, run),
        *parts.notes(result.warnings),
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
)
