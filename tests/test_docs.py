"""The manual's examples run, its links lead somewhere, and its generated page is current."""

import io
import re
import runpy
import shlex
import shutil
import sys
from pathlib import Path

import pytest

from dustplan.core import load_site
from tests.made_up import write_own_data

ROOT = Path(__file__).parents[1]
PAGES = {file.name: file for file in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))}


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", PAGES[page].read_text(encoding="utf-8"), re.S | re.M)


@pytest.mark.parametrize("page", [name for name in PAGES if name != "README.md" and blocks(name)])
def test_a_pages_examples_run_in_order(dustplan, page, tmp_path, monkeypatch, capsys):
    """In a folder with the tutorial's three files. A command that would keep running or reach Redis is only parsed."""
    monkeypatch.chdir(tmp_path)
    write_own_data(tmp_path)
    shutil.copytree(ROOT / "sample_sites", "sample_sites")
    ran = 0
    for language, text in blocks(page):
        if language == "toml":
            with Path("site.toml").open("a", encoding="utf-8") as site:
                site.write(text)
            ran += bool(load_site("site.toml"))
        if language == "python":
            exec(text, {})
            assert capsys.readouterr().out
        for line in re.findall(r"(?:^|bin/)dustplan (.*)", text, re.M) if language in ("sh", "ini") else []:
            monkeypatch.setattr(sys, "stdin", io.StringIO("a long pass phrase\n"))
            endless = line.startswith(("serve", "worker")) or "--broker" in line
            assert dustplan.text(*shlex.split(line, comments=True), *["--help"] * endless)
            ran += 1
    assert ran


@pytest.mark.parametrize("page", PAGES)
def test_a_pages_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", PAGES[page].read_text(encoding="utf-8")):
        target = PAGES[page].parent / (path or page)
        assert target.exists()
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]


def test_the_site_files_page_is_what_the_model_gives():
    assert runpy.run_path(str(ROOT / "docs/site_file.py"))["page"]() == PAGES["site-file.md"].read_text(
        encoding="utf-8"
    )
