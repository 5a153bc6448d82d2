"""The system's Chromium, kept off the network."""

import shutil

from tests.conftest import lacking

_ARGUMENTS = ["--disable-background-networking", "--disable-component-update", "--enable-unsafe-swiftshader"]
_PROGRAM_NAMES = ("chromium", "chromium-browser", "google-chrome")


def _find_program():
    for name in _PROGRAM_NAMES:
        path = shutil.which(name)
        if path:
            return path
    return None


def launch(playwright):
    """Start Chromium under Playwright, and return the browser."""
    path = _find_program()
    if path is None:
        lacking("Chromium")
    return playwright.chromium.launch(executable_path=path, args=_ARGUMENTS)
