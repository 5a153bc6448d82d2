"""Every file that a site can be exported as, for the command line and for /report."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any

from dustplan.app.exports.calendar import first_monday, ics
from dustplan.app.exports.report import write_report
from dustplan.app.exports.web_page import web_page
from dustplan.app.exports.workbook import workbook
from dustplan.app.text import wording
from dustplan.core.errors import InputError
from dustplan.core.simulation.hourly_loss import hourly_loss_percent
from dustplan.core.simulation.pricing import PlanResult
from dustplan.core.site.model import Site
from dustplan.core.studies.plan import PLAN
from dustplan.core.studies.report import REPORT
from dustplan.core.study import AnyStudy

NO_PDF = (
    'A PDF needs the pdf extra: pip install "dustplan[pdf]", or uv sync --extra pdf in a clone. Or export the report '
    "as .html and print that."
)


@dataclass(frozen=True)
class Format:
    """A kind of file that a site can be exported as."""

    title: str
    about: str
    study: AnyStudy | None  # what the file is made from; a zip needs no study


FORMATS = {
    "pdf": Format("Report, PDF", "For investors. Page one stands alone.", REPORT),
    "html": Format("Report, web page", "One file that works offline and prints.", REPORT),
    "xlsx": Format("Workbook", "Every table, and the cash flow.", REPORT),
    "ics": Format("Wash calendar", "A year of shifts, from the next Monday.", PLAN),
    "csv": Format("Hourly loss for SAM", "8,760 values, in percent.", PLAN),
    "zip": Format("The site, as a zip", "With its files, to import elsewhere.", None),
}


def has_pdf() -> bool:
    """Say whether the libraries of the `pdf` extra are installed."""
    return all(find_spec(library) for library in ("typst", "matplotlib"))


def sam_advice(site: Site) -> list[str]:
    """Tell the user, in a few sentences, what to do with the hourly loss series in SAM."""
    advice = [
        "In SAM, import it as a time series under the heliostat field's losses. In PySAM, give it to "
        "AdjustmentFactors.sf_adjust_timeindex, with sf_adjust_en_timeindex = 1.",
        f"Enter the clean reflectance, {site.field.clean_reflectance:g}, as the mirrors' reflectance there.",
        "It multiplies with SAM's default field loss of 5 % (sf_adjust_constant). Keep that only for losses other than "
        "dust.",
    ]
    if site.operation.cleaning == "day":
        advice.append("Mirrors parked for washing by day are not in it.")
    return advice


def _sam_series(result: PlanResult) -> bytes:
    """Write the best plan's hourly soiling loss as CSV."""
    lines = ["soiling_loss_percent"]  # SAM passes over the first row, so there has to be a header
    lines += [f"{loss:.4f}" for loss in hourly_loss_percent(result.site, result.best)]
    return "".join(f"{line}\r\n" for line in lines).encode()


def export(site: Site, ending: str, result_of: Callable[[AnyStudy], Any], since: dt.date | None = None) -> bytes:
    """Return the content of a file in any format that is made from a study.

    `result_of` gives the site's result for a study. The wash calendar starts on the first Monday from `since`, or
    from today.
    """
    today = wording.site_today(site)
    start = first_monday(since or today)
    if ending == "pdf" and not has_pdf():
        raise InputError(NO_PDF)

    if FORMATS[ending].study is PLAN:
        result = result_of(PLAN)
        if ending == "ics":
            return ics(result, start, dt.datetime.now(dt.UTC))
        return _sam_series(result)

    report = write_report(site, result_of(REPORT), today, start)
    if ending == "pdf":
        from dustplan.app.exports.pdf import pdf

        return pdf(report)
    if ending == "xlsx":
        return workbook(report)
    return web_page(report)
