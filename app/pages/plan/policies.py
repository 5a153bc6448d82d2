"""/plan, second tab: is there anything cheaper than the rota?"""

from typing import Any

from dash import html

from dustplan.app.components import parts, status
from dustplan.app.components.page import StudyTab
from dustplan.app.components.view import View
from dustplan.app.figures import operations as charts
from dustplan.app.figures.scenarios import stacked_costs
from dustplan.app.jobs.runs import Run
from dustplan.app.text import wording
from dustplan.core.studies.policies import POLICIES, PolicyResult

QUESTION = "Is there anything cheaper than the rota?"
_HOW = {
    "fixed": "The zones in turn, at one pace all year",
    "seasonal": "Crews and pace by month, with extra staff at a premium",
    "reactive": "Each day the zones where a wash is worth most, or none",
}


def sentence(result: PolicyResult, currency: str) -> list[Any]:
    fixed, best = (result.policies[name].plan.total_cost for name in ("fixed", result.recommended))
    limit = (
        f" Even with perfect foresight, no policy could save over "
        f"{wording.percent(result.saving_share(result.lower_bound))}."
    )
    if result.recommended == "fixed":
        return [
            parts.strong("Keep the fixed rota"),
            f": neither policy reliably beats its {wording.money(fixed, currency)} a year.{limit}",
        ]
    saving = f"{wording.money(fixed - best, currency)} a year ({wording.percent(result.saving_share(best))})"
    return [
        "The ",
        parts.strong(f"{result.recommended} policy"),
        " saves ",
        parts.strong(saving),
        f" against the best rota.{limit}",
    ]


def layout(view: View, run: Run[PolicyResult]) -> html.Div:
    result = run.result
    currency, fixed = run.site.currency, result.policies["fixed"].plan.total_cost
    rows: list[tuple[Any, ...]] = [
        (
            name.capitalize(),
            _HOW[name],
            wording.staffing(own.staffing),
            own.plan.washes_per_year,
            wording.money(own.plan.total_cost, currency),
            wording.change(own.plan.total_cost - fixed, currency) if name != "fixed" else "–",
        )
        for name, own in result.policies.items()
    ]
    rows.append(
        (
            "Lower bound",
            "Perfect foresight and perfect washes",
            "",
            "",
            wording.money(result.lower_bound, currency),
            wording.change(result.lower_bound - fixed, currency),
        )
    )
    header = ("Policy", "How it works", "Fleet", "Washes a year", "Total a year", "Against the rota")
    tuned = (
        f"Each policy was tuned on {result.tuned_on}, and scored on {wording.count(result.basis.years, 'year')} that "
        f"it had not seen."
    )
    plans = {name.capitalize(): own.plan for name, own in result.policies.items()}
    return parts.stack(
        parts.answer(QUESTION, sentence(result, currency), parts.soft(tuned), parts.origins(result.basis)),
        status.notice(view, run),
        *parts.notes(result.warnings),
        parts.card(
            "The policies side by side",
            parts.table(header, rows, list(result.policies).index(result.recommended), words=True),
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
