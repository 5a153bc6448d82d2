"""A workbook's optional `Dust` sheet: the sizes of the airborne dust, and its sampler's calibration."""

from dataclasses import dataclass, replace

from dustplan.core.errors import InputError
from dustplan.core.tables.numbers import is_number, to_number
from dustplan.core.tables.sheets import Sheet
from dustplan.core.tables.table import find_table, squeezed, text_of


@dataclass(frozen=True)
class DustSizes:
    """Lognormal modes of the particle count. The default is rural air (Anderson et al. 2023, 2.1)."""

    counts_per_cm3: tuple[float, ...] = (6650, 147, 1990)
    medians_um: tuple[float, ...] = (0.015, 0.054, 0.084)
    geometric_sds: tuple[float, ...] = (1.6788, 3.6058, 1.8450)
    density_kg_m3: float = 2000
    range_um: tuple[float, float] = (0.001, 1000)


@dataclass(frozen=True)
class DustSheet:
    sizes: DustSizes
    dust_factor: float


def named_sheet(sheets: list[Sheet], name: str) -> Sheet | None:
    """The sheet of that name, whatever its case and spacing."""
    return next((sheet for sheet in sheets if squeezed(sheet.name or "") == squeezed(name)), None)


def read_dust_sheet(sheets: list[Sheet]) -> DustSheet:
    """What the sheet says, and the defaults for what it does not."""
    sheet = named_sheet(sheets, "Dust")
    table = find_table(sheet, lambda names: {"parameter", "value"} <= set(map(squeezed, names))) if sheet else None
    sizes = DustSizes()
    if table is None:
        return DustSheet(sizes, 1.0)
    column = table.find("Value")
    positions = {squeezed(text_of(cell)): at for at, cell in enumerate(table.cells(table.find("Parameter")))}

    def numbers(name: str, default: tuple[float, ...], above: float = 0, count: int = 0) -> tuple[float, ...]:
        position = positions.get(squeezed(name))
        text = "" if position is None else text_of(table.rows.iloc[position, column])
        parsed = (
            tuple((to_number(part) or 0) if is_number(part) else 0 for part in text.split(";")) if text else default
        )
        if min(parsed) <= above or len(parsed) < count:
            wanted = "a number" if count == 1 else f"{count or 'the'} numbers, with ; between them, each"
            raise InputError(f'{table.at(column, position)}: {name} is "{text[:40]}". Give {wanted} above {above:g}.')
        return parsed[: count or None]

    counts = numbers("Nd", sizes.counts_per_cm3)
    smallest, largest = sorted(numbers("D", sizes.range_um, count=2))
    if smallest > 0.5 or largest < 10:
        raise InputError(f"{table.at(column, positions['d'])}: D must reach from 0.5 µm or less to 10 µm or more.")
    sizes = replace(
        sizes,
        counts_per_cm3=counts,
        medians_um=numbers("mu", sizes.medians_um, count=len(counts)),
        geometric_sds=numbers("sigma", sizes.geometric_sds, above=1, count=len(counts)),
        density_kg_m3=numbers("rho", (sizes.density_kg_m3,), above=100, count=1)[0],
        range_um=(smallest, largest),
    )
    return DustSheet(sizes, numbers("k_factor", (1.0,), count=1)[0])
