"""One quantity's numbers, in our unit, with its missing codes found and its unit checked against its size."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from dustplan.core.errors import InputError
from dustplan.core.readers import quantities as q
from dustplan.core.readers.columns import Source
from dustplan.core.readers.doubts import Doubt
from dustplan.core.tables.numbers import is_number, to_number
from dustplan.core.tables.table import Table, text_of
from dustplan.core.types import FloatArray

MISSING_CODES = (
    -99999,
    -9999.9,
    -9999,
    -9900,
    -7999,
    -6999,
    -999.99,
    -999.9,
    -999,
    -99.9,
    -99,
    6999,
    7999,
    9999,
    9999.9,
    99999,
)
_MORE_CODES = {
    "wind": (-9.9, -9, 99, 99.9, 999, 999.9),
    "temperature": (99.9, 999, 999.9),
    "rain": (-9.9, -9, 999, 999.9),
    "dni": (-9,),
    "dust": (),
}


@dataclass(frozen=True)
class Values:
    """One for each row of the table, NaN where missing. `unit` is the one that they were read in."""

    numbers: FloatArray
    unit: str
    doubts: list[Doubt]


def _numbers(table: Table, column: int) -> tuple[FloatArray, list[Doubt]]:
    """Agencies put a word such as Calib in place of a value, and < before one under the detection limit."""
    words, limits, mostly_numbers = [], [], table.share_of(column, is_number) > 0.5

    def otherwise(cell: Any) -> float | None:
        text = text_of(cell)
        if mostly_numbers and re.fullmatch(r"[<>]?[^\W\d]+([ ._/-]+[^\W\d]+)*\.?", text):
            words.append(text)
            return 0.0 if text.lower() in ("calm", "trace") else np.nan
        if text.startswith("<") and is_number(text[1:]):
            limits.append(text)
            return (to_number(text[1:]) or 0) / 2
        return None

    numbers, said = table.numbers(column, otherwise=otherwise), []
    if words:
        said.append(
            f"the words {', '.join(word[:20] for word in words[:5])} count as missing, but for calm and trace, "
            f"which are 0."
        )
    if limits:
        said.append(f"a value such as {limits[0][:20]} counts as half of that limit.")
    return numbers, [Doubt(f"{table.at(column)}: {text}") for text in said]


def _without_codes(values: FloatArray, quantity: q.Quantity, at: str) -> list[Doubt]:
    """Blank the codes in place. 999 can be a real DNI or a real storm, so it is a code only if it stands out."""
    values[np.isin(values, MISSING_CODES + _MORE_CODES[quantity.key])] = np.nan
    doubts = []
    for code in (999, 999.9, -9, -1) if quantity is q.DUST else (999, 999.9) if quantity is q.DNI else ():
        if not (count := int(np.sum(values == code))):
            continue
        near, beside = (
            np.sum(abs(values - code) <= reach) - count for reach in (0.2 * abs(code) + 1.5 * (code < 0), 10)
        )
        if (code < 0 and np.sum(values < 0) == count) or (code > 0 and (not near or count > 10 + beside)):
            values[values == code] = np.nan
            doubts.append(
                Doubt(f"{at}: {code:g} stands apart from the other values, so it counts as missing ({count:,} times).")
            )
    return doubts


def _labelled_unit(source: Source, at: str) -> str | None:
    label, quantity = q.words(source.label), source.quantity
    stated = [name for name, unit in quantity.units.items() if re.search(unit.spelt, label)]
    other = re.search(r"\b[a-z]+ ?/ ?(s|sec|h|hr|min|m|cm|ft|l|cc)\b|\b(pp[mb]|beaufort|bft|btu|cal)\b", label)
    if not stated and other and quantity is not q.RAIN:
        known = " or ".join(quantity.units)
        raise InputError(
            f"{at}: {other[0]} is not a unit that Dustplan knows for {quantity.title}. Convert it to {known}."
        )
    return stated[-1] if stated else None


def _unit_from_size(quantity: q.Quantity, values: FloatArray, at: str) -> tuple[str, Doubt | None]:
    """The unit of an unlabelled column. It is changed only where our own is physically impossible."""
    ours, typical = next(iter(quantity.units)), float(np.nanmean(values))
    if quantity is q.WIND and typical > 11:
        fix = 'If it is km/h, set units = { wind = "km/h" }.'
        return ours, Doubt(f"{at}: the mean wind is {typical:.1f}, too high for m/s. {fix}", blocking=True)
    if quantity is q.TEMPERATURE and 42 < typical < 150:
        fix = 'If it is °F, set units = { temperature = "F" }.'
        return ours, Doubt(f"{at}: the mean temperature is {typical:.0f}, too high for °C. {fix}", blocking=True)
    unit = ours
    if quantity is q.TEMPERATURE and 200 < typical < 330:
        unit = "K"
    elif quantity is q.DNI and 0.2 < np.nanmax(values) < 1.5 and np.nansum(values % 1):
        unit = "kW/m2"
    elif quantity is q.DUST and 0 < typical < 0.5 and np.nansum(values % 1):
        unit = "kg/m3" if typical < 7e-7 else "g/m3" if typical < 7e-4 else "mg/m3"
    if unit == ours:
        return ours, None
    fix = f'If that is wrong, set units = {{ {quantity.key} = "…" }}.'
    return unit, Doubt(f"{at} has no unit. Its mean of {typical:.3g} fits only {unit}, so that was used. {fix}")


def _increments(totals: FloatArray, order: Any) -> FloatArray:
    """From a gauge's running total, which may start again from 0."""
    known, found = order[np.isfinite(totals[order])], np.full(len(totals), np.nan)
    rise = np.diff(totals[known], prepend=totals[known[:1]])
    found[known] = np.where(rise < 0, totals[known], rise)
    return found


def read_values(table: Table, source: Source, unit: str | None, times: Any, step_s: FloatArray) -> Values:
    """`times` and `step_s` are each row's, for what is given as a total over its interval."""
    quantity, at = source.quantity, table.at(source.column)
    values = np.full(len(table), np.nan)
    rows = np.ones(len(table), dtype=bool) if source.rows is None else source.rows
    values[rows], doubts = _numbers(table.keep(rows), source.column)
    doubts += _without_codes(values, quantity, at)
    if np.isnan(values).all():
        return Values(values, "", [Doubt(f"{at} holds no values.")])
    unit = unit or _labelled_unit(source, at)
    if unit is None:
        unit, doubt = _unit_from_size(quantity, values, at)
        doubts += [doubt] if doubt else []
    if unit == "mm total":
        values = _increments(values, np.argsort(times, kind="stable"))
    known = quantity.units[unit]
    values = values * known.scale * (known.per_s / step_s if known.per_s else 1) + known.shift
    if any(doubt.blocking for doubt in doubts):
        return Values(values, unit, doubts)
    impossible = (values < quantity.limits[0]) | (values > quantity.limits[1])
    if impossible.any():
        position = int(np.argmax(impossible))
        text = (
            f"{table.at(source.column, position)}: {table.shown(source.column, position)} {unit} is not a possible "
            f"{quantity.title}. Such values ({impossible.sum():,}) count as missing. Correct them, or set the unit."
        )
        doubts.append(Doubt(text, blocking=bool(impossible.sum() > 0.1 * np.isfinite(values).sum())))
        values[impossible] = np.nan
    # Sensors drift a little below zero.
    return Values(values if quantity is q.TEMPERATURE else np.maximum(values, 0), unit, doubts)
