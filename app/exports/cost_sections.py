"""The report's sections on money."""

import datetime as dt

import numpy as np

from dustplan.app.exports.calendar import wash_table
from dustplan.app.exports.document import Chart, Section
from dustplan.app.figures import plan as charts
from dustplan.app.figures.costs import cost_curves
from dustplan.app.figures.prices import heat_worth, when_it_sells
from dustplan.app.figures.scenarios import stacked_costs
from dustplan.app.figures.storms import breakeven_heatmap
from dustplan.app.text import sentences, storms as storm_words, tables, wording
from dustplan.app.text.prices import about_sales
from dustplan.app.text.sentences import Sentence, Strong
from dustplan.app.text.tables import Column, Table, whole
from dustplan.core.cleaning.cash_flow import CashFlow, cash_flow
from dustplan.core.cleaning.plan import Plan
from dustplan.core.simulation.pricing import PlanResult
from dustplan.core.site.model import Site
from dustplan.core.studies.scenarios import Outcome, ScenarioResult
from dustplan.core.studies.storms import StormResult
from dustplan.core.year import dates

_CURVES_HEIGHT_PX = 300
_PLAN_CHART_HEIGHT_PX = 230
_STORM_CHART_HEIGHT_PX = 320
_SCENARIO_CHART_TRIM_PX = 50  # how much lower that chart is than on its page of the dashboard
_SCENARIO_CHART_MAX_HEIGHT_PX = 800


def _cash_flow_table(flow: CashFlow, currency: str) -> Table:
    amounts = flow.items | {"Total": flow.total, "Discounted": flow.discounted}
    about = (
        f"Costs are positive, in today's money, and discounted at {wording.percent(flow.discount_rate)} from each "
        "year's end."
    )
    if flow.items["Trucks"].any():
        about += " Trucks are paid for when bought, and sold at their book value in the last year."
    columns = [whole("Year")]
    columns += [Column(name, "money") for name in amounts]
    years = np.arange(len(flow.total)) + 1
    rows = np.column_stack([years, *amounts.values()]).tolist()
    return Table("Cash flow", columns, rows, currency, about)


def _every_plan_table(result: PlanResult) -> Table:
    columns = (
        whole("Crews"),
        whole("Washes a year"),
        Column("Total a year", "money"),
        Column("Trucks a year", "money"),
        Column("Wages a year", "money"),
        Column("Maintenance a year", "money"),
        Column("Fuel a year", "money"),
        Column("Water a year", "money"),
        Column("Lost to dust a year", "money"),
        Column("Lost to parking a year", "money"),
        whole("Clean output a year", f"MWh {result.site.plant.output_basis}"),
        whole("Soiled output a year", f"MWh {result.site.plant.output_basis}"),
        whole("Water a year", "m³"),
        Column("Mean cleanliness", "fixed", "%", digits=1),
        Column("Within the water limit"),
        Column("Rough"),
    )
    plans = (result.no_washing, *result.plans)
    rows = [
        (
            candidate.crews,
            candidate.washes_per_year,
            candidate.total_cost,
            candidate.cleaning.trucks,
            candidate.cleaning.wages,
            candidate.cleaning.maintenance,
            candidate.cleaning.fuel,
            candidate.cleaning.water,
            candidate.soiling_cost,
            candidate.parking_cost,
            candidate.energy_clean_mwh,
            candidate.energy_soiled_mwh,
            candidate.water_m3,
            100 * candidate.mean_cleanliness,
            "yes" if candidate.within_water_limit else "no",
            "yes" if candidate.beyond_loss_law else "no",
        )
        for candidate in plans
    ]
    about = f"A plan's figures are rough where {wording.WHY_ROUGH}."
    if any(candidate.parking_cost for candidate in plans):
        about += " The clean output already has the loss to parking taken off."
    return Table("Every plan", columns, rows, result.site.currency, about, marked=plans.index(result.best))


def _daily_cleanliness_table(result: PlanResult) -> Table:
    columns = (
        Column("Day"),
        Column("Lowest year", "fixed", "%", digits=1),
        Column("Mean", "fixed", "%", digits=1),
        Column("Highest year", "fixed", "%", digits=1),
    )
    percent_by_day = 100 * result.daily_cleanliness(result.best).T
    rows = []
    for day, (lowest, mean, highest) in zip(dates().tolist(), percent_by_day.tolist(), strict=True):
        rows.append((f"{day.day} {day:%b}", lowest, mean, highest))
    return Table("Cleanliness by day", columns, rows)


