"""A site's files of weather and dust, read."""

from dataclasses import replace

from dustplan.core.readers.files import open_entry
from dustplan.core.readers.records import Record, read_record
from dustplan.core.site.model import Site


def site_records(site: Site) -> list[Record]:
    """None where the weather comes from normals. An entry's own dust factor goes before the weather's."""
    records = []
    for entry in site.weather.files if site.weather.mode != "normals" else ():
        record = read_record(open_entry(entry, site.path.parent), entry)
        if entry.dust_factor is None and site.weather.dust_factor is not None:
            record = replace(record, dust_factor=site.weather.dust_factor)
        records.append(record)
    return records
