"""Against Anderson et al. 2023, Wette et al. 2025, SolarPILOT and SAM."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.measure import SHARED, mount_isa
from benchmarks.sam import shares_lost
from benchmarks.validation.rows import Row, bounded, near, same
from dustplan.core import fit_campaigns, load_site, plan_study, scenario_study
from dustplan.core.simulation.optics import efficiency_at
from dustplan.core.studies.stow import STOW, WETTE_RATIOS

_TABLE_4 = {
    "base": ((2, 24), 856, 0.08),
    "horizontal-stow": ((3, 36), 1252, 0.08),
    "night-dispatch": ((2, 24), 727, 0.12),
    "day-cleaning": ((2, 24), 919, 0.08),
}


def anderson() -> Iterator[Row]:
    site = mount_isa()
    for tilt, hrz0 in {5: 6.6, 30: 5.9, 60: 5.7, 85: 5.0}.items():
        path = site.soiling.campaigns[0].path
        fit = fit_campaigns([path], model="semi-physical", method="least-squares", tilts_deg=[tilt], dust_factor=3.946)
        yield near(f"Table 1: hr/z0 at {tilt}°, by least squares", hrz0, fit.model.parameters["hrz0"], 0.05)
    outcomes = scenario_study(site).outcomes
    for name, (plan, total, share) in _TABLE_4.items():
        best = outcomes[name].best
        yield same(f"Table 4, {name}: crews and washes", plan, (best.crews, best.washes_per_year))
        yield near(f"Table 4, {name}: total, kA$", total, best.total_cost / 1000, share)
    base, chosen = outcomes["base"].best, "The assumed tower, layout and sky were chosen for this."
    yield near("Cleaning cost, kA$", 452, base.cleaning_cost / 1000, 0.005)
    yield near("Parking cost by day, kA$", 68, outcomes["day-cleaning"].best.parking_cost / 1000)
    yield near("Clean output, GWh", 202.9, base.energy_clean_mwh / 1000, 0.02, chosen)
    night = outcomes["night-dispatch"]
    yield near(
        "… lower under night dispatch, %",
        2.4,
        100 * (1 - night.best.energy_clean_mwh / base.energy_clean_mwh),
        why=chosen,
    )
    yield near(
        "Eq 37: cleanliness that is free, %",
        97.6,
        100 * night.flows.free_cleanliness,
        why="Follows from the row above.",
    )
    for item, share in {"fuel": 42, "wages": 35, "water": 3}.items():
        yield near(f"Share of {item} in the cleaning cost, %", share, 100 * base.cleaning.shares[item], off_by=0.5)


def stow() -> Iterator[Row]:
    site = mount_isa()
    result = STOW.result_for(site)
    for tilt, covered in {85: 0.07, 0: 0.15}.items():
        yield near(f"Covered area, stowed at {tilt}°, pp a day", covered, result.runs.covered_pp_per_day[0][tilt], 0.15)
    why = "Not reproduced: it is the gap between two totals, of which ours are one high and one low."
    yield near("Worth of not stowing flat, A$ a heliostat", 166, result.worth(0, 0, 85).per_heliostat, why=why)
    yield near("… A$ a m²", 25.9, result.worth(0, 0, 85).per_m2, why="The same.")
    for tracking, ratio in WETTE_RATIOS:
        ours = float(result.runs.up_to_down_ratio(0, np.array(tracking)))
        why = (
            "Theirs is measured in Spain; ours is Mount Isa's field in steady dust." if ratio > 2 else "Not reproduced."
        )
        yield near(f"Wette: face up ÷ face down, tracking {tracking:.1%}", ratio, ours, why=why)


def sam() -> Iterator[Row]:
    for name in ("daggett-sam", "polar"):
        file = SHARED / "sites" / name / "solarpilot.csv"
        theirs = pd.read_csv(file)
        ours = efficiency_at(load_site(file.parent), file).efficiency
        points = 100 * (ours - theirs["efficiency"])[theirs["zenith_deg"] < 70]
        yield bounded(f"Optics, {name}: RMS from SolarPILOT, points", "", float(np.sqrt(np.mean(points**2))), high=1)
        yield bounded("… at worst", "", points.abs().max(), high=2, why="For zenith angles under 70°.")
    sites = [load_site(SHARED / "sites/daggett-sam", {"field.clean_reflectance": 0.9 * kept}) for kept in (1, 0.855)]
    clean, dimmed = (plan_study(site).best.energy_clean_mwh / 1000 for site in sites)
    yield near("Daggett: clean output, GWh", 685.9, clean, 0.1, "SAM also spends heat on start-up.")
    yield near("… lost to a 14.5 % optical loss, %", 12.74, 100 * (1 - dimmed / clean), off_by=2)
    in_sam, in_ours = (100 * share for share in shares_lost())
    within = "within" if abs(in_sam / in_ours - 1) <= 0.25 else "**misses**"
    verdict = f"SAM's is {in_sam / in_ours:.2f} of ours, {within} a quarter. Run in PySAM by `benchmarks/sam.py`."
    yield Row("… lost to dust, with our hourly series in SAM, %", f"{in_sam:.2f}", f"{in_ours:.2f}", verdict)
