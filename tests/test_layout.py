"""What has to be listed by hand is listed."""

import tomllib
from importlib import import_module
from pathlib import Path

from dustplan.app.components.page import Page
from dustplan.app.pages.menu import PAGES
from dustplan.core.studies.catalogue import STUDIES
from dustplan.core.study import Study

ROOT = Path(__file__).parents[1]


def declared_in(folder, kind):
    files = (ROOT / folder).rglob("*.py")
    names = (".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__") for file in files)
    modules = [import_module(f"dustplan.{name}") for name in names]
    return [value for module in modules for value in vars(module).values() if isinstance(value, kind)]


def test_every_folder_goes_into_the_wheel():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["setuptools"]
    folders = [file.parent for top in settings["package-dir"].values() for file in (ROOT / top).rglob("__init__.py")]
    assert {".".join(("dustplan", *folder.relative_to(ROOT).parts)) for folder in folders} == set(settings["packages"])


def test_every_study_is_in_the_catalogue():
    assert {study.name for study in declared_in("core/studies", Study)} == set(STUDIES)


def test_every_page_is_in_the_menu_and_has_an_icon():
    assert {page.path for page in declared_in("app/pages", Page)} == set(PAGES)
    assert {page.icon for page in PAGES.values()} <= {icon.stem for icon in (ROOT / "assets/icons").iterdir()}
