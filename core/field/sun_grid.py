"""A grid that covers just the part of the sky where the sun is tracked, and interpolation on it."""

from dataclasses import dataclass

import numpy as np
import scipy

from dustplan.core.types import FloatArray

_TROPIC_DEG = 23.45
_SEASONS = 5
# From −1 as tracking starts to 1 as it ends. They are closer together at the ends, where shadows grow fast.
_DAY_SHARES = np.sin(np.linspace(-1.25, 1.25, 21)) / np.sin(1.25)


@dataclass(frozen=True)
class SunGrid:
    """The positions of the sun at which a field's optics are computed.

    The grid's axes are the declination, and the hour angle as a share of the tracked half-day. So no node is wasted
    on a part of the sky that the sun never reaches.

    Attributes
    ----------
    latitude_deg : float
        The site's latitude in degrees, positive to the north.
    max_zenith_deg : float
        The zenith angle beyond which the field stows, in degrees.

    Examples
    --------
    Interpolate the cosine of the zenith angle to a sun that is 30° south of the zenith:

    >>> grid = SunGrid(latitude_deg=35, max_zenith_deg=80)
    >>> cos_zenith_at_nodes = grid.nodes()[:, 2]
    >>> (grid.weights(np.array([[0, -0.5, 0.866]])) @ cos_zenith_at_nodes).round(3).tolist()
    [0.866]
    """

    latitude_deg: float
    max_zenith_deg: float

    @property
    def _declinations(self) -> FloatArray:
        """The grid's declinations in radians. Those of a polar winter, when the sun is never tracked, are left out."""
        lowest_deg = np.clip(self.latitude_deg - self.max_zenith_deg, -_TROPIC_DEG, _TROPIC_DEG - 1)
        highest_deg = np.clip(self.latitude_deg + self.max_zenith_deg, lowest_deg + 1, _TROPIC_DEG)
        return np.asarray(np.radians(np.linspace(lowest_deg, highest_deg, _SEASONS)))

    def _rotation(self) -> FloatArray:
        """Make the matrix that takes (east, north, up) to (west, towards the meridian, towards the pole)."""
        sin_latitude = np.sin(np.radians(self.latitude_deg))
        cos_latitude = np.cos(np.radians(self.latitude_deg))
        return np.array([[-1, 0, 0], [0, -sin_latitude, cos_latitude], [0, cos_latitude, sin_latitude]])

    def _half_day(self, declination: FloatArray) -> FloatArray:
        """Find the hour angle, in radians, at which the sun sinks to the zenith limit."""
        latitude = np.radians(self.latitude_deg)
        numerator = np.cos(np.radians(self.max_zenith_deg)) - np.sin(latitude) * np.sin(declination)
        cos_hour_angle = numerator / max(np.cos(latitude), 1e-9) / np.cos(declination)
        return np.asarray(np.arccos(np.clip(cos_hour_angle, -1, 1)))

    def nodes(self) -> FloatArray:
        """Find the sun's direction at each node of the grid.

        Returns
        -------
        array, shape (nodes, 3)
            Unit vectors towards the sun (east, north, up), season by season and from morning to evening.
        """
        declination = np.repeat(self._declinations, len(_DAY_SHARES))
        hour_angle = np.outer(self._half_day(self._declinations), _DAY_SHARES).ravel()
        west = np.cos(declination) * np.sin(hour_angle)
        meridian = np.cos(declination) * np.cos(hour_angle)
        pole = np.sin(declination)
        suns = np.column_stack([west, meridian, pole]) @ self._rotation()
        # Where the sun is never tracked, the nodes must still be above the horizon.
        suns[:, 2] = np.maximum(suns[:, 2], np.cos(np.radians(self.max_zenith_deg)))
        return np.asarray(suns / np.linalg.norm(suns, axis=1, keepdims=True))

    def weights(self, suns: FloatArray) -> FloatArray:
        """Make the matrix that interpolates from the nodes to other positions of the sun, by cubic splines.

        Parameters
        ----------
        suns : array, shape (suns, 3)
            Unit vectors towards the sun (east, north, up).

        Returns
        -------
        array, shape (suns, nodes)
            Its product with values at the nodes gives the values at these suns.
        """
        west, meridian, pole = self._rotation() @ suns.T
        declination = np.arcsin(np.clip(pole, -1, 1))
        hour_angle = np.arctan2(west, meridian)
        day_share = np.clip(hour_angle / np.maximum(self._half_day(declination), 1e-9), -1, 1)
        # A spline through the identity matrix gives each node's weight.
        by_season = scipy.interpolate.CubicSpline(self._declinations, np.eye(_SEASONS))(declination)
        by_hour = scipy.interpolate.CubicSpline(_DAY_SHARES, np.eye(len(_DAY_SHARES)))(day_share)
        return np.asarray(by_season[:, :, None] * by_hour[:, None, :]).reshape(len(suns), -1)
