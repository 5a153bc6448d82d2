"""Where slow work is looked up before it is done. The core stores nothing itself: its caller brings the cache."""

from collections.abc import Callable
from typing import Any, Protocol, TypeVar, cast

Value = TypeVar("Value")


class Cache(Protocol):
    """Values under keys that are hashes of all that the values depend on."""

    def get_or_compute(self, key: str, compute: Callable[[], Value]) -> Value:
        """Return the value under `key`. If there is none, compute it and try to store it."""


class MemoryCache:
    """A cache that lasts as long as this object, so that one call does no work twice.

    Examples
    --------
    >>> cache = MemoryCache()
    >>> cache.get_or_compute("key", lambda: 1)
    1
    >>> cache.get_or_compute("key", lambda: 2)
    1
    """

    def __init__(self) -> None:
        self._values: dict[str, Any] = {}

    def get_or_compute(self, key: str, compute: Callable[[], Value]) -> Value:
        """Return the value under `key`. If there is none, compute it and store it."""
        if key not in self._values:
            self._values[key] = compute()
        return cast(Value, self._values[key])
