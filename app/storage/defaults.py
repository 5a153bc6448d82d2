"""Default values for a site that does not know its plant or crews yet. They come from a sample of its kind."""

from dataclasses import dataclass
from typing import Any

from dustplan.app.storage.workspace import FIRST_SAMPLE, Workspace
from dustplan.app.text import wording
from dustplan.core.site.collectors import CollectorName
from dustplan.core.site.document import notes, read_text
from dustplan.core.site.model import Site
from dustplan.core.site.schema import all_keys

_SAY_NOTHING_OF_SIZE = {
    "field.collector",
    "plant.price_per_mwh",
    "plant.price_by_hour",
    "plant.price_file",
    "plant.price_scale",
    "plant.om_cost_per_mwh",
    "plant.life_years",
    "plant.discount_rate",
}
# The limit of a sample's paper would cut another plant's search short, and its zones and market are its own.
_NEVER_COPIED = {"crew.max_crews", "field.zones", "plant.price_by_hour"}


@dataclass(frozen=True)
class Lender:
    """A sample whose values stand in for a site's. The values of a group of tables only make sense together."""

    site_id: str
    name: str
    currency: str
    table_groups: tuple[tuple[str, ...], ...]

    @property
    def note(self) -> str:
        """The comment beside each value that is taken over."""
        return f"assumed: as at {self.name}, with prices in {self.currency}"

    @property
    def advice(self) -> str:
        """What to tell the user."""
        return (
            f"{self.name}'s values stand in, marked as assumed. Its prices are in {self.currency}: replace them with "
            "yours."
        )


_LENDERS: dict[CollectorName, Lender] = {
    "heliostat": Lender(FIRST_SAMPLE, "Mount Isa", "AUD", (("field", "receiver", "plant"), ("crew",))),
    "trough": Lender("guadix", "Guadix", "EUR", (("trough",), ("field", "plant"), ("crew",))),
}
NOTE = _LENDERS["heliostat"].note
ADVICE = _LENDERS["heliostat"].advice


def lender_of(site: Site | None) -> Lender:
    """Name the sample that has the site's kind of collector. A site that is not made yet has heliostats."""
    return _LENDERS[site.field.collector if site else "heliostat"]


def _values_set_in(site: Site, tables: tuple[str, ...]) -> dict[str, Any]:
    """Return the values that the site sets in these tables, by dotted key."""
    values_by_table = site.model_dump(include=set(tables), exclude_unset=True)
    values_by_key = {}
    for table, values in values_by_table.items():
        for name, value in values.items():
            values_by_key[f"{table}.{name}"] = value
    return values_by_key


def sample_defaults(workspace: Workspace, site: Site | None = None) -> dict[str, Any]:
    """Return a sample's values for each group of tables in which the site has set nothing but prices.

    The result is by dotted key. It leaves out the keys that the site has set, so that those stay as they are.
    """
    defaults = {}
    lender = lender_of(site)
    for tables in lender.table_groups:
        already_set = _values_set_in(site, tables) if site else {}
        has_only_prices = already_set.keys() <= _SAY_NOTHING_OF_SIZE
        if has_only_prices:
            sample_values = _values_set_in(workspace.load(lender.site_id), tables)
            left_out = already_set.keys() | _NEVER_COPIED
            defaults.update({key: value for key, value in sample_values.items() if key not in left_out})
    return defaults


def foreign_prices(site: Site) -> dict[Lender, list[str]]:
    """List the site's prices that are still a sample's, for each sample that counts in another currency."""
    sources = {**notes(read_text(site.path)), **site.changed_by}
    prices = [dotted for dotted, key in all_keys().items() if "¤" in key.unit and site.value(dotted)]
    keys_by_lender = {}
    for lender in _LENDERS.values():
        keys = [dotted for dotted in prices if sources.get(dotted) == lender.note]
        if keys and wording.symbol(lender.currency) != wording.symbol(site.currency):
            keys_by_lender[lender] = keys
    return keys_by_lender
