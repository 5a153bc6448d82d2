"""Weather mode `normals`: hourly years from monthly means, for a site with no record yet.

Over all the years together, every month meets its normal. Single years scatter about it. No rain is made.
"""

from collections.abc import Sequence

import numpy as np
import scipy

from dustplan.core.checks import note
from dustplan.core.errors import InputError
from dustplan.core.site.model import Location, Weather
from dustplan.core.site.sources import Normals
from dustplan.core.types import BoolArray, FloatArray
from dustplan.core.weather.years import Sun, WeatherYears
from dustplan.core.year import DAYS, HOUR_OF_DAY, HOURS, MONTH_NAMES, MONTH_OF_DAY, MONTH_OF_HOUR

# The key of [weather.normals] that holds each quantity's monthly means.
NORMAL_OF = {"dni": "dni_kwh_m2_day", "wind": "wind_m_s", "temperature": "air_temp_c", "dust": "dust_ug_m3"}
SKY_PERSISTENCE_DAYS = 1.5  # assumed: dull days come in short spells
CLOUD_PERSISTENCE_H = 3.0
WARMEST_HOUR = 15
MAX_BRIGHTENING = 1.1  # a month's DNI may be this many times that of a month of clear days
NORMALS_WARNING = "The weather is generated from monthly normals, not measured, and has no rain."


def persistent_noise(rng: np.random.Generator, years: int, steps: int, persistence: float) -> FloatArray:
    """Draw standard normal noise in which each step resembles the one before.

    Parameters
    ----------
    rng : Generator
        The source of random numbers.
    years : int
        The number of independent series.
    steps : int
        The length of each.
    persistence : float
        The number of steps over which the autocorrelation falls to 1/e.

    Returns
    -------
    array, shape (years, steps)
        Noise with mean 0 and standard deviation 1.

    Examples
    --------
    >>> noise = persistent_noise(np.random.default_rng(0), years=10, steps=8760, persistence=6)
    >>> round(float(noise.std()), 1)
    1.0
    """
    step_correlation = np.exp(-1 / persistence)
    shocks = rng.standard_normal((years, steps))
    shocks[:, 1:] *= np.sqrt(1 - step_correlation**2)  # keeps the variance at 1
    return np.asarray(scipy.signal.lfilter([1], [1, -step_correlation], shocks, axis=1))


def clear_sky_dni_w_m2(sun: Sun, elevation_m: float, linke_turbidity: float) -> FloatArray:
    """Compute a year's direct normal irradiance under a clear sky (Ineichen and Perez 2002).

    Parameters
    ----------
    sun : Sun
        The sun's position in each hour of the year.
    elevation_m : float
        The site's height above sea level, in m.
    linke_turbidity : float
        How hazy the clear sky is.

    Returns
    -------
    array, shape (8760,)
        DNI in W/m². It is 0 while the sun is below the horizon.
    """
    from pvlib import atmosphere, clearsky, irradiance  # here, as pvlib takes a second to load

    is_daytime = sun.zenith_deg < 90
    zenith_deg = sun.zenith_deg[is_daytime]
    day_of_year = np.arange(HOURS)[is_daytime] // 24 + 1
    pressure_pa = atmosphere.alt2pres(elevation_m)
    air_mass = atmosphere.get_absolute_airmass(atmosphere.get_relative_airmass(zenith_deg), pressure_pa)
    extraterrestrial_w_m2 = irradiance.get_extra_radiation(day_of_year)
    clear_sky = clearsky.ineichen(zenith_deg, air_mass, linke_turbidity, elevation_m, extraterrestrial_w_m2)
    dni_w_m2 = np.zeros(HOURS)
    dni_w_m2[is_daytime] = clear_sky["dni"]
    return dni_w_m2


def _scaled_to_monthly_means(values: FloatArray, wanted_means: Sequence[float]) -> FloatArray:
    """Scale years × hours so that each month, over all the years together, has its wanted mean."""
    actual_means = np.bincount(MONTH_OF_HOUR, weights=values.mean(axis=0)) / np.bincount(MONTH_OF_HOUR)
    factors = np.divide(wanted_means, actual_means, out=np.zeros(12), where=actual_means > 0)
    return values * factors[MONTH_OF_HOUR]


