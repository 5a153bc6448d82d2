"""Where the files that a site names really are."""

import difflib
from collections.abc import Mapping
from functools import cache
from pathlib import Path, PureWindowsPath

import mirror_soiling_data

from dustplan.core.errors import InputError

PACKAGE = "package:"


@cache
def packaged_campaigns() -> Mapping[str, Path]:
    """The public campaigns of `mirror-soiling-data`, by the path that names them in a site."""
    root = Path(mirror_soiling_data.__file__).parent
    return {
        f"{PACKAGE}{file.parent.name}/{file.name}": file
        for file in sorted(root.glob("*/*.xlsx"))
        if not file.stem.endswith("_parameters")
    }


def locate(path: str, folder: Path) -> Path:
    """The file that a site in `folder` means by `path`."""
    if not path.startswith(PACKAGE):
        if "\0" in path:
            raise InputError(f"{path!r} is not a file name. Write paths with /, not with backslashes.")
        return folder / path.replace("\\", "/")
    known = packaged_campaigns()
    if path not in known:
        nearest = difflib.get_close_matches(path, known, n=1, cutoff=0)[0]
        raise InputError(f"{path}: mirror-soiling-data has no such campaign. Did you mean {nearest}?")
    return known[path]


def stays_inside(path: str) -> bool:
    """Whether a path names something in its own folder or below it, on any system."""
    as_on_windows = PureWindowsPath(path)
    return not as_on_windows.anchor and ".." not in as_on_windows.parts
