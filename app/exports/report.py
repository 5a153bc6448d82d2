"""From a site's findings to its report."""

import datetime as dt
import os
from collections.abc import Callable
from dataclasses import replace
from importlib.metadata import version
from typing import Any

from dustplan.app.exports import cost_sections, soiling_sections
from dustplan.app.exports.document import Chart, Report, Section
from dustplan.app.figures.assessment import loss_histogram
from dustplan.app.text import inputs, sentences
from dustplan.core.errors import InputError
from dustplan.core.site.fingerprint import inputs_hash
from dustplan.core.site.model import Site
from dustplan.core.studies.assessment import ASSESSMENT
from dustplan.core.studies.calibration import CALIBRATION
from dustplan.core.studies.field import FIELD
from dustplan.core.studies.plan import PLAN
from dustplan.core.studies.report import Findings
from dustplan.core.studies.scenarios import SCENARIOS
from dustplan.core.studies.storms import STORMS
from dustplan.core.study import AnyStudy
from dustplan.core.weather.normals import GENERATED
from dustplan.core.weather.synthetic import SYNTHETIC

_NOTES_ON_PAGE_ONE = 3
_TABLES = ("location", "weather", "soiling", "field", "receiver", "plant", "operation", "crew", "storms")
_LIMITS = [
    "Soiling is dry deposition. Dew, cementing and wind that blows dust off are not modelled.",
    "A week of readings sees one season. Campaigns in other seasons narrow the soiling rate.",
    "The plant has steady efficiencies, with no start-up heat, and sells at one price all day.",
    "P50 and P90 cover the weather and the soiling rate. They do not cover prices, breakdowns or dust storms.",
    "The storm verdict rests on how often and how hard storms come, which few sites know well.",
]


def _why_not(site: Site, findings: Findings, study: AnyStudy) -> str:
    return findings.failure(study) or f"The site lacks {inputs.lacking(site, study)}."


def _page_one(site: Site, findings: Findings) -> Section:
    if findings.has(PLAN):
        return cost_sections.summary(findings.result(PLAN))
    why = f"There is no cleaning plan for {site.name} yet. {_why_not(site, findings, PLAN)}"
    if not findings.has(ASSESSMENT):
        return Section("Summary", [why])
    assessed = soiling_sections.assessment(site, findings.result(ASSESSMENT))
    run = findings.result(ASSESSMENT)
    chart = Chart("One day's loss of a flat mirror", loss_histogram(run.draws.at(0, None), run.flat))
    return Section("Summary", assessed.sentence, f"{assessed.about} {why}", assessed.origins, blocks=[chart])


def _tidied(sections: list[Section], folder: str) -> list[Section]:
    """Each note once, few enough on page one, and none with the folder of the machine that wrote it."""
    seen = {GENERATED, SYNTHETIC}  # the origins say these
    tidied: list[Section] = []
    later: list[str] = []
    for section in sections:
        notes = [text for text in dict.fromkeys(section.notes) if text not in seen]
        seen.update(notes)
        if not tidied and (later := notes[_NOTES_ON_PAGE_ONE:]):
            notes = [*notes[:_NOTES_ON_PAGE_ONE], "More notes stand at the end, under Limits."]
        notes += later * (section is sections[-1])
        sentence = [part.replace(folder, "") if folder in part else part for part in section.sentence]
        tidied.append(replace(section, sentence=sentence, notes=[text.replace(folder, "") for text in notes]))
    return tidied


def write_report(site: Site, findings: Findings, today: dt.date, start: dt.date) -> Report:
    """`start` is the Monday on which the wash calendar begins."""
    writers: dict[AnyStudy, tuple[str, Callable[[Site, Any], Section]]] = {
        CALIBRATION: ("Calibration", soiling_sections.calibration),
        ASSESSMENT: ("Site", soiling_sections.assessment),
        FIELD: ("Field", soiling_sections.field),
        PLAN: ("Plan", lambda site, result: cost_sections.plan(result, start)),
        SCENARIOS: ("Scenarios", cost_sections.scenarios),
        STORMS: ("Storms", cost_sections.storms),
    }
    sections = [_page_one(site, findings)]
    for study, (title, write) in writers.items():
        try:
            if not findings.has(study):
                raise InputError(_why_not(site, findings, study))
            sections.append(write(site, findings.result(study)))
        except InputError as error:
            sections.append(Section(title, [f"Left out. {error}"]))
    listed = inputs.assumptions(site, _TABLES if findings.has(FIELD) else _TABLES[:3])
    sections.append(Section("Assumptions", ["Every input, with the site file's word on its source."], blocks=[listed]))
    sections.append(Section("Limits", [], notes=_LIMITS))
    return Report(
        site.name,
        f"Soiling and cleaning report · {sentences.place(site)} · {today.day} {today:%B %Y}",
        site.currency,
        {"Dustplan": version("dustplan"), "Seed": str(site.weather.seed), "Inputs": inputs_hash(site)},
        _tidied(sections, f"{site.path.parent}{os.sep}" if site.path.parent.name else "\0"),
    )
