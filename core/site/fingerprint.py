"""A hash of just those inputs that a study's slow part depends on."""

import hashlib
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from dustplan.core.site.model import PARAMETER_OF, Site
from dustplan.core.site.needs import REPORTED, Question, given_terms, missing_keys
from dustplan.core.site.paths import locate
from dustplan.core.site.sources import FileEntry
from dustplan.core.tables.text import read_bytes

_PRICES: dict[str, Any] = {
    "name": True,
    "currency": True,
    "storms": True,
    "log": True,
    "plant": {"price_per_mwh", "om_cost_per_mwh", "life_years", "discount_rate"},
    "crew": {
        "truck_cost",
        "truck_life_years",
        "salary_per_year",
        "maintenance_per_year",
        "water_l_per_m2",
        "water_price_per_m3",
        "fuel_l_per_hour",
        "fuel_price_per_l",
        "water_limit_m3",
    },
}
_PLANT = ("field", "receiver", "plant", "operation", "crew")
_UNUSED_BY = {"calibration": _PLANT, "assessment": _PLANT, "field": ("plant",)}
_ONLY_FOR = {"scenarios": "scenarios", "policy": "policies"}


def digest(values: Any, entries: Iterable[FileEntry], folder: Path) -> str:
    """Of plain values and the content of files."""
    total = hashlib.sha256(json.dumps(values, sort_keys=True).encode())
    for entry in entries:
        total.update(hashlib.sha256(read_bytes(locate(entry.path, folder))).digest())
    return total.hexdigest()


def fingerprint(site: Site, question: Question) -> str:
    """The same for two sites exactly when the study would work on the same inputs, prices aside."""
    if question == "report":
        return digest([fingerprint(site, own) for own in REPORTED if not missing_keys(site, own)], [], Path())
    has_campaigns = question in ("calibration", "assessment") or site.soiling.sizes == "fitted" or not given_terms(site)
    used = {
        "field.layout": question not in ("calibration", "assessment"),
        "soiling.campaigns": has_campaigns,
        "weather.files": has_campaigns or site.weather.mode != "normals",
    }
    left_out = _PRICES | {table: True for table, user in _ONLY_FOR.items() if question != user}
    left_out |= dict.fromkeys(_UNUSED_BY.get(question, ()), True)
    if question == "policies":  # they are tuned to the prices
        left_out |= {"plant": {"life_years", "discount_rate"}, "crew": set()}
    if question == "calibration":
        left_out["soiling"] = {"model", "rate_factor", *PARAMETER_OF.values()}
        left_out["weather"] = {"years", "seed", "normals"}
    elif not used["soiling.campaigns"]:
        left_out["soiling"] = {"campaigns"}
    entries = [entry for key, entry in site.entries() if used.get(key)]
    return digest([question, site.model_dump(exclude=left_out)], entries, site.path.parent)


def inputs_hash(site: Site) -> str:
    """Of every value and every file's content, but not of where the files lie."""

    def placeless(values: Any) -> Any:
        if isinstance(values, dict):
            return {name: placeless(own) for name, own in values.items() if name != "path"}
        return list(map(placeless, values)) if isinstance(values, list | tuple) else values

    return digest(placeless(site.model_dump()), [entry for _, entry in site.entries()], site.path.parent)[:16]
