"""The report as one HTML file, with its style and the charts' script inside it."""

from importlib.resources import files

import plotly.io
from jinja2 import Environment
from plotly.offline import get_plotlyjs

from dustplan.app.exports.document import CHART_WIDTH_PX, Report


def web_page(report: Report) -> bytes:
    """Render the report as HTML in UTF-8. Plotly's large script is included only if there are charts."""
    template_text = (files(__package__) / "report.html").read_text(encoding="utf-8")
    template = Environment(autoescape=True).from_string(template_text)
    figures = [plotly.io.to_json(chart.figure) for chart in report.charts]
    plotly_script = get_plotlyjs() if figures else ""
    page = template.render(report.template_data(), figures=figures, width=CHART_WIDTH_PX, plotly=plotly_script)
    return page.encode()
