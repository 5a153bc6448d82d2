"""How fast dust reaches a flat mirror (Picotti et al. 2018, as used by Anderson et al. 2023, 2.1).

A resistance model for neutral air over level ground. It knows nothing of humidity, dew or charge.
"""

import numpy as np
import scipy

from dustplan.core.readers.dust_sheet import DustSizes
from dustplan.core.soiling.dust import count_per_m3
from dustplan.core.soiling.instruments import Instrument, mie_weights
from dustplan.core.soiling.roll_off import GRAVITY_M_S2, largest_staying_um
from dustplan.core.types import FloatArray

MEAN_FREE_PATH_M = 6.5e-8
AIR_VISCOSITY_PA_S = 1.817e-5
AIR_DENSITY_KG_M3 = 1.2047
KINEMATIC_VISCOSITY_M2_S = AIR_VISCOSITY_PA_S / AIR_DENSITY_KG_M3
VON_KARMAN = 0.4
BOLTZMANN_J_K = 1.380649e-23
_BINS_PER_DECADE = 30
_TILTS_DEG = np.linspace(0, 180, 361)


def slip_correction(diameter_m: FloatArray) -> FloatArray:
    """Cunningham's factor, by which small particles slip between the air's molecules."""
    ratio = MEAN_FREE_PATH_M / diameter_m
    return 1 + 2 * ratio * (1.257 + 0.4 * np.exp(-0.55 / ratio))


def settling_velocity_m_s(diameter_m: FloatArray, density_kg_m3: float) -> FloatArray:
    """Terminal velocity with Schiller and Naumann's drag, which holds to a Reynolds number of 800."""
    stokes = density_kg_m3 * GRAVITY_M_S2 * diameter_m**2 * slip_correction(diameter_m) / (18 * AIR_VISCOSITY_PA_S)
    velocity = stokes
    for _ in range(25):
        reynolds = velocity * diameter_m / KINEMATIC_VISCOSITY_M2_S
        # The plain iteration overshoots for sand; its geometric mean with the last value does not.
        velocity = np.sqrt(velocity * stokes / (1 + 0.15 * reynolds**0.687))
    return velocity


def turbulent_velocity_m_s(
    diameter_m: FloatArray, settling_m_s: FloatArray, wind_m_s: FloatArray, air_temp_c: FloatArray, hrz0: float
) -> FloatArray:
    """1 ÷ (Ra + Rb): what the wind adds to settling. Zero in calm air. The arguments broadcast."""
    friction_m_s = VON_KARMAN * wind_m_s / np.log(hrz0)
    mobility = slip_correction(diameter_m) / (3 * np.pi * AIR_VISCOSITY_PA_S * diameter_m)
    schmidt = KINEMATIC_VISCOSITY_M2_S / (BOLTZMANN_J_K * (air_temp_c + 273.15) * mobility)
    stokes = friction_m_s**2 * settling_m_s / (KINEMATIC_VISCOSITY_M2_S * GRAVITY_M_S2)
    capture = 3 * np.exp(-np.sqrt(stokes)) * (schmidt ** (-2 / 3) + stokes**2 / (400 + stokes**2))
    # Both resistances go as 1 ÷ u*, so this form needs no case for calm air.
    return np.asarray(friction_m_s * capture / (1 + capture * np.log(hrz0) / VON_KARMAN))


class Deposition:
    """Area that a flat mirror gathers per hour, with the distribution at its own concentration.

    The rate is settling, which depends on the largest particle that stays, plus a turbulent part, which
    depends on the weather. They separate because the wind deposits next to none of the particles that can
    roll off: they bounce. So no array of times × mirrors × diameters is ever held.
    """

    def __init__(self, sizes: DustSizes, mie: Instrument | None = None) -> None:
        low, high = np.log10(sizes.range_um)
        edges = np.linspace(low, high, round(_BINS_PER_DECADE * (high - low)) + 1)
        diameter_um = 10 ** ((edges[1:] + edges[:-1]) / 2)
        self._diameter_m = diameter_um * 1e-6
        self._settling_m_s = settling_velocity_m_s(self._diameter_m, sizes.density_kg_m3)
        self._section_m2_m3 = count_per_m3(sizes, diameter_um) * np.diff(edges) * np.pi / 4 * self._diameter_m**2
        if mie:
            self._section_m2_m3 *= mie_weights(mie, diameter_um)
        up_to_edge = 3600 * np.concatenate([[0], np.cumsum(self._section_m2_m3 * self._settling_m_s)])
        largest_um = largest_staying_um(_TILTS_DEG, sizes.density_kg_m3)
        self._settling_by_tilt = np.interp(np.log10(largest_um), edges, up_to_edge)

    def settling_per_h(self, tilt_deg: FloatArray) -> FloatArray:
        """By gravity, of the particles that do not roll off at this tilt. Orientation is not included."""
        return np.asarray(np.interp(tilt_deg, _TILTS_DEG, self._settling_by_tilt))

    def turbulent_per_h(self, wind_m_s: FloatArray, air_temp_c: FloatArray, hrz0: float) -> FloatArray:
        """By the wind, from a table. Temperature acts only on diffusion, so three of them are enough."""
        roots = np.linspace(0, np.sqrt(max(float(wind_m_s.max()), 1.0)), 120)
        temps_c = np.linspace(air_temp_c.min() - 1, air_temp_c.max() + 1, 3)
        velocity_m_s = turbulent_velocity_m_s(
            self._diameter_m, self._settling_m_s, roots[:, None, None] ** 2, temps_c[:, None], hrz0
        )
        table = scipy.interpolate.RegularGridInterpolator(
            (roots, temps_c), 3600 * velocity_m_s @ self._section_m2_m3, bounds_error=False, fill_value=None
        )
        return np.asarray(table((np.sqrt(np.maximum(wind_m_s, 0)), air_temp_c)))
