"""One quantity's numbers, in our unit, with its missing codes found and its unit checked against its size."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from dustplan.core.errors import InputError
from dustplan.core.readers.columns import Source
from dustplan.core.readers.doubts import Doubt
from dustplan.core.readers.quantities import DNI, DUST, RAIN, TEMPERATURE, WIND, Quantity, words
from dustplan.core.tables.cells import text_of
from dustplan.core.tables.numbers import is_number, to_number
from dustplan.core.tables.table import Table
from dustplan.core.types import FloatArray, TimeArray

_NEGATIVE_CODES = (-99999, -9999.9, -9999, -9900, -7999, -6999, -999.99, -999.9, -999, -99.9, -99)
_POSITIVE_CODES = (6999, 7999, 9999, 9999.9, 99999)
MISSING_CODES = _NEGATIVE_CODES + _POSITIVE_CODES
"""The numbers that loggers and agencies write for a missing value of any quantity."""

_MORE_CODES = {
    "wind": (-9.9, -9, 99, 99.9, 999, 999.9),
    "temperature": (99.9, 999, 999.9),
    "rain": (-9.9, -9, 999, 999.9),
    "dni": (-9,),
    "dust": (),
}
# 999 can be a real DNI or a real storm, so these are codes only where they stand apart from the other values.
_POSSIBLE_CODES = {"dust": (999, 999.9, -9, -1), "dni": (999, 999.9)}

_ONLY_WORDS = re.compile(r"[<>]?[^\W\d]+([ ._/-]+[^\W\d]+)*\.?")  # Calib, <Samp, No data
_WORDS_FOR_ZERO = ("calm", "trace")
_ANY_UNIT = re.compile(
    r"""
      \b [a-z]+ [ ]?/[ ]? (s|sec|h|hr|min|m|cm|ft|l|cc) \b     # anything per time, length or volume
    | \b (pp[mb]|beaufort|bft|btu|cal) \b
    """,
    re.VERBOSE,
)

_MAX_MEAN_WIND_M_S = 11
_MAX_MEAN_TEMPERATURE_C = 42
_MIN_MEAN_DUST_UG_M3 = 0.5
_BLOCKING_SHARE_IMPOSSIBLE = 0.1


@dataclass(frozen=True)
class Values:
    """One quantity's values.

    Attributes
    ----------
    numbers : ndarray, shape (rows,)
        One for each row of the table, in W/m², m/s, °C, mm/h or µg/m³. NaN where missing.
    unit : str
        The unit that they were read in, or "" if there are no values.
    doubts : list of Doubt
        What was guessed or set aside.
    """

    numbers: FloatArray
    unit: str
    doubts: list[Doubt]


def _read_numbers(table: Table, column: int) -> tuple[FloatArray, list[Doubt]]:
    """Read a column's numbers, allowing for what agencies put among them.

    That is a word such as Calib in place of a value, and < before a value under the detection limit.
    """
    is_mostly_numbers = table.share_of(column, is_number) > 0.5
    flags = []
    detection_limits = []

    def read_remark(cell: Any) -> float | None:
        text = text_of(cell)
        if is_mostly_numbers and _ONLY_WORDS.fullmatch(text):
            flags.append(text)
            return 0.0 if text.lower() in _WORDS_FOR_ZERO else np.nan
        if text.startswith("<") and is_number(text[1:]):
            detection_limits.append(text)
            return (to_number(text[1:]) or 0) / 2
        return None

    numbers = table.numbers(column, otherwise=read_remark)
    place = table.at(column)
    doubts = []
    if flags:
        listed = ", ".join(flag[:20] for flag in flags[:5])
        doubts.append(Doubt(f"{place}: the words {listed} count as missing, but for calm and trace, which are 0."))
    if detection_limits:
        doubts.append(Doubt(f"{place}: a value such as {detection_limits[0][:20]} counts as half of that limit."))
    return numbers, doubts


def _stands_apart(code: float, count: int, values: FloatArray) -> bool:
    """Tell whether a number that comes `count` times is too unlike the other values to be a measurement."""
    if code < 0:
        return bool(np.sum(values < 0) == count)
    distances = abs(values - code)
    others_within_a_fifth = np.sum(distances <= 0.2 * code) - count
    others_within_10 = np.sum(distances <= 10) - count
    return bool(others_within_a_fifth == 0 or count > 10 + others_within_10)


def _blank_missing_codes(values: FloatArray, quantity: Quantity, place: str) -> list[Doubt]:
    """Replace the codes for a missing value with NaN, in place. Give a doubt for each that might have been real."""
    values[np.isin(values, MISSING_CODES + _MORE_CODES[quantity.key])] = np.nan
    doubts = []
    for code in _POSSIBLE_CODES.get(quantity.key, ()):
        count = int(np.sum(values == code))
        if count > 0 and _stands_apart(code, count, values):
            values[values == code] = np.nan
            text = f"{place}: {code:g} stands apart from the other values, so it counts as missing ({count:,} times)."
            doubts.append(Doubt(text))
    return doubts


def _unit_from_label(source: Source, place: str) -> str | None:
    """Give the unit that a source's label states, if any. Raise an `InputError` for one that we cannot convert."""
    quantity = source.quantity
    stated_units = quantity.units_in(source.label)
    if stated_units:
        return stated_units[-1]  # mm/h also mentions mm
    unknown_unit = _ANY_UNIT.search(words(source.label))
    if unknown_unit and quantity is not RAIN:
        known_units = " or ".join(quantity.units)
        raise InputError(
            f"{place}: {unknown_unit.group()} is not a unit that Dustplan knows for {quantity.title}. "
            f"Convert it to {known_units}."
        )
    return None


