"""From a mirror's tilt to the dust that it gathers, and from that dust to the light that it loses."""

import numpy as np

from dustplan.core.site.model import Surface
from dustplan.core.types import BoolArray, FloatArray

READING_INCIDENCE_DEG = 15.0
LEAST_VALID_CLEANLINESS = 0.5  # the law counts no particle as hiding another


def orientation(cos_tilt: FloatArray, vertical_share: float) -> FloatArray:
    """Soiling relative to a flat mirror: 1 face up, `vertical_share` upright, and half of that face down.

    With a share of 0 this is the cosine law of Anderson et al. 2023. The half follows Wette et al. 2025.
    """
    face_up = vertical_share + (1 - vertical_share) * cos_tilt
    if cos_tilt.min() >= 0:
        return face_up
    return np.where(cos_tilt >= 0, face_up, vertical_share * (1.5 - np.arccos(np.clip(cos_tilt, -1, 0)) / np.pi))


def geometry_factor(cos_incidence: FloatArray, surface: Surface) -> FloatArray:
    """Reflective area lost per unit of covered area (Anderson et al. 2023, eq 9 and fig 2).

    Behind glass a particle shades the silver once and blocks the reflected beam once; on a first surface the
    two patches overlap. Holds above 1° for particles under 100 µm.
    """
    if surface == "second":
        return 2 / cos_incidence
    return np.asarray((1 + np.sqrt(np.maximum(1 - cos_incidence**2, 0))) / cos_incidence)


def reading_factor(surface: Surface, incidence_deg: float = READING_INCIDENCE_DEG) -> float:
    """The geometry factor at a reflectometer's angle."""
    return float(geometry_factor(np.cos(np.radians([incidence_deg])), surface)[0])


def kept_by_rain(rain_mm_h: FloatArray, threshold_mm: float, removal: float) -> FloatArray:
    """The share of dust left at the midnight that ends each day, from rain by hour along the last axis."""
    daily_mm = rain_mm_h.reshape(*rain_mm_h.shape[:-1], -1, 24).sum(axis=-1)
    return np.where(is_cleaning_rain(daily_mm, threshold_mm), 1 - removal, 1.0)


def is_cleaning_rain(daily_mm: FloatArray, threshold_mm: float) -> BoolArray:
    """Whether a day's rain reaches the threshold. Thirty tips of 0.2 mm sum to a hair under 6."""
    return daily_mm >= threshold_mm - 1e-6
