"""From a mirror's tilt to the dust that it gathers, and from that dust to the light that it loses."""

import numpy as np

from dustplan.core.site.model import Surface
from dustplan.core.types import BoolArray, FloatArray

READING_INCIDENCE_DEG = 15.0
USUAL_VERTICAL_SHARE = 0.17  # the mean of the four public sites that have several campaigns
LEAST_VALID_CLEANLINESS = 0.5  # the law counts no particle as hiding another
_RAIN_ROUNDING_MM = 1e-6  # thirty tips of 0.2 mm sum to a hair under 6


def orientation(cos_tilt: FloatArray, vertical_share: float) -> FloatArray:
    """Compute how fast a tilted mirror soils, relative to a flat one.

    With a vertical share of 0 this is the cosine law of Anderson et al. 2023. That a face-down mirror soils half as
    fast as an upright one follows Wette et al. 2025.

    Parameters
    ----------
    cos_tilt : array
        The cosine of the tilt: 1 face up, 0 upright and −1 face down.
    vertical_share : float
        An upright mirror's rate as a share of a flat one's, from 0 to 1.

    Returns
    -------
    array
        The factor on the rate: 1 face up, `vertical_share` upright, and half of that face down.

    Examples
    --------
    >>> orientation(np.cos(np.radians([0, 60, 90, 180])), vertical_share=0.2).round(2).tolist()
    [1.0, 0.6, 0.2, 0.1]
    """
    face_up = vertical_share + (1 - vertical_share) * cos_tilt
    if cos_tilt.min() >= 0:
        return face_up
    # Past upright, the factor falls in a straight line with the tilt.
    tilt_rad = np.arccos(np.clip(cos_tilt, -1, 0))
    face_down = vertical_share * (1.5 - tilt_rad / np.pi)
    return np.where(cos_tilt >= 0, face_up, face_down)


def geometry_factor(cos_incidence: FloatArray, surface: Surface) -> FloatArray:
    """Compute the reflective area that is lost per unit of covered area (Anderson et al. 2023, eq 9 and fig 2).

    Behind glass a particle shades the silver once and blocks the reflected beam once; on a first surface the
    two patches overlap. It holds at incidence angles above 1°, for particles under 100 µm.

    Parameters
    ----------
    cos_incidence : array
        The cosine of the angle between the beam and the mirror's normal.
    surface : {"first", "second"}
        Where the mirror reflects. "second" is silver behind glass.

    Returns
    -------
    array
        The factor. Cleanliness is 1 − this factor × the covered area.

    Examples
    --------
    >>> geometry_factor(np.array([1.0, 0.5]), "second").tolist()
    [2.0, 4.0]
    """
    if surface == "second":
        return 2 / cos_incidence
    sin_incidence = np.sqrt(np.maximum(1 - cos_incidence**2, 0))
    return np.asarray((1 + sin_incidence) / cos_incidence)


def curved_orientation(rotation_deg: FloatArray, slopes_deg: FloatArray, vertical_share: float) -> FloatArray:
    """Compute how fast a curved mirror soils, relative to a flat one that faces up.

    Each strip soils as a flat mirror at its own tilt would, and has more glass than aperture. This is computed, and
    has not been validated on troughs: it knows nothing of the shelter that one strip or row gives another.

    Parameters
    ----------
    rotation_deg : array, shape (positions,)
        The tilt of the aperture, to either side.
    slopes_deg : array, shape (strips,)
        The slope of each strip against the aperture. All strips have the same aperture.
    vertical_share : float
        An upright mirror's rate as a share of a flat one's, from 0 to 1.

    Returns
    -------
    array, shape (positions,)
        The factor on the rate, per m² of aperture.

    Examples
    --------
    With its aperture upright, the lower half of a trough still gathers dust:

    >>> curved_orientation(np.array([0.0, 90.0]), np.array([-30.0, 30.0]), vertical_share=0).round(2).tolist()
    [1.0, 0.29]
    """
    cos_tilt = np.cos(np.radians(rotation_deg[:, None] + slopes_deg))
    return np.asarray((orientation(cos_tilt, vertical_share) / np.cos(np.radians(slopes_deg))).mean(axis=1))


def curved_geometry_factor(cos_incidence: FloatArray, slopes_deg: FloatArray, surface: Surface) -> FloatArray:
    """Compute `geometry_factor` for a trough, per unit of the covered area that `curved_orientation` counts.

    The beam meets a strip at the aperture's `cos_incidence` × the cosine of its slope. Behind glass the slope drops
    out, and the result is exact. For a first surface it is the strips' mean.
    """
    cos_slope = np.cos(np.radians(slopes_deg))
    return np.asarray((geometry_factor(cos_incidence[:, None] * cos_slope, surface) * cos_slope).mean(axis=1))


def reading_factor(surface: Surface, incidence_deg: float = READING_INCIDENCE_DEG) -> float:
    """Compute the geometry factor at a reflectometer's angle.

    Parameters
    ----------
    surface : {"first", "second"}
        Where the mirror reflects.
    incidence_deg : float, default 15
        The angle at which the instrument's beam meets the mirror [°].

    Returns
    -------
    float
        The loss of cleanliness that the instrument reads, per unit of covered area.

    Examples
    --------
    >>> round(reading_factor("second"), 3)
    2.071
    """
    cos_incidence = np.cos(np.radians([incidence_deg]))
    return float(geometry_factor(cos_incidence, surface)[0])


def share_left_by_rain(rain_mm_h: FloatArray, threshold_mm: float, removal: float) -> FloatArray:
    """Compute the share of a mirror's dust that is left after each day's rain, at the midnight that ends the day.

    Parameters
    ----------
    rain_mm_h : array, shape (..., hours)
        The rain by hour, for whole days [mm/h].
    threshold_mm : float
        The least rain in a day that cleans [mm].
    removal : float
        The share of the dust that such a day removes, from 0 to 1.

    Returns
    -------
    array, shape (..., days)
        1 − `removal` on a day that cleans, and 1 on any other.

    Examples
    --------
    >>> rain_mm_h = np.repeat([0.1, 0.5], 24)
    >>> share_left_by_rain(rain_mm_h, threshold_mm=6, removal=0.75).tolist()
    [1.0, 0.25]
    """
    by_day_and_hour = rain_mm_h.reshape(*rain_mm_h.shape[:-1], -1, 24)
    daily_mm = by_day_and_hour.sum(axis=-1)
    return np.where(is_cleaning_rain(daily_mm, threshold_mm), 1 - removal, 1.0)


def is_cleaning_rain(daily_mm: FloatArray, threshold_mm: float) -> BoolArray:
    """Tell whether each day's rain reaches the threshold, allowing for rounding in its sum.

    Parameters
    ----------
    daily_mm : array
        Each day's total rain [mm].
    threshold_mm : float
        The least rain in a day that cleans [mm].

    Returns
    -------
    array of bool
        True for each day that cleans.

    Examples
    --------
    >>> is_cleaning_rain(np.array([5.8, 5.9999999]), threshold_mm=6).tolist()
    [False, True]
    """
    return daily_mm >= threshold_mm - _RAIN_ROUNDING_MM