def _has_fractions(values: FloatArray) -> bool:
    return bool(np.nansum(values % 1))


def _only_fitting_unit(quantity: Quantity, values: FloatArray, mean: float) -> str | None:
    """Give the unit that the values must be in, if our own is physically impossible."""
    if quantity is TEMPERATURE and 200 < mean < 330:
        return "K"
    if quantity is DNI and 0.2 < np.nanmax(values) < 1.5 and _has_fractions(values):
        return "kW/m2"
    if quantity is DUST and 0 < mean < _MIN_MEAN_DUST_UG_M3 and _has_fractions(values):
        # Take the first unit in which the mean is under 700 µg/m³.
        if mean < 7e-7:
            return "kg/m3"
        if mean < 7e-4:
            return "g/m3"
        return "mg/m3"
    return None


def _unit_from_size(quantity: Quantity, values: FloatArray, place: str) -> tuple[str, list[Doubt]]:
    """Choose the unit of an unlabelled column. It is changed only where our own is physically impossible."""
    assumed_unit = next(iter(quantity.units))
    mean = float(np.nanmean(values))
    if quantity is WIND and mean > _MAX_MEAN_WIND_M_S:
        fix = 'If it is km/h, set units = { wind = "km/h" }.'
        return assumed_unit, [Doubt(f"{place}: the mean wind is {mean:.1f}, too high for m/s. {fix}", "stop")]
    if quantity is TEMPERATURE and _MAX_MEAN_TEMPERATURE_C < mean < 150:  # any higher, it is not °F either
        fix = 'If it is °F, set units = { temperature = "F" }.'
        text = f"{place}: the mean temperature is {mean:.0f}, too high for °C. {fix}"
        return assumed_unit, [Doubt(text, "stop")]
    unit = _only_fitting_unit(quantity, values, mean)
    if unit is None:
        return assumed_unit, []
    fix = f'If that is wrong, set units = {{ {quantity.key} = "…" }}.'
    text = f"{place} has no unit. Its mean of {mean:.3g} fits only {unit}, so that was used. {fix}"
    # Kelvins and kilowatts cannot be mistaken, but very clean air or a faulty sampler can read like milligrams.
    return unit, [Doubt(text, "decision" if quantity is DUST else "note")]


def _increments(totals: FloatArray, times: TimeArray) -> FloatArray:
    """Convert a gauge's running total, which may start again from 0, to what each row adds."""
    in_time_order = np.argsort(times, kind="stable")
    filled = in_time_order[np.isfinite(totals[in_time_order])]
    filled_totals = totals[filled]
    rises = np.diff(filled_totals, prepend=filled_totals[:1])
    increments = np.full(len(totals), np.nan)
    increments[filled] = np.where(rises < 0, filled_totals, rises)
    return increments


def _blank_impossible(values: FloatArray, table: Table, source: Source, unit: str) -> list[Doubt]:
    """Replace the values outside the quantity's physical limits with NaN, in place, and say so."""
    lowest, highest = source.quantity.limits
    is_impossible = (values < lowest) | (values > highest)
    if not is_impossible.any():
        return []
    count = is_impossible.sum()
    position = int(np.argmax(is_impossible))
    text = (
        f"{table.at(source.column, position)}: {table.shown(source.column, position)} {unit} is not a possible "
        f"{source.quantity.title}. Such values ({count:,}) count as missing. Correct them, or set the unit."
    )
    are_many = count > _BLOCKING_SHARE_IMPOSSIBLE * np.isfinite(values).sum()
    values[is_impossible] = np.nan
    return [Doubt(text, "stop" if are_many else "note")]


def read_values(table: Table, source: Source, unit: str | None, times: TimeArray, step_s: FloatArray) -> Values:
    """Read one quantity's values, and convert them to our unit.

    Parameters
    ----------
    table : Table
        The table.
    source : Source
        The quantity's column and rows.
    unit : str or None
        The unit that the file's entry sets. Without one, it comes from the label, or else from the values' size.
    times : ndarray of datetime64, shape (rows,)
        Each row's time, which puts a running total in order.
    step_s : ndarray, shape (rows,)
        The seconds in each row's interval, which turn a total over it into a rate.

    Returns
    -------
    Values
        The values, with NaN for the missing and the impossible. If the unit is in doubt, the impossible ones stay.

    Raises
    ------
    InputError
        If a cell is not a number, or the label has a unit that Dustplan does not know.
    """
    quantity = source.quantity
    place = table.at(source.column)
    rows = np.ones(len(table), dtype=bool) if source.rows is None else source.rows
    numbers, doubts = _read_numbers(table.keep(rows), source.column)
    values = np.full(len(table), np.nan)
    values[rows] = numbers
    doubts += _blank_missing_codes(values, quantity, place)
    if np.isnan(values).all():
        return Values(values, "", [Doubt(f"{place} holds no values.")])

    unit = unit or _unit_from_label(source, place)
    if unit is None:
        unit, unit_doubts = _unit_from_size(quantity, values, place)
        doubts += unit_doubts
    if unit == "mm total":
        values = _increments(values, times)
    conversion = quantity.units[unit]
    total_to_rate = conversion.per_s / step_s if conversion.per_s else 1
    values = values * conversion.scale * total_to_rate + conversion.shift
    if any(doubt.blocking for doubt in doubts):
        return Values(values, unit, doubts)

    doubts += _blank_impossible(values, table, source, unit)
    if quantity is not TEMPERATURE:
        values = np.maximum(values, 0)  # sensors drift a little below zero
    return Values(values, unit, doubts)
