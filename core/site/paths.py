"""Where the files that a site names really are."""

import difflib
from collections.abc import Mapping
from functools import cache
from pathlib import Path, PureWindowsPath

import mirror_soiling_data

from dustplan.core.errors import InputError

PACKAGE = "package:"  # a path that starts with this names a public campaign


@cache
def packaged_campaigns() -> Mapping[str, Path]:
    """List the public campaigns of `mirror-soiling-data`.

    Returns
    -------
    mapping of str to Path
        Each workbook, by the path that names it in a site.

    Examples
    --------
    >>> "package:mount_isa/mount_isa_20200901_20200908.xlsx" in packaged_campaigns()
    True
    """
    root = Path(mirror_soiling_data.__file__).parent
    return {
        f"{PACKAGE}{file.parent.name}/{file.name}": file
        for file in sorted(root.glob("*/*.xlsx"))
        if not file.stem.endswith("_parameters")
    }


def locate(path: str, folder: Path) -> Path:
    """Find the file that a site means by a path.

    Parameters
    ----------
    path : str
        A path as site.toml gives it: relative to the site's folder, or `package:` and a public campaign.
    folder : Path
        The site's folder.

    Returns
    -------
    Path
        The file. One of the site's own may not exist.

    Raises
    ------
    InputError
        If the path cannot be a file's name, or there is no such public campaign.

    Examples
    --------
    >>> locate("data/weather.csv", Path("my-site")).as_posix()
    'my-site/data/weather.csv'
    """
    if not path.startswith(PACKAGE):
        if "\0" in path:
            raise InputError(f"{path!r} is not a file name. Write paths with /, not with backslashes.")
        return folder / path.replace("\\", "/")
    campaigns = packaged_campaigns()
    if path not in campaigns:
        nearest = difflib.get_close_matches(path, campaigns, n=1, cutoff=0)[0]
        raise InputError(f"{path}: mirror-soiling-data has no such campaign. Did you mean {nearest}?")
    return campaigns[path]


def stays_inside(path: str) -> bool:
    """Tell whether a path names something in its own folder or below it, on any system.

    Examples
    --------
    >>> stays_inside("data/weather.csv"), stays_inside("../weather.csv"), stays_inside("C:/weather.csv")
    (True, False, False)
    """
    # Windows' rules are the stricter: they know drives, and both kinds of slash.
    as_on_windows = PureWindowsPath(path)
    return not as_on_windows.anchor and ".." not in as_on_windows.parts
