"""Both collectors against real SAM, at two places: `uv run --group sam python -m benchmarks.sam`."""

import io
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.measure import SHARED
from dustplan.app.exports.formats import export
from dustplan.core import load_site, plan_study
from dustplan.core.types import FloatArray
from dustplan.core.year import HOURS

PLACES: dict[str, dict[str, Any]] = {
    "Daggett": {},
    "Amarillo": {
        "location": {"latitude": 35.2, "longitude": -101.95, "utc_offset_h": -6, "elevation_m": 1100},
        "weather.files": ["../../public_files/weather/35.2018863_-101.945027_psmv3_60_2012.csv"],
    },
}
"""The changes that move SAM's default plants to each place."""
TURN_DOWN = {"receiver.min_power_mw": 202.7}
"""SAM's default tower stops below a quarter of its design heat. This is that, as absorbed power."""
_TROUGH_APERTURE_M2 = 184 * 8 * 656
_LINES_ABOVE_THE_HEADER = 2
_TEN_POINTS = 10.0


def _tower_gwh(weather: Path, loss_percent: FloatArray) -> float:
    """Run SAM's default tower with an hourly loss in its field, and return its gross output."""
    from PySAM import TcsmoltenSalt

    model = TcsmoltenSalt.default("MSPTSingleOwner")
    model.SolarResource.solar_resource_file = str(weather)
    model.AdjustmentFactors.sf_adjust_constant = 0
    model.AdjustmentFactors.sf_adjust_en_timeindex = 1
    model.AdjustmentFactors.sf_adjust_timeindex = loss_percent.tolist()
    model.execute()
    return float(model.Outputs.annual_W_cycle_gross) / 1e6


def _dimmed_weather(weather: Path, loss_percent: FloatArray) -> str:
    """Write a SAM weather file again, with the loss taken off its DNI."""
    heading = weather.read_text(encoding="utf-8").splitlines(keepends=True)[:_LINES_ABOVE_THE_HEADER]
    table = pd.read_csv(weather, skiprows=_LINES_ABOVE_THE_HEADER).dropna(axis=1, how="all")
    table["DNI"] *= 1 - loss_percent / 100
    return "".join(heading) + table.to_csv(index=False)


def _trough_gwh(weather: Path, loss_percent: FloatArray) -> float:
    """Run SAM's default trough with clean mirrors under a sun that is dimmed by the loss. It takes no hourly loss."""
    from PySAM import TroughPhysical

    model = TroughPhysical.default("PhysicalTroughSingleOwner")
    model.SolarField.Dirt_mirror = [1] * 4
    model.Controller.use_solar_mult_or_aperture_area = 1  # or SAM would build a smaller field for cleaner mirrors
    model.Controller.specified_total_aperture = _TROUGH_APERTURE_M2 - 1
    # With cycle start-up, SAM's controller trips in some sunny hours, and more often when the mirrors are clean.
    model.Powerblock.startup_frac = 0
    model.Powerblock.startup_time = 0
    with TemporaryDirectory() as folder:
        dimmed = Path(folder) / "weather.csv"
        dimmed.write_text(_dimmed_weather(weather, loss_percent), encoding="utf-8")
        model.Weather.file_name = str(dimmed)
        model.execute()
    return float(np.sum(model.Outputs.P_cycle)) / 1e3


@dataclass(frozen=True)
class SamPlant:
    """One of SAM's default plants: the site that describes it, and the function that runs it in SAM."""

    folder: str
    changes: dict[str, Any]
    gross_gwh: Callable[[Path, FloatArray], float]


PLANTS = {
    "tower": SamPlant("sites/daggett-sam", TURN_DOWN, _tower_gwh),
    "trough": SamPlant("sites/daggett-trough", {}, _trough_gwh),
}


@dataclass(frozen=True)
class Pair:
    """One figure in gross GWh a year, from SAM and from Dustplan."""

    what: str
    sam: float
    ours: float


def compare(plant: SamPlant, place: dict[str, Any]) -> list[Pair]:
    """Find the clean output, what 10 points of dirt cost, and what the best plan's hourly loss costs, in both."""
    site = load_site(SHARED / plant.folder, plant.changes | place)
    result = plan_study(site)
    dirty = site.varied({"field.clean_reflectance": (1 - _TEN_POINTS / 100) * result.site.field.clean_reflectance})
    clean_gwh = result.best.energy_clean_mwh / 1000
    dirty_gwh = plan_study(dirty).best.energy_clean_mwh / 1000

    weather = site.path.parent / site.weather.files[0].path
    series_percent = np.loadtxt(io.BytesIO(export(site, "csv", lambda _study: result)), skiprows=1)
    sam_clean_gwh = plant.gross_gwh(weather, np.zeros(HOURS))
    sam_dirty_gwh = plant.gross_gwh(weather, np.full(HOURS, _TEN_POINTS))
    sam_planned_gwh = plant.gross_gwh(weather, series_percent)
    return [
        Pair("clean output", sam_clean_gwh, clean_gwh),
        Pair("lost to 10 points", sam_clean_gwh - sam_dirty_gwh, clean_gwh - dirty_gwh),
        Pair("lost under the best plan", sam_clean_gwh - sam_planned_gwh, result.best.energy_lost_mwh / 1000),
    ]


if __name__ == "__main__":
    for plant_name, sam_plant in PLANTS.items():
        for place_name, its_changes in PLACES.items():
            for pair in compare(sam_plant, its_changes):
                figures = f"SAM {pair.sam:.2f} GWh, Dustplan {pair.ours:.2f} ({pair.ours / pair.sam - 1:+.1%})"
                print(f"The {plant_name} at {place_name}, {pair.what}: {figures}", flush=True)
