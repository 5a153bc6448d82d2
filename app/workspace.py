"""Where sites are stored. Every change is checked first and written whole, so a refused one leaves no trace."""

import os
import re
import tempfile
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from filecmp import cmp
from pathlib import Path
from typing import Any

from filelock import FileLock
from platformdirs import user_data_path

import dustplan.sample_sites
from dustplan.core.errors import InputError
from dustplan.core.site.document import edited, load_site, parse_site, read_text
from dustplan.core.site.model import FORMAT, Site
from dustplan.core.site.paths import PACKAGE, locate
from dustplan.core.site.scenarios import BASE
from dustplan.core.site.sources import FileEntry
from dustplan.core.studies.scenario_sites import scenario_site
from dustplan.core.text import read_bytes

SAMPLES = Path(dustplan.sample_sites.__file__).parent
FIRST_SAMPLE = "mount-isa"
FILES = "files"
NewFiles = Mapping[str, Path | Callable[[bytes], bytes]]
"""By path in the site: the file to copy in, or what makes its new content from the old."""


def _ids_in(folder: Path) -> list[str]:
    return sorted(file.parent.name for file in folder.glob("[!.]*/site.toml"))


def slug(name: str) -> str:
    """A name as it stands in a link and on the command line."""
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    return "-".join(re.findall(r"[a-z0-9]+", letters))[:60].strip("-") or "site"


def safe_file_name(name: str) -> str:
    """The last part of a path, with nothing in it that a file system would act on."""
    last = re.split(r"[\\/]", name)[-1]
    return re.sub(r"[^\w.()+, -]", "_", last).strip(". ")[-100:] or "file"


def entry_values(entry: FileEntry) -> Any:
    """An entry as it is written in site.toml: a bare path, unless it says more."""
    values = entry.model_dump(exclude_defaults=True)
    return values if len(values) > 1 else entry.path


def free_path(folder: Path, source: Path, name: str) -> str:
    """A path for `source` among a site's files that overwrites nothing different."""
    wanted = Path(safe_file_name(name))
    for number in range(1, 10_000):
        path = f"{FILES}/{wanted.name if number == 1 else f'{wanted.stem} ({number}){wanted.suffix}'}"
        if not (folder / path).exists() or cmp(source, folder / path, shallow=False):
            return path
    raise InputError(f"The site has too many files named {wanted.name}. Rename this one.")


