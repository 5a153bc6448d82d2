"""A site's field of heliostats, and how much of the sun it delivers."""

import hashlib
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from dustplan.core.cache import Cache
from dustplan.core.cleaning.schedule import zones_per_array
from dustplan.core.cleaning.tracked import TrackedField, tracked_field
from dustplan.core.errors import InputError
from dustplan.core.field.generate import generate_layout
from dustplan.core.field.geometry import Aperture, Array, Heliostat, middle_azimuth_deg, sun_vectors
from dustplan.core.field.optics import efficiency
from dustplan.core.field.sun_grid import SunGrid
from dustplan.core.field.zones import Sectors
from dustplan.core.readers.doubts import settled
from dustplan.core.readers.files import open_entry
from dustplan.core.readers.layouts import read_layout, side_doubts
from dustplan.core.readers.sun_positions import read_sun_positions
from dustplan.core.simulation.climate import Climate
from dustplan.core.site.complete import FieldSite
from dustplan.core.site.fingerprint import digest
from dustplan.core.site.model import Site
from dustplan.core.site.needs import OPTICS_NEEDS
from dustplan.core.site.sources import FileEntry
from dustplan.core.types import BoolArray, FloatArray, Progress, silent


def _positions_m(site: FieldSite, heliostat: Heliostat) -> tuple[FloatArray, list[str]]:
    source, receiver = site.field.layout, site.receiver
    if isinstance(source, FileEntry):
        layout = read_layout(open_entry(source, site.path.parent), source)
        return layout.positions_m, settled(
            (*layout.doubts, *side_doubts(layout, Path(source.path).name, site.location.latitude))
        )
    side_deg = 0.0 if site.location.latitude >= 0 else 180.0  # away from the equator, so mirrors face the sun
    if receiver.shape == "flat" and receiver.facing_deg is not None:
        side_deg = receiver.facing_deg
    return generate_layout(source, heliostat, receiver.tower_height_m, side_deg, receiver.shape != "flat"), []


def _facing_warnings(site: FieldSite, array: Array) -> list[str]:
    if array.aperture.shape != "flat" or array.cosine_factor is not None:
        return []
    facing = np.radians(array.aperture.facing_deg)
    behind = int(np.sum(array.positions_m[:, :2] @ [np.sin(facing), np.cos(facing)] <= 0))
    text = (
        f"{site.path}, receiver.facing_deg: {behind:,} of {len(array.positions_m):,} heliostats stand behind the flat "
        f"receiver and deliver nothing. The field's middle is at {middle_azimuth_deg(array.positions_m):.0f}°. "
        'Turn the receiver, or set shape = "cylinder".'
    )
    if behind > 0.75 * len(array.positions_m):
        raise InputError(text)
    return [text] if behind else []


def site_array(site: FieldSite) -> tuple[Array, list[str]]:
    """One of the site's arrays, and the doubts about it."""
    field, receiver = site.field, site.receiver
    width_m, height_m = field.heliostat_width_m, field.heliostat_height_m
    heliostat = Heliostat(width_m, height_m, field.mirror_area_m2 or width_m * height_m, field.slope_error_mrad)
    positions_m, warnings = _positions_m(site, heliostat)
    # Cosine optics need no receiver size, and then aim at the tower's axis.
    aperture = Aperture(
        shape=receiver.shape or "cylinder",
        tower_height_m=receiver.tower_height_m,
        width_m=receiver.width_m or 0,
        height_m=receiver.height_m or 0,
        facing_deg=middle_azimuth_deg(positions_m) if receiver.facing_deg is None else receiver.facing_deg,
    )
    array = Array(positions_m, heliostat, aperture, field.optical_factor if field.optics == "cosine" else None)
    if field.optics == "detailed" and field.optical_factor != 1:
        warnings.append('field.optical_factor is not used, as field.optics is "detailed".')
    return array, warnings + _facing_warnings(site, array)


