"""Weather mode `normals`: hourly years from monthly means, for a site with no record yet.

Over all the years together, every month meets its normal. Single years scatter about it. No rain is made.
"""

from collections.abc import Sequence

import numpy as np
import scipy

from dustplan.core.errors import InputError
from dustplan.core.site.keys import given
from dustplan.core.site.model import Location, Weather
from dustplan.core.site.sources import Normals
from dustplan.core.types import FloatArray
from dustplan.core.weather.years import Sun, WeatherYears
from dustplan.core.year import DAYS, HOUR_OF_DAY, HOURS, MONTH_NAMES, MONTH_OF_DAY, MONTH_OF_HOUR

NORMAL_OF = {"dni": "dni_kwh_m2_day", "wind": "wind_m_s", "temperature": "air_temp_c", "dust": "dust_ug_m3"}
SKY_PERSISTENCE_DAYS = 1.5  # assumed: dull days come in short spells
CLOUD_PERSISTENCE_H = 3.0
WARMEST_HOUR = 15
MOST_BRIGHTENING = 1.1
GENERATED = "The weather is generated from monthly normals, not measured, and has no rain."


def persistent_noise(rng: np.random.Generator, years: int, steps: int, persistence: float) -> FloatArray:
    """Standard normal noise whose autocorrelation falls to 1/e in `persistence` steps."""
    kept = np.exp(-1 / persistence)
    shocks = rng.standard_normal((years, steps))
    shocks[:, 1:] *= np.sqrt(1 - kept**2)
    return np.asarray(scipy.signal.lfilter([1], [1, -kept], shocks, axis=1))