def _dull_sky_dni_w_m2(
    clear_w_m2: FloatArray, dull_day_share: float, years: int, rng: np.random.Generator
) -> FloatArray:
    """Draw the DNI that each hour of each year would have if its day were dull."""
    uniform_noise = scipy.special.ndtr(persistent_noise(rng, years, HOURS, CLOUD_PERSISTENCE_H))
    if dull_day_share == 0:
        return np.zeros((years, HOURS))
    # This power of a uniform number has the mean `dull_day_share`, and stays between dark and clear.
    share_of_clear = uniform_noise ** (1 / dull_day_share - 1)
    return np.asarray(clear_w_m2 * share_of_clear)


def _dull_days(gloom: FloatArray, lost_if_dull_wh_m2: FloatArray, mean_excess_wh_m2: float) -> BoolArray:
    """Choose the gloomiest days, until the DNI that they lose comes nearest to the excess of all the days together."""
    gloomiest_first = np.argsort(-gloom.ravel())
    lost_wh_m2 = lost_if_dull_wh_m2.ravel()[gloomiest_first]
    is_dull = np.zeros(gloom.size, dtype=bool)
    is_dull[gloomiest_first] = np.cumsum(lost_wh_m2) - lost_wh_m2 / 2 < mean_excess_wh_m2 * gloom.size
    return is_dull.reshape(gloom.shape)


def _dni(
    monthly_kwh_m2_day: Sequence[float],
    dull_day_share: float,
    clear_w_m2: FloatArray,
    years: int,
    rng: np.random.Generator,
) -> FloatArray:
    """Generate DNI in W/m², as clear days and dull ones.

    Each month meets its normal through its share of clear days. Dimming every day would never fill a store.
    """
    sky_rng, cloud_rng = rng.spawn(2)
    gloom = persistent_noise(sky_rng, years, DAYS, SKY_PERSISTENCE_DAYS)
    dull_w_m2 = _dull_sky_dni_w_m2(clear_w_m2, dull_day_share, years, cloud_rng)
    clear_day_wh_m2 = np.broadcast_to(clear_w_m2.reshape(DAYS, 24).sum(axis=1), (years, DAYS))
    lost_if_dull_wh_m2 = clear_day_wh_m2 - dull_w_m2.reshape(years, DAYS, 24).sum(axis=2)
    is_dull = np.zeros((years, DAYS), dtype=bool)
    for month, wanted_kwh_m2 in enumerate(monthly_kwh_m2_day):
        in_month = np.equal(MONTH_OF_DAY, month)
        clear_kwh_m2 = clear_day_wh_m2[:, in_month].mean() / 1000
        if wanted_kwh_m2 > MAX_BRIGHTENING * clear_kwh_m2:
            raise InputError(
                f"weather.normals.dni_kwh_m2_day: {wanted_kwh_m2:g} in {MONTH_NAMES[month]} is more than the "
                f"{clear_kwh_m2:.1f} of a month of clear days here. Check the value and the latitude's sign, or lower "
                "linke_turbidity."
            )
        excess_wh_m2 = (clear_kwh_m2 - wanted_kwh_m2) * 1000
        is_dull[:, in_month] = _dull_days(gloom[:, in_month], lost_if_dull_wh_m2[:, in_month], excess_wh_m2)
    dni_w_m2 = np.where(np.repeat(is_dull, 24, axis=1), dull_w_m2, clear_w_m2)
    monthly_w_m2 = [wanted_kwh_m2 * 1000 / 24 for wanted_kwh_m2 in monthly_kwh_m2_day]
    return _scaled_to_monthly_means(dni_w_m2, monthly_w_m2)


def _expected_year(monthly_means: Sequence[float], by_hour: Sequence[float] | None) -> FloatArray:
    """Compute each hour's expected value: its month's mean, shaped by the daily cycle if there is one."""
    cycle = np.array(by_hour) if by_hour else np.ones(24)
    relative_cycle = cycle / cycle.mean()
    return np.asarray(np.array(monthly_means)[MONTH_OF_HOUR] * relative_cycle[HOUR_OF_DAY])


def _wind(monthly_m_s: Sequence[float], normals: Normals, years: int, rng: np.random.Generator) -> FloatArray:
    """Generate wind in m/s: normal about the mean of its month and hour, and never negative."""
    expected_m_s = _expected_year(monthly_m_s, normals.wind_by_hour)
    gusts_m_s = normals.wind_sd_m_s * persistent_noise(rng, years, HOURS, normals.wind_persistence_h)
    return _scaled_to_monthly_means(np.maximum(expected_m_s + gusts_m_s, 0), monthly_m_s)


