"""The examples in the docstrings run, and print what they say."""

import doctest
from importlib import import_module
from pathlib import Path

import pytest

import dustplan.core as public

ROOT = Path(__file__).parents[1]
MODULES = [
    ".".join(("dustplan", *file.relative_to(ROOT).with_suffix("").parts))
    for folder in ("core", "app")
    for file in sorted((ROOT / folder).rglob("*.py"))
    if ">>> " in file.read_text(encoding="utf-8")
]


@pytest.mark.parametrize("name", MODULES)
def test_a_modules_examples_run(name, monkeypatch):
    monkeypatch.chdir(ROOT)
    outcome = doctest.testmod(import_module(name), optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS)
    assert outcome.attempted > 0
    assert outcome.failed == 0


@pytest.mark.parametrize("name", public.__all__)
def test_each_public_name_has_an_example(name):
    assert ">>> " in getattr(public, name).__doc__
