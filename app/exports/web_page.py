"""The report as one HTML file, with its style and the charts' script inside it."""

from importlib.resources import files

import plotly.io
from jinja2 import Environment
from plotly.offline import get_plotlyjs

from dustplan.app.exports.document import CHART_WIDTH_PX, Report


def web_page(report: Report) -> bytes:
    template = Environment(autoescape=True).from_string((files(__package__) / "report.html").read_text("utf-8"))
    figures = [plotly.io.to_json(chart.figure) for chart in report.charts]
    script = get_plotlyjs() if figures else ""
    return template.render(report.plain(), figures=figures, width=CHART_WIDTH_PX, plotly=script).encode()
