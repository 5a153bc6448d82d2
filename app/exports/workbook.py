"""The report's tables as a workbook, unrounded. Text is always written as text, so no cell is a formula or a link."""

import datetime as dt
import io
import math
from collections.abc import Sequence
from functools import cache
from typing import Any

import xlsxwriter

from dustplan.app.exports.document import Report
from dustplan.app.text import wording
from dustplan.app.text.tables import Column, Table

_SHORT = {"The best for each number of crews": "Best by crews", "Scenarios side by side": "Scenarios"}
_HEADER = {"bold": True, "bg_color": "#e2eff0", "text_wrap": True, "valign": "vcenter"}


def _summary(report: Report) -> Table:
    rows: list[tuple[Any, ...]] = [("Site", report.title, "", report.subtitle)]
    for own in report.sections[0].headlines:
        rows.append((own.column.title, own.value, own.column.unit or report.currency, own.note))
    rows += [(name, value, "", "") for name, value in report.stamp.items()]
    return Table("Summary", (Column("Figure"), Column("Value", "number"), Column("Unit"), Column("Note")), rows)


def _words(report: Report, tables: list[Table]) -> Table:
    rows = []
    for own in report.sections:
        origins = (f"{origin.capitalize()}: {what}" for origin, what in own.origins)
        rows += [(own.title, text) for text in ("".join(own.sentence), own.about, *origins, *own.notes) if text]
    rows += [(table.title, table.about) for table in tables if table.about]
    return Table("Notes", (Column("On"), Column("Note")), rows)


def _number_format(column: Column, value: float) -> str:
    if column.form in ("text", "exact"):
        return "General"
    decimals = column.digits if column.form == "fixed" else 0
    if column.form != "fixed" and value:
        decimals = max(column.digits - 1 - math.floor(math.log10(abs(value))), 0)
    return "#,##0" + f".{'0' * min(decimals, 9)}" * bool(decimals)


def _write(sheet: Any, table: Table, style: Any) -> None:
    for at, column in enumerate(table.columns):
        heading = column.heading(table.currency)
        longest = max((len(row[at]) for row in table.rows[:500] if isinstance(row[at], str)), default=0)
        sheet.set_column(at, at, min(max(longest + 2, len(heading) / 2 + 4, 12 + 5 * (heading == "Time")), 120))
        sheet.write_string(0, at, heading, style(**_HEADER, align="left" if table.wordy[at] else "right"))
    sheet.set_row(0, 32)
    sheet.freeze_panes(1, 0)
    for number, row in enumerate(table.rows, 1):
        bold = number - 1 == table.marked
        for at, (column, value) in enumerate(zip(table.columns, row, strict=True)):
            if isinstance(value, str):
                sheet.write_string(number, at, value, style(bold=bold, text_wrap=len(value) > 120))
            elif isinstance(value, dt.date):
                form = "yyyy-mm-dd hh:mm" if isinstance(value, dt.datetime) else "yyyy-mm-dd"
                sheet.write_datetime(number, at, value, style(num_format=form, align="left"))
            elif value is not None and math.isfinite(value):
                sheet.write_number(number, at, value, style(bold=bold, num_format=_number_format(column, value)))


def as_xlsx(tables: Sequence[Table]) -> bytes:
    """A sheet for each table, with its header in row 1."""
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        style = cache(lambda **props: book.add_format(props))
        for table in tables:
            _write(book.add_worksheet(_SHORT.get(table.title, table.title)), table, style)
    return stream.getvalue()


def as_csv(table: Table) -> bytes:
    rows = [[column.heading(table.currency) for column in table.columns], *table.rows]
    return wording.csv_text(rows).encode("utf-8-sig")


def workbook(report: Report) -> bytes:
    blocks = [block for section in report.sections for block in (*section.blocks, *section.details)]
    tables = [block for block in blocks if isinstance(block, Table)]
    return as_xlsx([_summary(report), _words(report, tables), *tables])
