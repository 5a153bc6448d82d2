"""The arguments that several commands share."""

from typing import Annotated

import typer

SiteName = Annotated[
    str, typer.Argument(metavar="SITE", help="A sample's name, a stored site's name, a folder or a site.toml.")
]
Settings = Annotated[
    list[str] | None, typer.Option("--set", metavar="TABLE.KEY=VALUE", help="Change a key for this run. Repeatable.")
]
NoCache = Annotated[bool, typer.Option("--no-cache", help="Neither read nor write the cache of results.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
