"""Hourly prices, or factors on the price: a table with a time, or a bare list that starts on 1 January."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from dustplan.core.errors import InputError
from dustplan.core.readers.doubts import Answer, Doubt, ask
from dustplan.core.readers.formats import heading
from dustplan.core.readers.hours_across import hour_columns, with_a_row_an_hour
from dustplan.core.readers.intervals import STAMP_SHARE, find_steps_s, one_row_per_interval, repeat_doubts
from dustplan.core.readers.price_units import PER_MWH, choose_unit, stated_currency, stated_unit
from dustplan.core.readers.quantities import quantity_of, words
from dustplan.core.readers.record import Provenance, Record
from dustplan.core.readers.roles import role_of
from dustplan.core.readers.stations import separating_column, stations
from dustplan.core.readers.time_headers import part_named, time_columns
from dustplan.core.readers.times import read_stamps, with_time
from dustplan.core.readers.unused_columns import unused_names
from dustplan.core.site.sources import FileEntry
from dustplan.core.tables.cells import squeezed, text_of
from dustplan.core.tables.numbers import is_missing, is_number
from dustplan.core.tables.sheets import Sheet
from dustplan.core.tables.table import Table, find_table, headless_table
from dustplan.core.types import FloatArray, TimeArray
from dustplan.core.year import DAYS, HOURS, MONTH_OF_DAY, NOMINAL_YEAR

PRICE = "price"
"""The key of the values in a price file's record."""

_PRICE_WORD = re.compile(
    r"""
    price | precio | preis | prix | prezzo | preco | tarif | multiplier
    | \b( lmp | lbmp | rrp | spp | smp | pun | tod | tou )\b
    | ^(factors?|faktor(en)?)$
    """,
    re.VERBOSE,
)
_MONEY_PER_ENERGY = re.compile(r"([$€£¥¢]|\b([a-z]{3}|ct|c))[ ]?(/|per)[ ]?[mk]wh", re.IGNORECASE)
_CURRENCY_SIGNS = "$€£¥ "
_ROWS_AN_HOUR = (1, 2, 4, 6, 12)
_LEAP_YEAR = 2020
_LEAP_YEAR_HOURS = HOURS + 24
_NEARLY_A_YEAR_H = 8000
_LEAST_ROWS = 12  # one for each month
_SAMPLE_ROWS = 200
_HOUR_S = 3600
_MOST_STEP_S = 6 * _HOUR_S
_MISSING_CODES = (-9999, -999, 9999.9, 99999, -99999)
_SCORE_FOR_A_PRICE = 100
_SCORE_FOR_A_TIME = 50


@dataclass(frozen=True)
class Prices:
    """A file's prices, or its factors on the site's price.

    Attributes
    ----------
    record : Record
        The mean of each interval under the key `PRICE`, with the clock and the doubts. Prices are per MWh.
    are_factors : bool
        Whether the values multiply the site's price.
    currency : str or None
        The currency that the header names.
    """

    record: Record
    are_factors: bool
    currency: str | None


@dataclass(frozen=True)
class _Series:
    """A column of values on its clock, before its unit is known."""

    table: Table
    column: int
    starts: TimeArray
    step_s: float
    values: FloatArray
    provenance: Provenance
    utc_offset_h: float | None = None
    doubts: tuple[Doubt, ...] = ()


def _names_a_price(label: str) -> bool:
    return bool(_PRICE_WORD.search(words(label)) or _MONEY_PER_ENERGY.search(label))


def _header_score(row: tuple[str, ...], chosen_name: str | None) -> int:
    """Rate a row as the header of prices. Of two alike the wider wins, so that a header beats a title."""
    names = [name for name in row if name]
    if hour_columns(row):
        return 2 * _SCORE_FOR_A_PRICE
    if not names or any(map(is_number, names)) or (len(names) == 1 and names[0].startswith("#")):
        return 0
    score = 0
    if any(_names_a_price(name) or squeezed(name) == chosen_name for name in names):
        score += _SCORE_FOR_A_PRICE
    if len(names) > 1 and (time_columns(row) or any(map(part_named, names))):
        score += _SCORE_FOR_A_PRICE + _SCORE_FOR_A_TIME
    return score + min(len(names), 20) if score else 0


