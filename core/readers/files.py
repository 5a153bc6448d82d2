"""Any file of a site: find out what it is, and read it."""

from pathlib import Path
from typing import Literal, TypeAlias

from dustplan.core.errors import InputError
from dustplan.core.readers.campaigns import Campaign, read_campaign
from dustplan.core.readers.layout_table import find_layout_table
from dustplan.core.readers.layouts import Layout, read_layout
from dustplan.core.readers.logs import Log, is_log, read_log
from dustplan.core.readers.prices import Prices, looks_like_prices, read_prices
from dustplan.core.readers.readings_table import find_readings_table, looks_like_readings
from dustplan.core.readers.record import Record
from dustplan.core.readers.records import read_record, record_tables, why_no_record
from dustplan.core.readers.roles import role_of
from dustplan.core.readers.sheet_names import READINGS_SHEET, named_sheet
from dustplan.core.site.paths import locate
from dustplan.core.site.sources import FileEntry
from dustplan.core.tables.sheets import Sheet, read_sheets
from dustplan.core.tables.table import Table
from dustplan.core.tables.text import read_bytes

Kind: TypeAlias = Literal["campaign", "weather", "dust", "layout", "log", "prices"]
Content: TypeAlias = Campaign | Record | Layout | Log | Prices


def open_entry(entry: FileEntry, folder: Path) -> list[Sheet]:
    """Open the file that an entry names.

    Parameters
    ----------
    entry : FileEntry
        The entry, with the file's path.
    folder : Path
        The folder that the path is relative to.

    Returns
    -------
    list of Sheet
        The file's cells: one sheet for a text file, and each sheet that holds anything for a workbook.

    Raises
    ------
    InputError
        If the file is missing or empty, or is not a table.
    """
    path = locate(entry.path, folder)
    return read_sheets(read_bytes(path), path.name)


def read_any(
    sheets: list[Sheet], entry: FileEntry, kind: Kind | None = None, site_latitude: float | None = None
) -> Content:
    r"""Read a file as a given kind, or as what it turns out to be.

    Parameters
    ----------
    sheets : list of Sheet
        The sheets of the file.
    entry : FileEntry
        What the file leaves open.
    kind : {"campaign", "weather", "dust", "layout", "log", "prices"}, optional
        What to read it as. If this is left out, the file's content decides.
    site_latitude : float, optional
        The latitude whose clear sky the DNI is held against, if the file states none. [degrees]

    Returns
    -------
    Campaign, Record, Layout, Log or Prices
        What the file holds. Weather and dust both give a `Record`.

    Raises
    ------
    InputError
        If the file is not of that kind or of any known kind, or its reader refuses it.

    Examples
    --------
    >>> sheets = read_sheets(b"x,y\n-5,30\n5,30\n", "unknown.csv")
    >>> type(read_any(sheets, FileEntry(path="unknown.csv"))).__name__
    'Layout'
    """
    if kind is None:
        return _read_unknown(sheets, entry, site_latitude)
    if kind in ("weather", "dust"):
        return read_record(sheets, entry, site_latitude=site_latitude)
    if kind == "campaign":
        return read_campaign(sheets, entry)
    if kind == "log":
        return read_log(sheets, entry)
    if kind == "prices":
        return read_prices(sheets, entry)
    return read_layout(sheets, entry)


def _read_unknown(sheets: list[Sheet], entry: FileEntry, site_latitude: float | None) -> Content:
    """Read a file as the first kind that fits it: prices, readings, weather or dust, and then a layout."""
    if named_sheet(sheets, READINGS_SHEET):
        return read_campaign(sheets, entry)
    if looks_like_prices(sheets):
        return read_prices(sheets, entry)
    weather_tables = record_tables(sheets, entry)
    try:
        readings_table = find_readings_table(sheets)
    except InputError:  # a file of another kind may trip this reader up
        readings_table = None

    if readings_table and looks_like_readings(readings_table):
        could_be_weather = any(table.place == readings_table.place for _, table in weather_tables)
        if _names_tilt_or_reflectance(readings_table) or not could_be_weather:
            if is_log(readings_table):
                return read_log(sheets, entry)
            return read_campaign(sheets, entry)
    if weather_tables:
        return read_record(sheets, entry, weather_tables, site_latitude)
    if find_layout_table(sheets, entry):
        return read_layout(sheets, entry)
    raise InputError(
        f"{sheets[0].file} is not a file that Dustplan knows. {why_no_record(sheets)}"
        "Give readings (Time, Mirror, Tilt, Reflectance), "
        "weather or dust (Time with DNI, WindSpeed, AirTemp, TSP or PM10, and not an index such as AQI), "
        "a layout (x and y), or prices (Time and Price)."
    )


def _names_tilt_or_reflectance(table: Table) -> bool:
    return any(role_of(name) == "tilt" or "refle" in name.lower() for name in table.names)
