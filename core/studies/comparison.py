"""Where does dust cost most? The figures by which sites of any size can be set side by side."""

from dataclasses import dataclass, replace

import numpy as np

from dustplan.core.simulation.pricing import PlanResult
from dustplan.core.simulation.today import P10_AND_P90


@dataclass(frozen=True)
class Band:
    """A figure's expected `value`, and the range from P10 to P90, which holds it eight times in ten."""

    value: float
    low: float
    high: float

    def times(self, factor: float) -> "Band":
        """The same figure in another unit."""
        return Band(factor * self.value, factor * self.low, factor * self.high)

    def overlaps(self, other: "Band") -> bool:
        """Whether the two ranges meet, so that either figure could be the larger."""
        return self.low <= other.high and other.low <= self.high


@dataclass(frozen=True)
class SiteFigures:
    """A site under its best plan. The bands allow for doubt about its soiling rate, and those of money for its years.

    Attributes
    ----------
    loss_pp_per_day
        What the field loses at its working angles, before any wash or rain.
    cost_per_mwh, cost_per_m2
        Washing and lost revenue, for each MWh that is sold, and for each m² of mirror in a year [currency].
    revenue_share
        The same cost as a share of the revenue [0 to 1].
    energy_lost_share
        To dust and to parking for a wash, of what a clean field would make [0 to 1].
    water_l_per_mwh
        Its band is that of the best plans for the P10 and the P90 soiling rate.
    """

    currency: str
    loss_pp_per_day: Band
    cost_per_mwh: Band
    cost_per_m2: Band
    revenue_share: Band
    energy_lost_share: Band
    water_l_per_mwh: Band

    def converted(self, currency: str, rate: float) -> "SiteFigures":
        """Give the money in another currency, of which `rate` units buy one of the site's."""
        return replace(
            self,
            currency=currency,
            cost_per_mwh=self.cost_per_mwh.times(rate),
            cost_per_m2=self.cost_per_m2.times(rate),
        )


def _per(band: Band, amount: float) -> Band:
    return band.times(1 / amount if amount else 0)


def site_figures(result: PlanResult) -> SiteFigures:
    """Work out a site's figures from its plans.

    Examples
    --------
    >>> from dustplan.core import load_site, plan_study
    >>> figures = site_figures(plan_study(load_site("sample_sites/mount-isa", {"weather.years": 2})))
    >>> figures.cost_per_m2.low < figures.cost_per_m2.value < figures.cost_per_m2.high
    True
    """
    best = result.best
    risk = result.risk(best)
    factors = result.simulation.basis.soiling.uncertainty.factor(P10_AND_P90).tolist()
    cost = Band(best.total_cost, risk.p10, risk.p90)
    by_rate_and_year_mwh = [result.priced.lost_mwh_at(factor)[:, best.washes_per_year] for factor in (1, *factors)]
    expected_mwh, at_p10_mwh, at_p90_mwh = np.mean(by_rate_and_year_mwh, axis=1).tolist()
    lost_mwh = Band(expected_mwh, at_p10_mwh, at_p90_mwh)
    water_m3 = [replace(result.priced, rate_factor=factor).cheapest().water_m3 for factor in factors]
    return SiteFigures(
        currency=result.site.currency,
        loss_pp_per_day=Band(1, *factors).times(100 * result.simulation.loss_per_day),
        cost_per_mwh=_per(cost, best.energy_soiled_mwh),
        cost_per_m2=_per(cost, result.rota.mirror_area_m2),
        revenue_share=_per(cost, max(best.revenue, 0)),
        energy_lost_share=_per(lost_mwh, best.energy_soiled_mwh + expected_mwh),
        water_l_per_mwh=_per(Band(best.water_m3, min(water_m3), max(water_m3)).times(1000), best.energy_soiled_mwh),
    )
