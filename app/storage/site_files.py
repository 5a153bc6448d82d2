"""Files coming into a stored site, changing in it and leaving it."""

from collections.abc import Mapping
from dataclasses import dataclass
from filecmp import cmp
from pathlib import Path
from typing import Any

from dustplan.app.storage.disk import safe_file_name
from dustplan.app.storage.site_folder import entry_values, free_path, own_files_only
from dustplan.app.storage.site_zip import unzipped
from dustplan.app.storage.workspace import Workspace
from dustplan.core.errors import InputError
from dustplan.core.readers.files import Kind
from dustplan.core.site.document import parse_site, read_text
from dustplan.core.site.model import Site
from dustplan.core.site.paths import PACKAGE, locate
from dustplan.core.site.sources import FileEntry
from dustplan.core.studies.inspection import Inspection, inspect_file

KEY_OF: dict[Kind, str] = {
    "campaign": "soiling.campaigns",
    "weather": "weather.files",
    "dust": "weather.files",
    "layout": "field.layout",
    "log": "log.files",
}
KIND_AT: dict[str, Kind | None] = {
    "soiling.campaigns": "campaign",
    "weather.files": None,
    "field.layout": "layout",
    "log.files": "log",
}


@dataclass(frozen=True)
class Added:
    site_id: str
    message: str
    campaign: int | None  # its place among the site's campaigns, if it is one


def _listed(site: Site, key: str) -> list[FileEntry]:
    return [entry for own, entry in site.entries() if own == key]


def _as_change(key: str, values: list[Any]) -> dict[str, Any]:
    return {key: (values[-1] if key == "field.layout" else values) if values else None}


def _days(found: Inspection) -> float:
    return float(found.rows * found.figures["step_minutes"] / 1440)


def add_file(
    workspace: Workspace, site_id: str, source: Path, kind: Kind | None = None, seen: str | None = None
) -> Added:
    """Put a file where its content says that it belongs. One that cannot be read changes nothing.

    Only a layout takes another file's place, so only a layout has to be for the version `seen`.
    """
    found = inspect_file(FileEntry(path=source.name), source.parent, kind)
    with workspace.writing(site_id, seen if found.kind == "layout" else None):
        return _add(workspace, site_id, source, found)


def _add(workspace: Workspace, site_id: str, source: Path, found: Inspection) -> Added:
    site, key = workspace.load(site_id), KEY_OF[found.kind]
    entries = _listed(site, key)
    for number, entry in enumerate(entries):
        own = locate(entry.path, site.path.parent)
        if own.is_file() and cmp(own, source, shallow=False):
            return Added(
                site_id, f"{source.name} is already in this site.", number if found.kind == "campaign" else None
            )
    path = free_path(site.path.parent, source, source.name)
    changes = _as_change(key, [*map(entry_values, entries), path])
    message = f"{source.name} was read as {'a ' * (found.kind not in ('weather', 'dust'))}{found.kind}."
    if found.kind == "layout" and site.field.layout:
        message += " It replaces the layout that the site had."
    if key == "weather.files" and site.weather.mode == "normals" and "dni" in found.gaps and _days(found) >= 330:
        changes["weather.mode"] = "recorded"
        message += " The site now uses recorded weather."
    if key == "log.files" and site.log.source == "generated":
        changes["log.source"] = "files"
        message += " It takes the place of the generated log."
    return Added(
        workspace.change(site_id, changes, {path: source}), message, len(entries) if found.kind == "campaign" else None
    )


def _read_as(workspace: Workspace, site_id: str, key: str, path: str, kind: Kind, seen: str | None) -> str:
    """Move a file that was taken for another kind."""
    site = workspace.load(site_id)
    inspect_file(FileEntry(path=path), site.path.parent, kind)
    kept, joined = [entry_values(own) for own in _listed(site, key) if own.path != path], _listed(site, KEY_OF[kind])
    return workspace.change(
        site_id, _as_change(key, kept) | _as_change(KEY_OF[kind], [*map(entry_values, joined), path]), seen=seen
    )


