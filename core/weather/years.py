"""The hourly years that everything is simulated over, and the sun in them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from dustplan.core.checks import Check, Checked
from dustplan.core.site.model import Location
from dustplan.core.types import FloatArray
from dustplan.core.year import HOURS, NOMINAL_YEAR


@dataclass(frozen=True)
class Sun:
    """The sun's position at the middle of each hour of the year.

    Attributes
    ----------
    azimuth_deg : array, shape (8760,)
        Azimuth in degrees, clockwise from north.
    zenith_deg : array, shape (8760,)
        Zenith angle in degrees.
    """

    azimuth_deg: FloatArray
    zenith_deg: FloatArray


@dataclass(frozen=True)
class WeatherYears(Checked):
    """Whole years of hourly weather, without gaps.

    Attributes
    ----------
    values : dict of str to array, shape (years, 8760)
        Any of `dni` (W/m²), `wind` (m/s), `temperature` (°C), `rain` (mm/h) and `dust` (µg/m³). Dust is calibrated.
    dust_kind : str or None
        What the dust measures, such as "TSP" or "PM10".
    checks : tuple of Check
        What a user should know about how the years were made.
    """

    values: dict[str, FloatArray]
    dust_kind: str | None
    checks: tuple[Check, ...] = ()

    @property
    def count(self) -> int:
        """The number of years."""
        first_quantity = next(iter(self.values.values()))
        return len(first_quantity)


def mid_hours(location: Location) -> pd.DatetimeIndex:
    """List the middle of each hour of the year of local standard time.

    Parameters
    ----------
    location : Location
        The site's place and clock.

    Returns
    -------
    DatetimeIndex
        8,760 times, in UTC.

    Examples
    --------
    >>> str(mid_hours(Location(latitude=-20.7, longitude=139.4, utc_offset_h=10))[0])
    '2017-12-31 14:30:00+00:00'
    """
    start = pd.Timestamp(NOMINAL_YEAR, 1, 1, tz="UTC") + pd.Timedelta(hours=0.5 - location.utc_offset_h)
    return pd.date_range(start, periods=HOURS, freq="h")


def sun_of_year(location: Location) -> Sun:
    """Compute the sun's position in each hour of the year, with pvlib's `ephemeris`.

    Parameters
    ----------
    location : Location
        The site's place and clock.

    Returns
    -------
    Sun
        The position without refraction, good to about 0.01°.

    Examples
    --------
    >>> sun = sun_of_year(Location(latitude=-20.7, longitude=139.4, utc_offset_h=10))
    >>> int(sun.zenith_deg[:24].argmin())
    12
    """
    from pvlib.solarposition import ephemeris  # here, as pvlib takes a second to load

    position = ephemeris(mid_hours(location), location.latitude, location.longitude)
    return Sun(azimuth_deg=np.asarray(position["azimuth"]), zenith_deg=np.asarray(position["zenith"]))
