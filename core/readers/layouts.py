"""Heliostat positions: SolarPILOT's or SAM's export, or any table of them, with or without a header."""

import re
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from dustplan.core.errors import InputError
from dustplan.core.readers.doubts import Doubt
from dustplan.core.readers.quantities import words
from dustplan.core.site.sources import FileEntry
from dustplan.core.tables.numbers import is_number, to_number
from dustplan.core.tables.sheets import Sheet
from dustplan.core.tables.table import Table, find_table, headless_table, squeezed, text_of
from dustplan.core.types import FloatArray

MAX_HELIOSTATS = 500_000
MAX_DISTANCE_M = 10_000
_METRES = {"m": 1, "km": 1000, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "feet": 0.3048}
_AXES = {
    "x": "x|e|east|easting|este|est|ost|rechtswert|x east|east x|x ?pos|x ?coord|pos ?x",
    "y": "y|n|north|northing|norte|nord|hochwert|y north|north y|y ?pos|y ?coord|pos ?y",
    "z": "z|up|z up|z ?pos|z ?coord|pos ?z",
}
_DEGREES = {"x": "lon|lng|long|longitude?|lange|langengrad", "y": "lat|latitude?|breite|breitengrad"}
_AROUND = (
    r"(?:heliostat|helio|field|loc|location|pos|position|posicion|coord|coordinates?|coordenada|coordonnee|"
    r"koordinate|utm|local|center|centre|pivot|of|the)"
)
_UNIT = "|".join([*_METRES, "meters?", "metres?", "metros", "deg", "degrees"])
_NUMBER = r"[-+−]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_POINT = re.compile(
    rf"(?:point ?z? "
    rf"?)?[(\[{{<]?\s*({_NUMBER})(?:\s*[,;|]\s*|\s+)({_NUMBER})(?:(?:\s*[,;|]\s*|\s+)({_NUMBER}))?\s*[)\]}}>]?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Layout:
    """Heliostat pivots, one row each: metres east of the tower, north of it, and above the pivots' mean."""

    positions_m: FloatArray
    doubts: tuple[Doubt, ...] = ()
    columns: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.positions_m)


def _named_axes(names: tuple[str, ...], spellings: dict[str, str]) -> dict[str, int]:
    found: dict[str, int] = {}
    for column, name in enumerate(map(words, names)):
        for axis, spelt in spellings.items():
            pattern = rf"({_AROUND} )*({spelt})( {_AROUND})*( (in|en))?(( |/| / )({_UNIT}))?"
            # A bare N or E may be a count or an id, so a fuller name goes before it.
            is_free = axis not in found or (words(names[found[axis]]) in ("n", "e") and name not in ("n", "e"))
            if is_free and re.fullmatch(pattern, name[:80]):
                found[axis] = column
    return found if {"x", "y"} <= found.keys() else {}


def _is_label(cells: list[Any]) -> bool:
    """Whether numbers only count the rows, name a template, or are names such as 5E10."""
    texts = list(map(text_of, cells))
    if any(re.fullmatch(r"\d+[EW]\d+", text) for text in texts) and not any("." in text for text in texts):
        return True
    if not all(text.isdigit() for text in texts):
        return False
    steps = np.diff(list(map(int, texts)))
    return bool(np.all(steps == 0) or np.mean(steps == 1) > 0.6 or (len(texts) > 8 and max(map(int, texts)) <= 3))


def _unnamed_axes(table: Table) -> dict[str, int]:
    """x, y and perhaps z of a table with no header."""
    if table.preamble and sum(map(bool, table.preamble[-1])) > 1:
        return {}  # it has a header, and that names something else
    sample = table.keep(np.arange(len(table)) < 300)
    columns = [column for column in range(len(table.names)) if sample.share_of(column, is_number) > 0.5]

    def numbers(column: int) -> list[Any]:
        return [cell for cell in sample.cells(column) if is_number(cell)]

    while len(columns) > 2 and _is_label(numbers(columns[0])):
        columns = columns[1:]
    if len(columns) < 2 or any(
        sample.share_of(own, lambda cell: re.search(r"\d[:/]\d|\d-\d\d-", str(cell))) > 0.5
        for own in range(len(table.names))
    ):
        return {}
    spans = [np.ptp([to_number(cell) or 0 for cell in numbers(column)]) for column in columns]
    ids = list(map(text_of, numbers(columns[0])))
    may_be_ids = len(columns) > 2 and all(map(str.isdigit, ids)) and len(set(ids)) == len(ids)
    has_decimals = any((to_number(cell) or 0) % 1 for cell in numbers(columns[1]))
    is_height = len(columns) == 2 or spans[2] <= 0.2 * max(spans[:2])
    if may_be_ids and (has_decimals or not is_height):
        return dict(zip("xyz", columns[1:], strict=False))
    return dict(zip("xyz", columns, strict=False)) if is_height else {}


