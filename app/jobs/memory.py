"""What a server keeps at hand between pages, so that many people can browse at once."""

import threading
from collections.abc import Callable, Hashable
from contextlib import suppress
from typing import Any, TypeVar, cast

from cachetools import LRUCache

from dustplan.core.site.model import Site
from dustplan.core.site.paths import locate

Value = TypeVar("Value")


def _file_stamps(site: Site) -> Hashable:
    with suppress(OSError, ValueError):
        stats = (locate(entry.path, site.path.parent).stat() for _, entry in site.entries())
        return tuple((own.st_size, own.st_mtime_ns) for own in stats)
    return None


class SiteMemory:
    """Values that follow from a site and its files. The workspace gives the same object until the site changes."""

    def __init__(self, most: int) -> None:
        self._values: LRUCache[Hashable, tuple[Site, Any]] = LRUCache(most)
        self._lock = threading.Lock()

    def get(self, site: Site, what: Hashable, work: Callable[[], Value]) -> Value:
        key = id(site), _file_stamps(site), what
        with self._lock:
            kept = self._values.get(key)
        if kept is None:
            kept = site, work()  # holding the site keeps its id from being reused
            with self._lock:
                self._values[key] = kept
        return cast(Value, kept[1])
