"""All that the rest of the product knows of a site's collectors: where they stand, how they point and their heat."""

from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import numpy as np

from dustplan.core.cache import Cache
from dustplan.core.checks import Check, Checked, note
from dustplan.core.cleaning.tracked import TrackedField
from dustplan.core.field.geometry import sun_vectors
from dustplan.core.field.ground import Ground
from dustplan.core.field.zones import Sectors
from dustplan.core.plant.power import Receiver
from dustplan.core.readers.files import open_entry
from dustplan.core.readers.sun_positions import read_sun_positions
from dustplan.core.simulation.climate import Climate
from dustplan.core.simulation.heliostats import site_heliostats
from dustplan.core.simulation.troughs import site_troughs
from dustplan.core.site.collectors import KINDS
from dustplan.core.site.complete import FieldSite, PlanSite
from dustplan.core.site.model import Site
from dustplan.core.site.needs import OPTICS_NEEDS
from dustplan.core.site.sources import FileEntry
from dustplan.core.types import FloatArray, IntArray, Progress, silent
from dustplan.core.words import listed

_SUNS_PER_BATCH = 200  # a long list of sun positions must not fill the memory


class Optics(Protocol):
    """A collector whose slow optical work is done."""

    def tracked(self, sectors: Sectors, climate: Climate, absorbed_share: float) -> TrackedField:
        """Follow the sectors through the year. `absorbed_share` of the light that they deliver becomes heat."""


class Collector(Protocol):
    """One of a site's identical arrays, of heliostats or of troughs."""

    @property
    def ground(self) -> Ground:
        """Where its mirrors stand."""

    @property
    def checks(self) -> tuple[Check, ...]:
        """The doubts about it."""

    def cut(self, zones: int, sectors: int) -> Sectors:
        """Cut it into equal zones, and those into about so many sectors in all."""

    def wash_order(self, sectors: Sectors) -> IntArray:
        """List the sectors in the order of the crews' usual path."""

    def mean_efficiency(self, suns: FloatArray, progress: Progress) -> FloatArray:
        """Compute its optical efficiency for each of suns × 3 unit vectors, without reflectance or any stow limit."""

    def optics(self, progress: Progress, cache: Cache) -> Optics:
        """Do whatever slow work its optics need, unless the cache has it."""

    def receiver(self, site: PlanSite) -> Receiver:
        """Describe what turns its light into heat at this site."""


def site_collector(site: FieldSite) -> Collector:
    """Lay out one of a site's arrays. Raises an `InputError` if its layout cannot be read or used."""
    if site.field.collector == "trough":
        return site_troughs(site)
    return site_heliostats(site)


def _is_set(site: Site, dotted: str) -> bool:
    table, _, name = dotted.partition(".")
    return name in getattr(site, table).model_fields_set


def other_collector_checks(site: Site) -> list[Check]:
    """Say which of the site's keys belong to a collector that it does not have."""
    unused = []
    for kind in KINDS.values():
        if kind is site.collector:
            continue
        if getattr(site, kind.table).model_fields_set:
            unused.append(f"[{kind.table}]")
        unused += [dotted for dotted in kind.keys if _is_set(site, dotted)]
    if not unused:
        return []
    verb = "is" if len(unused) == 1 else "are"
    return [
        note(f'{listed(unused)} {verb} not used, as field.collector is "{site.field.collector}".', "field.collector")
    ]


@dataclass(frozen=True)
class SunEfficiency(Checked):
    """The field's optical efficiency at a list of sun positions.

    Attributes
    ----------
    efficiency : array, shape (positions,)
        The mean over the mirrors, from 0 to 1. It is 0 with the sun below the horizon.
    checks : tuple of Check
        The doubts about the field.
    """

    efficiency: FloatArray
    checks: tuple[Check, ...]


def efficiency_at(site: Site, sun_file: Path, *, progress: Progress = silent) -> SunEfficiency:
    """Compute the field's mean optical efficiency at each sun position in a file.

    The stow limit, reflectance and absorptance are left out.

    Parameters
    ----------
    site : Site
        The site.
    sun_file : Path
        A table of the sun's positions.
    progress : callable, optional
        Called with the share that is done and what is being done.

    Returns
    -------
    SunEfficiency

    Raises
    ------
    InputError
        If the site lacks a key that its optics need, or the file cannot be read.
    """
    site = OPTICS_NEEDS.check(site, "optics")
    azimuth_deg, zenith_deg = read_sun_positions(open_entry(FileEntry(path=str(sun_file)), Path()))
    collector = site_collector(site)
    suns = sun_vectors(azimuth_deg, zenith_deg)
    mean_efficiency = np.zeros(len(zenith_deg))
    daylight_rows = np.flatnonzero(zenith_deg < 90)
    batch_count = len(daylight_rows) // _SUNS_PER_BATCH + 1
    for rows in np.array_split(daylight_rows, batch_count):
        mean_efficiency[rows] = collector.mean_efficiency(suns[rows], progress)
    return SunEfficiency(mean_efficiency, collector.checks)
