"""A report apart from its format: what the HTML, the PDF and the workbook are all made from."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import plotly.graph_objects as go

from dustplan.app.text.sentences import Sentence, Strong
from dustplan.app.text.tables import Column, Table
from dustplan.core.checks import Check, decisions_of, messages, notes_of

CHART_WIDTH_PX = 680  # A4 between its margins


@dataclass(frozen=True)
class Chart:
    """A chart in the report, with a title above it and the caption `about` below it."""

    title: str
    figure: go.Figure
    about: str = ""


@dataclass(frozen=True)
class Headline:
    """One of the key numbers on the first page. `column` gives its title, its unit and how it is rounded."""

    column: Column
    value: float
    note: str


@dataclass(frozen=True)
class Section:
    """One section of the report. A section that the site cannot support has only a sentence that says why."""

    title: str
    sentence: Sentence
    about: str = ""
    findings: list[Sentence] = field(default_factory=list)  # short paragraphs under the sentence
    origins: list[tuple[str, str]] = field(default_factory=list)  # a tag such as "measured", and what it applies to
    headlines: list[Headline] = field(default_factory=list)
    blocks: list[Chart | Table] = field(default_factory=list)
    checks: Sequence[Check] = ()  # the decisions stand under the sentence, and the notes at the end
    details: list[Table] = field(default_factory=list)  # these go to the workbook alone
    annex: str = ""  # its letter, if it is one

    @property
    def heading(self) -> str:
        """Its title, after its letter if it is an annex."""
        return f"Annex {self.annex}: {self.title}" if self.annex else self.title

    @property
    def decisions(self) -> tuple[str, ...]:
        """The messages of the decision checks."""
        return messages(decisions_of(self.checks))

    @property
    def notes(self) -> tuple[str, ...]:
        """The messages of the other checks."""
        return messages(notes_of(self.checks))


@dataclass(frozen=True)
class Report:
    """A site's whole report. Its first section is page one."""

    title: str
    subtitle: str
    currency: str
    stamp: dict[str, str]  # the version, the seed and the hash of the inputs
    sections: list[Section]
    is_a_what_if: bool = False

    @property
    def footer(self) -> str:
        """The stamp as one line, for the foot of each page."""
        stamp = " · ".join(f"{name} {value}" for name, value in self.stamp.items())
        return f"What-if · {stamp}" if self.is_a_what_if else stamp

    @property
    def charts(self) -> list[Chart]:
        """Every chart, in the order in which they appear."""
        return [block for section in self.sections for block in section.blocks if isinstance(block, Chart)]

    def template_data(self) -> dict[str, Any]:
        """Return the report as strings, numbers and lists, for a template. A chart becomes its index in `charts`."""
        chart_numbers = itertools.count()
        sections = [_section_data(section, self.currency, chart_numbers) for section in self.sections]
        return {"title": self.title, "subtitle": self.subtitle, "footer": self.footer, "sections": sections}


def _sentence_data(sentence: Sentence) -> list[tuple[str, bool]]:
    """Pair each part with whether it is bold."""
    return [(part, isinstance(part, Strong)) for part in sentence]


def _section_data(section: Section, currency: str, chart_numbers: Iterator[int]) -> dict[str, Any]:
    blocks = []
    for block in section.blocks:
        if isinstance(block, Chart):
            blocks.append(_chart_data(block, next(chart_numbers)))
        else:
            blocks.append(_table_data(block))
    return {
        "title": section.title,
        "heading": section.heading,
        "starts_a_page": section.annex == "A",
        "sentence": _sentence_data(section.sentence),
        "findings": [_sentence_data(finding) for finding in section.findings],
        "about": section.about,
        "origins": [(origin.capitalize(), subject) for origin, subject in section.origins],
        "headlines": [
            (headline.column.title, _headline_text(headline, currency), headline.note) for headline in section.headlines
        ],
        "blocks": blocks,
        "decisions": section.decisions,
        "notes": section.notes,
    }


def _chart_data(chart: Chart, number: int) -> dict[str, Any]:
    return {"title": chart.title, "about": chart.about, "chart": number, "height": chart.figure.layout.height}


def _table_data(table: Table) -> dict[str, Any]:
    return {
        "title": table.title,
        "about": table.about,
        "header": table.header,
        "rows": table.shown,
        "marked": table.marked,
        "is_text_column": table.is_text_column,
    }


def _headline_text(headline: Headline, currency: str) -> str:
    """Write a headline's rounded value and its unit, if it has one, with a no-break space between them."""
    value = headline.column.shown(headline.value, currency)
    return f"{value}\xa0{headline.column.unit}".strip()
