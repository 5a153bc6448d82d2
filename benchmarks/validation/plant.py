"""The plant and its costs, against Anderson et al. 2023, Wette et al. 2025, SolarPILOT and SAM."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from benchmarks.measure import SHARED, mount_isa
from benchmarks.sam import PLACES, PLANTS, compare
from benchmarks.validation.rows import Row, bounded, near, same
from dustplan.core import fit_campaigns, load_site, plan_study, scenario_study
from dustplan.core.simulation.collector import efficiency_at
from dustplan.core.studies.stow import STOW, WETTE_RATIOS


@dataclass(frozen=True)
class _PublishedPlan:
    """A scenario's best plan in Anderson et al., with the share by which our total may differ."""

    crews: int
    washes: int
    total_k_aud: float
    tolerance: float


_TABLE_1_HRZ0_BY_TILT = {5: 6.6, 30: 5.9, 60: 5.7, 85: 5.0}
_INFERRED_DUST_FACTOR = 3.946
_SAM_TOWER_GWH = {0.95: 661.0, 0.9025: 633.0, 0.855: 598.5}  # by cleanliness
_AIM_OF_LOSS = {"tower": 0.03, "trough": 0.06}
_FITTED_TROUGH = "**Tuned:** the site's heat loss, flow limit, warm-up and gain in cool air were fitted to SAM."
_TABLE_4 = {
    "base": _PublishedPlan(crews=2, washes=24, total_k_aud=856, tolerance=0.08),
    "horizontal-stow": _PublishedPlan(crews=3, washes=36, total_k_aud=1252, tolerance=0.08),
    "night-dispatch": _PublishedPlan(crews=2, washes=24, total_k_aud=727, tolerance=0.12),
    "day-cleaning": _PublishedPlan(crews=2, washes=24, total_k_aud=919, tolerance=0.08),
}


def anderson() -> Iterator[Row]:
    """Compare Mount Isa's fits, best plans and costs with the paper's."""
    site = mount_isa()
    for tilt, hrz0 in _TABLE_1_HRZ0_BY_TILT.items():
        path = site.soiling.campaigns[0].path
        fit = partial(fit_campaigns, [path], model="semi-physical", method="least-squares", tilts_deg=[tilt])
        why = (
            f"**Tuned:** the dust factor of {_INFERRED_DUST_FACTOR} is inferred from this match. With the workbook's "
            f"own it is {fit().model.parameters['hrz0']:.1f}."
        )
        ours = fit(dust_factor=_INFERRED_DUST_FACTOR).model.parameters["hrz0"]
        yield near(f"Table 1: hr/z0 at {tilt}°, by least squares", hrz0, ours, share=0.05, why=why)
    outcomes = scenario_study(site).outcomes
    for name, theirs in _TABLE_4.items():
        best = outcomes[name].best
        what = f"Table 4, {name}"
        yield same(f"{what}: crews and washes", (theirs.crews, theirs.washes), (best.crews, best.washes_per_year))
        why = "It rests on the tuned prices and output below."
        yield near(f"{what}: total, kA$", theirs.total_k_aud, best.total_cost / 1000, share=theirs.tolerance, why=why)

    base = outcomes["base"].best
    night = outcomes["night-dispatch"]
    from_the_bills = "**Tuned:** the prices of fuel and water are derived from the paper's bills."
    yield near("Cleaning cost, kA$", 452, base.cleaning_cost / 1000, share=0.005, why=from_the_bills)
    yield near("Parking cost by day, kA$", 68, outcomes["day-cleaning"].best.parking_cost / 1000)
    why = "**Tuned:** the assumed tower, layout and sky were chosen for this."
    yield near("Clean output, GWh", 202.9, base.energy_clean_mwh / 1000, share=0.02, why=why)
    lower_percent = 100 * (1 - night.best.energy_clean_mwh / base.energy_clean_mwh)
    yield near("… lower under night dispatch, %", 2.4, lower_percent, why=why)
    free_percent = 100 * night.flows.free_cleanliness
    yield near("Eq 37: cleanliness that is free, %", 97.6, free_percent, why="Follows from the row above.")
    for item, percent in {"fuel": 42, "wages": 35, "water": 3}.items():
        ours = 100 * base.cleaning.shares[item]
        yield near(f"Share of {item} in the cleaning cost, %", percent, ours, off_by=0.5, why=from_the_bills)


