"""Sites that are known to hold what a study needs.

Nearly every key of a `Site` is optional. Each class here repeats those that some work cannot do without, now with no
`None` in their types. A study's door (`needs.Needs`) reads its list of keys from these classes, so the two cannot
disagree.
"""

from typing import TypeVar, cast

from dustplan.core.site.keys import Table
from dustplan.core.site.model import Crew, HeliostatField, Plant, Receiver, Site
from dustplan.core.site.sources import LayoutSource
from dustplan.core.site.troughs import Trough

SomeSite = TypeVar("SomeSite", bound=Site)


class LaidOutField(HeliostatField):
    """A field whose heliostats have a place and a size."""

    layout: LayoutSource
    heliostat_width_m: float
    heliostat_height_m: float


class RaisedReceiver(Receiver):
    """A receiver that the heliostats can aim at."""

    tower_height_m: float


class TowerSite(Site):
    """A site whose heliostats' optics can be worked out."""

    field: LaidOutField
    receiver: RaisedReceiver


class CompleteReceiver(Receiver):
    """A receiver whose heat can be worked out."""

    max_power_mw: float
    loss_mw: float


class RatedTowerSite(Site):
    """A site whose tower's heat can be worked out."""

    receiver: CompleteReceiver


class CompleteTrough(Trough):
    """Troughs whose optics and heat can be worked out."""

    loops: int
    collectors_per_loop: int
    collector_area_m2: float
    collector_length_m: float
    aperture_width_m: float
    focal_length_m: float
    row_spacing_m: float
    optical_factor: float
    heat_loss_w_m2: float


class TroughSite(Site):
    """A site whose troughs can be worked out."""

    trough: CompleteTrough


class FieldSite(Site):
    """A site whose optics can be worked out. By its collector, it has the keys of a `TowerSite` or a `TroughSite`."""


class CompleteField(HeliostatField):
    """A field whose reflected power can be worked out."""

    clean_reflectance: float


class CompletePlant(Plant):
    """A plant whose electricity can be worked out. It has a price, or else a file of them."""

    rated_power_mw: float
    efficiency: float
    storage_mwh: float


class CompleteCrew(Crew):
    """A crew whose work and cost can be worked out."""

    area_per_hour_m2: float
    washing_hours_per_shift: float
    truck_cost: float
    salary_per_year: float
    maintenance_per_year: float
    water_l_per_m2: float
    water_price_per_m3: float
    fuel_l_per_hour: float
    fuel_price_per_l: float


class PlanSite(FieldSite):
    """A site whose cleaning can be planned. With heliostats, it also has the keys of a `RatedTowerSite`."""

    field: CompleteField
    plant: CompletePlant
    crew: CompleteCrew


def _narrowed_tables(site_type: type[Site]) -> dict[str, type[Table]]:
    """The tables to which `site_type` gives a stricter class than `Site` does, by name."""
    tables = {}
    for name, field in site_type.model_fields.items():
        if field.annotation != Site.model_fields[name].annotation:
            tables[name] = cast(type[Table], field.annotation)
    return tables


def required_keys(site_type: type[Site]) -> list[str]:
    """List the keys that a `Site` may leave out and a `site_type` may not.

    Examples
    --------
    >>> required_keys(TowerSite)
    ['field.layout', 'field.heliostat_width_m', 'field.heliostat_height_m', 'receiver.tower_height_m']
    """
    keys = []
    for table_name, table_type in _narrowed_tables(site_type).items():
        keys += [f"{table_name}.{name}" for name, field in table_type.model_fields.items() if field.is_required()]
    return keys


def as_complete(site: Site, site_type: type[SomeSite]) -> SomeSite:
    """Give a site the stricter type. The caller has checked that it holds every one of `required_keys`."""
    if isinstance(site, site_type):
        return site
    values = dict(site)
    for name, table_type in _narrowed_tables(site_type).items():
        table: Table = values[name]
        values[name] = table_type.model_construct(table.model_fields_set, **dict(table))
    complete = site_type.model_construct(site.model_fields_set, **values)
    zoned_as = None if site.zoned_as is site else site.zoned_as
    complete.model_post_init({"path": site.path, "zoned_as": zoned_as, "changed_by": site.changed_by})
    return complete
