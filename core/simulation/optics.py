"""A site's field of heliostats, and how much of the sun it delivers."""

import hashlib
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dustplan.core.cache import Cache
from dustplan.core.checks import Check, decision, note
from dustplan.core.errors import InputError
from dustplan.core.field.generate import generate_layout
from dustplan.core.field.geometry import Aperture, Array, Heliostat, middle_azimuth_deg, sun_vectors
from dustplan.core.field.optics import efficiency
from dustplan.core.field.sun_grid import SunGrid
from dustplan.core.field.zones import Sectors
from dustplan.core.readers.doubts import checks_or_raise
from dustplan.core.readers.files import open_entry
from dustplan.core.readers.layouts import read_layout, side_doubts
from dustplan.core.simulation.climate import Climate
from dustplan.core.site.complete import TowerSite
from dustplan.core.site.fingerprint import digest
from dustplan.core.site.sources import FileEntry
from dustplan.core.types import BoolArray, FloatArray, Progress, silent

_MOST_SHARE_BEHIND = 0.75  # with more of its heliostats behind a flat receiver, a site is refused
_TELLING_SHARE_BEHIND = 0.1  # more could change the plan
_TELLING_OPTICAL_CHANGE = 0.1  # an unused factor further from 1 could change the plan


def _positions_m(site: TowerSite, heliostat: Heliostat) -> tuple[FloatArray, list[Check]]:
    """Read or generate the heliostats' positions, and return them with the checks on them."""
    source = site.field.layout
    if isinstance(source, FileEntry):
        layout = read_layout(open_entry(source, site.path.parent), source)
        doubts = (*layout.doubts, *side_doubts(layout, Path(source.path).name, site.location.latitude))
        return layout.positions_m, checks_or_raise(doubts, "field.layout")
    receiver = site.receiver
    side_deg = 0.0 if site.location.latitude >= 0 else 180.0  # away from the equator, so mirrors face the sun
    if receiver.shape == "flat" and receiver.facing_deg is not None:
        side_deg = receiver.facing_deg
    surrounds_tower = receiver.shape != "flat"
    return generate_layout(source, heliostat, receiver.tower_height_m, side_deg, surrounds_tower), []


def _facing_checks(site: TowerSite, array: Array) -> list[Check]:
    """Warn of heliostats that stand behind a flat receiver, and refuse a field that mostly does."""
    if array.aperture.shape != "flat" or array.cosine_factor is not None:
        return []
    facing_rad = np.radians(array.aperture.facing_deg)
    distance_in_front_m = array.positions_m[:, :2] @ [np.sin(facing_rad), np.cos(facing_rad)]
    behind = int(np.sum(distance_in_front_m <= 0))
    text = (
        f"{behind:,} of {len(array.positions_m):,} heliostats stand behind the flat receiver and deliver nothing. "
        f"The field's middle is at {middle_azimuth_deg(array.positions_m):.0f}°. "
        'Turn the receiver with facing_deg, or set shape = "cylinder".'
    )
    if behind > _MOST_SHARE_BEHIND * len(array.positions_m):
        raise InputError(f"{site.path}, receiver.facing_deg: {text}")
    if behind > _TELLING_SHARE_BEHIND * len(array.positions_m):
        return [decision(text, "receiver.facing_deg")]
    return [note(text, "receiver.facing_deg")] if behind else []


def _unused_factor_checks(site: TowerSite) -> list[Check]:
    """Say so if the site has an optical factor that its optics do not use."""
    factor = site.field.optical_factor
    if site.field.optics != "detailed" or factor == 1:
        return []
    text = 'field.optical_factor is not used, as field.optics is "detailed".'
    if abs(1 - factor) > _TELLING_OPTICAL_CHANGE:
        return [decision(f'{text} Remove the factor of {factor:g}, or set optics = "cosine".', "field.optical_factor")]
    return [note(text, "field.optical_factor")]


