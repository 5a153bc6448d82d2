"""A workbook's optional `Dust` sheet: the sizes of the airborne dust, and its sampler's calibration."""

from dataclasses import dataclass

from dustplan.core.errors import InputError
from dustplan.core.readers.sheet_names import DUST_SHEET, named_sheet
from dustplan.core.tables.cells import squeezed, text_of
from dustplan.core.tables.numbers import is_number, to_number
from dustplan.core.tables.sheets import Sheet
from dustplan.core.tables.table import Table, find_table

_DEFAULT_DUST_FACTOR = 1.0


@dataclass(frozen=True)
class DustSizes:
    """The sizes of airborne dust, as lognormal modes of the particle count.

    The default is rural air (Anderson et al. 2023, 2.1).

    Attributes
    ----------
    counts_per_cm3 : tuple of float
        The number of particles in each mode, per cm³ of air.
    medians_um : tuple of float
        The median diameter of each mode, in µm.
    geometric_sds : tuple of float
        The geometric standard deviation of each mode, above 1.
    density_kg_m3 : float
        The density of the particles, in kg/m³.
    range_um : tuple of float
        The smallest and the largest diameter that count, in µm.
    """

    counts_per_cm3: tuple[float, ...] = (6650, 147, 1990)
    medians_um: tuple[float, ...] = (0.015, 0.054, 0.084)
    geometric_sds: tuple[float, ...] = (1.6788, 3.6058, 1.8450)
    density_kg_m3: float = 2000
    range_um: tuple[float, float] = (0.001, 1000)


@dataclass(frozen=True)
class DustSheet:
    """What a `Dust` sheet says.

    Attributes
    ----------
    sizes : DustSizes
        The sizes of the airborne dust.
    dust_factor : float
        The sampler's calibration: the factor by which its concentrations are multiplied.
    """

    sizes: DustSizes
    dust_factor: float


def read_dust_sheet(sheets: list[Sheet]) -> DustSheet:
    """Read a workbook's `Dust` sheet.

    The sheet has the columns Parameter and Value. Its parameters are `Nd` (the modes' counts), `mu` (their medians),
    `sigma` (their geometric deviations), `D` (the range of diameters), `rho` (the density) and `k_factor` (the dust
    factor). Several numbers in a cell have `;` between them.

    Parameters
    ----------
    sheets : list of Sheet
        The sheets of one file, which need not have a `Dust` sheet.

    Returns
    -------
    DustSheet
        What the sheet says, and the defaults for what it does not.

    Raises
    ------
    InputError
        If a parameter has too few numbers or one that is not possible, or the range of diameters is too narrow.

    Examples
    --------
    >>> import pandas as pd
    >>> cells = pd.DataFrame([["Parameter", "Value"], ["D", "0.1;100"], ["k_factor", "4.8"]], dtype=object)
    >>> dust = read_dust_sheet([Sheet("campaign.xlsx", "Dust", cells)])
    >>> dust.sizes.range_um, dust.sizes.density_kg_m3, dust.dust_factor
    ((0.1, 100.0), 2000, 4.8)
    """
    defaults = DustSizes()
    sheet = named_sheet(sheets, DUST_SHEET)
    table = find_table(sheet, _is_header) if sheet else None
    if table is None:
        return DustSheet(defaults, _DEFAULT_DUST_FACTOR)

    parameters = _Parameters(table)
    counts_per_cm3 = parameters.numbers("Nd", defaults.counts_per_cm3)
    modes = len(counts_per_cm3)
    smallest_um, largest_um = sorted(parameters.numbers("D", defaults.range_um, count=2))
    if smallest_um > 0.5 or largest_um < 10:
        raise InputError(f"{parameters.place_of('D')}: D must reach from 0.5 µm or less to 10 µm or more.")
    sizes = DustSizes(
        counts_per_cm3=counts_per_cm3,
        medians_um=parameters.numbers("mu", defaults.medians_um, count=modes),
        geometric_sds=parameters.numbers("sigma", defaults.geometric_sds, above=1, count=modes),
        density_kg_m3=parameters.number("rho", defaults.density_kg_m3, above=100),
        range_um=(smallest_um, largest_um),
    )
    return DustSheet(sizes, parameters.number("k_factor", _DEFAULT_DUST_FACTOR))


def _is_header(names: tuple[str, ...]) -> bool:
    headers = [squeezed(name) for name in names]
    return "parameter" in headers and "value" in headers


def _number_or_zero(text: str) -> float:
    """Return the number in a text, or else 0, which no parameter accepts."""
    if not is_number(text):
        return 0
    return to_number(text) or 0


class _Parameters:
    """The values in a table with the columns Parameter and Value, looked up by the parameter's name."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._value_column = table.find("Value")
        names = table.cells(table.find("Parameter"))
        self._positions = {squeezed(text_of(name)): position for position, name in enumerate(names)}

    def place_of(self, name: str) -> str:
        """Point at a parameter's cell, for the start of a message."""
        return self._table.at(self._value_column, self._positions.get(squeezed(name)))

    def numbers(
        self, name: str, default: tuple[float, ...], above: float = 0, count: int | None = None
    ) -> tuple[float, ...]:
        """Read the first `count` numbers of a parameter, or all of them. Each must be greater than `above`."""
        position = self._positions.get(squeezed(name))
        text = "" if position is None else text_of(self._table.rows.iloc[position, self._value_column])
        numbers = tuple(_number_or_zero(part) for part in text.split(";")) if text else default
        are_too_few = count is not None and len(numbers) < count
        if min(numbers) <= above or are_too_few:
            if count is None:
                wanted = "the numbers, with ; between them, each"
            elif count == 1:
                wanted = "a number"
            else:
                wanted = f"{count} numbers, with ; between them, each"
            raise InputError(f'{self.place_of(name)}: {name} is "{text[:40]}". Give {wanted} above {above:g}.')
        return numbers[:count]

    def number(self, name: str, default: float, above: float = 0) -> float:
        """Read a parameter that is a single number greater than `above`."""
        return self.numbers(name, (default,), above, count=1)[0]
