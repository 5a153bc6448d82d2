"""Who gets in, and who may write. One gate stands before every route, and one before every write."""

import ipaddress
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

from flask import Flask, Response, abort, g, has_request_context, request

from dustplan.app.access import sign_in
from dustplan.app.access.accounts import Accounts
from dustplan.core.errors import InputError

_OPEN_TO_ALL = ("/healthz", sign_in.PATH, "/assets/style.css", "/assets/logo.svg")
_HEADERS = {
    "Content-Security-Policy": "frame-ancestors 'self'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class NotAllowedError(InputError):
    """A write by someone who may only look."""


@dataclass(frozen=True)
class Visitor:
    """`name` is "" for someone who did not sign in."""

    name: str
    may_edit: bool


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host == "localhost"


@dataclass(frozen=True)
class Door:
    """How the server is reached. `public_url` is its address behind a reverse proxy."""

    host: str = "127.0.0.1"
    demo: bool = False
    public_url: str | None = None

    @property
    def is_local(self) -> bool:
        return is_loopback(self.host) and not self.public_url

    def check(self, accounts: Accounts) -> None:
        """Refuse to start where others could reach an unguarded server."""
        if self.public_url:
            url = urlsplit(self.public_url)
            if url.scheme not in ("http", "https") or not url.hostname or url.path.strip("/"):
                raise InputError(
                    f"--public-url {self.public_url}: write it as https://dustplan.example.com, with no path."
                )
        if not (self.demo or accounts.all() or self.is_local):
            raise InputError(
                f"Others could reach {self.public_url or self.host}, and there are no accounts. Add one with "
                "dustplan user add NAME --role editor, or show only the samples with --demo."
            )

    def is_foreign(self) -> bool:
        """Whether the request is from another web site, or under a name that one made up for this machine."""
        public = urlsplit((self.public_url or "").lower())
        name = urlsplit(f"//{request.host}").hostname or ""
        named = is_loopback(name) or name == public.hostname or not (self.public_url or is_loopback(self.host))
        origin = request.headers.get("Origin")
        return not named or (
            origin is not None and (urlsplit(origin).netloc or "none") not in (request.host, public.netloc)
        )


def visitor() -> Visitor:
    found: Visitor = g.get("visitor", Visitor("", False)) if has_request_context() else Visitor("", False)
    return found


def author() -> str:
    """For the server's workspace: the name of whoever is writing, if they may."""
    if not visitor().may_edit:
        why = (
            "Your account can explore, and cannot change what is stored."
            if visitor().name
            else "This demo stores nothing."
        )
        raise NotAllowedError(why)
    return visitor().name


def guard(server: Flask, door: Door, accounts: Accounts) -> None:
    """Call it before any route is added, so that no other hook sees a stranger."""
    started_open = door.is_local and not door.demo and not accounts.all()  # removing every account opens nothing

    @server.before_request
    def admit() -> Any:
        try:
            if door.is_foreign():
                abort(403, "Dustplan does not answer to this address. Behind a proxy, start it with --public-url.")
        except ValueError:
            abort(400)
        if door.demo or (started_open and not accounts.all()):
            g.visitor = Visitor("", not door.demo)
        elif request.path in _OPEN_TO_ALL:
            return None
        elif account := sign_in.current():
            g.visitor = Visitor(account.name, account.role == "editor")
        else:
            return sign_in.demand()
        return None

    @server.after_request
    def harden(response: Response) -> Response:
        response.headers.update(_HEADERS)
        if not request.path.startswith(("/assets/", "/_dash-component-suites/")):
            response.headers["Cache-Control"] = "no-store"
        return response

    if not door.demo:
        sign_in.register(server, accounts, (door.public_url or "").startswith("https"))
