"""Where results are cached: on the local disk, or in a team's Redis. Either may lose anything at any time."""

import logging
import os
import shutil
import sqlite3
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, Protocol

import diskcache

DEFAULT_CACHE_MB = 1024
_BYTES_PER_MB = 2**20
_OWNER_ONLY = 0o700
_REDIS_EXPIRY_S = 7 * 86400
_ERRORS_WITHOUT_DAMAGE = ("SQLITE_FULL", "SQLITE_IOERR", "SQLITE_BUSY")  # rebuilding the cache would not mend these
_log = logging.getLogger(__name__)


class Store(Protocol):
    """A cache of bytes by key. When it fails, it says so by its result and does not raise."""

    def get(self, key: str) -> bytes | None:
        """Return the value under a key, or None if there is none."""

    def set(self, key: str, value: bytes) -> bool:
        """Store a value under a key, and return whether that worked."""


def _size_limit_bytes() -> int:
    setting = os.environ.get("DUSTPLAN_CACHE_MB", "")
    size_mb = int(setting) if setting.isdecimal() else DEFAULT_CACHE_MB
    return size_mb * _BYTES_PER_MB


class DiskStore:
    """A store in the workspace's cache folder.

    It drops the oldest values beyond `DUSTPLAN_CACHE_MB`, and starts afresh when its database is damaged or gone.
    """

    def __init__(self, home: Path) -> None:
        self._home = home
        self._folder = home / "cache"
        self._opening_lock = threading.Lock()
        self._cache: diskcache.Cache | None = None
        self._database_inode: int | None = None  # it changes if the database is replaced while it is open

    def __reduce__(self) -> tuple[type["DiskStore"], tuple[Path]]:
        """Pickle only the folder, so that another process opens the cache for itself."""
        return DiskStore, (self._home,)

    def _open_cache(self) -> diskcache.Cache:
        """Return the cache, after opening it if it is not open or if its database has been replaced."""
        database = self._folder / "cache.db"
        with self._opening_lock:
            cache = self._cache
            if cache is None or not database.exists() or database.stat().st_ino != self._database_inode:
                self._folder.mkdir(parents=True, exist_ok=True, mode=_OWNER_ONLY)
                self._folder.chmod(_OWNER_ONLY)  # what is found here gets unpickled
                cache = diskcache.Cache(str(self._folder), size_limit=_size_limit_bytes(), timeout=10)
                self._database_inode = database.stat().st_ino
                self._cache = cache
            return cache

    def _attempt(self, operation: Callable[[diskcache.Cache], Any]) -> Any:
        """Return the result of an operation, or None if it fails. A damaged cache is rebuilt and tried once more."""
        for _ in range(2):
            try:
                return operation(self._open_cache())
            except (OSError, diskcache.Timeout):
                return None
            except sqlite3.Error as error:
                if getattr(error, "sqlite_errorname", "").startswith(_ERRORS_WITHOUT_DAMAGE):
                    return None
                _log.warning("The cache is damaged (%s), and is being rebuilt", error)
                self._cache = None
                shutil.rmtree(self._folder, ignore_errors=True)
        return None

    def get(self, key: str) -> bytes | None:
        value: bytes | None = self._attempt(lambda cache: cache.get(key))
        return value

    def set(self, key: str, value: bytes) -> bool:
        return bool(self._attempt(lambda cache: cache.set(key, value)))


class RedisStore:
    """A store in a team's Redis. Every key expires, so that Redis may drop the oldest under its own `maxmemory`."""

    def __init__(self, url: str) -> None:
        import redis  # only a team needs it

        self._url = url
        self._redis_error = redis.RedisError
        self.client: Any = redis.Redis.from_url(url, socket_timeout=10, socket_connect_timeout=3, retry=None)

    def __reduce__(self) -> tuple[type["RedisStore"], tuple[str]]:
        """Pickle only the URL, so that another process makes its own connection."""
        return RedisStore, (self._url,)

    def get(self, key: str) -> bytes | None:
        with suppress(self._redis_error):
            value: bytes | None = self.client.get(f"dustplan:{key}")
            return value
        return None

    def set(self, key: str, value: bytes) -> bool:
        with suppress(self._redis_error):
            return bool(self.client.set(f"dustplan:{key}", value, ex=_REDIS_EXPIRY_S))
        return False