def _plan_sentence(best: Plan, currency: str) -> Sentence:
    how_clean = Strong(f"{wording.percent(best.mean_cleanliness)} clean")
    lost = wording.money(best.soiling_cost + best.parking_cost, currency)
    if not best.crews:
        return ["With no washing the field is ", how_clean, " on average, and ", Strong(lost), " a year is lost."]
    return [
        "Washing costs ",
        Strong(wording.money(best.cleaning_cost, currency)),
        " a year, and keeps the field ",
        how_clean,
        f". Another {lost} of revenue is lost.",
    ]


def plan(result: PlanResult, start: dt.date, base: PlanResult | None) -> Section:
    """Write the section on what the best plan costs, beside any `base`. Its washes begin on the Monday `start`."""
    best = result.best
    site = result.site
    risk = result.risk(best)
    flow = cash_flow(site, best)
    sum_said = f"Together they come to {wording.total_cost(best, site.currency)} a year." if best.crews else ""
    about = (
        f"{sum_said} Over {wording.count(site.plant.life_years, 'year')} that is "
        f"{wording.money(flow.total.sum(), site.currency)}, or {wording.money(flow.discounted.sum(), site.currency)} "
        f"discounted at {wording.percent(flow.discount_rate)}."
    ).strip()
    if best.crews:
        about += f" {sentences.calendar(result, best, start)}"
    about = f"{about} {about_sales(result, best)}".strip()
    blocks: list[Chart | Table] = [
        Chart("What washing and dust cost together", cost_curves(result, best, _CURVES_HEIGHT_PX, base)),
        Chart("Where the money goes", charts.breakdown(result, best).update_layout(height=_PLAN_CHART_HEIGHT_PX)),
        tables.by_crews(result, risk),
        tables.odds(risk, site.currency, result.simulation.basis.years, site.plant.output_basis),
        Chart(
            "Cleanliness through the year", charts.cleanliness(result, best).update_layout(height=_PLAN_CHART_HEIGHT_PX)
        ),
    ]
    if not result.priced.margins.shape.is_flat:
        sales = result.sales(best)
        selling = when_it_sells(sales, site.plant.output_basis).update_layout(height=_PLAN_CHART_HEIGHT_PX)
        worth = heat_worth(sales, site.currency).update_layout(height=_PLAN_CHART_HEIGHT_PX)
        blocks += [Chart("When the plant sells", selling), Chart("What an hour of lost heat is worth", worth)]
    details = [
        _cash_flow_table(flow, site.currency),
        wash_table(result, start),
        _every_plan_table(result),
        _daily_cleanliness_table(result),
    ]
    return Section("Plan", _plan_sentence(best, site.currency), about, blocks=blocks, details=details)


def scenarios(site: Site, result: ScenarioResult[Outcome], is_a_what_if: bool) -> Section:
    """Write the section that compares the ways of running the plant."""
    plans = {wording.scenario_name(name, is_a_what_if): outcome.best for name, outcome in result.outcomes.items()}
    chart = stacked_costs(plans, site.currency)
    height_px = min(chart.layout.height - _SCENARIO_CHART_TRIM_PX, _SCENARIO_CHART_MAX_HEIGHT_PX)
    return Section(
        "Scenarios",
        sentences.scenarios(result, site.currency, is_a_what_if),
        blocks=[
            tables.scenarios(result, site.currency, site.plant.output_basis, is_a_what_if),
            Chart("What dust costs", chart.update_layout(height=height_px)),
        ],
        checks=result.checks,
    )


def storms(site: Site, result: StormResult) -> Section:
    """Write the section on whether a spare truck pays for itself."""
    title = "Storms a year at which a spare truck pays"
    cells = result.breakeven_over(result.shown_fleets, result.shown_reflectances)
    breakeven = Table(
        "Storm breakeven",
        (
            whole("Trucks now"),
            Column("Reflectance after the storm", "fixed", "0 to 1", digits=2),
            Column(title, "number"),
        ),
        [(cell.vehicles, cell.reflectance, cell.storms_per_year) for cell in cells],
        about="Where the last cell is empty, a spare truck never pays.",
    )
    swings = Table(
        "Worth of a spare truck",
        (
            Column("Input"),
            Column("Net present value, input 50 % lower", "money"),
            Column("Net present value, input 50 % higher", "money"),
        ),
        [(name, npv_if_lower, npv_if_higher) for name, (npv_if_lower, npv_if_higher) in result.swings.items()],
        site.currency,
        about=f"Against each {storm_words.storm_name(result, result.detailed)}.",
    )
    chart = breakeven_heatmap(result).update_layout(height=_STORM_CHART_HEIGHT_PX)
    return Section(
        "Storms",
        storm_words.verdict(result),
        about=f"{storm_words.caveat(result)} {storm_words.storm_cost_in_full(result)}",
        origins=storm_words.origins(result),
        blocks=[
            storm_words.side_by_side(result),
            Chart(title, chart, storm_words.about_breakevens(result)),
        ],
        checks=result.checks,
        details=[breakeven, swings],
    )