def _is_cut_at_decimal_commas(sheet: Sheet) -> bool:
    """Tell whether a sheet's two columns are the two halves of numbers such as 1,25, and not an hour and its price."""
    if sheet.cells.shape[1] != 2:
        return False
    last_lines = sheet.text[-2000:].splitlines()[1:]
    whole_parts = [int(match[1]) for line in last_lines if (match := re.fullmatch(r"(-?\d+),\d+", line.strip()))]
    return len(whole_parts) > len(last_lines) / 2 and not _counts_rows(np.array(whole_parts, dtype=float))


def _single_column(sheet: Sheet) -> Table | None:
    """Find a list of numbers that stands alone, under any text or none."""
    cells = sheet.cells
    if _is_cut_at_decimal_commas(sheet):
        lines = [line.strip().strip(";,\t") for line in sheet.text.splitlines()]
        cells = pd.DataFrame({0: lines}, index=range(1, len(lines) + 1), dtype=object)
    last_rows = cells.tail(min(len(cells) // 2 + 1, _SAMPLE_ROWS))
    filled = cells.loc[:, (last_rows != "").mean() > 0.5]
    if filled.shape[1] != 1:
        return None
    column = filled.iloc[:, 0]
    numbers = column.index[column.map(is_number).to_numpy(dtype=bool)]
    if len(numbers) == 0:
        return None
    above = [text_of(cell) for cell in column.loc[: numbers[0] - 1] if cell != ""]
    first_row = numbers[0] - len([cell for cell in above if is_missing(cell)])
    rows = filled.loc[first_row : numbers[-1]].set_axis([0], axis=1)
    name = " ".join(cell for cell in above[-2:] if not is_missing(cell))
    return Table(sheet.place, (name,), ("",), rows, notes=sheet.notes)


def _price_table(sheet: Sheet, entry: FileEntry) -> Table | None:
    chosen_name = squeezed(entry.column) if entry.column else None
    table = _single_column(sheet) or find_table(sheet, lambda row: _header_score(row, chosen_name))
    if table is None:
        return headless_table(sheet)
    return with_a_row_an_hour(table)


def _counts_rows(values: FloatArray) -> bool:
    """Tell whether a column only numbers its rows, as the hours of a year or of each day."""
    steps = np.diff(values)
    return bool(len(steps) and np.all((steps == 1) | (steps == -23)))


def _value_columns(table: Table, time_columns: tuple[int, ...]) -> list[int]:
    """List the columns that could hold the prices: those that are named so, or else all that hold other numbers."""
    others = [column for column in range(len(table.names)) if column not in time_columns]
    with_numbers = [column for column in others if table.share_of(column, _is_amount) > 0.5]
    named = [column for column in with_numbers if _names_a_price(table.label(column))]
    if named:
        return named
    unnamed = [column for column in with_numbers if not part_named(table.names[column])]
    unnamed = [column for column in unnamed if not quantity_of(table.names[column])]
    return [column for column in unnamed if not _counts_rows(_amounts(table, column))] or unnamed[-1:]


def _is_amount(cell: object) -> bool:
    return is_number(_without_currency(cell))


def _without_currency(cell: object) -> object:
    """Take the sign of a currency off an amount, and read an accountant's (12.50) as negative."""
    if not isinstance(cell, str):
        return cell
    bare = re.sub(f"[{_CURRENCY_SIGNS}]", "", cell)
    return f"-{bare[1:-1]}" if bare.startswith("(") and bare.endswith(")") else bare


def _amounts(table: Table, column: int) -> FloatArray:
    bare = table.with_cells(column, table.each(column, _without_currency, dtype=object))
    values = bare.numbers(column)
    return np.where(np.isin(values, _MISSING_CODES), np.nan, values)


def _choose_column(table: Table, time_columns: tuple[int, ...], entry: FileEntry) -> tuple[int, list[Doubt]]:
    if entry.column:
        return table.find(entry.column), []
    columns = _value_columns(table, time_columns)
    if not columns:
        raise InputError(f'{table.place} has no column of prices. Name one "Price per MWh" or "Price factor".')
    if len(columns) == 1:
        return columns[0], []
    names = [table.names[column] for column in columns if table.names[column]]
    if not names:
        raise InputError(f"{table.place} has {len(columns)} columns of numbers and no header. Keep only the prices.")
    reason = f"{table.place} has {len(columns)} columns that could be the price."
    return columns[0], [ask(reason, "stop", "Which is it?", [Answer(name, {"column": name}) for name in names])]


def _choosable_names(table: Table, time_columns: tuple[int, ...]) -> tuple[str, ...]:
    return tuple(name for column, name in enumerate(table.names) if name and column not in time_columns)


def _for_prices(doubt: Doubt) -> Doubt:
    """Weigh a doubt about the clock. An hour's slip is little for dust, but it moves the evening's peak."""
    return replace(doubt, level="decision") if "time_zone" in doubt.text else doubt


def _timed_series(whole_table: Table, entry: FileEntry) -> _Series:
    """Read a table whose rows have dates."""
    stamps = read_stamps(whole_table.where(entry.where), entry)
    table = stamps.table
    column, column_doubts = _choose_column(table, stamps.columns, entry)
    steps_s, step_s = find_steps_s(stamps.times, table.place)
    if step_s > _MOST_STEP_S:
        raise InputError(
            f"{table.place} has a row every {step_s / _HOUR_S:g} hours, and so no price by the hour. Give hourly rows, "
            "or put factors by month in plant.price_by_hour."
        )
    stamp = entry.stamp or ("end" if stamps.end_of_interval else "start")
    starts = stamps.times - np.round(STAMP_SHARE[stamp] * steps_s).astype("timedelta64[s]")
    frame = pd.DataFrame({PRICE: _amounts(table, column)}, index=starts)
    separating = separating_column(table, stamps.times, column)
    doubts = [
        *map(_for_prices, stamps.doubts),
        *column_doubts,
        *repeat_doubts(table, frame, stations(table, separating), [PRICE]),
    ]
    if steps_s.min() < step_s:  # as where a market went from hours to quarters of an hour
        frame.index = pd.DatetimeIndex(frame.index).floor(f"{step_s:.0f}s")
    frame = one_row_per_interval(frame)
    stated_offsets_h = (entry.utc_offset_h, stamps.utc_offset_h, heading(whole_table).utc_offset_h)
    return _Series(
        table=table,
        column=column,
        starts=frame.index.to_numpy().astype("datetime64[s]"),
        step_s=step_s,
        values=frame[PRICE].to_numpy(),
        provenance=Provenance(
            stamp=stamp,
            columns=_choosable_names(table, stamps.columns),
            stations=stations(whole_table, also=[*separating, *entry.where]),
            unused_columns=unused_names(table, {*stamps.columns, column, *map(table.find, entry.where)}),
        ),
        utc_offset_h=next((offset_h for offset_h in stated_offsets_h if offset_h is not None), None),
        doubts=tuple(doubts),
    )


def _as_a_year(table: Table, values: FloatArray) -> tuple[int, FloatArray]:
    """Spread a bare list over its year, which is returned with it: a day's hours, each month's day, or every row."""
    if len(values) == 24:
        return NOMINAL_YEAR, np.tile(values, DAYS)
    if len(values) == 12 * 24:
        return NOMINAL_YEAR, values.reshape(12, 24)[MONTH_OF_DAY].ravel()
    for year, hours in ((NOMINAL_YEAR, HOURS), (_LEAP_YEAR, _LEAP_YEAR_HOURS)):
        if len(values) in [hours * rows for rows in _ROWS_AN_HOUR]:
            return year, values.reshape(hours, -1).mean(axis=1)
    raise InputError(
        f"{table.place} has {len(values):,} values and no dates. Give 8,760 for the hours from 1 January on, or 24 for "
        "a day, or add a column with the date and time."
    )


def _refuse_disorder(table: Table, column: int) -> None:
    """Refuse a bare list whose own numbering of hours or months does not run in order."""
    for other, name in enumerate(table.names):
        if other != column and part_named(name) == "hour" and table.holds_numbers(other):
            hours = table.numbers(other)
            if len(table) <= _LEAP_YEAR_HOURS and not (_counts_rows(hours) and hours[0] in (0, 1)):
                raise InputError(f"{table.at(other)}: the hours do not run in order from midnight. Sort the rows.")


def _listed_series(table: Table, entry: FileEntry) -> _Series:
    """Read a table with no dates: one column in the order of time, or a row of 24 hours for each month."""
    table = table.where(entry.where)
    across = list(hour_columns(table.names).values())
    if not across and len(table.names) in (24, 25) and len(table) in (1, 12, DAYS):
        across = list(range(len(table.names)))[-24:]
    doubts: list[Doubt] = []
    if across:
        column = across[0]
        values = np.column_stack([_amounts(table, hour) for hour in across]).ravel()
    else:
        column, doubts = _choose_column(table, (), entry)
        _refuse_disorder(table, column)
        values = _amounts(table, column)
    year, hourly = _as_a_year(table, values)
    starts = np.datetime64(f"{year}-01-01", "s") + np.arange(len(hourly)) * np.timedelta64(1, "h")
    provenance = Provenance(format="list", columns=() if across else _choosable_names(table, ()))
    return _Series(table, column, starts, _HOUR_S, hourly, provenance, entry.utc_offset_h, tuple(doubts))


def _has_dates(table: Table) -> bool:
    """Tell dates from a column named Time or Hour that only counts the rows."""
    columns = time_columns(table.names)
    if len(columns) == 1 and len(table) == 24:
        return False
    if len(columns) == 1 and table.share_of(columns[0], is_number) == 1:
        return not _counts_rows(table.numbers(columns[0]))
    return bool(columns)


def _names_a_measurement(name: str) -> bool:
    return quantity_of(name) is not None or role_of(name) == "tilt" or "refle" in name.lower()


def looks_like_prices(sheets: list[Sheet]) -> bool:
    """Tell whether a file of unknown kind holds prices: a header says so, or it is a bare list of a year's hours."""
    for sheet in sheets:
        with suppress(InputError):
            table = _price_table(sheet, FileEntry(path=sheet.file))
            if table is None or len(table) < _LEAST_ROWS or any(map(_names_a_measurement, table.names)):
                continue
            if any(_names_a_price(table.label(column)) for column in range(len(table.names))):
                return True
            if len(table.names) == 1 and len(table) > _NEARLY_A_YEAR_H:
                return True
    return False


def read_prices(sheets: list[Sheet], entry: FileEntry) -> Prices:
    r"""Read the prices or price factors in a file. They may be negative.

    Parameters
    ----------
    sheets : list of Sheet
        The file's sheets. The longest table of prices in them is read.
    entry : FileEntry
        The file's entry in the site, which may set `column`, `where`, `units.price` and the clock.

    Returns
    -------
    Prices

    Raises
    ------
    InputError
        If the file has no prices by the hour, or a time or a number in it cannot be read.

    Examples
    --------
    >>> from dustplan.core.tables.sheets import read_sheets
    >>> text = b"Time;Price (ct/kWh)\n2024-03-01 00:00;8,5\n2024-03-01 01:00;-1,2\n"
    >>> read_prices(read_sheets(text, "spot.csv"), FileEntry(path="spot.csv")).record.values[PRICE].tolist()
    [85.0, -12.0]
    """
    tables = [table for sheet in sheets if (table := _price_table(sheet, entry)) is not None]
    if not tables:
        raise InputError(
            f'{sheets[0].file} has no prices. Give the columns Time and "Price per MWh", or 8,760 factors.'
        )
    table = max(tables, key=len)
    alike = [other.rows for other in tables if other.names == table.names]
    if len(alike) > 1 and time_columns(table.names):  # as where each month has a sheet
        table = replace(table, place=f"{sheets[0].file}, {len(alike)} sheets joined", rows=pd.concat(alike))
    timed = with_time(table)
    series = _timed_series(timed, entry) if timed is not None and _has_dates(timed) else _listed_series(table, entry)

    table = series.table
    place = table.at(series.column) if len(table.names) > 1 else table.place
    if not np.nanmax(series.values, initial=0) > 0:
        raise InputError(f"{place} has no price above 0. Choose the file or the column with the prices.")
    label = table.label(series.column)
    if not stated_unit(label):  # a title may give it
        label = " ".join([label, *(cell for row in table.preamble for cell in row if _MONEY_PER_ENERGY.search(cell))])
    chosen = choose_unit(place, label, float(np.nanmean(series.values)), entry.units.price)
    record = Record(
        file=sheets[0].file,
        starts=series.starts,
        step_s=series.step_s,
        values={PRICE: PER_MWH[chosen.unit] * series.values},
        provenance=replace(series.provenance, sources={PRICE: (table.names[series.column], chosen.unit)}),
        utc_offset_h=series.utc_offset_h,
        doubts=(*map(Doubt, table.notes), *series.doubts, *chosen.doubts),
    )
    return Prices(record, chosen.unit == "factor", stated_currency(label))
