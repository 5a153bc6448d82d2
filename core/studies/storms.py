"""Is a spare truck worth it? The breakeven storm frequency, the verdict, and a storm replayed through the plant."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from dustplan.core.cache import Cache
from dustplan.core.checks import Check, Checked, in_order
from dustplan.core.printable import Printable
from dustplan.core.simulation.pricing import PlanResult, price_plans
from dustplan.core.simulation.run import Simulation, simulate, with_frost
from dustplan.core.simulation.setup import set_up
from dustplan.core.site.complete import PlanSite
from dustplan.core.site.fingerprint import PLAN_KEYS
from dustplan.core.site.model import Site
from dustplan.core.site.needs import PLAN_NEEDS
from dustplan.core.storms.checks import (
    STORM_KEYS,
    checks_of_assumed,
    checks_of_record,
    checks_of_replay,
    checks_of_spares,
    checks_of_water,
    no_crew_check,
    ordinary_days_check,
    spares_in_words,
)
from dustplan.core.storms.formula import StormCase, UsableSun
from dustplan.core.storms.grid import fleets_around, reflectances_around
from dustplan.core.storms.rain import Rain, rain_after_storms
from dustplan.core.storms.recorded import DustDays, PastStorms, dust_days
from dustplan.core.storms.replay import StormPlant, sector_reflectance, share_lost
from dustplan.core.storms.site_case import at_recorded_frequency, recorded_case, site_case
from dustplan.core.study import Study
from dustplan.core.types import FloatArray, Progress, part_of, silent
from dustplan.core.year import HOURS, MONTH_OF_HOUR

_START_HOURS = np.arange(0, HOURS, 173)  # a week and five hours apart, so every time of day has its turn
_SECTORS_IN_A_CURVE = 200  # enough for the curve of a field's recovery to show no steps
_PASSES_IN_A_CURVE = 3  # storm passes: a usual pass can take all year, and would hide the recovery
_TRUCKS_TO_A_REPLAYED_SPARE = 4  # what a single spare saves a large fleet is lost in the replay's rounding

_SEVERITY = "reflectance lost in a storm"
# The other inputs that are varied, each with the attributes of a StormCase that it scales.
_VARIED_INPUTS = {
    "storms a year": ("storms_per_year",),
    "washing speed": ("area_per_hour_m2",),
    "field size and output": ("area_m2", "annual_revenue"),
    "electricity price": ("annual_revenue",),
    "truck price": ("truck_cost",),
    "truck life": ("truck_life_years",),
    "upkeep of a spare": ("upkeep_per_year",),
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
    rain : Rain
        What the site's rain does to a storm's dust.
    plant : StormPlant
        The plant that a storm is replayed through.
    record : DustDays or None
        The site's measured dust, if it has any.
    """

    simulation: Simulation
    sun: dict[str, UsableSun]
    rain: Rain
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
        The field's mean in each hour after the storm, until it has long recovered [0 to 1].
    revenue_lost : float
        The revenue that the storm costs, as the mean of storms all through the season [currency].
    formula_revenue_lost : float
        The same by the formula, by calendar hours [currency].
    """

    reflectance: FloatArray
    revenue_lost: float
    formula_revenue_lost: float


def _scaled(case: StormCase, attributes: Sequence[str], factor: float) -> StormCase:
    changes: dict[str, Any] = {name: factor * getattr(case, name) for name in attributes}
    return replace(case, **changes)


def _with_severity(case: StormCase, factor: float) -> StormCase:
    """Scale what the storm takes off the reflectance. Scaling what it leaves could give more than a clean mirror."""
    drop = case.usual_reflectance - case.reflectance_after
    return replace(case, reflectance_after=max(case.usual_reflectance - factor * drop, 0))


@dataclass(frozen=True)
class _Replayed:
    case: StormCase
    spares: int
    replay: Replay


@dataclass(frozen=True, repr=False)
class StormResult(Checked, Printable):
    """What a spare truck is worth against dust storms. Money is in the site's currency.

    Attributes
    ----------
    site : PlanSite
        The site, whose prices and `[storms]` these are.
    runs : StormRuns
        The site's plans, sun, rain and dust record.
    plans : PlanResult
        The priced plans, which give the fleet.
    case : StormCase
        The fleet with the storms that `[storms]` assumes. It gives `npv()`, `breakeven_per_year` and
        `spares_worth_buying`.
    recorded : StormCase or None
        The same fleet with the storms of the site's dust record.
    breakeven : tuple of Breakeven
        The storms a year at which a spare pays, for each fleet and each reflectance after a storm.
    past : PastStorms or None
        The storms in the site's dust record, if it has one.
    checks : tuple of Check
        What to know before relying on the verdict. `warnings` has their messages.
    """

    site: PlanSite
    runs: StormRuns
    plans: PlanResult
    case: StormCase

    @cached_property
    def breakeven(self) -> tuple[Breakeven, ...]:
        """The breakeven for each fleet and each reflectance in the ranges of `[storms]`, in order of fleet."""
        return self.breakeven_over(self.site.storms.fleets, self.site.storms.reflectances)

    def breakeven_over(self, fleets: Sequence[int], reflectances: Sequence[float]) -> tuple[Breakeven, ...]:
        """The breakeven for each of these fleets and each of these reflectances after a storm, in order of fleet."""
        cells = []
        for vehicles in fleets:
            for reflectance in reflectances:
                case = replace(self.case, vehicles=vehicles, reflectance_after=reflectance)
                cells.append(Breakeven(vehicles, reflectance, case.breakeven_per_year))
        return tuple(cells)

    @property
    def shown_fleets(self) -> list[int]:
        """The fleets to show the breakeven for. They take in the site's own, unless `[storms]` sets the range."""
        return fleets_around(self.site.storms, self.case.vehicles)

    @property
    def shown_reflectances(self) -> list[float]:
        """The reflectances to show it for. They take in the site's storms, unless `[storms]` sets the range."""
        return reflectances_around(self.site.storms, [case.reflectance_after for case in self.answered])

    @cached_property
    def past(self) -> PastStorms | None:
        """The storms in the site's dust record, or None if it has no record."""
        if self.runs.record is None:
            return None
        return self.runs.record.storms(self.site.storms.dust_threshold_ug_m3)

    @cached_property
    def recorded(self) -> StormCase | None:
        """The case of the record's storms. It is None if there is no record, or if their severity is not known."""
        return None if self.past is None else recorded_case(self.case, self.past)

    @property
    def leading(self) -> StormCase | None:
        """The case of the record's storms if it has any of known severity, as their verdict then comes first."""
        return self.recorded if self.has_recorded_storms else None

    @property
    def has_recorded_storms(self) -> bool:
        """Whether the site's record has storms that stand out from its ordinary days."""
        return self.past is not None and self.past.count > 0 and not self.past.are_ordinary_days

    @property
    def answered(self) -> list[StormCase]:
        """The cases that the answer speaks of: the record's storms if they lead, and those of `[storms]`."""
        return [self.case] if self.leading is None else [self.leading, self.case]

    @property
    def past_breakeven_reflectance(self) -> float | None:
        """The reflectance below which the record's storms must leave the field for a spare to pay, if there is one."""
        if self.past is None or not self.past.count:
            return None
        return at_recorded_frequency(self.case, self.past).breakeven_reflectance

    @property
    def has_users_storms(self) -> bool:
        """Whether the site says how often or how hard storms come, in place of the paper's baseline."""
        return not self.site.storms.model_fields_set.isdisjoint(STORM_KEYS)

    @property
    def detailed(self) -> StormCase:
        """The case to show in detail: the user's storms, or else the record's, or else the paper's baseline."""
        if self.leading is None or self.has_users_storms:
            return self.case
        return self.leading

    @property
    def lacks_a_fleet(self) -> bool:
        """Whether the best plan has no crew and `[storms]` names no trucks, so that the fleet is only supposed."""
        return self.plans.best.crews == 0 and self.site.storms.vehicles is None

    @property
    def swings(self) -> dict[str, tuple[float, float]]:
        """The `detailed` case's NPV with each input half as large and half as large again, the widest swing first."""
        case = self.detailed
        npvs = {_SEVERITY: (_with_severity(case, 0.5).npv(), _with_severity(case, 1.5).npv())}
        for title, attributes in _VARIED_INPUTS.items():
            npvs[title] = (_scaled(case, attributes, 0.5).npv(), _scaled(case, attributes, 1.5).npv())
        widths = {title: abs(when_larger - when_smaller) for title, (when_smaller, when_larger) in npvs.items()}
        return {title: npvs[title] for title in sorted(npvs, key=lambda title: -widths[title])}

    @cached_property
    def checks(self) -> tuple[Check, ...]:
        """The checks on the storms, on the plan that gives the fleet, and on the weather. Decisions come first."""
        checks = []
        if self.lacks_a_fleet:
            checks.append(no_crew_check(self.detailed, self.site.currency))
        checks += self._checks_of_record()
        checks += checks_of_assumed(self.case)
        for case in self.answered:
            checks += checks_of_water(case, self.plans)
            if case is self.leading or case is self.detailed:
                checks += checks_of_spares(case)
            checks += checks_of_replay(case, self._replayed_share(case))
        checks += [check for check in self.plans.checks if check.level == "decision"]
        return in_order([*checks, *self.runs.simulation.checks])

    def _checks_of_record(self) -> list[Check]:
        storms = self.site.storms
        if self.past is None or self.runs.record is None:
            return []
        if self.past.are_ordinary_days:
            return [ordinary_days_check(self.runs.record, self.past, storms.dust_threshold_ug_m3)]
        return checks_of_record(self.past, self.recorded, self.case, storms.model_fields_set)

    def _replayed_share(self, case: StormCase) -> float:
        """What spares save in the replay, as a share of what they save by the formula."""
        spares = max(case.vehicles // _TRUCKS_TO_A_REPLAYED_SPARE, 1)
        by_formula = case.revenue_lost(0) - case.revenue_lost(spares)
        if by_formula <= 0:
            return 1.0
        return (self.replay(0, case).revenue_lost - self.replay(spares, case).revenue_lost) / by_formula

    def as_published(self) -> "StormResult":
        """The same study as the paper counts it: a storm's nights as lost, its own annuity, no upkeep and no rain."""
        return replace(self, case=replace(self.case, as_published=True))

    def replay(self, spares: int, case: StormCase | None = None) -> Replay:
        """Run a storm hour by hour through the plant, with so many spare trucks, as a check on the formula.

        It is the storm of `[storms]`, unless another `case` is given.
        """
        case = case or self.case
        for earlier in self._replays:
            if earlier.case is case and earlier.spares == spares:
                return earlier.replay
        replay = self._run_replay(spares, replace(case, as_published=False))
        self._replays.append(_Replayed(case, spares, replay))
        return replay

    @cached_property
    def _replays(self) -> list[_Replayed]:
        """Those that have been run, as the checks and the page ask for the same ones."""
        return []

    def _run_replay(self, spares: int, case: StormCase) -> Replay:
        plant = self.runs.plant
        share_of_year = 0.0
        if case.is_a_storm:
            # A month's share of the storms is split among the start hours that fall in it.
            months = MONTH_OF_HOUR[_START_HOURS]
            weights = case.season[months] / np.bincount(months)[months]
            in_season = weights > 0
            shares = share_lost(plant, self.plans.priced.margins, case, spares, _START_HOURS[in_season])
            share_of_year = float(weights[in_season] @ shares)
        curve_h = int(np.ceil(_PASSES_IN_A_CURVE * case.storm_pass_h(0)))
        return Replay(
            reflectance=sector_reflectance(case, spares, _SECTORS_IN_A_CURVE)[:curve_h].mean(axis=1),
            revenue_lost=share_of_year * case.annual_revenue,
            formula_revenue_lost=case.revenue_lost(spares),
        )

    def summary(self) -> str:
        """The verdict of the record's storms, or else the breakeven of the assumed storm, in one sentence."""
        if self.leading is not None:
            return f"The storms in the record of {self.site.name} call for {spares_in_words(self.leading)}."
        breakeven = self.case.breakeven_per_year
        if breakeven is None:
            return f"A spare truck never pays for itself at {self.site.name}."
        return (
            f"A spare truck pays for itself at {self.site.name} from {breakeven:.2f} storms a year, "
            f"against the {self.case.storms_per_year:g} assumed."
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
    simulation = with_frost(simulate(setup, progress=part_of(progress, 0.5, 0.9)), setup)
    progress(0.9, "Looking for storms")
    field = setup.field
    dni_w_m2 = setup.forcing.dni_w_m2

    wash_order = setup.collector.wash_order(setup.sectors)
    absorbing_m2 = np.zeros((HOURS, len(wash_order)))
    absorbing_m2[field.hours] = field.absorbed_m2[:, wash_order]
    sun = {
        "site": UsableSun(dni_w_m2, efficiency=absorbing_m2.sum(axis=1)),
        "constant": UsableSun(dni_w_m2, efficiency=np.ones(HOURS)),
    }
    plant = StormPlant(
        plant=setup.plant,
        tracking=field.tracking,
        dni_w_m2=dni_w_m2[0],
        air_temp_c=np.array(setup.forcing.air_temp_c[0]),
        absorbing_m2=absorbing_m2 / site.field.clean_reflectance,
    )
    rain = rain_after_storms(np.atleast_2d(field.left_by_rain_in(setup.forcing)))
    return StormRuns(simulation, sun, rain, plant, record=dust_days(site, setup.climate.model))


def price_storms(site: PlanSite, runs: StormRuns) -> StormResult:
    """Do the quick half: build the case that `[storms]` describes, filled in from the site's own best plan."""
    sun = runs.sun[site.storms.field_efficiency]
    plans = price_plans(site, runs.simulation)
    return StormResult(site, runs, plans, site_case(plans, sun, runs.rain))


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
        that leaves out comes from the site's best plan that washes.
    as_published : bool, default False
        Divide a disruption by the month's operating hours, as the paper's eq 5 does, and not by its calendar hours.
        That counts a storm's nights as lost production, and so makes the loss larger. It also takes the paper's
        annuity, and leaves out a spare's upkeep and the rain.
    progress : callable, optional
        Called with the share of the work that is done, 0 to 1, and a few words on the current step.

    Returns
    -------
    StormResult
        The spare's net present value [currency] and its breakeven [storms a year], at the site's own inputs and over
        a range of fleets and storms. `recorded` has the same for the storms in the site's dust record.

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
