"""A report apart from its format: what the HTML, the PDF and the workbook are all made from."""

from dataclasses import dataclass, field
from typing import Any

import plotly.graph_objects as go

from dustplan.app.text.sentences import Sentence, Strong
from dustplan.app.text.tables import Column, Table

CHART_WIDTH_PX = 680  # A4 between its margins


@dataclass(frozen=True)
class Chart:
    title: str
    figure: go.Figure
    about: str = ""


@dataclass(frozen=True)
class Headline:
    """One figure of the first page."""

    column: Column
    value: float
    note: str


@dataclass(frozen=True)
class Section:
    """A section that the site cannot support has only a sentence that says why. `details` go to the workbook alone."""

    title: str
    sentence: Sentence
    about: str = ""
    origins: list[tuple[str, str]] = field(default_factory=list)
    headlines: list[Headline] = field(default_factory=list)
    blocks: list[Chart | Table] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    details: list[Table] = field(default_factory=list)


@dataclass(frozen=True)
class Report:
    """The first section is page one."""

    title: str
    subtitle: str
    currency: str
    stamp: dict[str, str]  # the version, the seed and the hash of the inputs
    sections: list[Section]

    @property
    def footer(self) -> str:
        return " · ".join(f"{name} {value}" for name, value in self.stamp.items())

    @property
    def charts(self) -> list[Chart]:
        return [block for section in self.sections for block in section.blocks if isinstance(block, Chart)]

    def plain(self) -> dict[str, Any]:
        """Only strings, numbers and lists, for a template. A chart is its number in `charts`."""
        numbers = iter(range(len(self.charts)))

        def block(own: Chart | Table) -> dict[str, Any]:
            said = {"title": own.title, "about": own.about}
            if isinstance(own, Chart):
                return said | {"chart": next(numbers), "height": own.figure.layout.height}
            return said | {"header": own.header, "rows": own.shown, "marked": own.marked, "wordy": own.wordy}

        sections = [
            {
                "title": own.title,
                "sentence": [(part, isinstance(part, Strong)) for part in own.sentence],
                "about": own.about,
                "origins": [(origin.capitalize(), what) for origin, what in own.origins],
                "headlines": [(one.column.title, self._shown(one), one.note) for one in own.headlines],
                "blocks": list(map(block, own.blocks)),
                "notes": own.notes,
            }
            for own in self.sections
        ]
        return {"title": self.title, "subtitle": self.subtitle, "footer": self.footer, "sections": sections}

    def _shown(self, headline: Headline) -> str:
        return f"{headline.column.shown(headline.value, self.currency)}\xa0{headline.column.unit}".strip()
