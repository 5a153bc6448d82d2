"""Sites and files that the tests generate."""

import numpy as np
import pandas as pd
import tomlkit
import xlsxwriter

from dustplan.app.storage.workspace import SAMPLES
from dustplan.core import load_site
from dustplan.core.readers.files import read_any
from dustplan.core.site.document import edited
from dustplan.core.site.sources import FileEntry
from dustplan.core.tables.sheets import Sheet, read_sheets

MOUNT_ISA = SAMPLES / "mount-isa"
SLOW_TO_PLAN = {"weather.years": 200, "operation.cleaning": "day", "crew.washing_hours_per_shift": 18}
SEPTEMBER_2020 = "package:mount_isa/mount_isa_20200901_20200908.xlsx"

SMALL_SITE = {
    "format": 1,
    "name": "Small plant",
    "currency": "EUR",
    "location": {"latitude": 30.0, "longitude": 0.0, "utc_offset_h": 0},
    "weather": {
        "mode": "normals",
        "years": 1,
        "normals": {"dni_kwh_m2_day": 6.5, "air_temp_c": 20, "wind_m_s": 3, "dust_ug_m3": 12},
    },
    "soiling": {"hrz0": 6.0},
    "field": {
        "layout": {"kind": "radial", "heliostats": 60, "arc_deg": 120},
        "heliostat_width_m": 4.0,
        "heliostat_height_m": 3.0,
        "clean_reflectance": 0.94,
    },
    "receiver": {
        "shape": "flat",
        "tower_height_m": 25,
        "width_m": 1.5,
        "height_m": 1.5,
        "max_power_mw": 0.52,
        "loss_mw": 0.04,
    },
    "plant": {"rated_power_mw": 0.06, "efficiency": 0.35, "storage_mwh": 2.2, "price_per_mwh": 900},
    "crew": {
        "area_per_hour_m2": 10,
        "washing_hours_per_shift": 6,
        "max_crews": 2,
        "truck_cost": 8000,
        "salary_per_year": 3000,
        "maintenance_per_year": 200,
        "water_l_per_m2": 0.5,
        "water_price_per_m3": 2,
        "fuel_l_per_hour": 1,
        "fuel_price_per_l": 1.5,
    },
}

TROUGHS = {
    "field": {"collector": "trough", "clean_reflectance": 0.94},
    "receiver": None,
    "trough": {
        "loops": 12,
        "collectors_per_loop": 2,
        "collector_area_m2": 30,
        "collector_length_m": 12,
        "aperture_width_m": 2.6,
        "focal_length_m": 0.75,
        "row_spacing_m": 7,
        "optical_factor": 0.8,
        "incidence_modifier": [0.03, -0.13],
        "heat_loss_w_m2": 40,
        "max_heat_w_m2": 600,
        "warm_up_wh_m2": 300,
    },
    "operation.stow_tilt_deg": 105,
}
"""Changes that give the small site troughs of the same area in place of its tower."""
MIDDAY_DIP = [1] * 9 + [0.2] * 7 + [2.5] * 5 + [1] * 3
"""Factors on the price, by hour of the day."""

LIMITED_CREWS = {"crew.max_crews": 1, "plant.price_per_mwh": 9000}
"""Changes to the small site, with which more crews than it may have would be cheaper."""