def stow() -> Iterator[Row]:
    """Compare what the stow position does to soiling and to cost."""
    result = STOW.result_for(mount_isa())
    vertical_share = 0  # a vertical mirror gathers no dust
    covered_by_tilt = result.runs.covered_pp_per_day[vertical_share]
    for tilt, theirs in {85: 0.07, 0: 0.15}.items():
        yield near(f"Covered area, stowed at {tilt}°, pp a day", theirs, covered_by_tilt[tilt], share=0.15)

    worth = result.worth(vertical_share, worse_deg=0, better_deg=85)
    why = "Not reproduced: it is the gap between two totals, of which ours are one high and one low."
    yield near("Worth of not stowing flat, A$ a heliostat", 166, worth.per_mirror, why=why)
    yield near("… A$ a m²", 25.9, worth.per_m2, why="The same.")

    for tracking_share, theirs in WETTE_RATIOS:
        ours = float(result.runs.up_to_down_ratio(vertical_share, np.array(tracking_share)))
        why = "Not reproduced."
        if theirs > 2:
            why = "Theirs is measured in Spain; ours is Mount Isa's field in steady dust."
        yield near(f"Wette: face up ÷ face down, tracking {tracking_share:.1%}", theirs, ours, why=why)


def _optics_against_solarpilot(site_name: str) -> Iterator[Row]:
    file = SHARED / "sites" / site_name / "solarpilot.csv"
    theirs = pd.read_csv(file)
    ours = efficiency_at(load_site(file.parent), file).efficiency
    sun_is_high = theirs["zenith_deg"] < 70
    errors_pp = 100 * (ours - theirs["efficiency"])[sun_is_high]
    rms_pp = float(np.sqrt(np.mean(errors_pp**2)))
    yield bounded(f"Optics, {site_name}: RMS from SolarPILOT, points", "", rms_pp, high=1)
    yield bounded("… at worst", "", errors_pp.abs().max(), high=2, why="For zenith angles under 70°.")


def _clean_gwh(collector: str, cleanliness: float, with_its_changes: bool = True) -> float:
    plant = PLANTS[collector]
    site = load_site(SHARED / plant.folder, plant.changes if with_its_changes else {})
    dimmed = site.varied({"field.clean_reflectance": cleanliness * site.value("field.clean_reflectance")})
    return plan_study(dimmed).best.energy_clean_mwh / 1000


def sam() -> Iterator[Row]:
    """Compare the optics with SolarPILOT's, and the output and its losses with SAM's."""
    yield from _optics_against_solarpilot("daggett-sam")
    yield from _optics_against_solarpilot("polar")

    clean_gwh = _clean_gwh("tower", 1, with_its_changes=False)
    dimmed_gwh = _clean_gwh("tower", 0.855, with_its_changes=False)
    yield near("Daggett: clean output, GWh", 685.9, clean_gwh, share=0.1, why="SAM also spends heat on start-up.")
    yield near("… lost to a 14.5 % optical loss, %", 12.74, 100 * (1 - dimmed_gwh / clean_gwh), off_by=2)

    clean_gwh = _clean_gwh("tower", 1)
    for cleanliness, sam_gwh in _SAM_TOWER_GWH.items():
        what = f"… with its turn-down, lost to a {100 * (1 - cleanliness):.4g} % optical loss, GWh"
        yield near(what, round(685.9 - sam_gwh, 1), clean_gwh - _clean_gwh("tower", cleanliness), share=0.03)

    clean_gwh = _clean_gwh("trough", 1)
    yield near("The trough at Daggett: clean output, GWh", 463.5, clean_gwh, share=0.03, why=_FITTED_TROUGH)
    yield near("… lost to 10 points, GWh", 36.3, clean_gwh - _clean_gwh("trough", 0.9), share=0.06, why=_FITTED_TROUGH)
    yield near("… lost to 3 points, GWh", 9.5, clean_gwh - _clean_gwh("trough", 0.97))


def pysam() -> Iterator[Row]:
    """Run both plants in SAM at both places: clean, 10 points dirtier, and with the best plan's hourly loss."""
    for name, plant in PLANTS.items():
        for place, changes in PLACES.items():
            clean, ten_points, planned = compare(plant, changes)
            why = _FITTED_TROUGH if name == "trough" else ""
            yield near(f"The {name} at {place}: {clean.what}", round(clean.sam, 1), clean.ours, share=0.03, why=why)
            yield near(f"… {ten_points.what}", round(ten_points.sam, 1), ten_points.ours, share=_AIM_OF_LOSS[name])
            why = "This is a small difference of two runs of SAM."
            yield near(f"… {planned.what}, by our hourly series", round(planned.sam, 2), planned.ours, 0.25, why)
