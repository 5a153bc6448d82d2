"""The report's sections on how the mirrors soil."""

import numpy as np

from dustplan.app.exports.document import Chart, Section
from dustplan.app.figures import assessment as dust_charts
from dustplan.app.figures.calibration import reflectance_curves
from dustplan.app.figures.field import MOST_MARKERS, value_map
from dustplan.app.figures.theme import DUST_SCALE
from dustplan.app.text import sentences, tables, wording
from dustplan.app.text.tables import Column, Table, whole
from dustplan.core.calibration.fit import Fit
from dustplan.core.calibration.lenders import LENDERS
from dustplan.core.site.model import Site
from dustplan.core.site.needs import given_terms
from dustplan.core.studies.assessment import Assessment
from dustplan.core.studies.calibration import Calibration
from dustplan.core.studies.field import FieldMaps, FieldResult
from dustplan.core.year import MONTH_NAMES

_MOST_PANELS = 6
_MAP_HEIGHT_PX = 320
_FIELD_RATE_COLUMNS = (
    Column("Loss", "number", "pp a day"),
    Column("Covered area", "number", "pp a day"),
    Column("Optical efficiency", "fixed", "%", digits=1),
)


def _loss_by_tilt_table(fit: Fit) -> Table:
    columns = (
        whole("Tilt", "°"),
        Column("Measured", "fixed", "pp a day", digits=2),
        Column("Fitted", "fixed", "pp a day", digits=2),
    )
    rows = [(rate.tilt_deg, rate.measured_pp_per_day, rate.predicted_pp_per_day) for rate in fit.by_tilt]
    return Table("Daily loss by tilt", columns, rows)


def _readings_table(result: Calibration, fit: Fit) -> Table:
    columns = (
        Column("Campaign"),
        whole("Tilt", "°"),
        Column("Time"),
        Column("Mean reflectance", "fixed", "%", digits=2),
    )
    rows = []
    for curve in fit.curves:
        if curve.facing:
            continue
        times = curve.reading_times.astype("datetime64[s]").tolist()
        for time, cleanliness in zip(times, curve.measured, strict=True):
            if np.isfinite(cleanliness):
                reflectance_percent = 100 * curve.reflectance * cleanliness
                rows.append((result.files[curve.campaign], curve.tilt_deg, time, reflectance_percent))
    return Table("Readings", columns, rows)


def _first_campaign_chart(result: Calibration, fit: Fit) -> Chart:
    campaign = fit.curves[0].campaign
    curves = [curve for curve in fit.curves if curve.campaign == campaign and not curve.facing]
    figure = reflectance_curves(curves[:_MOST_PANELS], result.readings[campaign])
    return Chart("Reflectance, measured and fitted", figure, about=result.files[campaign])


def calibration(site: Site, result: Calibration) -> Section:
    """Write the section on how well the site's model follows its campaigns, or the first model that could be fitted."""
    if site.soiling.model in result.together:
        model_name = site.soiling.model
    else:
        model_name = next(iter(result.together))
    fit = result.together[model_name]

    about = f"{sentences.unseen(result, model_name)} {wording.POINTS}"
    if given_terms(site):
        about += " The plan does not use these fits: the site gives its soiling rate outright."
    files = ", ".join(result.files)
    if site.soiling.campaigns or site.soiling.borrow is None:
        origin = ("measured", files)
    else:
        origin = ("borrowed", f"from {LENDERS[site.soiling.borrow].title}: {files}")
    return Section(
        "Calibration",
        sentences.calibration(fit, model_name, wording.count(len(result.files), "campaign")),
        about=about,
        origins=[origin],
        blocks=[_first_campaign_chart(result, fit), tables.models(result, result.together, model_name)],
        checks=fit.checks,
        details=[tables.parameters(result.together), _loss_by_tilt_table(fit), _readings_table(result, fit)],
    )


def assessment(site: Site, result: Assessment) -> Section:
    """Write the section on what a mirror loses in a day, and on the site's dust if it has a record of that."""
    blocks: list[Chart | Table] = []
    details = []
    if result.dust is not None:
        blocks.append(Chart("Dust by month", dust_charts.dust_by_month(result, result.dust)))
        columns = (Column("Month"), Column(f"Mean {result.dust_kind}", "number", "µg/m³"))
        rows = list(zip(MONTH_NAMES, result.dust.by_month, strict=True))
        details.append(Table("Dust by month", columns, rows))
    blocks.append(tables.daily_loss(result))
    return Section(
        "Dust and soiling",
        sentences.assessment(site.name, result),
        about=wording.rate_doubt(result.soiling),
        origins=wording.assessment_origins(result),
        blocks=blocks,
        checks=result.checks,
        details=details,
    )


def _field_by_month_table(result: FieldResult) -> Table:
    rows = []
    for month, month_name in enumerate(MONTH_NAMES):
        maps = result.maps(month)
        efficiency_percent = 100 * maps.efficiency.mean()
        rows.append((month_name, maps.loss_pp_per_day.mean(), maps.covered_pp_per_day.mean(), efficiency_percent))
    return Table("The field by month", (Column("Month"), *_FIELD_RATE_COLUMNS), rows)


def _mirrors_table(result: FieldResult, maps: FieldMaps, about: str) -> Table:
    columns = (
        Column("East", "fixed", "m", digits=1),
        Column("North", "fixed", "m", digits=1),
        whole("Zone"),
        *_FIELD_RATE_COLUMNS,
    )
    east_m = result.positions_m[:, 0]
    north_m = result.positions_m[:, 1]
    zone_numbers = result.zone + 1
    values = [east_m, north_m, zone_numbers, maps.loss_pp_per_day, maps.covered_pp_per_day, 100 * maps.efficiency]
    return Table(
        "Loops" if result.ground.loop else "Heliostats", columns, np.column_stack(values).tolist(), about=about
    )


def field(site: Site, result: FieldResult) -> Section:
    """Write the section on how fast each part of the field soils."""
    maps = result.maps()
    about_arrays = ""
    if site.field.arrays > 1:
        about_arrays = f"One of {site.field.arrays} identical arrays. "
    figure = value_map(
        result.positions_m,
        maps.loss_pp_per_day,
        "Loss, pp a day",
        DUST_SCALE,
        loop=result.ground.loop,
        most_markers=MOST_MARKERS,
    )
    figure.update_layout(height=_MAP_HEIGHT_PX)
    caption = f"{about_arrays}At the angles at which each {site.collector.mirror} works, before any wash."
    _weather_origin, _soiling_origin, layout_origin = wording.origins(result.basis)
    return Section(
        "Field",
        sentences.field(site, result),
        origins=[layout_origin],
        blocks=[Chart("Soiling rate", figure, caption)],
        checks=result.checks,
        details=[_field_by_month_table(result), _mirrors_table(result, maps, about_arrays)],
    )
