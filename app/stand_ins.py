"""The first sample's plant and crews, standing in for what a site does not know yet."""

from typing import Any

from dustplan.app.workspace import FIRST_SAMPLE, Workspace
from dustplan.core.site.model import Site

NOTE = "assumed: as at Mount Isa, with prices in AUD"
ADVICE = "Mount Isa's values stand in, marked as assumed. Its prices are in AUD: replace them with yours."
_GROUPS = (("field", "receiver", "plant"), ("crew",))  # the values of a group only make sense together


def stand_ins(workspace: Workspace, site: Site | None = None) -> dict[str, Any]:
    """The keys of each group in which the site has set nothing."""
    unset = [
        table
        for group in _GROUPS
        if site is None or not any(getattr(site, table).model_fields_set for table in group)
        for table in group
    ]
    tables = workspace.load(FIRST_SAMPLE).model_dump(include=set(unset), exclude_unset=True)
    return {f"{table}.{name}": value for table, values in tables.items() for name, value in values.items()}
