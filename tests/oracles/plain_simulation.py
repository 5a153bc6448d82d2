"""One plan through one year on its exact calendar, hour by hour and heliostat by heliostat, with no short cuts.

It takes the weather, the flat mirror's rate and each heliostat's optical efficiency from the product, and does the rest
on its own: tracking, orientation, rain, closed days, the schedule, parking, the receivers and the store. It runs the
calendar from several starting points side by side.
"""

import math
from dataclasses import dataclass

import numpy as np

from dustplan.core.field.zones import cut_sectors
from dustplan.core.simulation.climate import site_climate
from dustplan.core.simulation.optics import optics_table, site_array


@dataclass(frozen=True)
class PlainYear:
    """Electricity in MWh, as the mean over the starting points."""

    clean_mwh: float
    parked_mwh: float
    soiled_mwh: float


class PlainPlant:
    """Meant for a few dozen heliostats an array, as each is a sector of its own."""

    def __init__(self, site):
        self.site = site
        self.climate = site_climate(site)
        self.weather = self.climate.weather.values
        self._point()

    def _point(self):
        """Set the mirrors' count and area, and by hour their tracking, tilt, geometry factor and absorbing area."""
        site = self.site
        array, _ = site_array(site)
        self.count = count = len(array.positions_m)
        self.area_m2 = array.area_m2
        self.tilt_in_wind_deg = np.zeros(count)
        sectors = cut_sectors(array.positions_m, 1, count)
        self.tracking, suns, efficiency = optics_table(site, array, sectors).through_year(self.climate)

        aims = array.aim()[0][sectors.representative]
        normals = suns[:, None] + aims
        normals /= np.linalg.norm(normals, axis=2, keepdims=True)
        self.tilt_deg = np.full((8760, count), float(site.operation.stow_tilt_deg))
        self.tilt_deg[self.tracking] = np.degrees(np.arccos(normals[..., 2]))
        incidence = np.arccos(np.clip((normals * aims).sum(axis=2), -1, 1))
        shadows = 2 if site.soiling.surface == "second" else 1 + np.sin(incidence)
        self.geometry = np.zeros((8760, count))
        self.geometry[self.tracking] = shadows / np.cos(incidence)
        absorbed_share = site.field.clean_reflectance * site.receiver.absorptance
        self.absorbed_m2 = np.zeros((8760, count))
        self.absorbed_m2[self.tracking] = efficiency * array.heliostat.area_m2 * absorbed_share

    def deposit(self, year):
        """Covered area gained, hours × heliostats."""
        forcing = self.climate.forcing()
        share = self.site.soiling.vertical_share
        tilt = np.where(self._windy(year)[:, None], self.tilt_in_wind_deg, self.tilt_deg)
        face_up = share + (1 - share) * np.cos(np.radians(tilt))
        facing_up = np.where(tilt <= 90, face_up, share * (1 - (tilt - 90) / 180))
        steepest = np.minimum(self.tilt_deg, 90).reshape(365, 24, -1).max(axis=1)
        staying = np.repeat(self.climate.model.share_staying(steepest), 24, axis=0)
        return (forcing.staying[year][:, None] + forcing.settling[year][:, None] * staying) * facing_up

    def _windy(self, year):
        limit = self.site.operation.wind_stow_m_s
        return np.zeros(8760, dtype=bool) if limit is None else self.weather["wind"][year] > limit

    def _rain_days(self, year):
        if "rain" not in self.weather or self.site.operation.stow_tilt_deg > 90:
            return np.zeros(365, dtype=bool)
        return self.weather["rain"][year].reshape(365, 24).sum(axis=1) >= self.site.soiling.rain_threshold_mm

    def open_days(self, year):
        """Days off must be those that come every year."""
        crew = self.site.crew
        first_hour = 8 if self.site.operation.cleaning == "day" else -2
        days = []
        for day in range(365):
            hours = [24 * day + first_hour + hour for hour in range(8)]
            if day % 7 >= crew.days_per_week or str(np.datetime64("2018-01-01") + day)[5:] in crew.days_off:
                continue
            if crew.min_air_temp_c is not None and min(self.weather["temperature"][year][hours]) < crew.min_air_temp_c:
                continue
            if crew.max_wind_m_s is not None and max(self.weather["wind"][year][hours]) > crew.max_wind_m_s:
                continue
            days.append(day)
        return days

    def _calendar(self, washes, year, starts):
        """By open day, and starts × arrays × heliostats: how far through its crew's shift a heliostat is reached.

        It is NaN for one that is not washed on that day.
        """
        crew = self.site.crew
        arrays = self.site.field.arrays
        count = self.count
        days = self.open_days(year)
        pace = washes / len(days)
        shift_m2 = crew.area_per_hour_m2 * crew.washing_hours_per_shift * crew.availability
        crews_out = math.ceil(pace * arrays * self.area_m2 / shift_m2)
        place = ((np.arange(arrays * count) + 0.5) / (arrays * count)).reshape(arrays, count)
        calendar = {}
        for number, day in enumerate(days if washes else []):
            ahead = (place - starts[:, None, None] - number * pace) % 1
            calendar[day] = np.where(ahead < pace, ahead / pace * crews_out % 1, np.nan)
        return calendar

    def _day_plan(self, through_shift):
        """The hour at whose start each heliostat's wash counts, or −1, and by hour the share of it that it works."""
        crew = self.site.crew
        is_washed = ~np.isnan(through_shift)
        if self.site.operation.cleaning == "night":
            return np.where(is_washed, 0, -1), np.ones((24, 1, 1, 1))
        corridor_h = crew.washing_hours_per_shift / crew.corridors_per_zone
        corridor = np.floor(np.nan_to_num(through_shift) * crew.corridors_per_zone)
        reached_h = min(8, 24 - crew.washing_hours_per_shift) + corridor * corridor_h
        hours = np.arange(24)[:, None, None, None]
        parked = np.maximum(np.minimum(reached_h + 2 * corridor_h, hours + 1) - np.maximum(reached_h, hours), 0)
        wash_hour = np.minimum(np.round(reached_h + corridor_h / 2), 23)
        return np.where(is_washed, wash_hour, -1), 1 - parked * is_washed

    def heat_mw(self, absorbed_mw):
        """From hours × cases × arrays of absorbed power to hours × cases of heat."""
        receiver = self.site.receiver
        heat_mw = np.maximum(np.minimum(absorbed_mw, receiver.max_power_mw) - receiver.loss_mw, 0)
        if receiver.min_power_mw:
            heat_mw *= np.interp(absorbed_mw / receiver.min_power_mw, [0.8, 1.2], [0, 1])
        return heat_mw.sum(axis=2)

    def electricity_mwh(self, absorbed_mw, year):
        """From hours × cases × arrays of absorbed power. Years are run until the store ends as it began."""
        plant = self.site.plant
        heat_mw = self.heat_mw(absorbed_mw)
        efficiencies = np.full(8760, plant.efficiency * plant.net_share)
        if plant.efficiency_gain_per_k:
            cooler_k = plant.design_air_temp_c - np.maximum(self.weather["temperature"][year], 10)
            efficiencies *= 1 + plant.efficiency_gain_per_k * cooler_k
        is_off = self.tracking & (self.site.operation.dispatch == "night")
        demand_mw = np.where(is_off, 0, plant.rated_power_mw / plant.efficiency)
        stored = np.where(heat_mw.sum(axis=0) > demand_mw.sum(), plant.storage_mwh, 0.0)
        while True:
            start = stored
            made = 0
            for heat, demand, efficiency in zip(heat_mw, demand_mw, efficiencies, strict=True):
                draw = np.minimum(demand, stored + heat)
                stored = np.minimum(stored + heat - draw, plant.storage_mwh)
                made = made + draw * efficiency
            if np.allclose(stored, start):
                return made

    def run(self, washes, year=0, starts=24):
        """Wash so many times a year, with the crews at `starts` evenly spread points of their path on 1 January."""
        site = self.site
        calendar = self._calendar(washes, year, (np.arange(starts) + 0.37) / starts)
        deposit = self.deposit(year)
        rainy = self._rain_days(year)
        power_mw = self.weather["dni"][year][:, None] * self.absorbed_m2 / 1e6
        power_mw[self._windy(year)] = 0
        covered = np.zeros((starts, site.field.arrays, self.count))
        nobody = np.full(covered.shape, np.nan)
        parked_mw, soiled_mw = np.zeros((2, 8760, starts, site.field.arrays))
        for recording in (False, True):
            for day in range(365):
                wash_hour, uptime = self._day_plan(calendar.get(day, nobody))
                wash_hours = set(np.unique(wash_hour).tolist())
                for clock in range(24):
                    hour = 24 * day + clock
                    if clock in wash_hours:
                        covered[wash_hour == clock] *= 1 - site.crew.cleaning_efficiency
                    if recording and self.tracking[hour]:
                        cleanliness = np.maximum(1 - self.geometry[hour] * (covered + deposit[hour] / 2), 0)
                        working_mw = power_mw[hour] * uptime[clock]
                        parked_mw[hour] = working_mw.sum(axis=2)
                        soiled_mw[hour] = (working_mw * cleanliness).sum(axis=2)
                    covered += deposit[hour]
                if rainy[day]:
                    covered *= 1 - site.soiling.rain_removal
            # What is there on 1 January survives the year in part; this start makes the year repeat.
            survives = (1 - site.crew.cleaning_efficiency) ** washes * (1 - site.soiling.rain_removal) ** rainy.sum()
            covered /= max(1 - survives, 1e-9)
        clean_mw = np.broadcast_to(power_mw.sum(axis=1)[:, None, None], (8760, 1, site.field.arrays))
        made_mwh = self.electricity_mwh(np.concatenate([clean_mw, parked_mw, soiled_mw], axis=1), year)
        return PlainYear(made_mwh[0], made_mwh[1 : starts + 1].mean(), made_mwh[starts + 1 :].mean())