def zone_count(site: FieldSite, array: Array) -> int:
    """Zones in one array; one, for a site with no crew yet."""
    crew = site.crew
    if crew.area_per_hour_m2 is None or crew.washing_hours_per_shift is None:
        return 1
    zones = zones_per_array(array.area_m2, crew.area_per_hour_m2 * crew.washing_hours_per_shift)
    if zones > len(array.positions_m):
        raise InputError(
            f"{site.path}, crew.area_per_hour_m2: at {crew.area_per_hour_m2:g} m² an hour a shift does not finish one "
            "heliostat. Give the mirror area that a crew washes in an hour."
        )
    return zones


@dataclass(frozen=True)
class OpticsTable:
    """Each sector's mean optical efficiency at the nodes of a grid of sun positions."""

    array: Array
    sectors: Sectors
    grid: SunGrid
    efficiency: FloatArray

    def through_year(self, climate: Climate) -> tuple[BoolArray, FloatArray, FloatArray]:
        """Which hours are tracked, and in those the sun's vector and each sector's efficiency."""
        tracking = climate.sun.zenith_deg <= self.grid.max_zenith_deg
        if not tracking.any():
            raise InputError(
                f"{climate.site.path}, operation.max_zenith_deg: the sun never comes within "
                f"{self.grid.max_zenith_deg:g}° of the zenith here. Raise the limit, or check the latitude."
            )
        suns = sun_vectors(climate.sun.azimuth_deg[tracking], climate.sun.zenith_deg[tracking])
        values = self.grid.weights(suns).astype(np.float32) @ self.efficiency.astype(np.float32)
        return tracking, suns, np.clip(values, 0, 1, out=values)

    def tracked(self, climate: Climate, absorbed_share: float) -> TrackedField:
        """The field through the year, of whose delivered sunlight `absorbed_share` is reflected and absorbed."""
        tracking, suns, values = self.through_year(climate)
        stow_tilt_deg = climate.site.operation.stow_tilt_deg
        return tracked_field(
            self.array, self.sectors, suns, tracking, absorbed_share * values, climate.model, stow_tilt_deg
        )


def traced_efficiency(site: FieldSite, array: Array, grid: SunGrid, progress: Progress, cache: Cache) -> FloatArray:
    """Each heliostat's optical efficiency at each node of the grid, as nodes × heliostats."""
    positions = hashlib.sha256(array.positions_m.tobytes()).hexdigest()
    shapes = [asdict(array.heliostat), asdict(array.aperture), array.cosine_factor]
    key = digest(["optics", positions, shapes, site.location.latitude, grid.max_zenith_deg])
    return cache.get_or_compute(key, lambda: efficiency(array, grid.nodes(), progress))


def optics_table(site: FieldSite, array: Array, sectors: Sectors, progress: Progress = silent) -> OpticsTable:
    """Trace every heliostat at every node, and average by sector."""
    grid = SunGrid(site.location.latitude, site.operation.max_zenith_deg)
    return OpticsTable(array, sectors, grid, sectors.mean(efficiency(array, grid.nodes(), progress)))


@dataclass(frozen=True)
class SunEfficiency:
    efficiency: FloatArray
    warnings: tuple[str, ...]


def efficiency_at(site: Site, sun_file: Path, *, progress: Progress = silent) -> SunEfficiency:
    """The field's mean optical efficiency at each sun position in a file; 0 below the horizon.

    The stow limit, reflectance and absorptance are left out.
    """
    site = OPTICS_NEEDS.check(site, "optics")
    azimuth_deg, zenith_deg = read_sun_positions(open_entry(FileEntry(path=str(sun_file)), Path()))
    array, warnings = site_array(site)
    suns, values = sun_vectors(azimuth_deg, zenith_deg), np.zeros(len(zenith_deg))
    up = np.flatnonzero(zenith_deg < 90)
    for rows in np.array_split(up, len(up) // 200 + 1):  # a long list must not fill the memory
        values[rows] = efficiency(array, suns[rows], progress).mean(axis=1, dtype=float)
    return SunEfficiency(values, tuple(warnings))
