"""The report as a PDF, set by Typst. This module needs the `pdf` extra."""

import json
import tempfile
from importlib.resources import files
from pathlib import Path

import matplotlib
import typst

from dustplan.app.exports.document import Report
from dustplan.app.exports.still_chart import svg


def pdf(report: Report) -> bytes:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "report.typ").write_bytes((files(__package__) / "report.typ").read_bytes())
        (folder / "report.json").write_text(json.dumps(report.plain()), "utf-8")
        for number, chart in enumerate(report.charts):
            (folder / f"{number}.svg").write_bytes(svg(chart.figure))
        fonts = Path(matplotlib.get_data_path(), "fonts", "ttf")  # the charts' own, so every machine has it
        return bytes(typst.compile(folder / "report.typ", root=folder, font_paths=[fonts]))
