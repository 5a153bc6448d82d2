"""Any file of a site: find out what it is, and read it."""

from pathlib import Path
from typing import Literal, TypeAlias

from dustplan.core.errors import InputError
from dustplan.core.readers.campaigns import READINGS_SHEET, Campaign, read_campaign
from dustplan.core.readers.dust_sheet import named_sheet
from dustplan.core.readers.layouts import Layout, find_layout_table, read_layout
from dustplan.core.readers.records import Record, find_record_table, read_record
from dustplan.core.readers.sheets import Sheet, read_sheets
from dustplan.core.site.paths import locate
from dustplan.core.site.sources import FileEntry
from dustplan.core.text import read_bytes

Kind: TypeAlias = Literal["campaign", "weather", "dust", "layout"]
Content: TypeAlias = Campaign | Record | Layout


def open_entry(entry: FileEntry, folder: Path) -> list[Sheet]:
    """The sheets of the file that an entry names."""
    path = locate(entry.path, folder)
    return read_sheets(read_bytes(path), path.name)


def read_any(sheets: list[Sheet], entry: FileEntry, kind: Kind | None = None) -> Content:
    """Read the file as `kind`, or as what it turns out to be."""
    if kind == "campaign" or (kind is None and named_sheet(sheets, READINGS_SHEET)):
        return read_campaign(sheets, entry)
    if kind in ("weather", "dust") or (kind is None and find_record_table(sheets, entry) is not None):
        return read_record(sheets, entry)
    if kind == "layout" or find_layout_table(sheets):
        return read_layout(sheets, entry)
    raise InputError(
        f"{sheets[0].file} is not a file that Dustplan knows. Give a campaign workbook (with a sheet "
        f"{READINGS_SHEET}), weather or dust (a Time column with DNI, WindSpeed, AirTemp, TSP or PM10), "
        "or a layout (columns x and y)."
    )
