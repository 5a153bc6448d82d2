"""Where sites are stored. Every change is checked first and written whole, so a refused one leaves no trace."""

import logging
import os
import shutil
import tempfile
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import count
from pathlib import Path
from typing import Any

from filelock import FileLock
from platformdirs import user_data_path

import dustplan.sample_sites
from dustplan.app.storage import disk, revisions
from dustplan.app.storage.site_folder import FILES, NewFiles, content_of, copy_files, in_words, own_files_only
from dustplan.core.errors import InputError
from dustplan.core.simulation.scenario_sites import scenario_site
from dustplan.core.site.document import edited, parse_site, read_text
from dustplan.core.site.model import FORMAT, Site
from dustplan.core.site.paths import locate
from dustplan.core.site.scenarios import BASE

SAMPLES = Path(dustplan.sample_sites.__file__).parent
FIRST_SAMPLE = "mount-isa"
_SCRATCH = ".saving-"
_TURN = threading.RLock()  # a file lock is polled, so on its own it lets later saves overtake one that waits
_log = logging.getLogger(__name__)


def _folders_in(folder: Path) -> list[str]:
    with suppress(OSError), os.scandir(folder) as entries:
        return sorted(own.name for own in entries if own.is_dir() and not own.name.startswith((".", "_")))
    return []


@lru_cache(maxsize=512)
def _parsed(text: str, file: Path) -> Site:
    return own_files_only(parse_site(text, file))


