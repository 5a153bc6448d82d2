"""Weather and dust over time, once it has been read."""

from dataclasses import dataclass, field
from typing import Literal

from dustplan.core.readers.doubts import Doubt
from dustplan.core.types import FloatArray, TimeArray


@dataclass(frozen=True)
class Reading:
    """How a file was read, and what else its entry could choose."""

    format: str = "table"
    stamp: str = "start"
    sources: dict[str, tuple[str, str]] = field(default_factory=dict)  # each quantity's column and unit
    columns: tuple[str, ...] = ()
    stations: dict[str, tuple[str, ...]] = field(default_factory=dict)


@dataclass(frozen=True)
class Record:
    """Means over intervals of `step_s` that begin at `starts`, in rising order; NaN where missing.

    `values` may hold `dni` (W/m²), `wind` (m/s), `temperature` (°C), `rain` (mm/h) and `dust` (µg/m³, before
    `dust_factor`).
    """

    file: str
    starts: TimeArray
    step_s: float
    values: dict[str, FloatArray]
    reading: Reading = field(default_factory=Reading)
    dust_kind: str | None = None
    dust_factor: float = 1.0
    latitude: float | None = None
    longitude: float | None = None
    utc_offset_h: float | None = None
    doubts: tuple[Doubt, ...] = ()
    dust_channels: dict[str, FloatArray] = field(default_factory=dict)  # every kind that the file has
    wind_from_deg: FloatArray | None = None

    @property
    def kind(self) -> Literal["weather", "dust"]:
        return "dust" if "dust" in self.values and self.values.keys() <= {"dust", "rain"} else "weather"
