"""A site's files of weather and dust, read."""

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
    records = [read_record(open_entry(entry, folder), entry) for entry in entries]
    return [replace(own, doubts=(*own.doubts, *place_doubts(own, location))) for own in records]


def site_records(site: Site) -> list[Record]:
    """None where the weather comes from normals. An entry's own dust factor goes before the weather's."""
    entries, factor = site.weather.files if site.weather.mode != "normals" else (), site.weather.dust_factor
    return [
        record if entry.dust_factor or factor is None else replace(record, dust_factor=factor)
        for entry, record in zip(entries, read_records(entries, site.path.parent, site.location), strict=True)
    ]
