"""One array through the year: how each sector points, what it delivers, and what dust does to it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dustplan.core.cleaning.forcing import Forcing
from dustplan.core.field.geometry import Array, track
from dustplan.core.field.zones import Sectors
from dustplan.core.soiling.loss import geometry_factor, orientation
from dustplan.core.soiling.models import SoilingModel
from dustplan.core.types import BoolArray, FloatArray, IntArray
from dustplan.core.year import DAYS


@dataclass(frozen=True)
class TrackedField:
    """Arrays are tracking hours × sectors unless they say otherwise. They are the same in every year."""

    tracking: BoolArray  # hours of the year
    zones: int
    absorbed_m2: FloatArray  # power absorbed from a clean sector, per unit of DNI
    geometry: FloatArray  # loss per unit of covered area
    facing_up: FloatArray  # the orientation factor
    steepest_tracking_deg: FloatArray  # days × sectors
    model: SoilingModel
    stow_tilt_deg: float

    def left_by_rain_in(self, year: Forcing) -> FloatArray:
        """The share of its dust that each day's rain leaves. Mirrors stowed face down keep it all."""
        return year.left_by_rain if self.stow_tilt_deg <= 90 else np.ones(DAYS)

    @property
    def stowed_facing_up(self) -> float:
        return float(orientation(np.cos(np.radians([self.stow_tilt_deg])), self.model.vertical_share)[0])

    @cached_property
    def share_staying(self) -> FloatArray:
        """Days × sectors, of the settling dust. On its way to face down a mirror passes the vertical."""
        return self.model.share_staying(np.clip(self.steepest_tracking_deg, min(self.stow_tilt_deg, 90), 90))

    @cached_property
    def hours(self) -> IntArray:
        """The hour of the year of each tracking hour."""
        return np.flatnonzero(self.tracking)

    @cached_property
    def day_starts(self) -> IntArray:
        """The first tracking hour of each day, and the count of them all."""
        return np.searchsorted(self.hours, 24 * np.arange(DAYS + 1))


def tracked_field(
    array: Array,
    sectors: Sectors,
    suns: FloatArray,
    tracking: BoolArray,
    delivered: FloatArray,
    model: SoilingModel,
    stow_tilt_deg: float,
) -> TrackedField:
    """`suns` are the tracking hours' vectors, and `delivered` the share of a clean sector's sunlight absorbed."""
    aims = array.aim()[0][sectors.representative]
    cos_incidence, cos_tilt = track(suns.astype(np.float32), aims.astype(np.float32))
    steepest_deg = np.zeros((DAYS, len(aims)))
    days, firsts = np.unique(np.flatnonzero(tracking) // 24, return_index=True)
    steepest_deg[days] = np.degrees(np.arccos(np.minimum.reduceat(cos_tilt, firsts)))
    return TrackedField(
        tracking=tracking,
        zones=sectors.zones,
        absorbed_m2=np.asarray(delivered * (sectors.sizes * array.heliostat.area_m2).astype(np.float32), np.float32),
        geometry=geometry_factor(cos_incidence, model.surface),
        facing_up=orientation(cos_tilt, model.vertical_share).astype(np.float32, copy=False),
        steepest_tracking_deg=steepest_deg,
        model=model,
        stow_tilt_deg=stow_tilt_deg,
    )
