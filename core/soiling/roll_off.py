"""Which particles stay on a tilted mirror: JKR adhesion against gravity (Picotti et al. 2018).

The constants are for dry quartz on glass. Wind and dew are left out.
"""

import numpy as np

from dustplan.core.types import BoolArray, FloatArray

GRAVITY_M_S2 = 9.81

_DUST_HAMAKER_J = 8.5e-20
_GLASS_HAMAKER_J = 6.5e-20
_SEPARATION_M = 4e-10
ADHESION_J_M2 = np.sqrt(_DUST_HAMAKER_J * _GLASS_HAMAKER_J) / (12 * np.pi * _SEPARATION_M**2)

# Each is (1 − Poisson's ratio²) ÷ Young's modulus.
_DUST_COMPLIANCE_PER_PA = (1 - 0.17**2) / 72.4e9
_GLASS_COMPLIANCE_PER_PA = (1 - 0.27**2) / 80.1e9
STIFFNESS_PA = (4 / 3) / (_DUST_COMPLIANCE_PER_PA + _GLASS_COMPLIANCE_PER_PA)

_SMALLEST_SEARCHED_M = 1e-6
_LARGEST_SEARCHED_M = 1e-2
_BISECTIONS = 30


def _rolls_off(diameter_m: FloatArray, tilt_rad: FloatArray, density_kg_m3: float) -> BoolArray:
    """Tell whether the moment that rolls a particle about the edge of its contact beats the one that holds it."""
    weight_n = density_kg_m3 * GRAVITY_M_S2 * np.pi * diameter_m**3 / 6
    adhesion_n = 0.75 * np.pi * ADHESION_J_M2 * diameter_m
    contact_radius_m = np.cbrt(3 * np.pi * ADHESION_J_M2 * diameter_m**2 / (8 * STIFFNESS_PA))
    rolling_moment = weight_n * np.sin(tilt_rad) * np.sqrt(diameter_m**2 / 4 - contact_radius_m**2)
    holding_moment = (adhesion_n + weight_n * np.cos(tilt_rad)) * contact_radius_m
    return np.asarray(rolling_moment > holding_moment)


def largest_staying_um(tilt_deg: FloatArray, density_kg_m3: float) -> FloatArray:
    """Find the diameter above which gravity rolls a particle off a tilted mirror (Picotti et al. 2018).

    Parameters
    ----------
    tilt_deg : array
        The mirror's tilt, where 0 is face up [°].
    density_kg_m3 : float
        The particles' density [kg/m³].

    Returns
    -------
    array
        The diameter at each tilt [µm]. It is at most 10 mm, as on a flat mirror.

    Examples
    --------
    >>> largest_staying_um(np.array([30, 60]), 2000).round().tolist()
    [122.0, 96.0]
    """
    tilt_rad = np.radians(tilt_deg)
    low_m = np.full(np.shape(tilt_rad), _SMALLEST_SEARCHED_M)
    high_m = np.full(np.shape(tilt_rad), _LARGEST_SEARCHED_M)
    for _ in range(_BISECTIONS):
        middle_m = np.sqrt(low_m * high_m)
        rolls = _rolls_off(middle_m, tilt_rad, density_kg_m3)
        low_m = np.where(rolls, low_m, middle_m)
        high_m = np.where(rolls, middle_m, high_m)
    return np.asarray(1e6 * high_m)
