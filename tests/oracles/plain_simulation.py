"""One plan through one year, hour by hour and sector by sector, with no short cuts.

It takes the weather, the flat mirror's rate, the sectors and their optical efficiency from the product, and does
the rest on its own: tracking, orientation, rain, the schedule, parking, the receivers and the store.
"""

import math

import numpy as np

from dustplan.core.field.zones import cut_sectors
from dustplan.core.simulation.climate import site_climate
from dustplan.core.simulation.optics import optics_table, site_array, zone_count


def wash_calendar(zones, crews, washes, days_per_week):
    """How often each zone is washed on each day."""
    working = [day for day in range(365) if day % 7 < days_per_week]
    shifts = crews * len(working)
    calendar = np.zeros((365, zones), dtype=int)
    for number in range(washes):
        for zone in range(zones):
            calendar[working[(math.ceil(number * shifts / washes) + zone) // crews], zone] += 1
    return calendar


class PlainPlant:
    def __init__(self, site):
        self.site, self.climate = site, site_climate(site)
        self.array, _ = site_array(site)
        self.sectors = cut_sectors(self.array.positions_m, zone_count(site, self.array))
        self.tracking, suns, efficiency = optics_table(site, self.array, self.sectors).through_year(self.climate)
        aims = self.array.aim()[0][self.sectors.representative]
        normals = suns[:, None] + aims
        normals /= np.linalg.norm(normals, axis=2, keepdims=True)
        shape = (8760, len(aims))
        self.tilt_deg = np.full(shape, float(site.operation.stow_tilt_deg))
        self.tilt_deg[self.tracking] = np.degrees(np.arccos(normals[..., 2]))
        incidence = np.arccos(np.clip((normals * aims).sum(axis=2), -1, 1))
        self.geometry, self.absorbed_m2 = np.zeros(shape), np.zeros(shape)
        self.geometry[self.tracking] = (2 if site.soiling.surface == "second" else 1 + np.sin(incidence)) / np.cos(
            incidence
        )
        area_m2 = np.bincount(self.sectors.of_heliostat) * self.array.heliostat.area_m2
        self.absorbed_m2[self.tracking] = (
            efficiency * area_m2 * site.field.clean_reflectance * site.receiver.absorptance
        )

    def deposit(self, year):
        """Covered area gained, hours × sectors."""
        forcing, share = self.climate.forcing(), self.site.soiling.vertical_share
        tilt = self.tilt_deg
        facing_up = np.where(
            tilt <= 90, share + (1 - share) * np.cos(np.radians(tilt)), share * (1 - (tilt - 90) / 180)
        )
        facing_up[self._windy(year)] = 1
        steepest = np.minimum(tilt, 90).reshape(365, 24, -1).max(axis=1)
        staying = np.repeat(self.climate.model.share_staying(steepest), 24, axis=0)
        return (forcing.staying[year][:, None] + forcing.settling[year][:, None] * staying) * facing_up

    def _windy(self, year):
        limit = self.site.operation.wind_stow_m_s
        return np.zeros(8760, dtype=bool) if limit is None else self.climate.weather.values["wind"][year] > limit

    def _shift(self):
        """Each sector's wash hour, and its uptime in each hour of a day on which it is washed."""
        count, crew = len(self.sectors.representative), self.site.crew
        if self.site.operation.cleaning == "night":
            return np.zeros(count, dtype=int), np.ones((24, count))
        shift_h = self.array.area_m2 / self.sectors.zones / crew.area_per_hour_m2
        corridor_h = shift_h / crew.corridors_per_zone
        reached, parked = [[] for _ in range(count)], np.zeros((24, count))
        for zone in range(self.sectors.zones):
            members = [h for h, own in enumerate(self.sectors.zone_of_heliostat) if own == zone]
            for rank, heliostat in enumerate(sorted(members, key=lambda h: self.array.positions_m[h, 0])):
                time_h = min(8, 24 - shift_h) + rank * crew.corridors_per_zone // len(members) * corridor_h
                sector = self.sectors.of_heliostat[heliostat]
                reached[sector].append(time_h + corridor_h / 2)
                for hour in range(int(time_h), min(int(time_h + 2 * corridor_h) + 1, 24)):
                    parked[hour, sector] += min(time_h + 2 * corridor_h, hour + 1) - max(time_h, hour)
        return np.array([min(round(np.mean(times)), 23) for times in reached]), 1 - parked / list(map(len, reached))

    def _rain_days(self, year):
        rain = self.climate.weather.values.get("rain")
        if rain is None or self.site.operation.stow_tilt_deg > 90:
            return np.zeros(365, dtype=bool)
        return rain[year].reshape(365, 24).sum(axis=1) >= self.site.soiling.rain_threshold_mm

    def electricity_mwh(self, absorbed_mw):
        """From hours × arrays of absorbed power. The store's level on 1 January is found by halving."""
        receiver, plant = self.site.receiver, self.site.plant
        heat_mw = np.maximum(np.minimum(absorbed_mw, receiver.max_power_mw) - receiver.loss_mw, 0).sum(axis=1)
        off = self.tracking & (self.site.operation.dispatch == "night")
        hours = list(
            zip(heat_mw.tolist(), np.where(off, 0, plant.rated_power_mw / plant.efficiency).tolist(), strict=True)
        )
        low, high, start = 0.0, plant.storage_mwh, 0.0
        for attempt in range(60):
            stored, drawn = start, 0.0
            for heat, demand in hours:
                draw = min(demand, stored + heat)
                stored, drawn = min(stored + heat - draw, plant.storage_mwh), drawn + draw
            if abs(stored - start) < 1e-9:
                break
            low, high = (start, high) if stored > start else (low, start)
            start = stored if attempt == 0 else (low + high) / 2
        return drawn * plant.efficiency

    def run(self, crews, washes, year=0):
        """Electricity in MWh with clean mirrors, clean but parked for washing, and soiled; the least cleanliness."""
        site, arrays, zones = self.site, self.site.field.arrays, self.sectors.zones
        calendar = wash_calendar(arrays * zones, crews, washes, site.crew.days_per_week).reshape(365, arrays, zones)
        calendar = np.repeat(calendar, self.sectors.per_zone, axis=2)
        deposit, (wash_hour, uptime), rainy = self.deposit(year), self._shift(), self._rain_days(year)
        left = (1 - site.crew.cleaning_efficiency) ** calendar
        power_mw = self.climate.weather.values["dni"][year][:, None] * self.absorbed_m2 / 1e6
        power_mw[self._windy(year)] = 0
        parked_mw, soiled_mw = np.zeros((2, 8760, arrays))
        covered, least, wash_hours = np.zeros(calendar.shape[1:]), 1.0, set(wash_hour.tolist())
        for recording in (False, True):
            for hour in range(8760):
                day, clock = divmod(hour, 24)
                if clock in wash_hours:
                    covered = covered * np.where(wash_hour == clock, left[day], 1)
                if recording and self.tracking[hour]:
                    cleanliness = np.maximum(1 - self.geometry[hour] * (covered + deposit[hour] / 2), 0)
                    working_mw = power_mw[hour] * np.where(calendar[day] > 0, uptime[clock], 1)
                    parked_mw[hour], soiled_mw[hour] = working_mw.sum(axis=1), (working_mw * cleanliness).sum(axis=1)
                    least = min(least, cleanliness.min())
                covered = covered + deposit[hour]
                if clock == 23 and rainy[day]:
                    covered = covered * (1 - site.soiling.rain_removal)
            # What is there on 1 January survives the year in part; this start makes the year repeat.
            covered = covered / (1 - left.prod(axis=0) * (1 - site.soiling.rain_removal) ** rainy.sum())
        clean_mw = np.tile(power_mw.sum(axis=1)[:, None], arrays)
        return (*map(self.electricity_mwh, (clean_mw, parked_mw, soiled_mw)), least)
