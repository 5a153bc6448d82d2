"""The first sample's plant and crews, standing in for what a site does not know yet."""

from typing import Any

from dustplan.app.storage.workspace import FIRST_SAMPLE, Workspace
from dustplan.core.site.model import Site

NOTE = "assumed: as at Mount Isa, with prices in AUD"
ADVICE = "Mount Isa's values stand in, marked as assumed. Its prices are in AUD: replace them with yours."
_PRICES = {"plant.price_per_mwh", "plant.om_cost_per_mwh", "plant.life_years", "plant.discount_rate"}
_GROUPS = (("field", "receiver", "plant"), ("crew",))  # the values of a group only make sense together


def _set_in(site: Site, tables: tuple[str, ...]) -> dict[str, Any]:
    dumped = site.model_dump(include=set(tables), exclude_unset=True)
    return {f"{table}.{name}": value for table, values in dumped.items() for name, value in values.items()}


def sample_defaults(workspace: Workspace, site: Site | None = None) -> dict[str, Any]:
    """The keys of each group in which the site has set nothing but prices. What it has set stays."""
    found: dict[str, Any] = {}
    for group in _GROUPS:
        own = _set_in(site, group) if site else {}
        if own.keys() <= _PRICES:
            found |= {
                key: value for key, value in _set_in(workspace.load(FIRST_SAMPLE), group).items() if key not in own
            }
    return found
