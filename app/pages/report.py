"""/report: what do I send?"""

from typing import Any

from dash import html

from dustplan.app.components import parts, status
from dustplan.app.components.page import Page, StudyTab
from dustplan.app.components.view import View, link
from dustplan.app.exports import formats
from dustplan.app.jobs.runs import Run
from dustplan.app.text import sentences, wording
from dustplan.core.site.fingerprint import inputs_hash
from dustplan.core.studies.plan import PLAN
from dustplan.core.studies.report import REPORT, REPORTED, Findings

QUESTION = "What do I send?"


def _download(view: View, ending: str, refusal: str = "") -> Any:
    form = formats.FORMATS[ending]
    text = [
        parts.icon("download"),
        html.Span([parts.strong(form.title), html.Span(refusal or form.about, className="soft")]),
    ]
    if refusal:
        return html.Div(text, className="card step off")
    return html.A(text, href=link(f"/export/{ending}", view.site_id), download="", className="card step")


def without_result(view: View) -> html.Div:
    return html.Div(_download(view, "zip"), className="downloads")


def layout(view: View, run: Run[Findings]) -> html.Div:
    findings = run.result
    if not run.fresh:  # nobody should send a report on a site as it no longer is
        head = parts.answer(QUESTION, f"{view.site.name} has changed since its report was written.")
        return parts.stack(head, status.notice(view, run), without_result(view))
    refusals = {"pdf": 'Install it with pip install "dustplan[pdf]".' * (not formats.has_pdf())}
    sentence = [f"{run.site.name} has no plan yet, so its report says only what is known so far."]
    if planned := findings.has(PLAN):
        sentence = sentences.plan(findings.result(PLAN))
    else:
        refusals |= dict.fromkeys(("ics", "csv"), "This needs a plan.")
    about = "The report also covers the calibration, site, field, scenarios and storms, and lists every assumption."
    if left_out := sum(not findings.has(study) for study in REPORTED):
        about = f"The report leaves out {wording.count(left_out, 'section')}, and says why."
    advice = (
        [html.Summary("Using the hourly loss in SAM"), html.Ul([html.Li(own) for own in formats.sam_advice(run.site)])]
        if planned
        else None
    )
    return parts.stack(
        parts.answer(QUESTION, sentence, parts.soft(about)),
        html.Div(
            [_download(view, ending, refusals.get(ending, "")) for ending in formats.FORMATS], className="downloads"
        ),
        advice and html.Details(advice, className="card"),
        html.Iframe(
            src=link("/export/html", view.site_id, preview=inputs_hash(run.site)),
            title="Preview of the report",
            sandbox="allow-scripts",
            className="preview",
        ),
    )


TAB = StudyTab(
    question=QUESTION,
    study=REPORT,
    layout=layout,
    without_result=without_result,
    updates_itself=True,
)
PAGE = Page("/report", "Report", (TAB,))
