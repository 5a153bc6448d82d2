"""The field's soiling loss hour by hour, for a yield model such as SAM."""

from dataclasses import replace

import numpy as np

from dustplan.core.cleaning.plan import Plan
from dustplan.core.simulation.setup import set_up
from dustplan.core.site.complete import PlanSite
from dustplan.core.types import FloatArray
from dustplan.core.year import HOURS

_STEADY_SUN_W_M2 = np.full(HOURS, 1000.0)


def hourly_loss_percent(site: PlanSite, plan: Plan) -> FloatArray:
    """Find the share of a clean field's power that dust takes under a plan.

    Like the plan's cost, it is the mean over the weather years and over every point at which the rota could start.
    Mirrors parked for washing are no part of it.

    Parameters
    ----------
    site
        A site that has passed a study's door.
    plan
        Only its washes a year matter.

    Returns
    -------
    FloatArray
        Percent, for 8,760 hours of local standard time. An hour in which the field is stowed holds the value of the
        last in which it tracked.
    """
    setup = set_up(site)
    dust_mw = np.zeros(HOURS)
    clean_mw = np.zeros(HOURS)
    for year in setup.forcing.years():
        # Under a steady sun, since the other model's sky may be clear where ours has cloud.
        expected = setup.expected_year(replace(year, sky_dni_w_m2=_STEADY_SUN_W_M2), plan.washes_per_year)
        dust_mw[setup.field.hours] += expected.dust_mw()[:, 0]
        clean_mw[setup.field.hours] += expected.clean_mw
    lit = np.flatnonzero(clean_mw > 1e-6 * clean_mw.max())
    last_lit = lit[np.searchsorted(lit, np.arange(HOURS), "right") - 1]  # −1 is the last hour of the year before
    return np.clip(100 * dust_mw[last_lit] / clean_mw[last_lit], 0, 100)
