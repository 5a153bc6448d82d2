"""The routes beside Dash's own: health, downloads, and the two that take files."""

import io
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from flask import Flask, Response, abort, g, request, send_file

from dustplan.app.access.gate import NotAllowedError
from dustplan.app.components.view import Services, copied, link
from dustplan.app.exports.formats import FORMATS, export
from dustplan.app.storage.disk import safe_file_name, slug
from dustplan.app.storage.site_files import add_file, import_uploaded
from dustplan.app.storage.site_zip import zipped
from dustplan.app.storage.workspace import Workspace
from dustplan.app.text import wording
from dustplan.core.errors import InputError
from dustplan.core.readers.files import Kind
from dustplan.core.site.document import read_text
from dustplan.core.site.fingerprint import digest, inputs_hash
from dustplan.core.studies.report import REPORT
from dustplan.core.study import AnyStudy

_KIND_ON: dict[str, Kind] = {"/operations": "log"}


@contextmanager
def _received(workspace: Workspace) -> Iterator[list[Path]]:
    """The request's files on disk, under their own names."""
    # A page on another site can post a form here, but cannot add a header to it.
    if request.headers.get("X-Dustplan") != "upload":
        abort(403)
    workspace.author()
    request.max_content_length = 2**40  # the server has its own limit
    with tempfile.TemporaryDirectory() as scratch:
        paths = []
        for number, file in enumerate(request.files.getlist("files")):
            paths.append(Path(scratch, str(number), safe_file_name(file.filename or "")))
            paths[-1].parent.mkdir()
            file.save(paths[-1])
        yield paths


def _exported(services: Services, site_id: str, ending: str) -> bytes:
    site = services.workspace.load(site_id)
    text = read_text(site.path)
    if ending == "zip":
        return zipped(text, site.path, {})

    def ready(study: AnyStudy) -> Any:
        """Only a job runs a study, and the report's job has run them all."""
        run = services.last_run(site_id, REPORT)
        if not run.fresh or (study is not REPORT and not run.result.has(study)):
            raise InputError("The site has no up-to-date result to export. Open its report page first.")
        return run.result if study is REPORT else run.result.result(study)

    # The text too, as its comments are in the report.
    key = digest([ending, inputs_hash(site), text, str(wording.site_today(site))], [], Path())
    content: bytes = services.results.get_or_compute(key, lambda: export(site, ending, ready))
    return content


def register(server: Flask, services: Services) -> None:
    workspace = services.workspace

    @server.get("/export/<ending>")
    def download(ending: str) -> Response:
        site_id = request.args.get("site", "")
        if ending not in FORMATS:
            abort(404)
        try:
            content = _exported(services, site_id, ending)
        except (InputError, OSError) as error:
            return Response(str(error), 409, mimetype="text/plain")
        name = f"{slug(site_id)}{'-sam' * (ending == 'csv')}.{ending}"
        return send_file(io.BytesIO(content), download_name=name, as_attachment="preview" not in request.args)

    @server.errorhandler(InputError)
    @server.errorhandler(OSError)
    def refused(error: InputError | OSError) -> tuple[dict[str, Any], int]:
        text = (
            f"The server's disk cannot take this ({error.strerror}). Make room."
            if isinstance(error, OSError)
            else str(error)
        )
        # A refused file is an ordinary answer, which the page shows.
        status = 403 if isinstance(error, NotAllowedError) else 200 if "visitor" in g else 500
        return {"done": [], "errors": [text]}, status

    @server.get("/healthz")
    def healthz() -> dict[str, str]:
        return {"status": "ok"}

    @server.post("/upload")
    def upload() -> dict[str, Any]:
        """Each file stands alone: one that is refused does not stop the others."""
        asked = site_id = request.args.get("site", "")
        done, errors, href, then = [], [], None, request.args.get("then", "")
        with _received(workspace) as paths:
            seen = request.args.get("seen")
            if seen == workspace.version(site_id):
                seen = None  # the files of this upload do not conflict with each other
            for path in paths:
                try:
                    added = add_file(workspace, site_id, path, _KIND_ON.get(then), seen)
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
        with _received(workspace) as paths:
            site_id = import_uploaded(workspace, paths)
        return {"done": ["The site was imported."], "errors": [], "href": link("/", site_id)}
