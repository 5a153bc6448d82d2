"""The sheets that a workbook in the form of `mirror-soiling-data` has, and how to find one by its name."""

from dustplan.core.tables.cells import squeezed
from dustplan.core.tables.sheets import Sheet

READINGS_SHEET = "Reflectance_Average"
SPOT_SD_SHEET = "Reflectance_Sigma"
TILTS_SHEET = "Tilts"
WEATHER_SHEET = "Weather"
DUST_SHEET = "Dust"
SOURCE_INTENSITY_SHEET = "Source_Intensity"


def has_name(sheet: Sheet, name: str) -> bool:
    """Say whether the sheet has this name, whatever its case and spacing."""
    return squeezed(sheet.name or "") == squeezed(name)


def named_sheet(sheets: list[Sheet], name: str) -> Sheet | None:
    """Return the first sheet that has this name, or None if there is no such sheet."""
    return next((sheet for sheet in sheets if has_name(sheet, name)), None)
