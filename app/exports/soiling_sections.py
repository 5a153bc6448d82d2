"""The report's sections on how the mirrors soil."""

import numpy as np

from dustplan.app.exports.document import Chart, Section
from dustplan.app.figures import assessment as dust_charts
from dustplan.app.figures.calibration import reflectance_curves
from dustplan.app.figures.field import value_map
from dustplan.app.figures.theme import DUST_SCALE
from dustplan.app.text import sentences, tables, wording
from dustplan.app.text.tables import Column, Table, whole
from dustplan.core.calibration.fit import Fit
from dustplan.core.site.model import Site
from dustplan.core.site.needs import given_terms
from dustplan.core.studies.assessment import Assessment
from dustplan.core.studies.calibration import Calibration
from dustplan.core.studies.field import FieldResult
from dustplan.core.year import MONTH_NAMES

_MOST_PANELS = 6


def _readings(result: Calibration, fit: Fit) -> Table:
    rows = [
        (result.files[curve.campaign], curve.tilt_deg, time, 100 * curve.reflectance * value)
        for curve in fit.curves
        if not curve.facing
        for time, value in zip(curve.reading_times.astype("datetime64[s]").tolist(), curve.measured, strict=True)
        if np.isfinite(value)
    ]
    columns = (Column("Campaign"), whole("Tilt", "°"), Column("Time"), Column("Mean reflectance", "fixed", "%", 2))
    return Table("Readings", columns, rows)


def calibration(site: Site, result: Calibration) -> Section:
    name = site.soiling.model if site.soiling.model in result.together else next(iter(result.together))
    fit = result.together[name]
    first = fit.curves[0].campaign
    curves = [curve for curve in fit.curves if curve.campaign == first and not curve.facing]
    rates = Table(
        "Daily loss by tilt",
        (whole("Tilt", "°"), Column("Measured", "fixed", "pp a day", 2), Column("Fitted", "fixed", "pp a day", 2)),
        [(rate.tilt_deg, rate.measured_pp_per_day, rate.predicted_pp_per_day) for rate in fit.by_tilt],
    )
    parameters = Table(
        "Fitted parameters",
        (Column("Model"), Column("Key, with its unit"), *(Column(end, "number") for end in ("Value", "Low", "High"))),
        [
            (model, key, value, *own.intervals[key])
            for model, own in result.together.items()
            for key, value in own.model.parameters.items()
            if key in own.intervals
        ],
        about="Low and high are the ends of the 95 % interval.",
    )
    unused = " The plan does not use these fits: the site gives its soiling rate outright." * bool(given_terms(site))
    whose = ("measured", "") if site.soiling.campaigns else ("borrowed", f"from {site.soiling.borrow}: ")
    return Section(
        "Calibration",
        sentences.calibration(fit, name, wording.count(len(result.files), "campaign")),
        f"{sentences.unseen(result, name)} {wording.POINTS}{unused}",
        [(whose[0], whose[1] + ", ".join(result.files))],
        blocks=[
            Chart("Reflectance, measured and fitted", reflectance_curves(curves[:_MOST_PANELS]), result.files[first]),
            tables.models(result, result.together, name),
        ],
        notes=list(fit.warnings),
        details=[parameters, rates, _readings(result, fit)],
    )


def assessment(site: Site, result: Assessment) -> Section:
    blocks: list[Chart | Table] = [tables.daily_loss(result)]
    details = []
    if result.dust is not None:
        blocks.insert(0, Chart("Dust by month", dust_charts.dust_by_month(result, result.dust)))
        columns = (Column("Month"), Column(f"Mean {result.dust_kind}", "number", "µg/m³"))
        details.append(Table("Dust by month", columns, list(zip(MONTH_NAMES, result.dust.by_month, strict=True))))
    return Section(
        "Site",
        sentences.assessment(site.name, result),
        wording.rate_doubt(result.soiling),
        wording.assessment_origins(result),
        blocks=blocks,
        notes=list(result.warnings),
        details=details,
    )


def field(site: Site, result: FieldResult) -> Section:
    maps = result.maps()
    rates = (
        Column("Loss", "number", "pp a day"),
        Column("Covered area", "number", "pp a day"),
        Column("Optical efficiency", "fixed", "%", 1),
    )
    by_month = [
        (name, own.loss_pp_per_day.mean(), own.covered_pp_per_day.mean(), 100 * own.efficiency.mean())
        for name, own in zip(MONTH_NAMES, map(result.maps, range(12)), strict=True)
    ]
    each = np.column_stack(
        [
            result.positions_m[:, :2],
            result.zone + 1,
            maps.loss_pp_per_day,
            maps.covered_pp_per_day,
            100 * maps.efficiency,
        ]
    )
    places = (Column("East", "fixed", "m", 1), Column("North", "fixed", "m", 1), whole("Zone"))
    arrays = f"One of {site.field.arrays} identical arrays. " * (site.field.arrays > 1)
    chart = value_map(result.positions_m, maps.loss_pp_per_day, "Loss, pp a day", DUST_SCALE).update_layout(height=400)
    return Section(
        "Field",
        sentences.field(site, result),
        origins=wording.origins(result.basis)[2:],
        blocks=[Chart("Soiling rate", chart, f"{arrays}At the angles at which each heliostat works, before any wash.")],
        notes=list(result.warnings),
        details=[
            Table("The field by month", (Column("Month"), *rates), by_month),
            Table("Heliostats", (*places, *rates), each.tolist(), about=arrays),
        ],
    )