def _split_points(sheet: Sheet) -> Table | None:
    """A table of x, y and z from a column whose cells hold whole positions."""
    head = sheet.cells.head(300)
    for column in range(min(head.shape[1], 30)):
        cells = [text_of(cell) for cell in head[column]]
        points = [
            at for at, cell in enumerate(cells) if _POINT.fullmatch(cell) and (not is_number(cell) or " " in cell)
        ]
        if len(points) > len(list(filter(None, cells))) / 2:
            rows = sheet.cells[column].iloc[points[0] :].map(text_of)
            rows = rows[rows != ""]
            split = [match.groups("") if (match := _POINT.fullmatch(cell)) else (cell, "", "") for cell in rows]
            unit = cells[points[0] - 1] if points[0] else ""
            return Table(sheet.place, ("x", "y", "z"), (unit,) * 3, pd.DataFrame(split, rows.index, dtype=object))
    return None


def find_layout_table(sheets: list[Sheet], entry: FileEntry) -> tuple[Table, dict[str, int]] | None:
    """The first sheet of positions, and its column for each axis."""
    chosen = entry.columns.x, entry.columns.y
    for sheet in sheets:
        if (
            chosen[0]
            and chosen[1]
            and (table := find_table(sheet, lambda names: squeezed(chosen[0] or "") in map(squeezed, names)))
        ):
            return table, {"x": table.find(chosen[0]), "y": table.find(chosen[1])}
        for spellings in (_AXES, _DEGREES):
            if table := find_table(sheet, partial(_header_score, spellings)):
                axes = _named_axes(table.names, spellings)
                return replace(table, units=("degrees",) * len(table.names)) if spellings is _DEGREES else table, axes
    for sheet in sheets:
        if table := _split_points(sheet):
            return table, {"x": 0, "y": 1, "z": 2}
        if (table := headless_table(_without_brackets(sheet))) and (axes := _unnamed_axes(table)):
            return table, axes
    return None


def _header_score(spellings: dict[str, str], names: tuple[str, ...]) -> int:
    return len(_named_axes(names, spellings))


def _without_brackets(sheet: Sheet) -> Sheet:
    """(12.5, 40) without quotes has been cut in two at its comma."""
    if not any(str(cell).lstrip().startswith(("(", "[")) for cell in sheet.cells.iloc[-1]):
        return sheet
    return replace(sheet, cells=sheet.cells.map(lambda cell: str(cell).strip("()[] ")).astype(object))


def _in_use(table: Table) -> Table:
    """SolarPILOT also exports the positions that it considered and did not use."""
    for column, name in enumerate(table.names):
        if squeezed(name) in ("inlayout", "enabled"):
            used = table.each(column, lambda cell: text_of(cell).lower() not in ("0", "false", "no"), bool)
            if not used.all():
                table = table.keep(used).noting(
                    f"{table.at(column)}: {(~used).sum():,} rows are off, and were skipped."
                )
    return table


def _unit(table: Table, column: int) -> str:
    labelled = [word for word in re.split("[ /]", words(table.label(column))) if word in (*_METRES, "degrees")]
    return labelled[-1] if labelled else "m"