def site_array(site: TowerSite) -> tuple[Array, list[Check]]:
    """Lay out one of a site's identical arrays.

    Parameters
    ----------
    site : TowerSite
        A site that has a layout, a heliostat and a tower.

    Returns
    -------
    array : Array
        Its heliostats and receiver.
    checks : list of Check
        The doubts about it.

    Raises
    ------
    InputError
        If the layout cannot be read, or most of it stands behind a flat receiver.
    """
    field = site.field
    receiver = site.receiver
    mirror_area_m2 = field.mirror_area_m2 or field.heliostat_width_m * field.heliostat_height_m
    heliostat = Heliostat(field.heliostat_width_m, field.heliostat_height_m, mirror_area_m2, field.slope_error_mrad)
    positions_m, checks = _positions_m(site, heliostat)
    # Cosine optics need no receiver size, and then aim at the tower's axis.
    aperture = Aperture(
        shape=receiver.shape or "cylinder",
        tower_height_m=receiver.tower_height_m,
        width_m=receiver.width_m or 0,
        height_m=receiver.height_m or 0,
        facing_deg=middle_azimuth_deg(positions_m) if receiver.facing_deg is None else receiver.facing_deg,
    )
    cosine_factor = field.optical_factor if field.optics == "cosine" else None
    array = Array(positions_m, heliostat, aperture, cosine_factor)
    return array, [*checks, *_unused_factor_checks(site), *_facing_checks(site, array)]


class YearOptics(NamedTuple):
    """The sun and the field's optical efficiency through the year.

    Attributes
    ----------
    tracking : array of bool, shape (8760,)
        The hours in which the field tracks the sun.
    suns : array, shape (tracking hours, 3)
        The unit vector towards the sun.
    efficiency : array, shape (tracking hours, sectors)
        Each sector's optical efficiency, from 0 to 1.
    """

    tracking: BoolArray
    suns: FloatArray
    efficiency: FloatArray


@dataclass(frozen=True)
class OpticsTable:
    """Each sector's mean optical efficiency at the nodes of a grid of sun positions.

    Attributes
    ----------
    array : Array
        The heliostats and their receiver.
    sectors : Sectors
        How the heliostats are grouped.
    grid : SunGrid
        The sun positions.
    efficiency : array, shape (nodes, sectors)
        The optical efficiency, from 0 to 1.
    """

    array: Array
    sectors: Sectors
    grid: SunGrid
    efficiency: FloatArray

    def through_year(self, climate: Climate) -> YearOptics:
        """Interpolate the table to every hour of the year in which the field tracks.

        Raises
        ------
        InputError
            If the sun never rises above the stow limit.
        """
        tracking = climate.sun.zenith_deg <= self.grid.max_zenith_deg
        if not tracking.any():
            raise InputError(
                f"{climate.site.path}, operation.max_zenith_deg: the sun never comes within "
                f"{self.grid.max_zenith_deg:g}° of the zenith here. Raise the limit, or check the latitude."
            )
        suns = sun_vectors(climate.sun.azimuth_deg[tracking], climate.sun.zenith_deg[tracking])
        hourly = self.grid.weights(suns).astype(np.float32) @ self.efficiency.astype(np.float32)
        np.clip(hourly, 0, 1, out=hourly)
        return YearOptics(tracking, suns, hourly)


def traced_efficiency(site: TowerSite, array: Array, grid: SunGrid, progress: Progress, cache: Cache) -> FloatArray:
    """Trace each heliostat at each node of the grid, unless the cache already has the result.

    Returns
    -------
    array, shape (nodes, heliostats)
        The optical efficiency, from 0 to 1.
    """
    positions_hash = hashlib.sha256(array.positions_m.tobytes()).hexdigest()
    shapes = [asdict(array.heliostat), asdict(array.aperture), array.cosine_factor]
    key = digest(["optics", positions_hash, shapes, site.location.latitude, grid.max_zenith_deg])
    return cache.get_or_compute(key, lambda: efficiency(array, grid.nodes(), progress))


def optics_table(site: TowerSite, array: Array, sectors: Sectors, progress: Progress = silent) -> OpticsTable:
    """Trace every heliostat at every node of the site's sun grid, and average by sector."""
    grid = SunGrid(site.location.latitude, site.operation.max_zenith_deg)
    return OpticsTable(array, sectors, grid, sectors.mean(efficiency(array, grid.nodes(), progress)))
