"""Is a spare truck worth it? The breakeven storm frequency, the verdict, and a storm replayed through the plant."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from dustplan.core.cache import Cache
from dustplan.core.printable import Printable
from dustplan.core.simulation.run import Simulation, simulate
from dustplan.core.simulation.setup import set_up
from dustplan.core.site.complete import PlanSite
from dustplan.core.site.fingerprint import PLAN_KEYS
from dustplan.core.site.model import Site
from dustplan.core.site.needs import PLAN_NEEDS
from dustplan.core.storms.formula import StormCase, UsableSun
from dustplan.core.storms.recorded import DustDays, PastStorms, dust_days
from dustplan.core.storms.replay import StormPlant, share_lost, zone_reflectance
from dustplan.core.storms.site_case import site_case
from dustplan.core.study import Study
from dustplan.core.types import FloatArray, Progress, part_of, silent
from dustplan.core.year import HOURS, MONTH_OF_HOUR

_START_HOURS = np.arange(0, HOURS, 173)  # a week and five hours apart, so every time of day has its turn

# The inputs that are varied, each with the attributes of a StormCase that it scales.
_VARIED_INPUTS = {
    "storms a year": ("storms_per_year",),
    "washing speed": ("area_per_hour_m2",),
    "field size and output": ("area_m2", "annual_revenue"),
    "electricity price": ("annual_revenue",),
    "truck price": ("truck_cost",),
    "truck life": ("truck_life_years",),
    "reflectance after": ("reflectance_after",),
    "usual soiling": ("soiling_per_day",),
    "discount rate": ("discount_rate",),
    "DNI threshold": ("dni_threshold_w_m2",),
}


@dataclass(frozen=True)
class StormRuns:
    """The slow half of the study, which takes neither prices nor `[storms]`.

    Attributes
    ----------
    simulation : Simulation
        The energy of every plan.
    sun : dict of str to UsableSun
        The weighted DNI, for each choice of `storms.field_efficiency`.
    plant : StormPlant
        The plant that a storm is replayed through.
    record : DustDays or None
        The site's measured dust, if it has any.
    """

    simulation: Simulation
    sun: dict[str, UsableSun]
    plant: StormPlant
    record: DustDays | None


@dataclass(frozen=True)
class Breakeven:
    """How often storms must come for a spare truck to pay.

    Attributes
    ----------
    vehicles : int
        The trucks that the plant has, without the spare.
    reflectance : float
        The field's reflectance just after a storm [0 to 1].
    storms_per_year : float or None
        The frequency at which the spare just pays, or None if it never does.
    """

    vehicles: int
    reflectance: float
    storms_per_year: float | None


@dataclass(frozen=True)
class Replay:
    """One storm with so many spares, hour by hour through the plant.

    Attributes
    ----------
    reflectance : numpy.ndarray
        The field's mean in each hour after the storm [0 to 1].
    revenue_lost : float
        What the storm costs, as the mean of storms all through the season [currency].
    formula_revenue_lost : float
        What it costs by the formula, by calendar hours [currency].
    """

    reflectance: FloatArray
    revenue_lost: float
    formula_revenue_lost: float


def _scaled(case: StormCase, attributes: Sequence[str], factor: float) -> StormCase:
    changes: dict[str, Any] = {name: factor * getattr(case, name) for name in attributes}
    return replace(case, **changes)


@dataclass(frozen=True, repr=False)
class StormResult(Printable):
    """What a spare truck is worth against dust storms. Money is in the site's currency.

    Attributes
    ----------
    site : PlanSite
        The site, whose prices and `[storms]` these are.
    runs : StormRuns
        The site's plans, sun and dust record.
    case : StormCase
        The site's own fleet and storms. It gives `npv()`, `breakeven_per_year` and `spares_worth_buying`.
    breakeven : tuple of Breakeven
        The storms a year at which a spare pays, for each fleet and each reflectance after a storm.
    past : PastStorms or None
        The storms in the site's dust record, if it has one.
    warnings : tuple of str
        What to know before relying on the verdict.
    """

    site: PlanSite
    runs: StormRuns
    case: StormCase

    @cached_property
    def breakeven(self) -> tuple[Breakeven, ...]:
        """The breakeven for each fleet and each reflectance in the ranges of `[storms]`, in order of fleet."""
        cells = []
        for vehicles in self.site.storms.fleets:
            for reflectance in self.site.storms.reflectances:
                case = replace(self.case, vehicles=vehicles, reflectance_after=reflectance)
                cells.append(Breakeven(vehicles, reflectance, case.breakeven_per_year))
        return tuple(cells)

    @property
    def swings(self) -> dict[str, tuple[float, float]]:
        """The first spare's NPV with each input half as large and half as large again, the widest swing first."""
        npvs = {}
        widths = {}
        for title, attributes in _VARIED_INPUTS.items():
            when_smaller = _scaled(self.case, attributes, 0.5).npv()
            when_larger = _scaled(self.case, attributes, 1.5).npv()
            npvs[title] = (when_smaller, when_larger)
            widths[title] = abs(when_larger - when_smaller)
        return {title: npvs[title] for title in sorted(npvs, key=lambda title: -widths[title])}

    @property
    def past(self) -> PastStorms | None:
        """The storms in the site's dust record, or None if it has no record."""
        if self.runs.record is None:
            return None
        return self.runs.record.storms(self.site.storms.dust_threshold_ug_m3)

    @property
    def past_reflectance(self) -> float | None:
        """The reflectance that the recorded storms would have left a field stowed flat, by the site's soiling model."""
        past = self.past
        if past is None or past.mean_loss is None:
            return None
        return max(self.case.usual_reflectance * (1 - past.mean_loss), 0)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The simulation's warnings, and one if the storm is too mild to cost anything."""
        warnings = list(self.runs.simulation.warnings)
        if not self.case.is_a_storm:
            warnings.append(
                "With this fleet the field is usually dirtier than the storm leaves it, so the storm costs nothing."
            )
        return tuple(warnings)

    def as_published(self) -> "StormResult":
        """The same study as the paper counts it, with a storm's nights as lost production."""
        return replace(self, case=replace(self.case, as_published=True))

    def replay(self, spares: int) -> Replay:
        """Run the storm hour by hour through the plant, with so many spare trucks, as a check on the formula."""
        case = replace(self.case, as_published=False)
        share_of_year = 0.0
        if case.is_a_storm:
            # A month's share of the storms is split among the start hours that fall in it.
            months = MONTH_OF_HOUR[_START_HOURS]
            weights = case.season[months] / np.bincount(months)[months]
            share_of_year = float(weights @ share_lost(self.runs.plant, case, spares, _START_HOURS))
        return Replay(
            reflectance=zone_reflectance(case, spares, self.runs.simulation.rota.zones).mean(axis=1),
            revenue_lost=share_of_year * case.annual_revenue,
            formula_revenue_lost=case.revenue_lost(spares),
        )

    def summary(self) -> str:
        """The breakeven for the site's own fleet and storm, in one sentence."""
        breakeven = self.case.breakeven_per_year
        if breakeven is None:
            return f"A spare truck never pays for itself at {self.site.name}."
        return (
            f"A spare truck pays for itself at {self.site.name} from {breakeven:.2f} storms a year, "
            f"and the site expects {self.case.storms_per_year:g}."
        )

    def to_frame(self) -> pd.DataFrame:
        """The breakeven, indexed by the fleet and the reflectance after a storm. It is NaN where a spare never pays."""
        index = pd.MultiIndex.from_tuples(
            [(cell.vehicles, cell.reflectance) for cell in self.breakeven], names=["vehicles", "reflectance_after"]
        )
        storms_per_year = [cell.storms_per_year for cell in self.breakeven]
        return pd.DataFrame({"breakeven_storms_per_year": storms_per_year}, index=index, dtype=float)


