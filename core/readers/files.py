"""Any file of a site: find out what it is, and read it."""

from contextlib import suppress
from pathlib import Path
from typing import Literal, TypeAlias

from dustplan.core.errors import InputError
from dustplan.core.readers.campaigns import READINGS_SHEET, Campaign, campaign_table, read_campaign
from dustplan.core.readers.dust_sheet import named_sheet
from dustplan.core.readers.layouts import Layout, find_layout_table, read_layout
from dustplan.core.readers.logs import Log, is_log, read_log
from dustplan.core.readers.readings import looks_like_readings, role_of
from dustplan.core.readers.record import Record
from dustplan.core.readers.records import read_record, record_tables
from dustplan.core.site.paths import locate
from dustplan.core.site.sources import FileEntry
from dustplan.core.tables.sheets import Sheet, read_sheets
from dustplan.core.tables.text import read_bytes

Kind: TypeAlias = Literal["campaign", "weather", "dust", "layout", "log"]
Content: TypeAlias = Campaign | Record | Layout | Log


def open_entry(entry: FileEntry, folder: Path) -> list[Sheet]:
    """The sheets of the file that an entry names."""
    path = locate(entry.path, folder)
    return read_sheets(read_bytes(path), path.name)


def _read_unknown(sheets: list[Sheet], entry: FileEntry) -> Content:
    if named_sheet(sheets, READINGS_SHEET):
        return read_campaign(sheets, entry)
    records, readings = record_tables(sheets, entry), None
    with suppress(InputError):  # a file of another kind may trip this reader up
        readings = campaign_table(sheets)
    if readings and looks_like_readings(readings):
        named = any(role_of(name) == "tilt" or "refle" in name.lower() for name in readings.names)
        if named or not any(table.place == readings.place for _, table in records):
            return read_log(sheets, entry) if is_log(readings) else read_campaign(sheets, entry)
    if records:
        return read_record(sheets, entry, records)
    if find_layout_table(sheets, entry):
        return read_layout(sheets, entry)
    raise InputError(
        f"{sheets[0].file} is not a file that Dustplan knows. Give readings (Time, Mirror, Tilt, Reflectance), "
        f"weather or "
        "dust (Time with DNI, WindSpeed, AirTemp, TSP or PM10, and not an index such as AQI), or a layout (x and y)."
    )


def read_any(sheets: list[Sheet], entry: FileEntry, kind: Kind | None = None) -> Content:
    """Read the file as `kind`, or as what it turns out to be."""
    if kind is None:
        return _read_unknown(sheets, entry)
    if kind in ("weather", "dust"):
        return read_record(sheets, entry)
    return (
        read_campaign(sheets, entry)
        if kind == "campaign"
        else read_log(sheets, entry)
        if kind == "log"
        else read_layout(sheets, entry)
    )
