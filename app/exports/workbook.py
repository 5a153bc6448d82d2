"""The report's tables as a workbook, unrounded. Text is always written as text, so no cell is a formula or a link."""

import datetime as dt
import io
import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import xlsxwriter
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from dustplan.app.exports.document import Report
from dustplan.app.text import wording
from dustplan.app.text.tables import Column, Table

_SHORT_SHEET_NAMES = {"The best for each number of crews": "Best by crews", "Scenarios side by side": "Scenarios"}
_HEADER_STYLE = {"bold": True, "bg_color": "#e2eff0", "text_wrap": True, "valign": "vcenter"}
_HEADER_HEIGHT_PT = 32  # two lines
_MOST_DECIMALS = 9

# Widths are in characters.
_LEAST_WIDTH = 12
_LEAST_TIME_WIDTH = 17  # a date and a time
_MOST_WIDTH = 120  # longer text wraps
_ROWS_MEASURED_FOR_WIDTH = 500


def _summary_table(report: Report) -> Table:
    """Tabulate the site's name, the headlines and decision checks of page one, and the report's stamp."""
    rows: list[list[str | float]] = [["Site", report.title, "", report.subtitle]]
    page_one = report.sections[0]
    for headline in page_one.headlines:
        unit = headline.column.unit or report.currency
        rows.append([headline.column.title, headline.value, unit, headline.note])
    rows += [["Check first", "", "", message] for message in page_one.decisions]
    for name, value in report.stamp.items():
        rows.append([name, value, "", ""])
    return Table("Summary", (Column("Figure"), Column("Value", "number"), Column("Unit"), Column("Note")), rows)


def _notes_table(report: Report, tables: list[Table]) -> Table:
    """Tabulate the report's prose, each piece beside the title of its section or table."""
    rows = []
    for section in report.sections:
        origins = [f"{origin.capitalize()}: {subject}" for origin, subject in section.origins]
        decisions = [f"Check first. {message}" for message in section.decisions]
        sentences = ["".join(sentence) for sentence in (section.sentence, *section.findings)]
        texts = [*sentences, *decisions, section.about, *origins, *section.notes]
        rows += [(section.title, text) for text in texts if text]
    rows += [(table.title, table.about) for table in tables if table.about]
    return Table("Notes", (Column("On"), Column("Note")), rows)


def _decimals(column: Column, value: float) -> int:
    """Count the decimals to show: the column's fixed number, or enough for its significant digits."""
    if column.form == "fixed":
        return column.digits
    if value == 0:
        return 0
    digits_before_point = math.floor(math.log10(abs(value))) + 1
    return max(column.digits - digits_before_point, 0)


def _number_format(column: Column, value: float) -> str:
    """Choose the Excel number format that shows a value rounded as its column asks."""
    if column.form in ("text", "exact"):
        return "General"
    decimals = min(_decimals(column, value), _MOST_DECIMALS)
    if decimals == 0:
        return "#,##0"
    return "#,##0." + "0" * decimals


def _column_width(table: Table, column_number: int, heading: str) -> float:
    """Choose a width that fits a column's texts, and its heading on two lines."""
    cells = [row[column_number] for row in table.rows[:_ROWS_MEASURED_FOR_WIDTH]]
    longest_text = max((len(cell) for cell in cells if isinstance(cell, str)), default=0)
    least_width = _LEAST_TIME_WIDTH if heading == "Time" else _LEAST_WIDTH
    width = max(longest_text + 2, len(heading) / 2 + 4, least_width)
    return min(width, _MOST_WIDTH)


def _write_header(sheet: Worksheet, table: Table, cell_format: Callable[..., Format]) -> None:
    for column_number, column in enumerate(table.columns):
        heading = column.heading(table.currency)
        align = "left" if table.is_text_column[column_number] else "right"
        sheet.set_column(column_number, column_number, _column_width(table, column_number, heading))
        sheet.write_string(0, column_number, heading, cell_format(**_HEADER_STYLE, align=align))
    sheet.set_row(0, _HEADER_HEIGHT_PT)
    sheet.freeze_panes(1, 0)


def _write_rows(sheet: Worksheet, table: Table, cell_format: Callable[..., Format]) -> None:
    """Write the rows under the header, with the marked one in bold. None, NaN and infinity leave their cells empty."""
    for table_row, row in enumerate(table.rows):
        sheet_row = table_row + 1
        bold = table_row == table.marked
        for column_number, (column, value) in enumerate(zip(table.columns, row, strict=True)):
            if isinstance(value, str):
                style = cell_format(bold=bold, text_wrap=len(value) > _MOST_WIDTH)
                sheet.write_string(sheet_row, column_number, value, style)
            elif isinstance(value, dt.date):
                date_format = "yyyy-mm-dd hh:mm" if isinstance(value, dt.datetime) else "yyyy-mm-dd"
                style = cell_format(num_format=date_format, align="left")
                sheet.write_datetime(sheet_row, column_number, value, style)
            elif value is not None and math.isfinite(value):
                style = cell_format(bold=bold, num_format=_number_format(column, value))
                sheet.write_number(sheet_row, column_number, value, style)


def as_xlsx(tables: Sequence[Table]) -> bytes:
    """Write a workbook that has a sheet for each table, with the table's header in row 1."""
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:

        @cache  # cells that look alike share one format
        def cell_format(**properties: Any) -> Format:
            return book.add_format(properties)

        for table in tables:
            sheet = book.add_worksheet(_SHORT_SHEET_NAMES.get(table.title, table.title))
            _write_header(sheet, table, cell_format)
            _write_rows(sheet, table, cell_format)
    return stream.getvalue()


def as_csv(table: Table) -> bytes:
    """Write one table as CSV, with the byte-order mark by which Excel knows UTF-8."""
    header = [column.heading(table.currency) for column in table.columns]
    return wording.csv_text([header, *table.rows]).encode("utf-8-sig")


def workbook(report: Report) -> bytes:
    """Write the report as a workbook: a summary, the notes, and then a sheet for each of its tables."""
    tables = []
    for section in report.sections:
        tables += [block for block in section.blocks if isinstance(block, Table)]
        tables += section.details
    return as_xlsx([_summary_table(report), _notes_table(report, tables), *tables])
