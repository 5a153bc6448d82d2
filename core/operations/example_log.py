"""A made-up log, to show the week's pages on a site that has none."""

import datetime as dt

import numpy as np
import pandas as pd

from dustplan.core.operations.field_days import FieldDays
from dustplan.core.readers.logs import Log
from dustplan.core.simulation.pricing import price_plans
from dustplan.core.site.complete import PlanSite
from dustplan.core.soiling.loss import reading_factor

_DAYS_BACK = 90
_SPOTS, _EDGE_SPOTS, _SPOT_SD = 9, 3, 0.002
_BY_A_ROAD, _STOWED_FLAT = 3.0, 2.0  # times the usual rate


def example_log(site: PlanSite, days: FieldDays, today: dt.date) -> Log:
    """The best rota's washes up to yesterday, with readings in four zones. The seed and the date settle each day."""
    best, rota = price_plans(site, days.simulation).best, days.simulation.rota
    clean, factor = site.field.clean_reflectance or 1, reading_factor(site.soiling.surface)
    read = list(dict.fromkeys(rota.zones * quarter // 4 for quarter in range(4)))
    mirrors = [
        (f"Zone {zone + 1}", zone, zone + 1, "Usual stow", _BY_A_ROAD if zone == read[-1] > 0 else 1) for zone in read
    ]
    mirrors.append(("Test heliostat", 0, 0, "Stowed flat", _STOWED_FLAT))
    covered, rows = np.full(len(mirrors), np.nan), []
    for date in (today - dt.timedelta(back) for back in range(_DAYS_BACK, 0, -1)):
        rng, time = np.random.default_rng([site.weather.seed, date.toordinal()]), pd.Timestamp(date)
        worked = (date.toordinal() - 1) // 7 * rota.days_per_week + date.weekday()
        pace = best.washes_per_year * rota.zones / len(rota.working_days)
        zones = [shift % rota.zones for shift in range(int(worked * pace), int((worked + 1) * pace))] * (
            date.weekday() < rota.days_per_week
        )
        rows += [(time, f"Zone {zone + 1}", zone + 1, "", "wash", False, np.nan) for zone in zones]
        gain = days.on(date)[0] * rng.lognormal(-0.08, 0.4)
        for at, (name, zone, number, group, times) in enumerate(mirrors):
            for event in ("before", "after") if zone in zones else ():
                covered[at] = 0 if event == "after" else covered[at]
                loss = factor * covered[at] * np.repeat([1, 1.8], [_SPOTS, _EDGE_SPOTS])
                values = clean * np.maximum(1 - loss, 0.1) + rng.normal(0, _SPOT_SD, len(loss))
                rows += [
                    (time, name, number, group, event, spot >= _SPOTS, value)
                    for spot, value in enumerate(values)
                    if np.isfinite(value)
                ]
            covered[at] += times * gain[zone]
    entries = pd.DataFrame(rows, columns=["time", "mirror", "zone", "group", "event", "edge", "value"])
    return Log("the generated log", entries.assign(instrument="", is_cleanliness=False), ())