def _from_tower_m(table: Table, axes: dict[str, int], entry: FileEntry) -> tuple[FloatArray, list[str]]:
    positions = np.zeros((len(table), 3))
    for axis, column in axes.items():
        positions[:, "xyz".index(axis)] = values = table.numbers(column)
        if axis != "z" and np.isnan(values).any():
            raise InputError(
                f"{table.at(column, int(np.argmax(np.isnan(values))))} is empty. Give it, or remove the row."
            )
    if not positions[:, :2].any():
        raise InputError(f"{table.place} holds only zeros. Choose the file with the positions.")
    heights, units = positions[:, 2], [entry.units.length or _unit(table, axes.get(axis, axes["x"])) for axis in "xyz"]
    positions[:, 2] = np.nan_to_num(heights - np.nanmean(heights)) if np.isfinite(heights).any() else 0
    if units[0] != "degrees":
        positions[:, :2] -= entry.tower or (0, 0)
        return positions * [_METRES.get(unit, 1) for unit in units], []
    origin = np.array(entry.tower or positions[:, :2].mean(axis=0))
    latitude = np.radians(origin[1])
    per_degree_m = 111_413 * np.cos(latitude) - 94 * np.cos(3 * latitude), 111_133 - 560 * np.cos(2 * latitude)
    positions[:, :2] = (positions[:, :2] - origin) * per_degree_m
    ask = f"{table.place} gives longitudes and latitudes. Say where the tower stands: tower = [longitude, latitude]."
    return positions, [] if entry.tower else [ask]


def read_layout(sheets: list[Sheet], entry: FileEntry) -> Layout:
    """The positions in a file, measured from the tower."""
    too_many = f"{sheets[0].file} has over {MAX_HELIOSTATS:,} heliostats. Give the positions of one array."
    if min(len(sheet.cells) for sheet in sheets) > 2 * MAX_HELIOSTATS:
        raise InputError(too_many)
    found = find_layout_table(sheets, entry)
    if found is None:
        raise InputError(
            f"{sheets[0].file} has no heliostat positions. Give two columns named x and y, in metres east and "
            f"north of the tower."
        )
    table, axes = found
    table = _in_use(table.where(entry.where))
    tail = table.rows.tail(50).to_numpy()[:, [axes["x"], axes["y"]]]
    table = table.without_footer(
        np.append(np.ones(len(table) - len(tail), bool), [any(map(is_number, row)) for row in tail]).astype(bool)
    )
    if not 0 < len(table) <= MAX_HELIOSTATS:
        raise InputError(too_many if len(table) else f"{table.place} has no heliostat in use. Switch some on.")
    positions_m, asks = _from_tower_m(table, axes, entry)
    doubts = [Doubt(text, blocking=True) for text in asks or _faults(table, positions_m)]
    east, north = positions_m[:, :2].T
    if not doubts and not entry.tower and len(table) > 20 and np.ptp(np.sign(east)) < 2 > np.ptp(np.sign(north)):
        doubts.append(
            Doubt(
                f"{table.place}: the whole field lies in one quarter from 0, 0. If that is not the tower, set "
                f"tower = [x, y]."
            )
        )
    return Layout(positions_m, (*map(Doubt, table.notes), *doubts), tuple(filter(None, table.names)))


def _faults(table: Table, positions_m: FloatArray) -> list[str]:
    texts, distance_m = [], np.hypot(positions_m[:, 0], positions_m[:, 1])
    if distance_m.max() > MAX_DISTANCE_M:
        texts.append(
            f"{table.place}, row {table.rows.index[int(np.argmax(distance_m))]}: this heliostat is "
            f"{distance_m.max() / 1000:,.0f} km from the tower. For map coordinates, say where the tower stands: "
            'tower = [x, y]. For another unit, set units = { length = "mm" }.'
        )
    elif len(table) > 20 and np.prod(np.ptp(positions_m[:, :2], axis=0) + 0.1) < 0.2 * len(table):
        texts.append(
            f'{table.place}: its heliostats would stand centimetres apart. Set units = {{ length = "km" }}, or '
            f'"degrees".'
        )
    repeated = pd.DataFrame(positions_m[:, :2]).duplicated().to_numpy()
    if repeated.any():
        row = table.rows.index[int(np.argmax(repeated))]
        texts.append(f"{table.place}, row {row}: this position comes twice. Remove the repeats ({repeated.sum():,}).")
    return texts


def side_doubts(layout: Layout, file: str, latitude: float) -> list[Doubt]:
    """A field on one side belongs on the pole's, where its mirrors face the sun."""
    northern = float(np.mean(layout.positions_m[:, 1] > 0))
    if abs(latitude) < 10 or (northern > 0.1 if latitude > 0 else northern < 0.9):
        return []
    side, sun = ("south", "north")[:: 1 if latitude > 0 else -1]
    return [
        Doubt(
            f"{file}: the field lies {side} of the tower, and at this latitude belongs {sun} of it. Check the "
            f"sign of y and of the latitude."
        )
    ]
