"""Signing in and out, on Flask-Login, with attempts counted by `limits`."""

import datetime as dt
import logging
import re
import secrets
import threading
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlencode

from flask import Flask, redirect, render_template_string, request, session
from flask.typing import ResponseReturnValue
from flask_login import LoginManager, UserMixin, current_user, login_user
from limits import RateLimitItem, parse
from limits.storage import MemoryStorage
from limits.strategies import MovingWindowRateLimiter

from dustplan.app.access.accounts import Account, Accounts
from dustplan.app.storage import disk

PATH = "/sign-in"
_SESSION_LIFETIME = dt.timedelta(hours=12)
_SECRET_KEY_LENGTH = 64  # in hexadecimal digits
_OWNER_ONLY = 0o600
_MOST_FORM_BYTES = 10_000
_LONGEST_NAME = 80
_PAGE_ADDRESS = re.compile(
    r"""
    /[a-z]*      # the path of one of Dustplan's pages, which cannot lead to another web site
    (\?[!-~]*)?  # and perhaps a query, in printable ASCII
    """,
    re.VERBOSE,
)
_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>Sign in to Dustplan</title><link rel="icon" href="/assets/logo.svg">
<link rel="stylesheet" href="/assets/style.css">
</head>
<body class="sign-in"><main><form method="post" class="card">
<h1 class="brand"><img src="/assets/logo.svg" alt="" width="30" height="30">Dustplan</h1>
{% if fault %}<p class="note bad" role="alert">{{ fault }}</p>{% endif %}
<label>Name
<input name="name" value="{{ name }}" autocomplete="username" autocapitalize="none" required autofocus></label>
<label>Password<input name="password" type="password" autocomplete="current-password" required></label>
<button>Sign in</button>
<p class="soft">Whoever runs this server can give you an account, or a new password.</p>
</form></main></body>
</html>"""
_log = logging.getLogger(__name__)


class _User(UserMixin):  # type: ignore[misc]
    """An account in the form that Flask-Login expects."""

    def __init__(self, account: Account) -> None:
        self.id = account.session_id
        self.account = account


class _Attempts:
    """Counts wrong passwords. In a quarter of an hour, a name from one address gets few, and either alone more."""

    def __init__(self) -> None:
        self._limiter = MovingWindowRateLimiter(MemoryStorage())
        self.one_at_a_time = threading.Lock()

    def _limits(self, name: str) -> dict[str, RateLimitItem]:
        """Return the limits on the current request, each under the key of its counter."""
        address = request.remote_addr
        return {
            f"both {address} {name}": parse("5 per 15 minutes"),
            f"address {address}": parse("25 per 15 minutes"),
            f"name {name}": parse("50 per 15 minutes"),
        }

    def are_left(self, name: str) -> bool:
        return all(self._limiter.test(limit, key) for key, limit in self._limits(name).items())

    def count_failure(self, name: str) -> None:
        for key, limit in self._limits(name).items():
            self._limiter.hit(limit, key)


class _EndedVisits:
    """The visits that have signed out. Remembering them makes a copy of the cookie useless too."""

    def __init__(self) -> None:
        self._ended_at: dict[str, dt.datetime] = {}

    def __contains__(self, visit: str | None) -> bool:
        return visit in self._ended_at

    def add(self, visit: str) -> None:
        """Note that a visit has ended, and forget those whose cookies have expired anyway."""
        now = dt.datetime.now(dt.UTC)
        for earlier_visit, ended_at in list(self._ended_at.items()):
            if now - ended_at > _SESSION_LIFETIME:
                self._ended_at.pop(earlier_visit, None)
        self._ended_at[visit] = now


def _secret_key(file: Path) -> str:
    """Read the key that signs cookies, or make one. It is stored so that a restart signs nobody out."""
    with suppress(OSError, ValueError):
        stored_key = file.read_text("ascii")
        if len(stored_key) >= _SECRET_KEY_LENGTH:
            return stored_key
    new_key = secrets.token_hex(_SECRET_KEY_LENGTH // 2)
    with suppress(OSError):
        file.parent.mkdir(parents=True, exist_ok=True)
        disk.replace(file, new_key, _OWNER_ONLY)
    return new_key


def current() -> Account | None:
    """Return the account that sent the current request, or None if the sender has not signed in."""
    account: Account | None = getattr(current_user, "account", None)
    return account


def ask_to_sign_in() -> ResponseReturnValue:
    """Answer someone who has not signed in: send a request for a page to the form, and refuse any other."""
    is_for_a_page = request.method == "GET" and not request.path.startswith("/_")  # Dash's own routes begin so
    if is_for_a_page:
        query = urlencode({"next": request.full_path.rstrip("?")})
        return redirect(f"{PATH}?{query}")
    return {"done": [], "errors": ["Sign in again."]}, 401


def _answer_form(accounts: Accounts, attempts: _Attempts) -> ResponseReturnValue:
    """Sign in whoever posted the form and send them on to the page that they wanted, or show the form again."""
    request.max_content_length = _MOST_FORM_BYTES
    name = request.form.get("name", "").strip().lower()[:_LONGEST_NAME]
    with attempts.one_at_a_time:
        if not attempts.are_left(name):
            return render_template_string(_PAGE, name=name, fault="Too many attempts. Wait 15 minutes."), 429
        account = accounts.check(name, request.form.get("password", ""))
        if account is None:
            attempts.count_failure(name)
            _log.warning("A wrong password for %r from %s", name, request.remote_addr)
            return render_template_string(_PAGE, name=name, fault="The name or the password is wrong."), 401

    session.clear()
    session.permanent = True
    session["visit"] = secrets.token_hex(12)
    login_user(_User(account))
    _log.info("%s signed in from %s", name, request.remote_addr)
    next_address = request.args.get("next", "")
    if _PAGE_ADDRESS.fullmatch(next_address):
        return redirect(next_address)
    return redirect("/")


def register(server: Flask, accounts: Accounts, https: bool) -> None:
    """Set up the server's sessions, and add the routes for signing in and out."""
    server.config.update(
        SECRET_KEY=_secret_key(accounts.file.with_name("session-key")),
        SESSION_COOKIE_NAME="dustplan",
        SESSION_COOKIE_SAMESITE="Lax",
        SESSION_COOKIE_SECURE=https,
        SESSION_REFRESH_EACH_REQUEST=False,
        PERMANENT_SESSION_LIFETIME=_SESSION_LIFETIME,
    )
    attempts = _Attempts()
    ended_visits = _EndedVisits()

    def load_user(session_id: str) -> _User | None:
        name, _, _ = session_id.partition(" ")
        account = accounts.all().get(name)
        if account is None or account.session_id != session_id:
            return None  # the account was removed, or has a new password
        if session.get("visit") in ended_visits:
            return None
        return _User(account)

    LoginManager(server).user_loader(load_user)

    @server.route(PATH, methods=["GET", "POST"])
    def sign_in() -> ResponseReturnValue:
        if request.method == "POST":
            return _answer_form(accounts, attempts)
        return render_template_string(_PAGE)

    @server.post("/sign-out")
    def sign_out() -> ResponseReturnValue:
        ended_visits.add(session.get("visit", ""))
        session.clear()
        return redirect(PATH)
