"""Default values for a site that does not know its plant or crews yet. They come from the first sample."""

from typing import Any

from dustplan.app.storage.workspace import FIRST_SAMPLE, Workspace
from dustplan.core.site.model import Site

NOTE = "assumed: as at Mount Isa, with prices in AUD"
ADVICE = "Mount Isa's values stand in, marked as assumed. Its prices are in AUD: replace them with yours."
_PRICE_KEYS = {"plant.price_per_mwh", "plant.om_cost_per_mwh", "plant.life_years", "plant.discount_rate"}
_NEVER_COPIED = {"crew.max_crews"}  # the limit of the sample's paper would cut another plant's search short
_TABLE_GROUPS = (("field", "receiver", "plant"), ("crew",))  # the values of a group only make sense together


def _values_set_in(site: Site, tables: tuple[str, ...]) -> dict[str, Any]:
    """Return the values that the site sets in these tables, by dotted key."""
    values_by_table = site.model_dump(include=set(tables), exclude_unset=True)
    values_by_key = {}
    for table, values in values_by_table.items():
        for name, value in values.items():
            values_by_key[f"{table}.{name}"] = value
    return values_by_key


def sample_defaults(workspace: Workspace, site: Site | None = None) -> dict[str, Any]:
    """Return the first sample's values for each group of tables in which the site has set nothing but prices.

    The result is by dotted key. It leaves out the keys that the site has set, so that those stay as they are.
    """
    defaults = {}
    for tables in _TABLE_GROUPS:
        already_set = _values_set_in(site, tables) if site else {}
        has_only_prices = already_set.keys() <= _PRICE_KEYS
        if has_only_prices:
            sample_values = _values_set_in(workspace.load(FIRST_SAMPLE), tables)
            left_out = already_set.keys() | _NEVER_COPIED
            defaults.update({key: value for key, value in sample_values.items() if key not in left_out})
    return defaults
