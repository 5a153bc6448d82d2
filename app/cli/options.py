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
Broker = Annotated[
    str | None,
    typer.Option(metavar="URL", envvar="DUSTPLAN_BROKER", help="A team's Redis, such as redis://HOST:6379/0."),
]
Jobs = Annotated[int, typer.Option(min=1, max=256, metavar="N", help="The most studies that run here at once.")]
TimeLimit = Annotated[float, typer.Option(min=0.1, metavar="SECONDS", help="The longest that a study may run here.")]

DEFAULT_JOBS = 2
DEFAULT_TIME_LIMIT_S = 900
