"""Results as tables of real numbers. The pages and the report round them, and the workbook does not."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from dustplan.app.text import wording
from dustplan.core.calibration.fit import Fit
from dustplan.core.calibration.fitter import Choice
from dustplan.core.simulation.pricing import PlanResult
from dustplan.core.simulation.risk import Risk
from dustplan.core.site.model import PARAMETER_OF
from dustplan.core.site.scenarios import BASE
from dustplan.core.studies.assessment import SEASONS, Assessment
from dustplan.core.studies.calibration import Calibration
from dustplan.core.studies.scenarios import Outcome, ScenarioResult

_MOST_FLEETS = 8


@dataclass(frozen=True)
class Column:
    """`digits` are significant ones for a number, and decimals for `fixed`."""

    title: str
    form: Literal["text", "exact", "number", "fixed", "money", "change", "chance"] = "text"
    unit: str = ""
    digits: int = 3

    def heading(self, currency: str = "") -> str:
        """With a `currency`, for cells that are bare numbers."""
        unit = {"money": currency, "change": currency, "chance": "%" * bool(currency)}.get(self.form, self.unit)
        return f"{self.title}, {unit}" if unit else self.title

    def shown(self, value: Any, currency: str) -> str:
        if value is None or (self.form == "change" and abs(value) < 1):
            return "–"
        if self.form in ("money", "change"):
            return (wording.money if self.form == "money" else wording.change)(value, currency)
        if self.form == "chance":
            return "under 1\xa0%" if value < 1 else "over 99\xa0%" if value > 99 else f"{value:.0f}\xa0%"
        if self.form == "exact" and isinstance(value, float):
            return f"{value:.15g}"
        if self.form == "fixed":
            return f"{value:,.{self.digits}f}"
        return wording.significant(value, self.digits) if self.form == "number" else str(value)


def whole(title: str, unit: str = "") -> Column:
    return Column(title, "fixed", unit, 0)


@dataclass(frozen=True)
class Table:
    """`marked` is the row to pick out."""

    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    currency: str = ""
    about: str = ""
    marked: int | None = None

    @property
    def header(self) -> list[str]:
        return [column.heading().replace(", ", ",\xa0") for column in self.columns]

    @property
    def wordy(self) -> list[bool]:
        """Which columns hold words, and so stand on the left."""
        return [column.form in ("text", "exact") for column in self.columns]

    @property
    def shown(self) -> list[list[str]]:
        return [
            [column.shown(value, self.currency) for column, value in zip(self.columns, row, strict=True)]
            for row in self.rows
        ]


def by_crews(result: PlanResult, risk: Risk) -> Table:
    cheapest = sorted(result.best_by_crews, key=lambda plan: plan.total_cost)[:_MOST_FLEETS]
    plans, currency = sorted(cheapest, key=lambda plan: plan.crews), result.site.currency
    return Table(
        "The best for each number of crews",
        (
            whole("Crews"),
            whole("Washes a year"),
            Column("Total a year", "money"),
            Column("Chance it is best", "chance"),
        ),
        [(plan.crews, plan.washes_per_year, plan.total_cost, 100 * risk.chance_best[plan.crews]) for plan in plans],
        currency,
        f"Not knowing the true soiling rate is expected to cost {wording.money(risk.regret, currency)} a year. That is "
        "the most that another campaign could save.",
        plans.index(result.best),
    )


def scenarios(result: ScenarioResult[Outcome], currency: str) -> Table:
    base = result.outcomes[BASE]
    columns = (
        Column("Scenario"),
        whole("Crews"),
        whole("Washes a year"),
        Column("Output", "number", "GWh", 4),
        Column("Water", "number", "L per MWh"),
        Column("Cost of dust", "money"),
        Column("Against base", "change"),
        Column("Net gain", "change"),
    )
    rows = [
        (
            wording.scenario_name(name),
            own.best.crews,
            own.best.washes_per_year,
            own.best.energy_soiled_mwh / 1000,
            own.best.water_l_per_mwh,
            own.best.total_cost,
            own.best.total_cost - base.best.total_cost,
            own.net_value - base.net_value,
        )
        for name, own in result.outcomes.items()
    ]
    about = (
        "Each has its own best plan, in the same weather. Net gain also counts the electricity that a scenario gives "
        "up with clean mirrors, at one price for day and night."
    )
    return Table("Scenarios side by side", columns, rows, currency, about, 0)


def models(result: Calibration, fits: dict[Choice, Fit], chosen: Choice) -> Table:
    rows = []
    for name, fit in fits.items():
        fitted, interval, score = f"mean of {len(fit.model.terms)} models", "", result.unseen.get(name)
        if name != "auto":
            fitted = wording.term(name, fit.model.terms[name], fit.model.dust_kind)
            interval = " to ".join(map(wording.significant, fit.intervals[PARAMETER_OF[name]]))
        unseen = (score.rmse_pp, 100 * score.coverage_95, score.band_width_pp) if score else (None,) * 3
        rows.append((name.capitalize(), fitted, interval, fit.rmse_pp, *unseen))
    columns = (
        *map(Column, ("Model", "Fitted", "95 % interval")),
        Column("Error", "fixed", "pp", 2),
        Column("Unseen", "fixed", "pp", 2),
        whole("In the band", "%"),
        Column("Band", "fixed", "pp", 1),
    )
    about = (
        "Semi-physical follows each size of dust in the wind, wind-driven √dust × wind, constant-mean the dust alone, "
        "and constant-rate nothing. Auto is the mean of those that follow the dust."
    ) + " Unseen: each campaign in turn is predicted from the others." * bool(result.unseen)
    return Table("The models side by side", columns, rows, about=about, marked=list(fits).index(chosen))


def daily_loss(result: Assessment) -> Table:
    titles = ("Mean", "Median", "1 day in 4 is under", "1 day in 4 is over", "1 day in 40 is over")
    rows = [
        (name, own.mean, own.median, own.p25, own.p75, own.p97_5)
        for name, months in {"Whole year": None, **SEASONS}.items()
        if (own := result.daily_loss_pp(0, months))
    ]
    columns = (Column("Season"), *(Column(title, "number", "pp", 2) for title in titles))
    return Table("Daily loss of a flat mirror", columns, rows, marked=0)
