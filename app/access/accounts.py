"""Who may sign in. Passwords are kept only as scrypt hashes, in a file that only its owner can read."""

import hashlib
import json
import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from functools import cache
from typing import Literal, TypeAlias

from werkzeug.security import check_password_hash, generate_password_hash

from dustplan.app.storage import disk
from dustplan.app.storage.workspace import Workspace
from dustplan.core.errors import InputError

Role: TypeAlias = Literal["editor", "viewer"]
SHORTEST_PASSWORD = 10
_FORMAT = 1


@dataclass(frozen=True)
class Account:
    name: str
    role: Role
    password_hash: str

    @property
    def session_id(self) -> str:
        """Changes with the password, so that a new one signs the account out everywhere."""
        return f"{self.name} {hashlib.sha256(self.password_hash.encode()).hexdigest()[:24]}"


def _hashed(password: str) -> str:
    if len(password) < SHORTEST_PASSWORD:
        raise InputError(f"The password is too short. Use at least {SHORTEST_PASSWORD} characters.")
    return generate_password_hash(password, "scrypt")


@cache
def _decoy() -> str:
    return _hashed(secrets.token_hex())


class Accounts:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self.file = Workspace(workspace.home), workspace.home / "accounts.json"

    def all(self) -> dict[str, Account]:
        """Read afresh each time, so that a change holds from the next request on."""
        try:
            return {own["name"]: Account(**own) for own in json.loads(self.file.read_bytes())["accounts"]}
        except FileNotFoundError:
            return {}
        except (OSError, ValueError, KeyError, TypeError):
            raise InputError(f"{self.file} is damaged or cannot be read. Restore it from a backup.") from None

    def check(self, name: str, password: str) -> Account | None:
        """An unknown name takes as long as a wrong password."""
        account = self.all().get(name)
        return account if check_password_hash(account.password_hash if account else _decoy(), password) else None

    def find(self, name: str) -> Account:
        if (account := self.all().get(name.lower())) is None:
            raise InputError(f'There is no account "{name}". See dustplan user list.')
        return account

    def free_name(self, name: str) -> str:
        if not re.fullmatch(r"\w[\w.@+-]{0,79}", name):
            raise InputError(f'"{name}" cannot be a name. Use letters, digits and . @ + - _, with no spaces.')
        if name.lower() in self.all():
            raise InputError(f'There is already an account "{name}". Use dustplan user change.')
        return name.lower()

    @contextmanager
    def _editing(self) -> Iterator[dict[str, Account]]:
        with self._workspace.writing():
            yield (accounts := self.all())
            listed = {"format": _FORMAT, "accounts": [asdict(own) for own in accounts.values()]}
            disk.replace(self.file, json.dumps(listed, indent=1), 0o600)

    def add(self, name: str, role: Role, password: str) -> None:
        with self._editing() as accounts:
            accounts[name.lower()] = Account(self.free_name(name), role, _hashed(password))

    def change(self, name: str, role: Role | None, password: str | None) -> None:
        with self._editing() as accounts:
            old = self.find(name)
            new_hash = old.password_hash if password is None else _hashed(password)
            accounts[old.name] = replace(old, role=role or old.role, password_hash=new_hash)

    def remove(self, name: str) -> None:
        with self._editing() as accounts:
            del accounts[self.find(name).name]
