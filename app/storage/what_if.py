"""A what-if: values that an address lays over a site, and that are stored nowhere else."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any
from urllib.parse import parse_qsl, urlencode

from dustplan.app.text.inputs import parse_typed
from dustplan.core.cleaning.vehicles import VEHICLES
from dustplan.core.errors import InputError
from dustplan.core.simulation.what_if import vehicle_named, what_if_site
from dustplan.core.site.fingerprint import TODAY_KEYS
from dustplan.core.site.model import Site
from dustplan.core.site.scenarios import PresetName, Scenario
from dustplan.core.site.settable import settable_keys

VEHICLE = "vehicle"
_MOST_VALUES = 40
_LONGEST_VALUE = 3000  # characters: room for a price in each hour of each month


def is_part_of_a_what_if(name: str) -> bool:
    """Tell a what-if's parameters from the rest of an address. `assets/what_if.js` does the same."""
    return "." in name or name == VEHICLE


@dataclass(frozen=True)
class WhatIf:
    """The parameters of an address that are keys of a site, such as `plant.price_per_mwh=112`, and its `vehicle`.

    An empty value leaves its key out. Nothing is checked until the what-if is applied to a site.
    """

    texts: tuple[tuple[str, str], ...] = ()

    @classmethod
    def of(cls, query: Mapping[str, str]) -> "WhatIf":
        """Pick the what-if out of an address's parameters."""
        return cls(tuple((name, text) for name, text in query.items() if is_part_of_a_what_if(name)))

    @classmethod
    def parse(cls, search: str | None) -> "WhatIf":
        """Pick the what-if out of the part of an address after its question mark."""
        return cls.of(dict(parse_qsl((search or "").lstrip("?"), keep_blank_values=True)))

    def __bool__(self) -> bool:
        return bool(self.texts)

    @property
    def query(self) -> dict[str, str]:
        """Its parameters, for a link."""
        return dict(self.texts)

    @property
    def search(self) -> str:
        """Its parameters as one text, which `parse` reads."""
        return urlencode(self.texts)

    @property
    def vehicle(self) -> PresetName | None:
        """The standard vehicle that it tries, if any."""
        name = self.query.get(VEHICLE)
        return vehicle_named(name) if name else None

    @property
    def changes(self) -> dict[str, Any]:
        """Its values by `table.key`. That of an unknown key stays text, for the core to refuse."""
        keys = settable_keys()
        texts = {name: text for name, text in self.texts if name != VEHICLE}
        return {dotted: parse_typed(keys[dotted], text) if dotted in keys else text for dotted, text in texts.items()}

    @property
    def today(self) -> "WhatIf":
        """Only what it says of the plant's present practice, which is a fact and not something that is tried."""
        return WhatIf(tuple((name, text) for name, text in self.texts if name in TODAY_KEYS))

    def applied_to(self, site: Site) -> Site:
        """Lay it over a site, or raise an `InputError` that says which value cannot be used."""
        if len(self.texts) > _MOST_VALUES or any(len(text) > _LONGEST_VALUE for _, text in self.texts):
            raise InputError(f"A what-if holds up to {_MOST_VALUES} values of up to {_LONGEST_VALUE:,} characters.")
        return what_if_site(site, self.changes, self.vehicle)

    def tried_keys(self, site: Site) -> list[str]:
        """List the keys to which it gives another value than they have without it, today's practice aside."""
        tried = self.applied_to(site)
        untried = what_if_site(site, {}, self.vehicle)
        return [
            dotted
            for dotted in self.changes
            if dotted not in TODAY_KEYS and tried.value(dotted) != untried.value(dotted)
        ]

    def as_scenario(self, name: str, site: Site, under: Scenario) -> dict[str, Any]:
        """Write it as an entry of `[[scenarios]]`. `site` is as it stands `under` the scenario that was on show."""
        values = dict(under.set or {})
        entry = under.model_dump(exclude_none=True, exclude={"set"}) | {"name": name}
        if self.vehicle:
            entry["vehicle"] = self.vehicle
            # The new vehicle goes before the keys of `set`, and must not be undone by the old scenario's.
            for dotted in VEHICLES[self.vehicle].keys_for(site.currency):
                values.pop(dotted, None)
        for dotted in self.tried_keys(site):
            value = self.changes[dotted]
            values[dotted] = "" if value is None else value
        return entry | {"set": values} if values else entry


NO_WHAT_IF = WhatIf()
