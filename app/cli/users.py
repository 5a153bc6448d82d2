"""The commands that manage accounts. A password is never an argument, where other users could see it."""

import sys
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from dustplan.app.cli.options import AsJson
from dustplan.app.cli.output import print_json, print_report

if TYPE_CHECKING:
    from dustplan.app.access.accounts import Accounts

Name = Annotated[str, typer.Argument(metavar="NAME")]
_ROLE = typer.Option(help="An editor changes sites. A viewer only explores them.")


def _accounts() -> "Accounts":
    from dustplan.app.access.accounts import Accounts
    from dustplan.app.storage.workspace import Workspace

    return Accounts(Workspace.default())


def _read_password() -> str:
    """Ask for a password twice on a terminal. From a pipe, read one line."""
    if sys.stdin.isatty():
        return str(typer.prompt("Password", hide_input=True, confirmation_prompt=True))
    return sys.stdin.readline().rstrip("\r\n")


def add(name: Name, role: Annotated[Literal["editor", "viewer"], _ROLE] = "viewer") -> None:
    """Add an account. The password is asked for, or read from standard input."""
    name = _accounts().free_name(name)
    _accounts().add(name, role, _read_password())
    typer.echo(f"Added {name} as {role}. The dashboard now asks everyone to sign in.")


def change(
    name: Name,
    role: Annotated[Literal["editor", "viewer"] | None, _ROLE] = None,
) -> None:
    """Change an account's role, or without --role its password."""
    name = _accounts().find(name).name
    if role:
        _accounts().change(name, role, None)
        typer.echo(f"{name} is now {role}.")
    else:
        _accounts().change(name, None, _read_password())
        typer.echo(f"{name} has a new password, and is signed out everywhere.")


def remove(name: Name) -> None:
    """Remove an account, and sign it out everywhere."""
    _accounts().remove(name)
    typer.echo("Removed.")


def list_accounts(as_json: AsJson = False) -> None:
    """Show the accounts."""
    roles = {account.name: account.role for account in _accounts().all().values()}
    if as_json:
        print_json({"accounts": [{"name": name, "role": role} for name, role in roles.items()]}, [])
    else:
        headline = "Accounts" if roles else "There are no accounts."
        print_report(headline, roles.items(), checks=[])


def build() -> typer.Typer:
    """Build the group of commands under `dustplan user`."""
    cli = typer.Typer(help="Manage who may sign in.", no_args_is_help=True, rich_markup_mode=None)
    for command in (add, change, remove):
        cli.command()(command)
    cli.command("list")(list_accounts)
    return cli
