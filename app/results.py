"""Studies' results, kept on disk by the content of their inputs and of the code that made them."""

import hashlib
import sqlite3
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

import diskcache

import dustplan.core
from dustplan.core.readers.files import Kind
from dustplan.core.site.model import Location, Site
from dustplan.core.site.sources import FileEntry
from dustplan.core.studies.fingerprint import digest, fingerprint
from dustplan.core.studies.inspection import Inspection, inspect_file
from dustplan.core.studies.needs import Study, require
from dustplan.core.types import Progress, silent

STUDIES: dict[Study, tuple[str, str]] = {
    "calibration": ("dustplan.core.studies.calibration", "calibration_study"),
    "assessment": ("dustplan.core.studies.assessment", "assessment_study"),
    "field": ("dustplan.core.studies.field", "field_study"),
    "plan": ("dustplan.core.studies.simulation", "simulate_plans"),
    "scenarios": ("dustplan.core.studies.scenarios", "simulate_scenarios"),
    "stow": ("dustplan.core.studies.stow", "simulate_stows"),
    "sensitivity": ("dustplan.core.studies.sensitivity", "simulate_sensitivity"),
    "storms": ("dustplan.core.studies.storms", "simulate_storms"),
    "policies": ("dustplan.core.studies.policies", "policy_study"),
    "operations": ("dustplan.core.studies.field_days", "simulate_field_days"),
    "report": ("dustplan.core.studies.findings", "gather"),
}
SIZE_LIMIT_BYTES = 2**30


@cache
def code_version() -> str:
    """A hash of the core's source, so that no result outlives the code that made it."""
    sources = sorted(Path(dustplan.core.__file__).parent.rglob("*.py"))
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()[:16]


def private_cache(folder: Path) -> diskcache.Cache:
    """A cache that only this user can write: diskcache unpickles whatever it finds."""
    folder.mkdir(parents=True, exist_ok=True, mode=0o700)
    folder.chmod(0o700)
    return diskcache.Cache(str(folder), size_limit=SIZE_LIMIT_BYTES)


def compute(site: Site, study: Study, progress: Progress = silent, run_part: Any = None) -> Any:
    """Run a study, or for a report `run_part` on each of its studies.

    The module is imported only now, which spares the other commands the wait.
    """
    module, function = STUDIES[study]
    parts = [run_part or compute] * (study == "report")
    return getattr(import_module(module), function)(site, *parts, progress=progress)


class Results:
    """The cache is only ever a short cut: where it cannot be read or written, the work is done again."""

    def __init__(self, home: Path) -> None:
        self._cache = None
        with suppress(OSError, sqlite3.Error):
            self._cache = private_cache(home / "cache" / "results")

    def get(self, *key: str) -> Any:
        try:
            return None if self._cache is None else self._cache.get((code_version(), *key))
        except Exception:  # a damaged pickle can raise anything
            return None

    def put(self, value: Any, *key: str) -> None:
        if self._cache is not None:
            with suppress(OSError, sqlite3.Error):
                self._cache.set((code_version(), *key), value)

    def kept(self, key: str, work: Callable[[], Any]) -> Any:
        if (value := self.get(key)) is None:
            self.put(value := work(), key)
        return value

    def run(self, site: Site, study: Study, progress: Progress = silent) -> Any:
        """The study's result, from the cache if it is there."""
        require(site, study)
        return self.kept(fingerprint(site, study), lambda: compute(site, study, progress, self.run))

    def inspect(self, entry: FileEntry, folder: Path, kind: Kind | None, location: Location) -> Inspection:
        key = digest([entry.model_dump(), kind, location.model_dump()], [entry], folder)
        found: Inspection = self.kept(key, lambda: inspect_file(entry, folder, kind, location))
        return found