def clear_sky_dni_w_m2(sun: Sun, elevation_m: float, linke_turbidity: float) -> FloatArray:
    """DNI under a clear sky (Ineichen and Perez 2002)."""
    from pvlib import atmosphere, clearsky, irradiance  # here, as pvlib takes a second to load

    up = sun.zenith_deg < 90
    air_mass = atmosphere.get_absolute_airmass(
        atmosphere.get_relative_airmass(sun.zenith_deg[up]), atmosphere.alt2pres(elevation_m)
    )
    above_air = irradiance.get_extra_radiation(np.arange(HOURS)[up] // 24 + 1)
    dni_w_m2 = np.zeros(HOURS)
    dni_w_m2[up] = clearsky.ineichen(sun.zenith_deg[up], air_mass, linke_turbidity, elevation_m, above_air)["dni"]
    return dni_w_m2


def _to_monthly_means(values: FloatArray, means: Sequence[float]) -> FloatArray:
    found = np.bincount(MONTH_OF_HOUR, values.mean(axis=0)) / np.bincount(MONTH_OF_HOUR)
    return values * np.divide(means, found, out=np.zeros(12), where=found > 0)[MONTH_OF_HOUR]


def _dni(normals: Normals, clear_w_m2: FloatArray, years: int, rng: np.random.Generator) -> FloatArray:
    """Each month meets its DNI through its share of clear days. Dimming every day would never fill a store."""
    sky_rng, cloud_rng = rng.spawn(2)
    gloom = persistent_noise(sky_rng, years, DAYS, SKY_PERSISTENCE_DAYS)
    cloud = scipy.special.ndtr(persistent_noise(cloud_rng, years, HOURS, CLOUD_PERSISTENCE_H))
    # A power of a uniform number has the wanted mean, and stays between dark and clear.
    dull = clear_w_m2 * (cloud ** (1 / normals.dull_day_share - 1) if normals.dull_day_share else 0 * cloud)
    clear_day = np.broadcast_to(clear_w_m2.reshape(DAYS, 24).sum(axis=1), (years, DAYS))
    lost_if_dull = clear_day - dull.reshape(years, DAYS, 24).sum(axis=2)
    is_dull = np.zeros((years, DAYS), dtype=bool)
    wanted_kwh_m2 = given(normals.dni_kwh_m2_day)
    for month, wanted in enumerate(wanted_kwh_m2):
        days = np.equal(MONTH_OF_DAY, month)
        most = clear_day[:, days].mean() / 1000
        if wanted > MOST_BRIGHTENING * most:
            raise InputError(
                f"weather.normals.dni_kwh_m2_day: {wanted:g} in {MONTH_NAMES[month]} is more than the {most:.1f} of "
                "a month of clear days here. Check the value and the latitude's sign, or lower linke_turbidity."
            )
        order = np.argsort(-gloom[:, days].ravel())
        lost = lost_if_dull[:, days].ravel()[order]
        chosen = np.zeros(len(order), dtype=bool)
        chosen[order] = np.cumsum(lost) - lost / 2 < (most - wanted) * 1000 * len(order)
        is_dull[:, days] = chosen.reshape(years, -1)
    dni_w_m2 = np.where(np.repeat(is_dull, 24, axis=1), dull, clear_w_m2)
    return _to_monthly_means(dni_w_m2, [wanted * 1000 / 24 for wanted in wanted_kwh_m2])


def _expected(monthly: Sequence[float], by_hour: Sequence[float] | None) -> FloatArray:
    cycle = np.array(by_hour or np.ones(24))
    return np.asarray(np.array(monthly)[MONTH_OF_HOUR] * (cycle / cycle.mean())[HOUR_OF_DAY])


def _wind(normals: Normals, years: int, rng: np.random.Generator) -> FloatArray:
    monthly = given(normals.wind_m_s)
    gusts = normals.wind_sd_m_s * persistent_noise(rng, years, HOURS, normals.wind_persistence_h)
    return _to_monthly_means(np.maximum(_expected(monthly, normals.wind_by_hour) + gusts, 0), monthly)


def _dust(normals: Normals, years: int, rng: np.random.Generator) -> FloatArray:
    """Lognormal about its month and hour, with as much noise as brings the whole to its deviation."""
    monthly = given(normals.dust_ug_m3)
    expected = _expected(monthly, normals.dust_by_hour)
    if not expected.any():
        return np.zeros((years, HOURS))
    deviation = expected.mean() if normals.dust_sd_ug_m3 is None else normals.dust_sd_ug_m3
    log_variance = max(np.log((deviation**2 + expected.mean() ** 2) / np.mean(expected**2)), 0)
    noise = persistent_noise(rng, years, HOURS, normals.dust_persistence_h)
    return _to_monthly_means(expected * np.exp(np.sqrt(log_variance) * noise), monthly)


def _temperature(normals: Normals, years: int) -> FloatArray:
    swing = normals.air_temp_range_c / 2 * np.cos(2 * np.pi * (HOUR_OF_DAY + 0.5 - WARMEST_HOUR) / 24)
    return np.tile(np.array(given(normals.air_temp_c))[MONTH_OF_HOUR] + swing, (years, 1))


def generated_years(weather: Weather, needed: Sequence[str], location: Location, sun: Sun) -> WeatherYears:
    """`weather.years` years of the `needed` quantities, the same for the same seed."""
    normals, years = weather.normals, weather.years
    # A stream each, so that asking for one quantity more leaves the others as they were.
    sky_rng, wind_rng, dust_rng = np.random.default_rng(weather.seed).spawn(3)
    values = {}
    if "dni" in needed:
        clear_w_m2 = clear_sky_dni_w_m2(sun, location.elevation_m, normals.linke_turbidity)
        values["dni"] = _dni(normals, clear_w_m2, years, sky_rng)
    if "wind" in needed:
        values["wind"] = _wind(normals, years, wind_rng)
    if "temperature" in needed:
        values["temperature"] = _temperature(normals, years)
    if "dust" in needed:
        values["dust"] = _dust(normals, years, dust_rng) * (1 if weather.dust_factor is None else weather.dust_factor)
    return WeatherYears(values, normals.dust_kind, (GENERATED,))
