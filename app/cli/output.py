"""What a command prints: one JSON object for a program, or a short table for a person."""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn
from rich.table import Table
from rich.text import Text

from dustplan.app.storage import disk
from dustplan.core.errors import InputError

if TYPE_CHECKING:
    from dustplan.core.site.model import Site


def printable(text: str) -> str:
    """Users' text without the control characters that a terminal would act on."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\xa0]", " ", text)


def print_json(values: dict[str, Any], warnings: Iterable[str]) -> None:
    typer.echo(json.dumps({**values, "warnings": list(warnings)}, allow_nan=False))


def print_report(
    headline: str,
    rows: Iterable[Sequence[str]],
    warnings: Iterable[str],
    header: Sequence[str] = (),
    notes: Iterable[str] = (),
) -> None:
    """A sentence, a table, and under it the notes and warnings."""
    console = Console(highlight=False, soft_wrap=False)
    table = Table(*header, show_header=bool(header), box=None, padding=(0, 2))
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    console.print(Text(printable(headline), "bold"), soft_wrap=True)
    console.print("", table, "")
    for note in notes:
        console.print(Text(printable(note)), soft_wrap=True)
    for warning in warnings:
        console.print(Text.assemble(("Warning: ", "yellow"), printable(warning)), soft_wrap=True)


@contextmanager
def progress_bar(wanted: bool) -> Iterator[Callable[[float, str], None]]:
    """A progress callback that draws on standard error, and only on a terminal."""
    console = Console(stderr=True)
    columns = BarColumn(), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=console, transient=True, disable=not (wanted and console.is_terminal)) as bar:
        task = bar.add_task("Starting", total=1)
        yield lambda share, doing: bar.update(task, completed=share, description=printable(doing))


def write_whole(file: Path, content: bytes, *sites: "Site") -> None:
    """The file is the old or the new one and never a part, and is none of these sites' own files."""
    from dustplan.core.site.paths import locate

    if any(
        locate(entry.path, site.path.parent).resolve() == file.resolve()
        for site in sites
        for _, entry in site.entries()
    ):
        raise InputError(f"{file} holds the site's own data. Choose another name.")
    try:
        disk.replace(file, content)
    except OSError as error:
        raise InputError(
            f"{file} cannot be written ({error.strerror}). Check its folder, and close it in any other program."
        ) from None
