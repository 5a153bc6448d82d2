"""Heliostat positions: a table of x and y, with or without a header, or SolarPILOT's export."""

import re
from dataclasses import dataclass

import numpy as np

from dustplan.core.errors import InputError
from dustplan.core.readers.doubts import Doubt
from dustplan.core.readers.numbers import is_number
from dustplan.core.readers.quantities import words
from dustplan.core.readers.sheets import Sheet
from dustplan.core.readers.table import Table, find_table, headless_table, squeezed, text_of
from dustplan.core.site.sources import FileEntry
from dustplan.core.types import FloatArray

MAX_HELIOSTATS = 500_000
MAX_DISTANCE_M = 10_000
_METRES = {"m": 1, "km": 1000, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "feet": 0.3048}
_AXES = {"x": "x|east|easting|x east", "y": "y|north|northing|y north", "z": "z|up|z up"}
_AROUND = r"(?:heliostat|helio|field|loc|location|pos|position|coord|coordinate)"
_UNIT = "|".join([*_METRES, "meters", "metres"])


@dataclass(frozen=True)
class Layout:
    """Heliostat pivots, one row each: metres east of the tower, north of it, and above the pivots' mean."""

    positions_m: FloatArray
    doubts: tuple[Doubt, ...] = ()

    def __len__(self) -> int:
        return len(self.positions_m)


def _axis_columns(names: tuple[str, ...]) -> dict[str, int]:
    found: dict[str, int] = {}
    for column, name in enumerate(names):
        for axis, spelt in _AXES.items():
            if re.fullmatch(rf"({_AROUND} )*({spelt})( {_AROUND})?( in)?( ({_UNIT}))?", words(name)):
                found.setdefault(axis, column)
    return found if {"x", "y"} <= found.keys() else {}


def _unnamed_axes(table: Table) -> dict[str, int]:
    """x, y and perhaps z of a table with no header, past a column that counts the rows or never changes."""
    if table.preamble and sum(map(bool, table.preamble[-1])) > 1:
        return {}  # it has a header, and that names something else
    sample = table.rows.head(200).to_numpy()
    columns = [column for column in range(sample.shape[1]) if np.mean(list(map(is_number, sample[:, column]))) > 0.5]
    if len(columns) > 2:
        first = [text_of(cell) for cell in sample[:, columns[0]] if is_number(cell)]
        if all(text.isdigit() for text in first) and set(np.diff(list(map(int, first)))) in ({0}, {1}):
            columns = columns[1:]
    return dict(zip("xyz", columns, strict=False)) if len(columns) in (2, 3) else {}


def find_layout_table(sheets: list[Sheet]) -> tuple[Table, dict[str, int]] | None:
    """The first sheet of positions, and its column for each axis."""
    for sheet in sheets:
        if (table := find_table(sheet, lambda names: len(_axis_columns(names)))) is not None:
            return table, _axis_columns(table.names)
    for sheet in sheets:
        if (table := headless_table(sheet)) is not None and (axes := _unnamed_axes(table)):
            return table, axes
    return None


def _in_use(table: Table) -> Table:
    """SolarPILOT also exports the positions that it considered and did not use."""
    for column, name in enumerate(table.names):
        if squeezed(name) in ("inlayout", "enabled"):
            used = np.array([text_of(cell).lower() not in ("0", "false", "no") for cell in table.cells(column)])
            if not used.all():
                table = table.keep(used).noting(
                    f"{table.at(column)}: {(~used).sum():,} rows are off, and were skipped."
                )
    return table


def _metres(table: Table, column: int, unit: str | None) -> FloatArray:
    values = table.numbers(column)
    labelled = [word for word in words(table.label(column)).split() if word in _METRES]
    return values * _METRES[unit or (labelled[-1] if labelled else "m")]


def read_layout(sheets: list[Sheet], entry: FileEntry) -> Layout:
    """The positions in a file, measured from the tower."""
    found = find_layout_table(sheets)
    if found is None:
        raise InputError(
            f"{sheets[0].file} has no heliostat positions. Give two columns named x and y, in metres east and "
            "north of the tower."
        )
    table, axes = found
    table = _in_use(table.where(entry.where))
    pairs = zip(table.cells(axes["x"]), table.cells(axes["y"]), strict=True)
    table = table.without_footer(np.array([is_number(x) or is_number(y) for x, y in pairs], dtype=bool))
    if not 0 < len(table) <= MAX_HELIOSTATS:
        raise InputError(f"{table.place} has {len(table):,} heliostats. Give one array of 1 to {MAX_HELIOSTATS:,}.")
    positions = np.zeros((len(table), 3))
    for axis, column in axes.items():
        values = _metres(table, column, entry.units.length)
        if axis != "z" and np.isnan(values).any():
            raise InputError(
                f"{table.at(column, int(np.argmax(np.isnan(values))))} is empty. Give it, or remove the row."
            )
        if axis == "z":
            values = np.nan_to_num(values - np.nanmean(values)) if np.isfinite(values).any() else np.zeros(len(table))
        positions[:, "xyz".index(axis)] = values
    return Layout(positions, (*map(Doubt, table.notes), *_doubts(table, positions)))


def _doubts(table: Table, positions_m: FloatArray) -> list[Doubt]:
    texts = []
    distance_m = np.hypot(positions_m[:, 0], positions_m[:, 1])
    if distance_m.max() > MAX_DISTANCE_M:
        texts.append(
            f"{table.place}, row {table.rows.index[int(np.argmax(distance_m))]}: this heliostat is "
            f"{distance_m.max() / 1000:,.0f} km from the tower. Give metres from the tower, not map coordinates."
        )
    _, first = np.unique(positions_m[:, :2], axis=0, return_index=True)
    if len(first) < len(table):
        row = table.rows.index[np.setdiff1d(np.arange(len(table)), first)[0]]
        texts.append(
            f"{table.place}, row {row}: this position comes twice. Remove the repeats ({len(table) - len(first):,})."
        )
    return [Doubt(text, blocking=True) for text in texts]
