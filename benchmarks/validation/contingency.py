"""Against Zolan and Mehos 2021, and Eason 1979."""

from collections.abc import Iterator
from dataclasses import replace

from benchmarks.measure import SHARED
from benchmarks.validation.rows import Row, near
from dustplan.app.storage.workspace import SAMPLES
from dustplan.core import load_site, storm_study
from dustplan.core.storms.formula import StormCase
from dustplan.core.studies.quick import GLASS, PLASTIC

_FIGURES = ("breakeven at reflectance 0.75", "breakeven at 0.50", "NPV, k$")


def _figures(case: StormCase) -> tuple[float, ...]:
    return replace(case, reflectance_after=0.75).breakeven_per_year, case.breakeven_per_year, case.npv() / 1000


def storms() -> Iterator[Row]:
    weather = SHARED / "public_files/weather/daggett_ca_34.865371_-116.783023_psmv3_60_tmy.csv"
    real = {"weather.mode": "recorded", "weather.files": [str(weather)]}
    real |= {"soiling.model": "constant-rate", "soiling.loss_pp_per_day": 0.7}
    cases = {
        name: storm_study(load_site(SAMPLES / "daggett", own)).case
        for name, own in (("Sample", {}), ("Real weather", real))
    }
    for name, case in cases.items():
        for hours, theirs in {"calendar hours": (0.81, 0.39, 313), "as published": (0.35, 0.17, 992)}.items():
            ours = _figures(replace(case, as_published=hours == "as published"))
            for what, a, b in zip(_FIGURES, theirs, ours, strict=True):
                yield near(f"{name}, {hours}: {what}", a, b, 0.15, "Theirs is an independent reading of the equations.")
    printed = replace(cases["Real weather"], as_published=True)
    why = ("", *["Not reproduced: the paper's figures cannot all come from one reading."] * 2)
    for what, theirs, ours, reason in zip(_FIGURES, (0.33, 0.5, 196), _figures(printed), why, strict=True):
        yield near(f"The paper's own {what}", theirs, ours, why=reason)
    available = replace(printed, availability_gain=0.01).availability_value / 1000
    yield near(
        "The paper's value of 1 % availability, k$", 62, available, why="Not reproduced: the washing eats the gain."
    )
    unlimited = {"receiver.max_power_mw": 1e5, "plant.rated_power_mw": 1e5, "storms.dni_threshold_w_m2": 0}
    replay = storm_study(load_site(SAMPLES / "daggett", unlimited)).replay(0)
    what = "A storm's loss with no limits, k$: our formula, and our replay"
    yield near(what, round(replay.formula_revenue_lost / 1000), replay.revenue_lost / 1000, 0.2)


def eason() -> Iterator[Row]:
    for name, plant, theirs in (
        ("Glass", GLASS, (24.5, 0.90, 0.070, 0.87)),
        ("Plastic", PLASTIC, (17.0, 0.60, 0.079, 0.54)),
    ):
        yield near(f"{name}: washes a year", theirs[0], plant.washes_per_year, off_by=0.05)
        yield near(f"{name}: mean reflectance", theirs[1], plant.mean_reflectance, off_by=0.01)
        yield near(f"{name}: $ a kWh", theirs[2], plant.cost_per_kwh, off_by=0.0005)
        yield near(f"{name}: no-wash threshold", theirs[3], plant.no_wash_reflectance, off_by=0.01)
