"""The system's Chromium, kept off the network."""

import shutil

from tests.conftest import lacking

_ARGUMENTS = ["--disable-background-networking", "--disable-component-update", "--enable-unsafe-swiftshader"]


def launch(playwright):
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        lacking("Chromium")
    return playwright.chromium.launch(executable_path=path, args=_ARGUMENTS)
