"""The field's soiling loss hour by hour, for a yield model such as SAM."""

from dataclasses import replace

import numpy as np

from dustplan.core.cleaning.plan import Plan
from dustplan.core.simulation.setup import set_up
from dustplan.core.site.complete import PlanSite
from dustplan.core.types import FloatArray
from dustplan.core.year import HOURS


def hourly_loss_percent(site: PlanSite, plan: Plan) -> FloatArray:
    """The share of a clean field's power that dust takes in each of 8,760 hours of local standard time.

    It is the mean of the weather years. Mirrors parked for washing are no part of it. An hour in which the field is
    stowed holds the value of the last in which it tracked.
    """
    setup = set_up(site)
    washes = setup.rota.washes(plan.crews, plan.washes_per_year)
    dust_mw, working_mw = np.zeros(HOURS), np.zeros(HOURS)
    for year in range(len(setup.forcing)):
        # Under a steady sun, since the other model's sky may be clear where ours has cloud.
        light = setup.washed_year(replace(setup.forcing[year], sky_dni_w_m2=np.full(HOURS, 1000.0))).sunlight(washes)
        dust_mw += light.dust_mw.sum(axis=1)
        working_mw += (light.clean_mw - light.parked_mw).sum(axis=1)
    lit = np.flatnonzero(working_mw > 1e-6 * working_mw.max())
    last_lit = lit[np.searchsorted(lit, np.arange(HOURS), "right") - 1]  # −1 is the last hour of the year before
    return np.clip(100 * dust_mw[last_lit] / working_mw[last_lit], 0, 100)