def change_entry(
    workspace: Workspace, site_id: str, path: str, settings: Mapping[str, Any] | None, seen: str | None = None
) -> str:
    """Set keys of a file's entry (`units.wind`, `stamp` …), or with None take the file out of the site.

    The file itself stays in the site's folder.
    """
    site = workspace.load(site_id)
    key = next((key for key, entry in site.entries() if entry.path == path), None)
    if key is None:
        raise InputError(f"{Path(path).name} is no longer in this site. Reload the page.")
    settings = None if settings is None else dict(settings)
    if settings is not None and (kind := settings.pop("kind", None)) and KEY_OF[kind] != key:
        return _read_as(workspace, site_id, key, path, kind, seen)
    values: list[Any] = []
    for entry in _listed(site, key):
        if entry.path != path:
            values.append(entry_values(entry))
        elif settings is not None:
            table = entry.model_dump()
            for dotted, value in settings.items():
                inner, _, name = dotted.partition(".") if "." in dotted else ("", "", dotted)
                holder = table[inner] if inner else table
                holder[name] = value
                if value is None and inner in ("where", "tilts"):
                    del holder[name]
            changed = own_files_only(parse_site(read_text(site.path), site.path, _as_change(key, [table])))
            inspect_file(_listed(changed, key)[0], site.path.parent, KIND_AT[key])
            values.append(entry_values(_listed(changed, key)[0]))
    return workspace.change(site_id, _as_change(key, values), seen=seen)


def _check_files(site: Site, sources: Mapping[str, Path]) -> None:
    for key, entry in site.entries():
        inspect_file(entry.model_copy(update={"path": str(sources[entry.path])}), Path(), KIND_AT[key])


def import_site(workspace: Workspace, file: Path, changes: Mapping[str, Any]) -> str:
    """Store a copy of a site.toml on this machine or of a site's zip, once all its files have been read."""
    if file.suffix.lower() == ".zip":
        with unzipped(file) as (text, name, sources):
            site = parse_site(text, name, changes)
            if added := [entry.path for _, entry in site.entries() if entry.path not in sources]:
                raise InputError(f"{file.name}: --set cannot add {added[0]} to a zip. Import the site, then add it.")
            _check_files(site, sources)
            return workspace.store(text, name, changes, sources.__getitem__)
    text = read_text(file)
    site = parse_site(text, file, changes)
    _check_files(site, {entry.path: locate(entry.path, file.parent) for _, entry in site.entries()})
    return workspace.store(text, file, changes)


def import_uploaded(workspace: Workspace, files: list[Path]) -> str:
    """Store a site from its zip, or its site.toml and files, as a browser sent them. It can name no other file."""
    if len(files) == 1 and files[0].suffix.lower() == ".zip":
        return import_site(workspace, files[0], {})
    site_files = [file for file in files if file.suffix.lower() == ".toml"]
    if len(site_files) != 1:
        raise InputError("Choose a site's zip, or one site.toml together with the files that it names.")
    text, name = read_text(site_files[0]), Path(site_files[0].name)
    site, by_name, sources = parse_site(text, name), {file.name: file for file in files}, {}
    for key, entry in site.entries():
        wanted = safe_file_name(entry.path)
        if entry.path.startswith(PACKAGE):
            sources[entry.path] = locate(entry.path, Path())
        elif wanted not in by_name:
            raise InputError(f"{name}, {key}: {wanted} is missing. Choose it together with {name}.")
        elif entry.path not in sources and by_name[wanted] in sources.values():
            raise InputError(f"{name}, {key}: two files are named {wanted}. Rename one, or use dustplan import.")
        else:
            sources[entry.path] = by_name[wanted]
    _check_files(site, sources)
    return workspace.store(text, name, {}, sources.__getitem__)
