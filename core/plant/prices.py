"""Prices that change by the hour.

A simulation sees only their shape. It books its electricity at a few dozen price levels, and `Margins` puts money on
those afterwards. So neither scaling the prices nor a new O&M cost needs a new run.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dustplan.core.types import BoolArray, FloatArray, IntArray
from dustplan.core.year import HOURS

MOST_LEVELS = 48
_CHEAP_SHARE = 0.2  # of the usual price: below about this, bands get no narrower


def _levels_of(factors: FloatArray) -> FloatArray:
    """Choose rising levels that span the factors. They are the factors themselves, if those take few values."""
    distinct = np.unique(factors)
    if len(distinct) <= MOST_LEVELS:
        return distinct
    if distinct[-1] <= 0:
        return distinct[[0, -1]]
    # Dust takes the cheapest hours that are sold, so what matters is a band's width as a share of its price. On that
    # scale, levels as dense as the square root of the hours' density leave the least spread within the bands (Dalenius
    # and Hodges' rule). One band will do for all prices under 0, at which no heat is held back.
    ordered = np.sort(np.maximum(factors, 0))
    relative = np.log(ordered + _CHEAP_SHARE * np.median(ordered[ordered > 0]))
    distance = np.concatenate([[0], np.cumsum(np.sqrt(np.diff(relative)))])
    places = np.searchsorted(distance, np.linspace(0, distance[-1], MOST_LEVELS - 1))
    return np.unique([distinct[0], *ordered[places]])


@dataclass(frozen=True, eq=False)
class PriceShape:
    """How the price moves through the year.

    Attributes
    ----------
    factors : array, shape (8760,)
        Each hour's price, as a multiple of the site's. They may be negative.
    is_money : bool
        Whether the factors are prices per MWh already, so that the site's own price has no part in them.

    Examples
    --------
    >>> shape = PriceShape(np.tile([0.5] * 16 + [2.0] * 8, 365))
    >>> shape.levels.tolist(), shape.band[14:18].tolist()
    ([0.5, 2.0], [0, 0, 1, 1])
    """

    factors: FloatArray
    is_money: bool = False

    @cached_property
    def levels(self) -> FloatArray:
        """The rising factors at which electricity is booked."""
        return _levels_of(self.factors)

    @property
    def is_flat(self) -> bool:
        """Whether every hour has the same price."""
        return len(self.levels) == 1

    @cached_property
    def band(self) -> IntArray:
        """By hour: the highest level that its factor reaches. Dispatch tells hours apart only by this."""
        return np.searchsorted(self.levels, self.factors, side="right") - 1

    @cached_property
    def share_above(self) -> FloatArray:
        """By hour: the share of its electricity that is booked at the next level up, which keeps its price exact."""
        return np.asarray(np.interp(self.factors, self.levels, np.arange(len(self.levels))) - self.band)


FLAT = PriceShape(np.ones(HOURS))


@dataclass(frozen=True)
class Margins:
    """What a MWh of electricity earns: its price, less the O&M cost that comes with it.

    Attributes
    ----------
    shape : PriceShape
        How the price moves.
    price_per_factor : float
        The price of a MWh in an hour whose factor is 1.
    om_cost_per_mwh : float
        The cost of making a MWh.
    stops_at_a_loss : bool
        Whether the power block stands still while the price is under that cost.

    Examples
    --------
    >>> shape = PriceShape(np.tile([-0.5] * 16 + [2.0] * 8, 365))
    >>> Margins(shape, price_per_factor=100, om_cost_per_mwh=5).by_level.tolist()
    [-55.0, 195.0]
    >>> Margins(shape, price_per_factor=100, om_cost_per_mwh=5, stops_at_a_loss=True).by_level.tolist()
    [0.0, 195.0]
    """

    shape: PriceShape
    price_per_factor: float
    om_cost_per_mwh: float
    stops_at_a_loss: bool = False

    def _margin_at(self, factors: FloatArray) -> FloatArray:
        return self.price_per_factor * factors - self.om_cost_per_mwh

    def _sells_at(self, factors: FloatArray) -> BoolArray:
        if self.stops_at_a_loss:
            return self._margin_at(factors) >= 0
        return np.ones(len(factors), dtype=bool)

    @cached_property
    def sold_by_level(self) -> FloatArray:
        """By level: 1 where its electricity is made, and 0 where the block stands still.

        Dispatch by price serves the dearer hours first, so leaving the cheapest out changes none of the others.
        """
        return self._sells_at(self.shape.levels).astype(float)

    @cached_property
    def by_level(self) -> FloatArray:
        """By level: what a MWh that is booked there earns."""
        return np.where(self._sells_at(self.shape.levels), self._margin_at(self.shape.levels), 0.0)

    @property
    def sells_by_hour(self) -> BoolArray:
        """By hour of the year: whether the price lets the power block run."""
        return self._sells_at(self.shape.factors)

    @property
    def by_hour(self) -> FloatArray:
        """By hour of the year: what a MWh that is made then earns."""
        return self._margin_at(self.shape.factors)

    @property
    def price_by_hour(self) -> FloatArray:
        """By hour of the year: the price of a MWh."""
        return self.price_per_factor * self.shape.factors

    @property
    def mean_price_per_mwh(self) -> float:
        """The mean price over all hours of the year."""
        return self.price_per_factor * float(self.shape.factors.mean())

    @property
    def mean_per_mwh(self) -> float:
        """The mean margin over all hours of the year."""
        return self.mean_price_per_mwh - self.om_cost_per_mwh
