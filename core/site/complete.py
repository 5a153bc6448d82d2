"""Sites that are known to hold what a study needs.

Nearly every key of a `Site` is optional. Each class here repeats those that some work cannot do without, now with no
`None` in their types. A study's door (`needs.Needs`) reads its list of keys from these classes, so the two cannot
disagree.
"""

from typing import TypeVar, cast

from dustplan.core.site.keys import Table
from dustplan.core.site.model import Crew, HeliostatField, Plant, Receiver, Site
from dustplan.core.site.sources import LayoutSource

SomeSite = TypeVar("SomeSite", bound=Site)


class LaidOutField(HeliostatField):
    """A field whose heliostats have a place and a size."""

    layout: LayoutSource
    heliostat_width_m: float
    heliostat_height_m: float


class RaisedReceiver(Receiver):
    """A receiver that the heliostats can aim at."""

    tower_height_m: float


class FieldSite(Site):
    """A site whose optics can be worked out."""

    field: LaidOutField
    receiver: RaisedReceiver


class CompleteField(LaidOutField):
    """A field whose reflected power can be worked out."""

    clean_reflectance: float


class CompleteReceiver(RaisedReceiver):
    """A receiver whose heat can be worked out."""

    max_power_mw: float
    loss_mw: float


class CompletePlant(Plant):
    """A plant whose electricity and revenue can be worked out."""

    rated_power_mw: float
    efficiency: float
    storage_mwh: float
    price_per_mwh: float

    @property
    def margin_per_mwh(self) -> float:
        """What a lost MWh costs: its price, less the O&M that is saved with it."""
        return self.price_per_mwh - self.om_cost_per_mwh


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
    """A site whose cleaning can be planned."""

    field: CompleteField
    receiver: CompleteReceiver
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
    >>> required_keys(FieldSite)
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