@dataclass(frozen=True)
class Workspace:
    """`home`/sites holds a folder for each stored site. Samples are read-only: a change makes a copy."""

    home: Path

    @classmethod
    def default(cls) -> "Workspace":
        return cls(Path(os.environ.get("DUSTPLAN_HOME") or user_data_path("dustplan", appauthor=False)).resolve())

    def samples(self) -> list[str]:
        return sorted(_ids_in(SAMPLES), key=lambda site_id: site_id != FIRST_SAMPLE)

    def stored(self) -> list[str]:
        return _ids_in(self.home / "sites")

    def file(self, site_id: str) -> Path:
        """The site.toml of a sample or a stored site. An id is only ever looked up, never used as a path."""
        for root, ids in ((SAMPLES, self.samples()), (self.home / "sites", self.stored())):
            if site_id in ids:
                return root / site_id / "site.toml"
        raise InputError(f'There is no site "{site_id}". Choose one of {", ".join(self.samples() + self.stored())}.')

    def load(self, site_id: str, scenario: str = BASE) -> Site:
        return scenario_site(load_site(self.file(site_id)), scenario)

    def resolve(self, name: str) -> Path:
        """What SITE means on the command line: a sample, a stored site, a folder or a site.toml."""
        known = self.samples() + self.stored()
        if name not in known and (Path(name).exists() or re.search(r"[\\/]|\.(toml|zip)$", name)):
            return Path(name)
        return self.file(slug(name) if slug(name) in known else name)

    @contextmanager
    def _writing(self) -> Iterator[Path]:
        """The lock on all changes, and a scratch folder on the same disk."""
        try:
            (self.home / "sites").mkdir(parents=True, exist_ok=True)
            with FileLock(self.home / "lock"), tempfile.TemporaryDirectory(dir=self.home, prefix=".") as scratch:
                yield Path(scratch)
        except OSError as error:
            raise InputError(
                f"Nothing was saved: {self.home} cannot be written ({error.strerror}). Make room, or set "
                "DUSTPLAN_HOME to another folder."
            ) from None

    def create(self, changes: Mapping[str, Any], assumed: Mapping[str, Any] = {}) -> str:
        """Store a new site with these keys, and those that are only `assumed`. Returns its id."""
        file, text = Path("site.toml"), f"format = {FORMAT}\n"
        parse_site(text, file, changes)
        return self.store(edited(edited(text, changes), assumed, note="assumed"), file, {})

    def store(
        self, text: str, file: Path, changes: Mapping[str, Any], find: Callable[[str], Path] | None = None
    ) -> str:
        """Store `text` with `changes` as a new site, with copies of the files that it names.

        They are looked for beside `file`, unless `find` says where each path is.
        """
        site = parse_site(text, file, changes)
        with self._writing() as scratch:
            folder = scratch / "site"
            (folder / FILES).mkdir(parents=True)
            moved: dict[str, list[Any]] = {}
            for key, entry in site.entries():
                source = find(entry.path) if find else locate(entry.path, file.parent)
                if not entry.path.startswith(PACKAGE):
                    data = read_bytes(source)
                    entry = entry.model_copy(update={"path": free_path(folder, source, entry.path)})
                    (folder / entry.path).write_bytes(data)
                moved.setdefault(key, []).append(entry)
            paths = {
                key: entry_values(entries[0]) if key == "field.layout" else list(map(entry_values, entries))
                for key, entries in moved.items()
                if entries != [entry for own, entry in site.entries() if own == key]
            }
            _write(folder / "site.toml", edited(text, {**changes, **paths}))
            load_site(folder)
            taken = {*self.samples(), *(path.name for path in (self.home / "sites").iterdir())}
            ids = (slug(site.name) + (f"-{number}" if number > 1 else "") for number in range(1, len(taken) + 2))
            site_id = next(candidate for candidate in ids if candidate not in taken)
            folder.rename(self.home / "sites" / site_id)
        return site_id

    def copy(self, site_id: str, changes: Mapping[str, Any] | None = None, new_files: NewFiles | None = None) -> str:
        new_files = new_files or {}
        file = self.file(site_id)
        named = {"name": f"{self.load(site_id).name[:110]} (copy)", **(changes or {})}
        with tempfile.TemporaryDirectory() as scratch:
            sources = {
                path: _staged(own, file.parent / path, Path(scratch, str(at)))
                for at, (path, own) in enumerate(new_files.items())
            }
            return self.store(read_text(file), file, named, lambda path: sources.get(path) or locate(path, file.parent))

    def change(self, site_id: str, changes: Mapping[str, Any], new_files: NewFiles | None = None) -> str:
        """Set keys, and add the files that they name by path. Returns the id, which is a new one for a sample."""
        if new_files is None:
            new_files = {}
        if site_id in self.samples():
            return self.copy(site_id, changes, new_files)
        with self._writing() as scratch:
            file = self.file(site_id)
            text = read_text(file)
            parse_site(text, file, changes)
            _write(scratch / "site.toml", edited(text, changes))
            load_site(scratch)
            (file.parent / FILES).mkdir(exist_ok=True)
            for path, source in new_files.items():
                _staged(source, file.parent / path, scratch / "new").replace(file.parent / path)
            (scratch / "site.toml").replace(file)
        return site_id

    def delete(self, site_id: str) -> Path:
        """Move a stored site to the bin, and return where it went."""
        if site_id in self.samples():
            raise InputError("A sample cannot be deleted.")
        with self._writing():
            folder = self.file(site_id).parent
            (self.home / "bin").mkdir(exist_ok=True)
            return folder.rename(Path(tempfile.mkdtemp(prefix=f"{site_id}-", dir=self.home / "bin")) / site_id)


def _write(file: Path, content: str | bytes) -> Path:
    with file.open("wb") as stream:
        stream.write(content.encode() if isinstance(content, str) else content)
        stream.flush()
        os.fsync(stream.fileno())
    return file


def _staged(source: Path | Callable[[bytes], bytes], old: Path, scratch: Path) -> Path:
    return _write(
        scratch, read_bytes(source) if isinstance(source, Path) else source(read_bytes(old) if old.exists() else b"")
    )
