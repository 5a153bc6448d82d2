"""A grid that covers just the part of the sky where the sun is tracked, and interpolation on it.

Its axes are the declination, and the hour angle as a share of the tracked half-day. No node is wasted.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from dustplan.core.types import FloatArray

_TROPIC_DEG = 23.45
_SEASONS = 5
_DAY_SHARES = np.sin(np.linspace(-1.25, 1.25, 21)) / np.sin(1.25)  # closer at the ends, where shadows grow fast


@dataclass(frozen=True)
class SunGrid:
    latitude_deg: float
    max_zenith_deg: float

    @property
    def _declinations(self) -> FloatArray:
        """Only those at which the sun rises past the limit: a polar winter has none of its own."""
        low = np.clip(self.latitude_deg - self.max_zenith_deg, -_TROPIC_DEG, _TROPIC_DEG - 1)
        high = np.clip(self.latitude_deg + self.max_zenith_deg, low + 1, _TROPIC_DEG)
        return np.asarray(np.radians(np.linspace(low, high, _SEASONS)))

    def _rotation(self) -> FloatArray:
        """From (east, north, up) to (west, towards the meridian, towards the pole)."""
        sin, cos = np.sin(np.radians(self.latitude_deg)), np.cos(np.radians(self.latitude_deg))
        return np.array([[-1, 0, 0], [0, -sin, cos], [0, cos, sin]])

    def _half_day(self, declination: FloatArray) -> FloatArray:
        latitude = np.radians(self.latitude_deg)
        above = np.cos(np.radians(self.max_zenith_deg)) - np.sin(latitude) * np.sin(declination)
        return np.asarray(np.arccos(np.clip(above / max(np.cos(latitude), 1e-9) / np.cos(declination), -1, 1)))

    def nodes(self) -> FloatArray:
        """Unit vectors towards the sun at each node."""
        declination = np.repeat(self._declinations, len(_DAY_SHARES))
        hour_angle = np.outer(self._half_day(self._declinations), _DAY_SHARES).ravel()
        around = np.cos(declination)
        suns = np.column_stack([around * np.sin(hour_angle), around * np.cos(hour_angle), np.sin(declination)])
        suns = suns @ self._rotation()
        # Where the sun is never tracked, the nodes must still be above the horizon.
        suns[:, 2] = np.maximum(suns[:, 2], np.cos(np.radians(self.max_zenith_deg)))
        return np.asarray(suns / np.linalg.norm(suns, axis=1, keepdims=True))

    def weights(self, suns: FloatArray) -> FloatArray:
        """Suns × nodes: the matrix that takes values at the nodes to these suns, by cubic splines."""
        west, meridian, pole = self._rotation() @ suns.T
        declination = np.arcsin(np.clip(pole, -1, 1))
        share = np.clip(np.arctan2(west, meridian) / np.maximum(self._half_day(declination), 1e-9), -1, 1)
        by_season = scipy.interpolate.CubicSpline(self._declinations, np.eye(_SEASONS))(declination)
        by_hour = scipy.interpolate.CubicSpline(_DAY_SHARES, np.eye(len(_DAY_SHARES)))(share)
        return np.asarray(by_season[:, :, None] * by_hour[:, None, :]).reshape(len(suns), -1)
