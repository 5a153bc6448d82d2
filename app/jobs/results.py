"""Studies' results, kept by the content of their inputs and of the code that made them."""

import hashlib
import pickle
import threading
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from cachetools import LRUCache

import dustplan.core
from dustplan.app.jobs.memory import SiteMemory
from dustplan.app.jobs.stores import Store
from dustplan.core.cache import Value
from dustplan.core.readers.files import Kind
from dustplan.core.site.fingerprint import digest
from dustplan.core.site.model import Location
from dustplan.core.site.sources import FileEntry
from dustplan.core.studies.inspection import Inspection, inspect_file

_AT_HAND_BYTES = 64 * 2**20


@cache
def code_version() -> str:
    """A hash of the core's source, so that no result outlives the code that made it."""
    sources = sorted(Path(dustplan.core.__file__).parent.rglob("*.py"))
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()[:16]


class Results:
    """The store is only ever a short cut: where it cannot be read or written, the work is done again."""

    def __init__(self, store: Store) -> None:
        self.store, self._lock = store, threading.Lock()
        self.memory = SiteMemory(4096)
        self._notes: dict[str, Any] = {}
        self._at_hand: LRUCache[str, tuple[Any, int]] = LRUCache(_AT_HAND_BYTES, lambda entry: entry[1])

    def _read(self, name: str) -> tuple[Any, int]:
        """The value, or None, and its size."""
        try:
            data = self.store.get(f"{code_version()}:{name}") or b""
            whole = len(data) > 4 and zlib.crc32(data[4:]).to_bytes(4) == data[:4]
            return pickle.loads(data[4:]) if whole else None, len(data)
        except Exception:  # a pickle from other versions of the libraries can raise anything
            return None, 0

    def get(self, key: str) -> Any:
        """By a hash of its inputs, which always stands for the same value. So it can stay in memory."""
        with self._lock:
            entry = self._at_hand.get(key)
        value, size = entry or self._read(key)
        if not entry and 0 < size <= _AT_HAND_BYTES and value is not None:
            with self._lock:
                self._at_hand[key] = value, size
        return value

    def put(self, key: str, value: Any) -> bool:
        """Whether it could be kept."""
        data = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
        with self._lock:
            self._at_hand.pop(key, None)
        return self.store.set(f"{code_version()}:{key}", zlib.crc32(data).to_bytes(4) + data)

    def note(self, name: str) -> Any:
        """A value that changes under one name."""
        return self._notes[name] if name in self._notes else self._read(name)[0]

    def put_note(self, name: str, value: Any) -> None:
        if self.note(name) != value:
            self.put(name, value)
        self._notes[name] = value

    def get_or_compute(self, key: str, compute: Callable[[], Value]) -> Value:
        """Return the value under `key`. If there is none, compute it and try to store it."""
        value: Value | None = self.get(key)
        if value is None:
            value = compute()
            self.put(key, value)
        return value

    def inspect(self, entry: FileEntry, folder: Path, kind: Kind | None, location: Location) -> Inspection:
        key = digest([entry.model_dump(), kind, location.model_dump()], [entry], folder)
        return self.get_or_compute(key, lambda: inspect_file(entry, folder, kind, location))
