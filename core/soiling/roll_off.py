"""Which particles stay on a tilted mirror: JKR adhesion against gravity (Picotti et al. 2018).

For dry quartz on glass. Wind and dew are left out.
"""

import numpy as np

from dustplan.core.types import FloatArray

GRAVITY_M_S2 = 9.81
ADHESION_J_M2 = np.sqrt(8.5e-20 * 6.5e-20) / (12 * np.pi * 4e-10**2)
STIFFNESS_PA = (4 / 3) / ((1 - 0.17**2) / 72.4e9 + (1 - 0.27**2) / 80.1e9)


def largest_staying_um(tilt_deg: FloatArray, density_kg_m3: float) -> FloatArray:
    """The diameter above which gravity's moment beats adhesion's. At most 10 mm, as on a flat mirror."""
    tilt = np.radians(tilt_deg)
    low, high = np.full(np.shape(tilt), 1e-6), np.full(np.shape(tilt), 1e-2)
    for _ in range(30):
        diameter_m = np.sqrt(low * high)
        weight_n = density_kg_m3 * GRAVITY_M_S2 * np.pi * diameter_m**3 / 6
        adhesion_n = 0.75 * np.pi * ADHESION_J_M2 * diameter_m
        contact_m = np.cbrt(3 * np.pi * ADHESION_J_M2 * diameter_m**2 / (8 * STIFFNESS_PA))
        rolling = weight_n * np.sin(tilt) * np.sqrt(diameter_m**2 / 4 - contact_m**2)
        rolls = rolling > (adhesion_n + weight_n * np.cos(tilt)) * contact_m
        low, high = np.where(rolls, low, diameter_m), np.where(rolls, diameter_m, high)
    return np.asarray(1e6 * high)
