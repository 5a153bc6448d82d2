"""The keys of the dust-storm study. What is left out comes from the site's own plant, soiling and best plan."""

from typing import Annotated, Literal

from pydantic import AfterValidator, model_validator

from dustplan.core.site.keys import SHARE, Table, key
from dustplan.core.site.sources import Monthly

MAX_HEATMAP_CELLS = 2000


def _check_weights(values: tuple[float, ...]) -> tuple[float, ...]:
    if min(values) < 0 or not any(values):
        raise ValueError("give twelve weights from January on, none negative and not all zero")
    return values


class Storms(Table):
    """How bad and how often storms are, and what the study should not take from the site."""

    storms_per_year: float = key(1, "Storms a year", ge=0, le=365)
    reflectance_after: float = key(0.5, "Reflectance after a storm", "", ge=0, le=1)
    season: Annotated[Monthly, AfterValidator(_check_weights)] | None = key(
        None, "Storm season", about="Twelve weights. Any month, if left out."
    )
    dni_threshold_w_m2: float = key(200, "Least DNI to run on", "W/m²", ge=0, le=900)
    pace: float = key(0.5, "Washing pace after a storm", SHARE, "Of the usual speed.", ge=0.01, le=1)
    availability_gain: float = key(0, "Gain in fleet availability", SHARE, "That a spare brings.", ge=0, le=1)
    dust_threshold_ug_m3: float = key(100, "A storm in the record", "µg/m³", "The least daily mean.", gt=0)
    lowest_reflectance: float = key(0.25, "Heatmap: lowest reflectance", SHARE, ge=0, le=1)
    highest_reflectance: float = key(0.75, "Heatmap: highest reflectance", SHARE, ge=0, le=1)
    reflectance_step: float = key(0.05, "Heatmap: step", ge=0.005, le=1)
    smallest_fleet: int = key(1, "Heatmap: smallest fleet", ge=1, le=200)
    largest_fleet: int = key(8, "Heatmap: largest fleet", ge=1, le=200)
    vehicles: int | None = key(None, "Trucks now", about="The best plan's, if left out.", ge=1, le=200)
    working_hours_per_week: float | None = key(
        None, "Washing time", "h a week", "Of one truck, in a week with no lost shift.", ge=0.1, le=168
    )
    annual_output_mwh: float | None = key(None, "Output", "MWh a year", gt=0, le=1e10)
    clean_reflectance: float | None = key(None, "Reflectance after a wash", SHARE, gt=0, le=1)
    soiling_per_day: float | None = key(None, "Reflectance lost a day", SHARE, ge=0, le=0.2)
    spare_truck_cost: float | None = key(
        None, "Price of a spare truck", "¤", "As the others, if left out.", ge=0, le=1e15
    )
    spare_upkeep_per_year: float | None = key(
        None, "Upkeep of a spare truck", "¤ a year", "The crew's truck maintenance, if left out.", ge=0, le=1e15
    )
    operating_cost_per_hour: float | None = key(None, "Cost of running a truck", "¤ an hour", ge=0, le=1e12)
    field_efficiency: Literal["site", "constant"] = key("site", "Field efficiency", about="Hour by hour, or flat.")

    @property
    def reflectances(self) -> list[float]:
        """The heatmap's reflectances after a storm, from the lowest up."""
        span = self.highest_reflectance - self.lowest_reflectance
        steps = int(span / self.reflectance_step + 1e-9)  # rounding error must not drop the last step
        return [round(self.lowest_reflectance + step * self.reflectance_step, 6) for step in range(steps + 1)]

    @property
    def fleets(self) -> list[int]:
        """The heatmap's numbers of trucks, from the smallest up."""
        return list(range(self.smallest_fleet, self.largest_fleet + 1))

    @model_validator(mode="after")
    def _heatmap_has_cells(self) -> "Storms":
        if self.lowest_reflectance > self.highest_reflectance or self.smallest_fleet > self.largest_fleet:
            raise ValueError("a range of the heatmap runs backwards. Put its lowest value below its highest")
        if len(self.reflectances) * len(self.fleets) > MAX_HEATMAP_CELLS:
            raise ValueError(f"the heatmap would have over {MAX_HEATMAP_CELLS:,} cells. Narrow it, or widen the step")
        return self
