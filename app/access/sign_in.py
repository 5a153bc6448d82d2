"""Signing in and out, on Flask-Login, with attempts counted by `limits`."""

import datetime as dt
import logging
import re
import secrets
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from flask import Flask, redirect, render_template_string, request, session
from flask_login import LoginManager, UserMixin, current_user, login_user
from limits import parse
from limits.storage import MemoryStorage
from limits.strategies import MovingWindowRateLimiter

from dustplan.app.access.accounts import Account, Accounts
from dustplan.app.storage import disk

PATH = "/sign-in"
_LIFETIME = dt.timedelta(hours=12)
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
    def __init__(self, account: Account) -> None:
        self.id, self.account = account.session_id, account


class _Attempts:
    """Wrong passwords in a quarter of an hour: few for a name from one address, and more for either alone."""

    def __init__(self) -> None:
        self._counts, self.one_at_a_time = MovingWindowRateLimiter(MemoryStorage()), threading.Lock()

    def _limits(self, name: str) -> list[tuple[Any, str]]:
        address = request.remote_addr
        most = {f"both {address} {name}": 5, f"address {address}": 25, f"name {name}": 50}
        return [(parse(f"{count} per 15 minutes"), key) for key, count in most.items()]

    def are_left(self, name: str) -> bool:
        return all(self._counts.test(*limit) for limit in self._limits(name))

    def count(self, name: str) -> None:
        for limit in self._limits(name):
            self._counts.hit(*limit)


def _secret(file: Path) -> str:
    """Kept, so that a restart signs nobody out."""
    with suppress(OSError, ValueError):
        if len(secret := file.read_text("ascii")) >= 64:
            return secret
    secret = secrets.token_hex(32)
    with suppress(OSError):
        file.parent.mkdir(parents=True, exist_ok=True)
        disk.replace(file, secret, 0o600)
    return secret


def current() -> Account | None:
    account: Account | None = getattr(current_user, "account", None)
    return account


def demand() -> Any:
    """The answer to a stranger."""
    if request.method == "GET" and not request.path.startswith("/_"):
        return redirect(f"{PATH}?{urlencode({'next': request.full_path.rstrip('?')})}")
    return {"done": [], "errors": ["Sign in again."]}, 401


def register(server: Flask, accounts: Accounts, https: bool) -> None:
    server.config.update(
        SECRET_KEY=_secret(accounts.file.with_name("session-key")),
        SESSION_COOKIE_NAME="dustplan",
        SESSION_COOKIE_SAMESITE="Lax",
        SESSION_COOKIE_SECURE=https,
        SESSION_REFRESH_EACH_REQUEST=False,
        PERMANENT_SESSION_LIFETIME=_LIFETIME,
    )
    attempts = _Attempts()
    signed_out: dict[str, dt.datetime] = {}  # so that a copy of the cookie dies with it

    def load(session_id: str) -> _User | None:
        account = accounts.all().get(session_id.partition(" ")[0])
        valid = account and account.session_id == session_id and session.get("visit") not in signed_out
        return _User(account) if account and valid else None

    LoginManager(server).user_loader(load)

    @server.route(PATH, methods=["GET", "POST"])
    def sign_in() -> Any:
        if request.method != "POST":
            return render_template_string(_PAGE)
        request.max_content_length = 10_000
        name = request.form.get("name", "").strip().lower()[:80]
        with attempts.one_at_a_time:
            if not attempts.are_left(name):
                return render_template_string(_PAGE, name=name, fault="Too many attempts. Wait 15 minutes."), 429
            if (account := accounts.check(name, request.form.get("password", ""))) is None:
                attempts.count(name)
                _log.warning("A wrong password for %r from %s", name, request.remote_addr)
                return render_template_string(_PAGE, name=name, fault="The name or the password is wrong."), 401
        session.clear()
        session.permanent, session["visit"] = True, secrets.token_hex(12)
        login_user(_User(account))
        _log.info("%s signed in from %s", name, request.remote_addr)
        wanted = request.args.get("next", "")
        return redirect(wanted if re.fullmatch(r"/[a-z]*(\?[!-~]*)?", wanted) else "/")

    @server.post("/sign-out")
    def sign_out() -> Any:
        now = dt.datetime.now(dt.UTC)
        for visit in [visit for visit, when in list(signed_out.items()) if now - when > _LIFETIME]:
            signed_out.pop(visit, None)
        signed_out[session.get("visit", "")] = now
        session.clear()
        return redirect(PATH)
