"""When the plant sells, and what an hour of lost heat is worth, by month and hour of the day."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from dustplan.core.plant.power import PowerPlant
from dustplan.core.plant.prices import Margins
from dustplan.core.plant.worth import heat_worth, selling_demand_mw
from dustplan.core.printable import Printable
from dustplan.core.simulation.setup import Setup
from dustplan.core.types import BoolArray, FloatArray
from dustplan.core.year import HOUR_OF_DAY, HOURS, MONTH_DAYS, MONTH_OF_HOUR

MOST_YEARS = 10  # a month's mean at one hour is steady well before this
_LEAST_HEAT_SHARE = 0.01  # of the best hour's: with less, what its heat is worth is not told
_A_POINT_DIRTIER = 0.99
_TRACE = 1e-6
_CELL_OF_HOUR = 24 * MONTH_OF_HOUR + HOUR_OF_DAY


@dataclass(frozen=True)
class PlantHours:
    """What it takes to run the plant hour by hour at any prices, for a few weather years.

    Attributes
    ----------
    plant : PowerPlant
        The receivers, the store and the power block.
    tracking : array of bool, shape (8760,)
        Whether the field tracks the sun.
    clean_mw : array, shape (years, 8760)
        What one clean array would absorb.
    air_temp_c : array, shape (years, 8760)
        The air's temperature.
    """

    plant: PowerPlant
    tracking: BoolArray
    clean_mw: FloatArray
    air_temp_c: FloatArray

    def heat_mw(self, cleanliness: FloatArray | float) -> FloatArray:
        """Hours × years: all the receivers' heat after their warm-up, at one cleanliness or at each hour's."""
        heat_mw = self.plant.arrays * self.plant.receiver.output_mw(self.clean_mw.astype(float) * cleanliness)
        return self.plant.after_warm_up(heat_mw.T)

    def output_mw(self, margins: Margins, heat_mw: FloatArray) -> FloatArray:
        """Hours × years: the electricity that is sold of that heat."""
        store = self.plant.run_store(heat_mw, selling_demand_mw(self.plant, margins, self.tracking))
        return store.drawn_mw * np.column_stack([self.plant.net_efficiency_at(year) for year in self.air_temp_c])

    def worth(self, margins: Margins, heat_mw: FloatArray) -> FloatArray:
        """Hours × years: what a MWh more or less of that heat would earn."""
        years = zip(np.ascontiguousarray(heat_mw.T), self.air_temp_c, strict=True)
        return np.column_stack([heat_worth(self.plant, margins, heat, self.tracking, air) for heat, air in years])


def plant_hours(setup: Setup) -> PlantHours:
    """Keep the hourly sunlight and air of the site's first weather years."""
    years = setup.forcing[:MOST_YEARS]
    field = setup.field
    clean_mw = np.zeros((len(years), HOURS), dtype=np.float32)
    clean_mw[:, field.hours] = field.total_absorbed_m2 * years.dni_w_m2[:, field.hours] / 1e6
    return PlantHours(setup.plant, field.tracking, clean_mw, years.air_temp_c.astype(np.float32))


def by_month_and_hour(hourly: FloatArray) -> FloatArray:
    """Average the year's 8,760 hours into months × hours of the day."""
    return np.asarray(np.bincount(_CELL_OF_HOUR, hourly).reshape(12, 24) / MONTH_DAYS[:, None])


@dataclass(frozen=True, repr=False)
class Sales(Printable):
    """A plan's mean day in each month. Arrays are months × hours of standard time, and money is the site's.

    Attributes
    ----------
    price_per_mwh : numpy.ndarray
        The price of electricity.
    output_mw : numpy.ndarray
        The electricity that is sold, after the net share [MW].
    heat_mw : numpy.ndarray
        The heat that the field delivers [MW].
    heat_worth_per_mwh : numpy.ndarray
        What losing a MWh of that heat to dust costs. It is NaN where the field delivers next to none.
    mean_price_per_mwh : float
        The mean price of all hours.
    earned_price_per_mwh : float
        The mean price of the electricity that is sold.
    mean_heat_worth_per_mwh : float
        What a MWh of the heat that dust takes costs, over the whole year.
    """

    price_per_mwh: FloatArray
    output_mw: FloatArray
    heat_mw: FloatArray
    heat_worth_per_mwh: FloatArray
    mean_price_per_mwh: float
    earned_price_per_mwh: float
    mean_heat_worth_per_mwh: float

    def summary(self) -> str:
        """The price that is earned and the worth of lost heat, in one sentence."""
        return (
            f"The plant sells at {self.earned_price_per_mwh:,.1f} a MWh, where the mean price is "
            f"{self.mean_price_per_mwh:,.1f}, and a MWh of lost heat costs it {self.mean_heat_worth_per_mwh:,.1f}."
        )

    def to_frame(self) -> pd.DataFrame:
        """A row for each month, from 1, and each hour of the day, from 0."""
        names = ("price_per_mwh", "output_mw", "heat_mw", "heat_worth_per_mwh")
        index = pd.MultiIndex.from_product([range(1, 13), range(24)], names=["month", "hour"])
        return pd.DataFrame({name: getattr(self, name).ravel() for name in names}, index=index)


def _weighted_mean(values: FloatArray, weights: FloatArray) -> float:
    total = float(weights.sum())
    return float((values * weights).sum()) / total if total else 0.0


def sales_of(hours: PlantHours, margins: Margins, daily_cleanliness: FloatArray) -> Sales:
    """Run the plant hour by hour with a field that is as clean as a plan keeps it on each of the 365 days.

    Every array has the field's mean cleanliness, and no mirror is parked.
    """
    cleanliness = np.repeat(np.nan_to_num(daily_cleanliness, nan=1), 24)
    heat_mw = hours.heat_mw(cleanliness)
    # Days count by the heat that a little more dust would take, as a receiver at its limit loses none. Where it is
    # at its limit on every day, a trace of the heat itself decides.
    at_stake_mw = np.maximum(heat_mw - hours.heat_mw(_A_POINT_DIRTIER * cleanliness), 0) + _TRACE * heat_mw
    output_mw = hours.output_mw(margins, heat_mw).mean(axis=1)
    worth = hours.worth(margins, heat_mw)
    mean_heat_mw = by_month_and_hour(heat_mw.mean(axis=1))
    has_heat = mean_heat_mw > _LEAST_HEAT_SHARE * mean_heat_mw.max()
    mean_at_stake_mw = np.where(has_heat, by_month_and_hour(at_stake_mw.mean(axis=1)), np.nan)
    return Sales(
        price_per_mwh=by_month_and_hour(margins.price_by_hour),
        output_mw=by_month_and_hour(output_mw),
        heat_mw=mean_heat_mw,
        heat_worth_per_mwh=by_month_and_hour((worth * at_stake_mw).mean(axis=1)) / mean_at_stake_mw,
        mean_price_per_mwh=margins.mean_price_per_mwh,
        earned_price_per_mwh=_weighted_mean(margins.price_by_hour, output_mw),
        mean_heat_worth_per_mwh=_weighted_mean(worth, at_stake_mw),
    )


def relative_worth(hours: PlantHours, margins: Margins) -> FloatArray | None:
    """Weigh each hour's sunlight by what losing it costs, on any scale. With one flat price there are no weights."""
    if margins.shape.is_flat:
        return None
    weights = np.maximum(hours.worth(margins, hours.heat_mw(cleanliness=1)).mean(axis=1), 0)
    return weights if weights.any() else None
