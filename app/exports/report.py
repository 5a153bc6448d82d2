"""From a site's findings to its report."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass, replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

from dustplan.app.exports import cost_sections, soiling_sections
from dustplan.app.exports.document import Chart, Report, Section
from dustplan.app.figures.assessment import loss_histogram
from dustplan.app.text import inputs, sentences
from dustplan.core.checks import decisions_of, in_order, messages, note, notes_of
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
from dustplan.core.weather.normals import NORMALS_WARNING
from dustplan.core.weather.synthetic import SYNTHETIC_WARNING

_SOILING_TABLES = ("location", "weather", "soiling")
_PLANT_TABLES = ("field", "receiver", "plant", "operation", "crew", "storms")
_LIMITS = [
    "Soiling is dry deposition. Dew, cementing and wind that blows dust off are not modelled.",
    "A week of readings sees one season. Campaigns in other seasons narrow the soiling rate.",
    "The plant has steady efficiencies, with no start-up heat, and sells at one price all day.",
    "P50 and P90 cover the weather and the soiling rate. They do not cover prices, breakdowns or dust storms.",
    "The storm verdict rests on how often and how hard storms come, which few sites know well.",
]


@dataclass(frozen=True)
class _StudySection:
    """The section of the report that one study's result fills."""

    study: AnyStudy
    title: str  # for when the section has to be left out
    write: Callable[[Site, Any], Section]


def _why_no_result(site: Site, findings: Findings, study: AnyStudy) -> str:
    return findings.failure(study) or f"The site lacks {inputs.lacking(site, study)}."


def _page_one(site: Site, findings: Findings) -> Section:
    """Sum up the plan. For a site that has none, say why, and sum up its soiling if that is known."""
    if findings.has(PLAN):
        return cost_sections.summary(findings.result(PLAN))
    why_no_plan = f"There is no cleaning plan for {site.name} yet. {_why_no_result(site, findings, PLAN)}"
    if not findings.has(ASSESSMENT):
        return Section("Summary", [why_no_plan])
    assessment = findings.result(ASSESSMENT)
    soiling = soiling_sections.assessment(site, assessment)
    histogram = loss_histogram(assessment.draws.at_tilt(0, None), assessment.flat)
    return Section(
        "Summary",
        soiling.sentence,
        about=f"{soiling.about} {why_no_plan}",
        origins=soiling.origins,
        blocks=[Chart("One day's loss of a flat mirror", histogram)],
        checks=soiling.checks,
    )


def _write_or_leave_out(section: _StudySection, site: Site, findings: Findings) -> Section:
    """Write a study's section. If that cannot be done, return a section that says why."""
    try:
        if findings.has(section.study):
            return section.write(site, findings.result(section.study))
        reason = _why_no_result(site, findings, section.study)
    except InputError as error:
        reason = str(error)
    return Section(section.title, [f"Left out. {reason}"])


def _assumptions(site: Site, findings: Findings) -> Section:
    tables = list(_SOILING_TABLES)
    if findings.has(FIELD):
        tables += _PLANT_TABLES
    sentence = ["Every input, with the site file's word on its source."]
    return Section("Assumptions", sentence, blocks=[inputs.assumptions(site, tables)])


def _without_repeated_checks(sections: list[Section]) -> list[Section]:
    """Keep each check only where it first appears."""
    seen = {NORMALS_WARNING, SYNTHETIC_WARNING}  # the origins say these already
    result = []
    for section in sections:
        unsaid = sentences.unsaid(in_order(section.checks), said=sections[0].about)
        new_checks = [check for check in unsaid if check.message not in seen]
        seen.update(messages(new_checks))
        result.append(replace(section, checks=new_checks))
    return result


def _with_no_notes_on_page_one(sections: list[Section]) -> list[Section]:
    """Leave page one its decision checks, and move its notes to the last section."""
    first, *middle, last = sections
    page_one = replace(first, checks=decisions_of(first.checks))
    return [page_one, *middle, replace(last, checks=[*notes_of(first.checks), *last.checks])]


def _without_folder(section: Section, folder: Path) -> Section:
    """Take the site's folder out of the paths that a section names."""
    sentence = [inputs.without_folder(part, folder) for part in section.sentence]
    checks = [replace(check, message=inputs.without_folder(check.message, folder)) for check in section.checks]
    return replace(section, sentence=sentence, about=inputs.without_folder(section.about, folder), checks=checks)


def write_report(site: Site, findings: Findings, today: dt.date, start: dt.date) -> Report:
    """Write a site's report, dated `today`. `start` is the Monday on which the wash calendar begins."""
    study_sections = [
        _StudySection(CALIBRATION, "Calibration", soiling_sections.calibration),
        _StudySection(ASSESSMENT, "Site", soiling_sections.assessment),
        _StudySection(FIELD, "Field", soiling_sections.field),
        _StudySection(PLAN, "Plan", lambda site, result: cost_sections.plan(result, start)),
        _StudySection(SCENARIOS, "Scenarios", cost_sections.scenarios),
        _StudySection(STORMS, "Storms", cost_sections.storms),
    ]
    sections = [_page_one(site, findings)]
    sections += [_write_or_leave_out(section, site, findings) for section in study_sections]
    sections.append(_assumptions(site, findings))
    sections.append(Section("Limits", sentence=[], checks=[note(limit) for limit in _LIMITS]))

    sections = _with_no_notes_on_page_one(sections)
    sections = _without_repeated_checks(sections)
    sections = [_without_folder(section, site.path.parent) for section in sections]
    return Report(
        title=site.name,
        subtitle=f"Soiling and cleaning report · {sentences.place(site)} · {today.day} {today:%B %Y}",
        currency=site.currency,
        stamp={"Dustplan": version("dustplan"), "Seed": str(site.weather.seed), "Inputs": inputs_hash(site)},
        sections=sections,
    )