@dataclass(frozen=True)
class Workspace:
    """`home`/sites holds a folder for each stored site. Samples are read-only: a change makes a copy.

    Every write first asks `author` for the writer's name, and `author` refuses whoever may not write.
    """

    home: Path
    author: Callable[[], str] = str

    @classmethod
    def default(cls) -> "Workspace":
        return cls(Path(os.environ.get("DUSTPLAN_HOME") or user_data_path("dustplan", appauthor=False)).resolve())

    def samples(self) -> list[str]:
        return sorted(_folders_in(SAMPLES), key=lambda site_id: site_id != FIRST_SAMPLE)

    def stored(self) -> list[str]:
        return _folders_in(self.home / "sites")

    def site_ids(self) -> list[str]:
        return self.stored() + self.samples()

    def file(self, site_id: str) -> Path:
        """The site.toml of a sample or a stored site. An id is only ever looked up, never used as a path."""
        for root, ids in ((SAMPLES, self.samples), (self.home / "sites", self.stored)):
            if site_id in ids():
                return root / site_id / "site.toml"
        raise InputError(f'There is no site "{site_id}". Choose one of {", ".join(self.site_ids())}.')

    def load(self, site_id: str, scenario: str = BASE) -> Site:
        file = self.file(site_id)
        return scenario_site(_parsed(read_text(file), file), scenario)

    def version(self, site_id: str) -> str:
        """What a page remembers of the site that it shows, so that its save cannot undo another's."""
        with suppress(InputError):
            return revisions.version_of(self.file(site_id))
        return "none"

    def resolve(self, name: str) -> Path:
        """What SITE means on the command line: a sample, a stored site, a folder or a site.toml."""
        known = self.site_ids()
        if name not in known and (Path(name).exists() or {*name} & {*"/\\"} or name.endswith((".toml", ".zip"))):
            return Path(name)
        return self.file(disk.slug(name) if disk.slug(name) in known else name)

    @contextmanager
    def writing(self, site_id: str = "", seen: str | None = None) -> Iterator[Path]:
        """The lock on all changes, and a scratch folder on the same disk. It can be entered again from inside.

        With `seen`, it refuses if the site is no longer that version.
        """
        self.author()
        try:
            (self.home / "sites").mkdir(parents=True, exist_ok=True)
            with _TURN, FileLock(self.home / "lock", is_singleton=True) as lock:
                for left in self.home.glob(f"{_SCRATCH}*") if lock.lock_counter == 1 else ():
                    shutil.rmtree(left, ignore_errors=True)  # by a save that was killed
                if seen is not None and seen != self.version(site_id):
                    raise InputError(self._conflict(site_id))
                with tempfile.TemporaryDirectory(dir=self.home, prefix=_SCRATCH) as scratch:
                    yield Path(scratch)
        except OSError as error:
            raise InputError(
                f"{self.home} cannot be written ({error.strerror}). Make room, or set DUSTPLAN_HOME to another folder."
            ) from None

    def _conflict(self, site_id: str) -> str:
        file = self.file(site_id)
        last = [own for own in revisions.history(file.parent, 1) if own.text == read_text(file)]
        by, what = (last[0].by, f" ({last[0].what})") if last else ("", "")
        return (
            f"Conflict: {by or 'someone else'} changed this site{what} after you opened this page. Reload it to see "
            "their change, then make yours again."
        )

    def _save(self, folder: Path, text: str, what: str, scratch: Path) -> None:
        revisions.save(folder, text, self.author(), what, scratch)
        _log.info("%s saved %r: %s", self.author() or "The user", folder.name, what)

    def _settle(self, folder: Path, name: str) -> str:
        """Move a whole site's folder in, under an id that is free."""
        taken = {*self.samples(), *(path.name for path in (self.home / "sites").iterdir())}
        site_id = next(own for number in count(1) if (own := name + f"-{number}" * (number > 1)) not in taken)
        disk.move(folder, self.home / "sites" / site_id)
        return site_id

    def create(self, changes: Mapping[str, Any], assumed: Mapping[str, Any] | None = None, note: str = "") -> str:
        """Store a new site with these keys, and those that are only `assumed`, under a `note`. Returns its id."""
        file, text = Path("site.toml"), f"format = {FORMAT}\n"
        own_files_only(parse_site(text, file, changes))
        return self.store(edited(edited(text, changes), assumed or {}, note), file, {})

    def store(
        self, text: str, file: Path, changes: Mapping[str, Any], find: Callable[[str], Path] | None = None
    ) -> str:
        """Store `text` with `changes` as a new site, with copies of the files that it names.

        They are looked for beside `file`, unless `find` says where each path is.
        """
        site = parse_site(text, file, changes)
        with self.writing() as scratch:
            folder = scratch / disk.slug(site.name)
            (folder / FILES).mkdir(parents=True)
            paths = copy_files(site, folder, find or (lambda path: locate(path, file.parent)))
            text = edited(
                text, {**changes, **paths} | ({} if "format" in site.model_fields_set else {"format": FORMAT})
            )
            parse_site(text, file)
            self._save(folder, text, "Created", scratch)
            return self._settle(folder, folder.name)

    def copy(self, site_id: str, changes: Mapping[str, Any] | None = None, new_files: NewFiles | None = None) -> str:
        site = self.load(site_id)
        named, text = {"name": f"{site.name[:110]} (copy)", **(changes or {})}, read_text(site.path)
        own_files_only(parse_site(text, site.path, named))
        with self.writing() as scratch:
            sources = {
                path: disk.write_new(scratch / str(at), content_of(own))
                for at, (path, own) in enumerate((new_files or {}).items())
            }
            return self.store(text, site.path, named, lambda path: sources.get(path) or locate(path, site.path.parent))

    def change(
        self,
        site_id: str,
        changes: Mapping[str, Any],
        new_files: NewFiles | None = None,
        seen: str | None = None,
        note: str = "",
    ) -> str:
        """Set keys, and add the files that they name by path. Returns the id, which is a new one for a sample."""
        if site_id in self.samples():
            return self.copy(site_id, changes, new_files)
        with self.writing(site_id, seen) as scratch:
            file = self.file(site_id)
            text = read_text(file)
            own_files_only(parse_site(text, file, changes))
            parse_site(text := edited(text, changes, note), file)
            for path, source in (new_files or {}).items():
                disk.move(disk.write_new(scratch / "file", content_of(source)), file.parent / path)
            self._save(file.parent, text, in_words(changes), scratch)
        return site_id

    def restore(self, site_id: str, number: int | None = None, seen: str | None = None) -> None:
        """Save an earlier revision anew. With no `number`, the newest that opens."""
        with self.writing(site_id, seen) as scratch:
            file = self.file(site_id)
            for revision in revisions.history(file.parent):
                if number not in (None, revision.number):
                    continue
                with suppress(*[InputError] * (number is None)):
                    _parsed(revision.text, file)
                    return self._save(file.parent, revision.text, f"Restored revision {revision.number}", scratch)
        raise InputError(f"{site_id} has no such revision that opens. Restore its folder from a backup.")

    def delete(self, site_id: str) -> Path:
        """Move a stored site to the bin, and return where it went."""
        if site_id in self.samples():
            raise InputError("A sample cannot be deleted.")
        with self.writing():
            folder = self.file(site_id).parent
            (self.home / "bin").mkdir(exist_ok=True)
            _log.info("%s moved %r to the bin", self.author() or "The user", site_id)
            return folder.rename(Path(tempfile.mkdtemp(prefix=f"{site_id}-", dir=self.home / "bin")) / site_id)

    def binned(self) -> dict[str, Path]:
        """Each deleted site's folder, by its name in the bin."""
        root = self.home / "bin"
        return {name: root / name / site_id for name in _folders_in(root) for site_id in _folders_in(root / name)}

    def undelete(self, name: str) -> str:
        with self.writing():
            if (folder := self.binned().get(name)) is None:
                raise InputError("That site is no longer in the bin. Reload the page.")
            site_id = self._settle(folder, folder.name)
            shutil.rmtree(folder.parent, ignore_errors=True)
        return site_id
