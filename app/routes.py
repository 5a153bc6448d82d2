"""The routes beside Dash's own: health, and the two that take files."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from flask import Flask, abort, request

from dustplan.app.pages.view import copied, link
from dustplan.app.site_files import add_file, import_uploaded
from dustplan.app.workspace import Workspace, safe_file_name
from dustplan.core.errors import InputError
from dustplan.core.readers.files import Kind

_KIND_ON: dict[str, Kind] = {"/operations": "log"}


@contextmanager
def _received() -> Iterator[list[Path]]:
    """The request's files on disk, under their own names."""
    # A page on another site can post a form here, but cannot add a header to it.
    if request.headers.get("X-Dustplan") != "upload":
        abort(403)
    with tempfile.TemporaryDirectory() as scratch:
        paths = []
        for number, file in enumerate(request.files.getlist("files")):
            paths.append(Path(scratch, str(number), safe_file_name(file.filename or "")))
            paths[-1].parent.mkdir()
            file.save(paths[-1])
        yield paths


def register(server: Flask, workspace: Workspace) -> None:
    @server.get("/healthz")
    def healthz() -> dict[str, str]:
        return {"status": "ok"}

    @server.post("/upload")
    def upload() -> dict[str, Any]:
        """Each file stands alone: one that is refused does not stop the others."""
        asked = site_id = request.args.get("site", "")
        done, errors, href, then = [], [], None, request.args.get("then", "")
        with _received() as paths:
            for path in paths:
                try:
                    added = add_file(workspace, site_id, path, _KIND_ON.get(then))
                except InputError as error:
                    errors.append(str(error).replace(str(path), path.name))
                    continue
                site_id = added.site_id
                done.append(added.message)
                href = link("/data", site_id)
                if added.campaign is not None and then == "/calibration":
                    href = link(then, site_id, campaign=added.campaign, update=1)
                if then == "/operations":
                    href = link(then, site_id, sheet="log")
        return {"done": done + copied(asked, site_id), "errors": errors, "href": href}

    @server.post("/import")
    def import_site() -> dict[str, Any]:
        with _received() as paths:
            try:
                site_id = import_uploaded(workspace, paths)
            except InputError as error:
                return {"done": [], "errors": [str(error)]}
        return {"done": ["The site was imported."], "errors": [], "href": link("/", site_id)}
