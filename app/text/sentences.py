"""Each study's answer in a sentence, the same on its page and in the report."""

from typing import TypeAlias

from dustplan.app.text import wording
from dustplan.core.calibration.fit import Fit
from dustplan.core.calibration.fitter import Choice
from dustplan.core.simulation.pricing import PlanResult
from dustplan.core.site.model import Site
from dustplan.core.site.scenarios import BASE
from dustplan.core.studies.assessment import Assessment
from dustplan.core.studies.calibration import Calibration
from dustplan.core.studies.field import FieldResult
from dustplan.core.studies.scenarios import Outcome, ScenarioResult
from dustplan.core.studies.storms import StormResult

Sentence: TypeAlias = list[str]


class Strong(str):
    """The part of a sentence that stands out."""


def calibration(fit: Fit, name: Choice, source: str) -> Sentence:
    flattest = fit.by_tilt[0]
    return [
        f"The {name} model follows the {fit.readings:,} readings of {source} within ",
        Strong(f"{fit.rmse_pp:.2f} points of cleanliness"),
        f". Mirrors at {flattest.tilt_deg:g}° lost ",
        Strong(f"{flattest.measured_pp_per_day:.2f} points a day"),
        f"; the model says {flattest.predicted_pp_per_day:.2f}.",
    ]


def unseen(result: Calibration, name: Choice) -> str:
    if score := result.unseen.get(name):
        return f"On a campaign that it has not seen, it is off by {score.rmse_pp:.2f} points."
    return "Another week will fit less well, and a second campaign would show by how much."


def field(site: Site, result: FieldResult) -> Sentence:
    near, far = (wording.significant(loss, 2) for loss in result.near_and_far_pp_per_day)
    return [
        f"The mirrors at {site.name} lose ",
        Strong(f"{wording.significant(result.mean_loss_pp_per_day, 2)} points of cleanliness a day"),
        f": {near} in the tenth of the field nearest the tower, and {far} in the farthest.",
    ]


def place(site: Site) -> str:
    north, east = site.location.latitude, site.location.longitude
    size = f" · {site.plant.rated_power_mw:g} MW" if site.plant.rated_power_mw else ""
    return f"{abs(north):.1f}° {'NS'[north < 0]}, {abs(east):.1f}° {'EW'[east < 0]}{size}"


def plan(result: PlanResult, scenario: str = BASE) -> Sentence:
    best, site = result.best, result.site
    times = "once" if best.washes_per_year == 1 else f"{best.washes_per_year} times"
    return [
        ("" if scenario == BASE else f"Under “{wording.scenario_name(scenario)}”, ") + f"{site.name} is cheapest with ",
        Strong(wording.count(best.crews, "crew")),
        " washing the field ",
        Strong(f"{times} a year"),
        ". Dust then costs ",
        Strong(f"{wording.money(best.total_cost, site.currency)} a year"),
        " in washing and lost energy.",
    ]


def assessment(name: str, result: Assessment) -> Sentence:
    flat = result.flat
    return [
        f"A flat mirror at {name} loses ",
        Strong(f"{wording.significant(flat.mean, 2)} points of cleanliness a day"),
        f" on average. Half of all days cost under {wording.significant(flat.median, 2)}, and one in 40 costs over ",
        f"{wording.significant(flat.p97_5, 2)}.",
    ]


def scenarios(result: ScenarioResult[Outcome], currency: str) -> Sentence:
    base = result.outcomes[BASE]
    gains = {name: own.net_value - base.net_value for name, own in result.outcomes.items() if name != BASE}
    said: Sentence = [
        "As the plant is run now, dust costs ",
        Strong(f"{wording.money(base.best.total_cost, currency)} a year"),
        ". ",
    ]
    best, worst = max(gains, key=gains.__getitem__), min(gains, key=gains.__getitem__)
    if gains[best] >= 1:
        said += [
            f"{wording.scenario_name(best)} would ",
            Strong(f"gain {wording.money(gains[best], currency)}"),
            ". ",
        ]
    else:
        said.append("No other way does better. ")
    if gains[worst] <= -1:
        said += [
            f"{wording.scenario_name(worst)} would ",
            Strong(f"lose {wording.money(-gains[worst], currency)}"),
            ".",
        ]
    return said


def storms(result: StormResult) -> Sentence:
    case, currency = result.case, result.site.currency
    spares, breakeven = case.spares_worth_buying, case.breakeven_per_year
    storms = f"{case.storms_per_year:.3g} storm{'s' * (case.storms_per_year != 1)} a year"
    pays = (
        "It never pays." if breakeven is None else f"It pays above {wording.significant(breakeven, 2)} storms a year."
    )
    return [
        f"With {storms} that leave{'s' * (case.storms_per_year == 1)} a reflectance of {case.reflectance_after:.2f}, ",
        Strong(f"buy {wording.count(spares, 'spare truck')}" if spares else "buy no spare truck"),
        f". {'The first' if spares > 1 else 'One'} has a net present value of ",
        Strong(wording.money(case.npv(), currency)),
        f". {pays}",
    ]