def write_site(folder, changes=None):
    """Write the small site, with `changes` by dotted key, as the folder's site.toml. Return the folder."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "site.toml").write_text(edited(tomlkit.dumps(SMALL_SITE), changes or {}), encoding="utf-8")
    return folder


def small_site(folder, changes=None):
    """Write the small site with `changes`, and load it."""
    return load_site(write_site(folder, changes))


def turned_receiver(folder, facing_deg):
    """Write a layout from 60° west to 60° east of north. Return the changes that use it and turn the receiver."""
    azimuth_rad = np.radians(np.linspace(-60, 60, 25))
    layout = pd.DataFrame({"x": 60 * np.sin(azimuth_rad), "y": 60 * np.cos(azimuth_rad)})
    layout.round(2).to_csv(folder / "layout.csv", index=False)
    return {"field.layout": "layout.csv", "receiver.facing_deg": facing_deg}


def read(content, name="file.csv", kind=None, **entry):
    """Read text or bytes as if they were a file, with `entry` as the settings of its entry."""
    data = content.encode() if isinstance(content, str) else content
    return read_any(read_sheets(data, name), FileEntry(path=name, **entry), kind)


def weather_table(start="2021-01-01", hours=8760, seed=0, step="h"):
    """Make plausible weather at longitude 0, with a few wet days."""
    rng = np.random.default_rng(seed)
    times = pd.date_range(start, pd.Timestamp(start) + pd.Timedelta(hours=hours), freq=step, inclusive="left")
    day = (times - times[0]).days
    hour = times.hour + times.minute / 60
    days = day.max() + 1

    is_clear_day = rng.random(days) < 0.75
    clearness = np.where(is_clear_day, 1, rng.random(days) / 2)[day]
    daily_shape = np.clip(2.5 * np.cos((hour - 11.5) / 11 * np.pi), 0, 1)
    is_daytime = abs(hour - 11.5) < 5.5
    wind_m_s = rng.gamma(4, 0.7, len(times))
    dust_ug_m3 = rng.lognormal(2.2, 0.5, len(times))
    is_wet_day = rng.random(days) < 0.04
    table = pd.DataFrame(
        {
            "Time": times,
            "DNI": 950 * clearness * daily_shape * is_daytime,
            "WindSpeed": wind_m_s,
            "AirTemp": 20 + 6 * np.cos((hour - 15) / 12 * np.pi),
            "TSP": dust_ug_m3,
            "Rain": np.where(is_wet_day[day] & (hour == 16), 9.0, 0),
        }
    )
    return table.round({"DNI": 1, "WindSpeed": 2, "AirTemp": 1, "TSP": 1})


def random_factors(seed=0):
    """Make a year of hourly factors on the price, with a midday dip, spikes, and some hours below zero."""
    rng = np.random.default_rng(seed)
    spikes = (rng.random(8760) < 0.01) * rng.exponential(8, 8760)
    by_day = np.repeat(rng.lognormal(0, 0.25, 365), 24)
    return np.round(by_day * np.tile(MIDDAY_DIP, 365) + rng.normal(-0.1, 0.25, 8760) + spikes, 4)


def price_table(factors, price_per_mwh=900, year=2021):
    """Make the table of a price file, with a row for each hour from 1 January on."""
    times = pd.date_range(f"{year}-01-01", periods=len(factors), freq="h")
    return pd.DataFrame({"Time": times, "Price (EUR/MWh)": np.round(price_per_mwh * np.asarray(factors), 4)})


def _header_and_rows(table):
    return [list(table.columns), *table.astype(object).to_numpy().tolist()]


def write_workbook(path, sheets):
    """Write an Excel workbook. `sheets` maps the name of each sheet to a DataFrame or to a list of rows."""
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd hh:mm", "strings_to_formulas": False}) as book:
        for name, content in sheets.items():
            sheet = book.add_worksheet(name)
            if isinstance(content, pd.DataFrame):
                with_empty_cells = content.astype(object).where(content.notna(), None)
                rows = _header_and_rows(with_empty_cells)
            else:
                rows = content
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return path


def campaign_sheets(pp_per_day=0.5, tilts=(0, 30, 60), days=6, step="h"):
    """Make a campaign whose mirrors lose exactly `pp_per_day` × cos(tilt), read twice a day in steady weather."""
    start = pd.Timestamp("2022-03-01 08:00")
    times = pd.date_range(start, periods=2 * days + 1, freq="12h")
    elapsed_days = np.asarray((times - start) / pd.Timedelta(days=1))
    names = [f"M{number}" for number in range(len(tilts))]
    readings = {
        name: 95 * (1 - pp_per_day / 100 * np.cos(np.radians(tilt)) * elapsed_days)
        for name, tilt in zip(names, tilts, strict=True)
    }
    weather = pd.DataFrame({"Time": pd.date_range(start, times[-1], freq=step)})
    return {
        "Weather": weather.assign(AirTemp=20.0, WindSpeed=3.0, TSP=10.0, RainIntensity=0.0),
        "Tilts": pd.DataFrame({"Time": [start], **dict(zip(names, tilts, strict=True))}),
        "Reflectance_Average": pd.DataFrame({"Time": times, **readings}),
    }


def random_plant(rng):
    """Draw random changes to the small site. Its folder must hold a year of weather as wet.csv."""

    def pick(*options):
        return options[rng.integers(len(options))]

    arrays = pick(1, 1, 2, 5)
    return {
        "location.latitude": rng.uniform(-35, 35),
        "weather.mode": pick("normals", "recorded"),
        "weather.files": ["wet.csv"],
        "weather.seed": int(rng.integers(99)),
        "weather.normals.dni_kwh_m2_day": 5.5,
        "soiling.model": pick("semi-physical", "constant-mean", "constant-rate"),
        "soiling.hrz0": rng.uniform(5, 30),
        "soiling.loss_pp_per_day_per_ug_m3": rng.uniform(0.005, 0.03),
        "soiling.loss_pp_per_day": rng.uniform(0.05, 0.4),
        "soiling.surface": pick("first", "second"),
        "soiling.vertical_share": pick(0, 0.26),
        "soiling.rain_removal": pick(0.3, 0.8, 1),
        "field.arrays": arrays,
        "field.layout": {"kind": pick("grid", "radial"), "heliostats": int(rng.integers(30, 70))},
        "field.optics": pick("detailed", "cosine"),
        "receiver.max_power_mw": rng.uniform(0.25, 0.7),
        "receiver.loss_mw": rng.uniform(0, 0.1),
        "plant.rated_power_mw": arrays * rng.uniform(0.04, 0.15),
        "plant.storage_mwh": arrays * pick(0.3, 2, 5, 400),
        "operation.stow_tilt_deg": pick(0, 40, 85, 180),
        "operation.dispatch": pick("continuous", "night"),
        "operation.cleaning": pick("night", "day"),
        "operation.wind_stow_m_s": pick(None, None, 4.5),
        "crew.area_per_hour_m2": pick(12, 30, 200),
        "crew.washing_hours_per_shift": pick(4, 7.5, 18),
        "crew.days_per_week": pick(3, 5, 7),
        "crew.cleaning_efficiency": pick(0.3, 0.8, 0.99, 1),
        "crew.corridors_per_zone": pick(3, 55),
        "crew.max_crews": 3,
    }


def cold_weather_table():
    """Make a year of weather in which about a third of the nights freeze, most of them in winter."""
    table = weather_table()
    winter_c = -8 * np.cos(2 * np.pi * np.arange(8760) / 8760)
    spells_c = np.repeat(np.random.default_rng(1).normal(0, 3, 365), 24)
    return table.assign(AirTemp=(table["AirTemp"] - 10 + winter_c + spells_c).round(1))


def random_plant_with_closed_days(rng):
    """Draw a `random_plant` with rules for its crews and no limit. It needs `cold_weather_table` as cold.csv."""

    def pick(*options):
        return options[rng.integers(len(options))]

    return random_plant(rng) | {
        "weather.files": ["cold.csv"],
        "crew.max_crews": None,
        "crew.min_air_temp_c": pick(None, 0),
        "crew.max_wind_m_s": pick(None, None, 5.5),
        "crew.days_off": pick([], ["01-01", "05-01", "12-24", "12-25", "12-26"]),
        "crew.availability": pick(1, 0.85),
    }


def noisy_campaign(rng, per_ug_m3=0.04, noise=0.008, spot_sd=0.3, days=7, step="h", rain_day=None):
    """Make a constant-mean campaign with deposition noise that the mirrors share, and noise in every reading."""
    hours = 24 * days
    start = pd.Timestamp("2022-03-01")
    tilts = np.array([0, 0, 30, 30, 60])
    names = [f"M{number}" for number in range(len(tilts))]

    dust = np.repeat(rng.lognormal(2.3, 0.5, hours // 3), 3)  # it changes every three hours
    hourly_loss_pp = per_ug_m3 * dust / 24 + noise * dust * rng.standard_normal(hours) / np.sqrt(24)
    lost_pp = np.append(0, hourly_loss_pp.cumsum())
    rain = np.zeros(hours)
    if rain_day is not None:
        rain_hour = 24 * rain_day + 3
        rain[rain_hour] = 9
        lost_pp[rain_hour + 1 :] -= 0.8 * lost_pp[rain_hour + 1]

    reading_hours = np.arange(0, hours + 1, 12)
    true_reflectance = 95 * (1 - np.outer(lost_pp[reading_hours], np.cos(np.radians(tilts))) / 100)
    reading_error = rng.normal(0, spot_sd / 3, true_reflectance.shape)  # as for the mean of nine spots
    readings = pd.DataFrame(true_reflectance + reading_error, columns=names)
    spot_sds = 0 * readings + spot_sd
    times = pd.Series(start + pd.to_timedelta(reading_hours, "h"), name="Time")

    weather = pd.DataFrame({"TSP": dust, "RainIntensity": rain}, pd.date_range(start, periods=hours, freq="h"))
    steps = pd.date_range(start, times.iloc[-1], freq=step, inclusive="left", name="Time")
    return {
        "Weather": weather.reindex(steps, method="ffill").reset_index(),
        "Tilts": pd.DataFrame({"Time": [start], **dict(zip(names, tilts, strict=True))}),
        "Reflectance_Average": pd.concat([times, readings], axis=1),
        "Reflectance_Sigma": pd.concat([times, spot_sds], axis=1),
    }


def as_campaign(sheets):
    """Read tables as a campaign, without the round trip through a workbook."""
    workbook = []
    for name, table in sheets.items():
        cells = pd.DataFrame(_header_and_rows(table), dtype=object)
        workbook.append(Sheet("c.xlsx", name, cells))
    return read_any(workbook, FileEntry(path="c.xlsx"))


def write_own_data(folder):
    """Write a year of weather, a year of dust and a week of readings as three plain files. Return their paths."""
    year = weather_table("2022-01-01")
    year.drop(columns="TSP").to_csv(folder / "weather.csv", index=False)
    year[["Time", "TSP"]].rename(columns={"TSP": "PM10 (µg/m³)"}).to_csv(folder / "dust.csv", index=False)

    by_mirror = campaign_sheets()["Reflectance_Average"]
    readings = by_mirror.melt("Time", var_name="Mirror", value_name="Reflectance").round({"Reflectance": 1})
    readings["Tilt"] = readings["Mirror"].map({"M0": 0, "M1": 30, "M2": 60})
    readings.to_csv(folder / "campaign.csv", index=False)
    return [folder / f"{name}.csv" for name in ("weather", "dust", "campaign")]


def rig_readings(rng, tilts=(0, 15, 30, 45, 60), days=12, pp_per_day=0.5, scatter_pp=0.08, vertical_share=0.0):
    """Make daily readings in percent, as days × mirrors, whose loss varies from day to day as it does outdoors."""
    daily_loss_pp = pp_per_day * rng.lognormal(-0.02, 0.2, days)
    shares = vertical_share + (1 - vertical_share) * np.cos(np.radians(tilts))
    lost_pp = np.outer(np.append(0, daily_loss_pp.cumsum()), shares)
    return (rng.normal(95, 0.2, len(tilts)) - lost_pp + rng.normal(0, scatter_pp, lost_pp.shape)).round(2)


def rig_csv(readings, tilts=(0, 15, 30, 45, 60), start="2024-03-02 09:00"):
    """Write such readings with a row for each, of mirrors A, B and so on. Mirror m of day d is in row 2 + d × M + m."""
    lines = ["Time,Mirror,Tilt,Reflectance"]
    for day, values in enumerate(readings):
        time = pd.Timestamp(start) + pd.Timedelta(days=day)
        lines += [
            f"{time},{name},{tilt},{value:.2f}" for name, tilt, value in zip("ABCDEFGH", tilts, values, strict=False)
        ]
    return "\n".join(lines) + "\n"
