"""One array through the year: how each sector points, what it delivers, and what dust does to it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from dustplan.core.cleaning.forcing import Forcing
from dustplan.core.soiling.loss import curved_orientation
from dustplan.core.soiling.models import SoilingModel
from dustplan.core.types import BoolArray, FloatArray, IntArray
from dustplan.core.year import DAYS, HOURS


@dataclass(frozen=True)
class TrackedField:
    """One array's sectors in each hour in which they track the sun. It is the same in every weather year.

    Attributes
    ----------
    tracking
        By hour of the year: whether the field tracks.
    zones
        How many zones the sectors are grouped into, in order.
    absorbed_m2
        Tracking hours × sectors: the power that is absorbed from a clean sector, per unit of DNI.
    geometry
        Tracking hours × sectors: the share of its light that a sector loses per unit of covered area.
    facing_up
        Tracking hours × sectors: how fast it soils, as a share of a flat mirror's rate.
    cos_tilt
        Tracking hours × sectors: the cosine of the tilt that decides whether coarse dust rolls off.
    stow_tilt_deg
        The tilt of the aperture while stowed: 0 faces up, and 180 down.
    slopes_deg
        The slope of each strip of a mirror against its aperture. A flat mirror is one strip.
    lies_flat_in_wind
        Whether wind sends the mirrors face up, as it does heliostats. Troughs go to their usual stow.
    """

    tracking: BoolArray
    zones: int
    absorbed_m2: FloatArray
    geometry: FloatArray
    facing_up: FloatArray
    cos_tilt: FloatArray
    model: SoilingModel
    stow_tilt_deg: float
    slopes_deg: tuple[float, ...] = (0.0,)
    lies_flat_in_wind: bool = True

    def left_by_rain_in(self, year: Forcing) -> FloatArray:
        """The share of its dust that each day's rain leaves. Mirrors stowed face down keep it all."""
        return year.left_by_rain if self.stow_tilt_deg <= 90 else np.ones(DAYS)

    def facing_up_at(self, tilt_deg: float) -> float:
        """How fast a mirror soils with its aperture at this tilt, as a share of a flat mirror's rate."""
        return float(curved_orientation(np.array([tilt_deg]), np.array(self.slopes_deg), self.model.vertical_share)[0])

    @property
    def stowed_facing_up(self) -> float:
        """How fast a stowed mirror soils, as a share of a flat mirror's rate."""
        return self.facing_up_at(self.stow_tilt_deg)

    @property
    def windy_facing_up(self) -> float:
        """The same while the mirrors are stowed for wind."""
        return 1.0 if self.lies_flat_in_wind else self.stowed_facing_up

    @cached_property
    def share_staying(self) -> FloatArray:
        """Days × sectors: the share of the coarse dust that does not roll off.

        On its way to face down a mirror passes the vertical.
        """
        while_tracking_deg = np.zeros((DAYS, self.cos_tilt.shape[1]))
        days, first_rows = np.unique(self.hours // 24, return_index=True)
        while_tracking_deg[days] = np.degrees(np.arccos(np.minimum.reduceat(self.cos_tilt, first_rows)))
        steepest_deg = np.clip(while_tracking_deg, min(self.stow_tilt_deg, 90), 90)
        return self.model.share_staying(steepest_deg).astype(np.float32)

    @cached_property
    def lost_m2(self) -> FloatArray:
        """Tracking hours × sectors: the power that is lost per unit of DNI and of covered area."""
        return np.asarray(self.absorbed_m2 * self.geometry, dtype=np.float32)

    @cached_property
    def total_absorbed_m2(self) -> FloatArray:
        """By tracking hour: the power that is absorbed from the whole clean array, per unit of DNI."""
        return np.asarray(self.absorbed_m2.sum(axis=1, dtype=float), dtype=np.float32)

    @cached_property
    def hours(self) -> IntArray:
        """The hour of the year of each tracking hour."""
        return np.flatnonzero(self.tracking)

    @cached_property
    def row_of_hour(self) -> IntArray:
        """By hour of the year: its place among the tracking hours, or −1 where the field is stowed."""
        rows = np.full(HOURS, -1)
        rows[self.hours] = np.arange(len(self.hours))
        return rows

    @cached_property
    def day_starts(self) -> IntArray:
        """The place of each day's first tracking hour, and last the count of them all."""
        return np.searchsorted(self.hours, 24 * np.arange(DAYS + 1))

    @cached_property
    def _day_sums(self) -> "scipy.sparse.csr_array":
        count = len(self.hours)
        return scipy.sparse.csr_array((np.ones(count, np.float32), np.arange(count), self.day_starts), (DAYS, count))

    def sum_by_day(self, by_hour: FloatArray) -> FloatArray:
        """Sum values whose first axis is the tracking hours into the 365 days."""
        return np.asarray(self._day_sums @ by_hour)

    def prepare(self) -> None:
        """Work out what all years share, so that threads which start together do not each do so."""
        for name in ("share_staying", "lost_m2", "total_absorbed_m2", "row_of_hour", "_day_sums"):
            getattr(self, name)
