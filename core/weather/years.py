"""The hourly years that everything is simulated over, and the sun in them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from dustplan.core.site.model import Location
from dustplan.core.types import FloatArray
from dustplan.core.year import HOURS, NOMINAL_YEAR


@dataclass(frozen=True)
class Sun:
    """The sun at the middle of each of the year's hours. Azimuth is clockwise from north."""

    azimuth_deg: FloatArray
    zenith_deg: FloatArray


@dataclass(frozen=True)
class WeatherYears:
    """Years × 8,760 hours without gaps, by quantity, in the units of `Record`. Dust is calibrated."""

    values: dict[str, FloatArray]
    dust_kind: str | None
    warnings: tuple[str, ...] = ()

    @property
    def count(self) -> int:
        return len(next(iter(self.values.values())))


def mid_hours(location: Location) -> pd.DatetimeIndex:
    """The middle of each hour of local standard time, in UTC."""
    start = pd.Timestamp(NOMINAL_YEAR, 1, 1, tz="UTC") + pd.Timedelta(hours=0.5 - location.utc_offset_h)
    return pd.date_range(start, periods=HOURS, freq="h")


def sun_of_year(location: Location) -> Sun:
    """The sun's position without refraction, good to about 0.01° (pvlib's `ephemeris`)."""
    from pvlib.solarposition import ephemeris  # here, as pvlib takes a second to load

    position = ephemeris(mid_hours(location), location.latitude, location.longitude)
    return Sun(np.asarray(position["azimuth"]), np.asarray(position["zenith"]))
