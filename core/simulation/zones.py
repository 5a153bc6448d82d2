"""How many zones a site's field has. Zones are places: the log and the work order name them by number."""

import math
from contextlib import suppress
from typing import Any

from dustplan.core.errors import InputError
from dustplan.core.simulation.optics import site_array
from dustplan.core.site.model import Site
from dustplan.core.site.needs import OPTICS_NEEDS


def _array_area_m2(site: Site) -> float:
    array, _ = site_array(OPTICS_NEEDS.check(site, "optics"))
    return array.area_m2


def _shifts_per_array(site: Site, array_area_m2: float) -> int | None:
    """None for a site that has no crew yet."""
    crew = site.crew
    if crew.area_per_hour_m2 is None or crew.washing_hours_per_shift is None:
        return None
    return max(math.ceil(array_area_m2 / (crew.area_per_hour_m2 * crew.washing_hours_per_shift) - 1e-9), 1)


def _default_zones(site: Site, array_area_m2: float) -> int | None:
    """As many as it takes shifts to wash an array, in the site that the zones were laid out for."""
    original = site.zoned_as
    with suppress(InputError):  # the changes may be what gave the site a field, or mended it
        original_area_m2 = array_area_m2 if original.field == site.field else _array_area_m2(original)
        zones = original.field.zones or _shifts_per_array(original, original_area_m2)
        if zones is not None:
            return zones
    return _shifts_per_array(site, array_area_m2)


def zones_per_array(site: Site, array_area_m2: float, heliostats: int) -> int:
    """Count the zones of one array: `field.zones`, or else as many as it takes shifts to wash it.

    Parameters
    ----------
    site
        If it is a scenario, or has a log and was changed for one run, it keeps the zones of the site that it came from.
    array_area_m2
        The mirror area of one array.
    heliostats
        How many one array has.

    Raises
    ------
    InputError
        If there would be more zones than heliostats.
    """
    if site.field.zones is not None:
        if site.field.zones > heliostats:
            raise InputError(
                f"{site.path}, field.zones: {site.field.zones:,} zones are more than the {heliostats:,} heliostats of "
                "an array. Give the number of zones in one array."
            )
        return site.field.zones
    if (_shifts_per_array(site, array_area_m2) or 0) > heliostats:
        raise InputError(
            f"{site.path}, crew.area_per_hour_m2: at {site.crew.area_per_hour_m2:g} m² an hour a shift does not "
            "finish one heliostat. Give the mirror area that a crew washes in an hour."
        )
    return min(_default_zones(site, array_area_m2) or 1, heliostats)


def zones_to_write(site: Site) -> dict[str, Any]:
    """Find the change that fixes the zones of a site with a log, so that no later edit renumbers them.

    It is empty if the site has no log, has its zones written out already, or does not yet say enough to count them.
    """
    if not site.log.files or site.field.zones is not None:
        return {}
    for candidate in (site.zoned_as, site):
        with suppress(InputError):
            zones = candidate.field.zones or _shifts_per_array(candidate, _array_area_m2(candidate))
            if zones is not None:
                return {"field.zones": zones}
    return {}
