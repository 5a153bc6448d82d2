"""Where an array's mirrors stand, whatever their kind."""

from dataclasses import dataclass

from dustplan.core.types import FloatArray


@dataclass(frozen=True)
class LoopOutline:
    """The ground that one loop of troughs takes, for drawing it.

    Attributes
    ----------
    length_m, width_m : float
        Along its axes and across them, in m.
    azimuth_deg : float
        The direction of its axes, clockwise from north.
    """

    length_m: float
    width_m: float
    azimuth_deg: float


@dataclass(frozen=True)
class Ground:
    """One array from above. A mirror is a heliostat, or a whole loop of troughs.

    Attributes
    ----------
    positions_m : array, shape (mirrors, 3)
        Each mirror's centre, in m east, north and up from the tower's foot or the middle of the field.
    mirror_area_m2 : float
        One mirror's area, which for troughs is that of the aperture.
    loop : LoopOutline or None
        The outline of a loop, or None for heliostats.
    """

    positions_m: FloatArray
    mirror_area_m2: float
    loop: LoopOutline | None = None

    @property
    def mirrors(self) -> int:
        """How many there are."""
        return len(self.positions_m)

    @property
    def area_m2(self) -> float:
        """The area of them all."""
        return self.mirrors * self.mirror_area_m2
