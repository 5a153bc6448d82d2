"""The report's sections on money."""

import datetime as dt
from dataclasses import astuple

import numpy as np

from dustplan.app.exports.calendar import wash_table
from dustplan.app.exports.document import Chart, Headline, Section
from dustplan.app.figures import plan as charts
from dustplan.app.figures.scenarios import stacked_costs
from dustplan.app.figures.storms import breakeven_heatmap
from dustplan.app.text import sentences, tables, wording
from dustplan.app.text.sentences import Strong
from dustplan.app.text.tables import Column, Table, whole
from dustplan.core.cleaning.cash_flow import CashFlow, cash_flow
from dustplan.core.simulation.pricing import PlanResult
from dustplan.core.site.model import Site
from dustplan.core.studies.scenarios import Outcome, ScenarioResult
from dustplan.core.studies.storms import StormResult
from dustplan.core.year import dates


def summary(result: PlanResult) -> Section:
    best, risk, basis = result.best, result.risk(result.best), result.simulation.basis
    headlines = [
        Headline(Column("Total cost a year", "money"), best.total_cost, wording.plan_name(best)),
        Headline(Column("P50 cost", "money"), risk.p50, "one year in two costs less"),
        Headline(Column("P90 cost", "money"), risk.p90, "nine years in ten cost less"),
        Headline(
            Column("Energy lost", "number", "MWh"),
            best.energy_lost_mwh,
            f"a year, {wording.percent(best.energy_lost_share)} of a clean field's",
        ),
        Headline(
            Column("Water used", "number", "m³"),
            best.water_m3,
            f"a year, {wording.significant(best.water_l_per_mwh)} L per MWh",
        ),
        Headline(Column("Soiling adds per MWh", "money"), best.cost_per_mwh, "in washing and lost revenue"),
    ]
    about = (
        f"P50 and P90 allow for {wording.count(basis.years, 'weather year')} and for doubt about the soiling rate. "
        f"{wording.rate_doubt(basis.soiling)}"
    )
    chart = Chart("What washing and dust cost together", charts.cost_curves(result, best, 360))
    origins = [*wording.origins(basis), ("assumed", "prices, crews and plant, as listed under Assumptions")]
    return Section("Summary", sentences.plan(result), about, origins, headlines, [chart], list(result.warnings))


def _cash_flow(flow: CashFlow, currency: str) -> Table:
    amounts = flow.items | {"Total": flow.total, "Discounted": flow.discounted}
    about = (
        f"Costs are positive, in today's money, and discounted at {wording.percent(flow.discount_rate)} from each "
        "year's end. Trucks are paid for when bought, and sold at their book value in the last year."
    )
    rows = np.column_stack([np.arange(len(flow.total)) + 1, *amounts.values()]).tolist()
    return Table("Cash flow", (whole("Year"), *(Column(name, "money") for name in amounts)), rows, currency, about)


def _every_plan(result: PlanResult) -> Table:
    costs = ("Total", "Trucks", "Wages", "Maintenance", "Fuel", "Water", "Lost to dust", "Lost to parking")
    columns = (
        whole("Crews"),
        whole("Washes a year"),
        *(Column(f"{name} a year", "money") for name in costs),
        whole("Clean output a year", "MWh"),
        whole("Soiled output a year", "MWh"),
        whole("Water a year", "m³"),
        Column("Mean cleanliness", "fixed", "%", 1),
        Column("Within the water limit"),
    )
    rows = [
        (
            *(own.crews, own.washes_per_year, own.total_cost, *astuple(own.cleaning), own.soiling_cost),
            *(own.parking_cost, own.energy_clean_mwh, own.energy_soiled_mwh, own.water_m3, 100 * own.mean_cleanliness),
            "yes" if own.within_water_limit else "no",
        )
        for own in result.plans
    ]
    return Table("Every plan", columns, rows, result.site.currency, marked=result.plans.index(result.best))


def _daily(result: PlanResult) -> Table:
    columns = (Column("Day"), *(Column(name, "fixed", "%", 1) for name in ("Lowest year", "Mean", "Highest year")))
    days = zip(dates().tolist(), (100 * result.daily_cleanliness(result.best).T).tolist(), strict=True)
    return Table("Cleanliness by day", columns, [(f"{day.day} {day:%b}", *values) for day, values in days])


def plan(result: PlanResult, start: dt.date) -> Section:
    best, site = result.best, result.site
    flow = cash_flow(site, best)
    sentence = [
        "Washing costs ",
        Strong(wording.money(best.cleaning_cost, site.currency)),
        " a year, and keeps the field ",
        Strong(f"{wording.percent(best.mean_cleanliness)} clean"),
        f". Another {wording.money(best.soiling_cost + best.parking_cost, site.currency)} of revenue is lost.",
    ]
    about = (
        f"Over {wording.count(site.plant.life_years, 'year')} that is "
        f"{wording.money(flow.total.sum(), site.currency)}, or {wording.money(flow.discounted.sum(), site.currency)} "
        f"discounted at {wording.percent(flow.discount_rate)}."
    )
    blocks: list[Chart | Table] = [
        Chart("Where the money goes", charts.breakdown(result, best).update_layout(height=230)),
        tables.by_crews(result, result.risk(best)),
        Chart("Cleanliness through the year", charts.cleanliness(result, best).update_layout(height=230)),
    ]
    details = [_cash_flow(flow, site.currency), wash_table(result, start), _every_plan(result), _daily(result)]
    return Section("Plan", sentence, about, blocks=blocks, details=details)


def scenarios(site: Site, result: ScenarioResult[Outcome]) -> Section:
    plans = {wording.scenario_name(name): own.best for name, own in result.outcomes.items()}
    chart = stacked_costs(plans, site.currency)
    return Section(
        "Scenarios",
        sentences.scenarios(result, site.currency),
        blocks=[
            tables.scenarios(result, site.currency),
            Chart("What dust costs", chart.update_layout(height=min(chart.layout.height - 50, 800))),
        ],
        notes=list(result.warnings),
    )


def storms(site: Site, result: StormResult) -> Section:
    title = "Storms a year at which a spare truck pays"
    breakeven = Table(
        "Storm breakeven",
        (whole("Trucks now"), Column("Reflectance after the storm", "fixed", "0 to 1", 2), Column(title, "number")),
        [astuple(cell) for cell in result.breakeven],
        about="Where the last cell is empty, a spare truck never pays.",
    )
    swings = Table(
        "Worth of a spare truck",
        (Column("Input"), *(Column(f"Net present value, input 50 % {way}", "money") for way in ("lower", "higher"))),
        [(name, *values) for name, values in result.swings.items()],
        site.currency,
    )
    chart = breakeven_heatmap(result).update_layout(height=360)
    return Section(
        "Storms",
        sentences.storms(result),
        origins=[("assumed", "how often and how hard storms come")],
        blocks=[Chart(title, chart, "Buy a spare where storms come more often than the figure.")],
        notes=list(result.warnings),
        details=[breakeven, swings],
    )
