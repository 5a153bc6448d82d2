"""Read a site's files of weather and dust."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from dustplan.core.readers.checks import place_doubts
from dustplan.core.readers.files import open_entry
from dustplan.core.readers.record import Record
from dustplan.core.readers.records import read_record
from dustplan.core.site.model import Location, Site
from dustplan.core.site.sources import FileEntry


def read_records(entries: Sequence[FileEntry], folder: Path, location: Location | None) -> list[Record]:
    """Read files of weather or dust, and check each against the place that it is meant for.

    Parameters
    ----------
    entries : sequence of FileEntry
        The files, and how to read each.
    folder : Path
        The folder that their paths are relative to.
    location : Location or None
        Where the site is, if that is known.

    Returns
    -------
    list of Record
        A record for each entry. Its doubts include those about its place.

    Raises
    ------
    InputError
        If a file cannot be read as weather or dust.
    """
    records = [read_record(open_entry(entry, folder), entry) for entry in entries]
    return [replace(record, doubts=(*record.doubts, *place_doubts(record, location))) for record in records]


def site_records(site: Site) -> list[Record]:
    """Read the files of weather and dust that a site names.

    Parameters
    ----------
    site : Site
        The site. Its `weather.dust_factor` applies to each file whose entry has no dust factor of its own.

    Returns
    -------
    list of Record
        A record for each file. The list is empty if the site's weather comes from normals.

    Raises
    ------
    InputError
        If a file cannot be read as weather or dust.
    """
    if site.weather.mode == "normals":
        return []
    entries = site.weather.files
    records = read_records(entries, site.path.parent, site.location)
    site_factor = site.weather.dust_factor
    if site_factor is None:
        return records
    return [
        record if entry.dust_factor else replace(record, dust_factor=site_factor)
        for entry, record in zip(entries, records, strict=True)
    ]
