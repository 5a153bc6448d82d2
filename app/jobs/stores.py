"""Where results are kept: on this machine's disk, or in a team's Redis. Either may lose anything at any time."""

import logging
import os
import shutil
import sqlite3
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any, Protocol

import diskcache

DEFAULT_CACHE_MB = 1024
_WEEK_S = 7 * 86400


class Store(Protocol):
    def get(self, key: str) -> bytes | None: ...

    def set(self, key: str, value: bytes) -> bool:
        """Whether it could be kept."""


class DiskStore:
    """Drops the oldest beyond `DUSTPLAN_CACHE_MB`, and starts afresh when its database is damaged or gone."""

    def __init__(self, home: Path) -> None:
        self._home, self._folder, self._opening = home, home / "cache", threading.Lock()
        self._opened: tuple[int, diskcache.Cache] | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return DiskStore, (self._home,)

    def _cache(self) -> diskcache.Cache:
        database = self._folder / "cache.db"
        with self._opening:
            if not (self._opened and database.exists() and database.stat().st_ino == self._opened[0]):
                self._folder.mkdir(parents=True, exist_ok=True, mode=0o700)
                self._folder.chmod(0o700)  # what is found here gets unpickled
                size_mb = os.environ.get("DUSTPLAN_CACHE_MB", "")
                limit = 2**20 * (int(size_mb) if size_mb.isdecimal() else DEFAULT_CACHE_MB)
                cache = diskcache.Cache(str(self._folder), size_limit=limit, timeout=10)
                self._opened = database.stat().st_ino, cache
            return self._opened[1]

    def _try(self, method: str, *arguments: Any) -> Any:
        for _ in range(2):
            try:
                return getattr(self._cache(), method)(*arguments)
            except (OSError, diskcache.Timeout):
                break
            except sqlite3.Error as error:
                if getattr(error, "sqlite_errorname", "").startswith(("SQLITE_FULL", "SQLITE_IOERR", "SQLITE_BUSY")):
                    break
                logging.getLogger(__name__).warning("The cache is damaged (%s), and is being rebuilt", error)
                self._opened = None
                shutil.rmtree(self._folder, ignore_errors=True)
        return None

    def get(self, key: str) -> bytes | None:
        found: bytes | None = self._try("get", key)
        return found

    def set(self, key: str, value: bytes) -> bool:
        return bool(self._try("set", key, value))


class RedisStore:
    """Every key expires, so that Redis may drop the oldest under its own `maxmemory`."""

    def __init__(self, url: str) -> None:
        import redis

        self._url, self._failure = url, redis.RedisError
        self.client: Any = redis.Redis.from_url(url, socket_timeout=10, socket_connect_timeout=3, retry=None)

    def __reduce__(self) -> tuple[Any, ...]:
        return RedisStore, (self._url,)

    def get(self, key: str) -> bytes | None:
        with suppress(self._failure):
            found: bytes | None = self.client.get(f"dustplan:{key}")
            return found
        return None

    def set(self, key: str, value: bytes) -> bool:
        with suppress(self._failure):
            return bool(self.client.set(f"dustplan:{key}", value, ex=_WEEK_S))
        return False