def _dust(monthly_ug_m3: Sequence[float], normals: Normals, years: int, rng: np.random.Generator) -> FloatArray:
    """Generate dust in µg/m³: lognormal about the mean of its month and hour."""
    expected_ug_m3 = _expected_year(monthly_ug_m3, normals.dust_by_hour)
    if not expected_ug_m3.any():
        return np.zeros((years, HOURS))
    mean_ug_m3 = expected_ug_m3.mean()
    deviation_ug_m3 = mean_ug_m3 if normals.dust_sd_ug_m3 is None else normals.dust_sd_ug_m3
    # The season and the daily cycle give part of the wanted deviation. The noise supplies the rest.
    wanted_mean_square = deviation_ug_m3**2 + mean_ug_m3**2
    log_variance = max(np.log(wanted_mean_square / np.mean(expected_ug_m3**2)), 0)
    noise = persistent_noise(rng, years, HOURS, normals.dust_persistence_h)
    return _scaled_to_monthly_means(expected_ug_m3 * np.exp(np.sqrt(log_variance) * noise), monthly_ug_m3)


def _temperature(monthly_c: Sequence[float], daily_range_c: float, years: int) -> FloatArray:
    """Generate air temperature in °C: a daily cosine about the month's mean, the same in every year."""
    hours_after_warmest = HOUR_OF_DAY + 0.5 - WARMEST_HOUR
    swing_c = daily_range_c / 2 * np.cos(2 * np.pi * hours_after_warmest / 24)
    return np.tile(np.array(monthly_c)[MONTH_OF_HOUR] + swing_c, (years, 1))


def _monthly_means(normals: Normals, needed: Sequence[str]) -> dict[str, tuple[float, ...]]:
    """Look up the twelve monthly means of each quantity that is needed."""
    means = {}
    for quantity, key in NORMAL_OF.items():
        if quantity in needed:
            means[quantity] = getattr(normals, key)
            if means[quantity] is None:
                raise InputError(f"weather.normals: there is no {key}. Add it.")
    return means


def generated_years(weather: Weather, needed: Sequence[str], location: Location, sun: Sun) -> WeatherYears:
    """Generate hourly years from a site's monthly normals. The same seed gives the same years.

    Parameters
    ----------
    weather : Weather
        The site's weather table, with the normals, the number of years, the seed and the dust factor.
    needed : sequence of str
        The quantities to generate, of "dni", "wind", "temperature" and "dust".
    location : Location
        The site's place.
    sun : Sun
        The sun's position there in each hour of the year.

    Returns
    -------
    WeatherYears
        `weather.years` years of each quantity, with a note that they are generated.

    Raises
    ------
    InputError
        If a needed quantity has no normals, or a month's DNI is more than clear days could give.

    Examples
    --------
    >>> from dustplan.core.weather.years import sun_of_year
    >>> location = Location(latitude=-20.7, longitude=139.4, utc_offset_h=10)
    >>> weather = Weather(years=3, normals=Normals(wind_m_s=2.4))
    >>> wind_m_s = generated_years(weather, ["wind"], location, sun_of_year(location)).values["wind"]
    >>> wind_m_s.shape, round(float(wind_m_s.mean()), 3)
    ((3, 8760), 2.4)
    """
    normals = weather.normals
    years = weather.years
    monthly = _monthly_means(normals, needed)
    # Each quantity has its own stream, so that asking for one more leaves the others as they were.
    sky_rng, wind_rng, dust_rng = np.random.default_rng(weather.seed).spawn(3)
    values = {}
    if "dni" in needed:
        clear_w_m2 = clear_sky_dni_w_m2(sun, location.elevation_m, normals.linke_turbidity)
        values["dni"] = _dni(monthly["dni"], normals.dull_day_share, clear_w_m2, years, sky_rng)
    if "wind" in needed:
        values["wind"] = _wind(monthly["wind"], normals, years, wind_rng)
    if "temperature" in needed:
        values["temperature"] = _temperature(monthly["temperature"], normals.air_temp_range_c, years)
    if "dust" in needed:
        dust_factor = 1 if weather.dust_factor is None else weather.dust_factor
        values["dust"] = _dust(monthly["dust"], normals, years, dust_rng) * dust_factor
    return WeatherYears(values, normals.dust_kind, (note(NORMALS_WARNING, "weather.mode"),))