def simulate_storms(site: PlanSite, progress: Progress, cache: Cache) -> StormRuns:
    """Do the slow half: simulate the site's plans, sort its sun, and read its dust record."""
    setup = set_up(site, part_of(progress, 0, 0.5), cache)
    simulation = simulate(setup, progress=part_of(progress, 0.5, 0.9)).without_days()
    progress(0.9, "Looking for storms")
    field = setup.field
    dni_w_m2 = setup.forcing.dni_w_m2

    # From tracking hours × sectors to all hours × zones.
    absorbing_m2 = np.zeros((HOURS, field.zones))
    absorbing_m2[field.hours] = field.absorbed_m2.reshape(len(field.hours), field.zones, -1).sum(axis=2)
    sun = {
        "site": UsableSun(dni_w_m2, efficiency=absorbing_m2.sum(axis=1)),
        "constant": UsableSun(dni_w_m2, efficiency=np.ones(HOURS)),
    }
    plant = StormPlant(
        plant=setup.plant,
        tracking=field.tracking,
        dni_w_m2=dni_w_m2[0],
        absorbing_m2=absorbing_m2 / site.field.clean_reflectance,
    )
    return StormRuns(simulation, sun, plant, record=dust_days(site, setup.climate.model))


def price_storms(site: PlanSite, runs: StormRuns) -> StormResult:
    """Do the quick half: build the case that `[storms]` describes, filled in from the site's own best plan."""
    sun = runs.sun[site.storms.field_efficiency]
    return StormResult(site, runs, site_case(site, runs.simulation, sun))


STORMS = Study(
    name="storms",
    title="Weighing a spare truck",
    needs=PLAN_NEEDS,
    depends_on=PLAN_KEYS,
    run=simulate_storms,
    price=price_storms,
)


def storm_study(site: Site, *, as_published: bool = False, progress: Progress = silent) -> StormResult:
    """Find whether a spare truck pays for itself by washing the field sooner after dust storms.

    Parameters
    ----------
    site : Site
        A site with all that `plan_study` needs. Its `[storms]` table says how bad and how frequent storms are. What
        that leaves out comes from the site's best plan.
    as_published : bool, default False
        Divide a disruption by the month's operating hours, as the paper's eq 5 does, and not by its calendar hours.
        That counts a storm's nights as lost production, and so makes the loss larger.
    progress : callable, optional
        Called with the share of the work that is done, 0 to 1, and a few words on the current step.

    Returns
    -------
    StormResult
        The spare's net present value [currency] and its breakeven [storms a year], at the site's own inputs and over
        a range of fleets and storms.

    Raises
    ------
    InputError
        If the site lacks a key, has a file that cannot be used, or allows no plan.

    Notes
    -----
    The model is that of Zolan and Mehos 2021, eq 1–9. A storm leaves the whole field at one reflectance, and every
    truck then washes round the clock until the field has been washed once. Revenue goes with reflectance, so the
    formula knows nothing of the receivers' limits or the store. `StormResult.replay` takes them into account.

    Examples
    --------
    >>> from dustplan.core import load_site, storm_study
    >>> result = storm_study(load_site("sample_sites/daggett", {"weather.years": 2}))
    >>> round(result.case.breakeven_per_year, 1)
    0.4
    >>> result.case.npv() > 0
    True
    """
    result = STORMS.result_for(site, progress)
    if as_published:
        return result.as_published()
    return result
