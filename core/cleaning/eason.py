"""The washing frequency that gives the cheapest energy, for steady soiling and perfect washes (Eason 1979, eq 1–6).

It knows no rain, so it is an upper bound where rain is common. It breaks down below a few washes a year.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from dustplan.core.errors import InputError
from dustplan.core.types import FloatArray

_RANGES = {
    "clean_reflectance": (0.01, 1, "a fraction, such as 0.92"),
    "loss_per_day": (1e-7, 0.2, "a fraction, such as 0.003 for 0.3 % a day"),
    "mirrors": (1, 1e9, "a count"),
    "cost_per_wash": (1e-6, 1e12, "the cost of washing one mirror once"),
    "annual_cost": (1e-6, 1e18, "the plant's yearly cost without washing"),
    "energy_kwh": (1e-6, 1e15, "a year's energy at reflectance 1"),
}


@dataclass(frozen=True)
class QuickEstimate:
    """`energy_kwh` is a year's at reflectance 1: divide a real output by its mean reflectance."""

    clean_reflectance: float
    loss_per_day: float
    mirrors: float
    cost_per_wash: float
    annual_cost: float
    energy_kwh: float | None = None

    def __post_init__(self) -> None:
        for name, (low, high, what) in _RANGES.items():
            if (value := getattr(self, name)) is not None and not low <= value <= high:
                raise InputError(
                    f"{name.replace('_', '-')}: {value:g} is not possible. Give {what}, from {low:g} to {high:g}."
                )

    @property
    def washes_per_year(self) -> float:
        a = 182.5 * self.loss_per_day / self.clean_reflectance
        return a + math.sqrt(a**2 + a * self.annual_cost / (self.mirrors * self.cost_per_wash))

    @property
    def mean_reflectance(self) -> float:
        return self.clean_reflectance - 182.5 * self.loss_per_day / self.washes_per_year

    @property
    def washing_cost(self) -> float:
        return self.mirrors * self.cost_per_wash * self.washes_per_year

    @property
    def cost_per_kwh(self) -> float | None:
        return None if self.energy_kwh is None else float(self.costs_per_kwh(np.array(self.washes_per_year)))

    @property
    def no_wash_reflectance(self) -> float:
        """If rain alone keeps the mean above this, not washing at all is cheaper."""
        return self.mean_reflectance * self.annual_cost / (self.annual_cost + self.washing_cost)

    def costs_per_kwh(self, washes_per_year: FloatArray) -> FloatArray:
        """Eq 2. NaN where the mirrors would go black, or the energy is not known."""
        reflectance = self.clean_reflectance - 182.5 * self.loss_per_day / washes_per_year
        energy_kwh = np.where(reflectance > 0, (self.energy_kwh or np.nan) * reflectance, np.nan)
        return (self.annual_cost + self.mirrors * self.cost_per_wash * washes_per_year) / energy_kwh

    def by_value(self, value_per_kwh: float, kwh_per_mirror: float) -> "QuickEstimate":
        """Eq 5: with the value of one mirror's yearly energy in place of the plant's cost."""
        return replace(self, annual_cost=self.mirrors * value_per_kwh * kwh_per_mirror)
