"""How fast dust reaches a flat mirror (Picotti et al. 2018, as used by Anderson et al. 2023, 2.1).

This is a resistance model for neutral air over level ground. It knows nothing of humidity, dew or charge.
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

_ZERO_CELSIUS_K = 273.15
_SECONDS_PER_HOUR = 3600
_DRAG_ITERATIONS = 25
_BINS_PER_DECADE = 30
_TABLE_TILTS_DEG = np.linspace(0, 180, 361)
_TABLE_WINDS = 120
_TABLE_TEMPERATURES = 3  # temperature acts only on diffusion, so a few are enough


def slip_correction(diameter_m: FloatArray) -> FloatArray:
    """Compute Cunningham's factor, by which small particles slip between the air's molecules.

    Parameters
    ----------
    diameter_m : array
        The particles' diameters [m].

    Returns
    -------
    array
        The factor on each particle's mobility. It tends to 1 for large particles.

    Examples
    --------
    >>> slip_correction(np.array([1e-7, 1e-5])).round(2).tolist()
    [2.86, 1.02]
    """
    path_per_diameter = MEAN_FREE_PATH_M / diameter_m
    return 1 + 2 * path_per_diameter * (1.257 + 0.4 * np.exp(-0.55 / path_per_diameter))


def settling_velocity_m_s(diameter_m: FloatArray, density_kg_m3: float) -> FloatArray:
    """Compute the terminal velocity of particles in still air.

    The drag is Schiller and Naumann's, which holds up to a Reynolds number of 800.

    Parameters
    ----------
    diameter_m : array
        The particles' diameters [m].
    density_kg_m3 : float
        The particles' density [kg/m³].

    Returns
    -------
    array
        Each particle's velocity [m/s].

    Examples
    --------
    >>> settling_velocity_m_s(np.array([10e-6, 100e-6]), 2000).round(3).tolist()
    [0.006, 0.455]
    """
    slip = slip_correction(diameter_m)
    stokes_velocity_m_s = density_kg_m3 * GRAVITY_M_S2 * diameter_m**2 * slip / (18 * AIR_VISCOSITY_PA_S)
    velocity_m_s = stokes_velocity_m_s
    for _ in range(_DRAG_ITERATIONS):
        reynolds = velocity_m_s * diameter_m / KINEMATIC_VISCOSITY_M2_S
        drag_factor = 1 + 0.15 * reynolds**0.687
        # The plain iteration overshoots for sand; its geometric mean with the last value does not.
        velocity_m_s = np.sqrt(velocity_m_s * stokes_velocity_m_s / drag_factor)
    return velocity_m_s


def turbulent_velocity_m_s(
    diameter_m: FloatArray, settling_m_s: FloatArray, wind_m_s: FloatArray, air_temp_c: FloatArray, hrz0: float
) -> FloatArray:
    """Compute the deposition velocity that the wind adds to settling.

    It is 1 ÷ (Ra + Rb), where Ra is the aerodynamic resistance and Rb that of the boundary layer
    (Picotti et al. 2018). The arrays broadcast against each other.

    Parameters
    ----------
    diameter_m : array
        The particles' diameters [m].
    settling_m_s : array
        Their terminal velocities, from `settling_velocity_m_s` [m/s].
    wind_m_s : array
        The wind speed [m/s].
    air_temp_c : array
        The air temperature [°C].
    hrz0 : float
        The roughness ratio hr/z0, which is above 1.

    Returns
    -------
    array
        The added velocity [m/s]. It is zero in calm air.

    Examples
    --------
    >>> diameter_m = np.array([10e-6])
    >>> settling_m_s = settling_velocity_m_s(diameter_m, 2000)
    >>> wind_m_s = np.array([0.0, 3.0])
    >>> turbulent_velocity_m_s(diameter_m, settling_m_s, wind_m_s, np.array([25.0]), hrz0=6).round(3).tolist()
    [0.0, 0.012]
    """
    friction_velocity_m_s = VON_KARMAN * wind_m_s / np.log(hrz0)
    mobility = slip_correction(diameter_m) / (3 * np.pi * AIR_VISCOSITY_PA_S * diameter_m)
    diffusivity_m2_s = BOLTZMANN_J_K * (air_temp_c + _ZERO_CELSIUS_K) * mobility
    schmidt = KINEMATIC_VISCOSITY_M2_S / diffusivity_m2_s
    stokes = friction_velocity_m_s**2 * settling_m_s / (KINEMATIC_VISCOSITY_M2_S * GRAVITY_M_S2)

    share_sticking = np.exp(-np.sqrt(stokes))
    by_diffusion = schmidt ** (-2 / 3)
    by_impaction = stokes**2 / (400 + stokes**2)
    capture = 3 * share_sticking * (by_diffusion + by_impaction)
    # Both resistances go as 1 ÷ the friction velocity, so this form needs no case for calm air.
    return np.asarray(friction_velocity_m_s * capture / (1 + capture * np.log(hrz0) / VON_KARMAN))


class Deposition:
    """The covered area that a flat mirror gains per hour, with the dust at its distribution's own concentration.

    The rate is settling, which depends on the largest particle that stays, plus a turbulent part, which
    depends on the weather. They separate because the wind deposits next to none of the particles that can
    roll off: they bounce. So no array of times × mirrors × diameters is ever held.

    Parameters
    ----------
    sizes : DustSizes
        The size distribution of the airborne dust.
    mie : Instrument, optional
        Weight each particle by the light that this instrument loses to it, and not by its cross-section alone.
    """

    def __init__(self, sizes: DustSizes, mie: Instrument | None = None) -> None:
        log_smallest, log_largest = np.log10(sizes.range_um)
        bins = round(_BINS_PER_DECADE * (log_largest - log_smallest))
        log_edges = np.linspace(log_smallest, log_largest, bins + 1)
        diameter_um = 10 ** ((log_edges[1:] + log_edges[:-1]) / 2)
        self._diameter_m = diameter_um * 1e-6
        self._settling_m_s = settling_velocity_m_s(self._diameter_m, sizes.density_kg_m3)

        particles_per_m3 = count_per_m3(sizes, diameter_um) * np.diff(log_edges)
        self._cross_section_m2_m3 = particles_per_m3 * np.pi / 4 * self._diameter_m**2
        if mie:
            self._cross_section_m2_m3 *= mie_weights(mie, diameter_um)

        settling_per_s = self._cross_section_m2_m3 * self._settling_m_s
        settling_below_edge_per_h = _SECONDS_PER_HOUR * np.concatenate([[0], np.cumsum(settling_per_s)])
        largest_um = largest_staying_um(_TABLE_TILTS_DEG, sizes.density_kg_m3)
        self._settling_by_tilt = np.interp(np.log10(largest_um), log_edges, settling_below_edge_per_h)

    def settling_per_h(self, tilt_deg: FloatArray) -> FloatArray:
        """Look up the rate by gravity, of the particles that do not roll off.

        Parameters
        ----------
        tilt_deg : array
            The tilt that decides which particles roll off [°].

        Returns
        -------
        array
            The covered area gained [1/h]. The factor from `orientation` is not included.
        """
        return np.asarray(np.interp(tilt_deg, _TABLE_TILTS_DEG, self._settling_by_tilt))

    def turbulent_per_h(self, wind_m_s: FloatArray, air_temp_c: FloatArray, hrz0: float) -> FloatArray:
        """Compute the rate by the wind, through a table that spans the given winds and temperatures.

        Parameters
        ----------
        wind_m_s : array
            The wind speed at each time [m/s].
        air_temp_c : array
            The air temperature at the same times [°C].
        hrz0 : float
            The roughness ratio hr/z0, which is above 1.

        Returns
        -------
        array
            The covered area gained at each time [1/h].
        """
        # The table is even in the root of the wind speed, which puts more of its points in light winds.
        strongest_m_s = max(float(wind_m_s.max()), 1.0)
        root_winds = np.linspace(0, np.sqrt(strongest_m_s), _TABLE_WINDS)
        temperatures_c = np.linspace(air_temp_c.min() - 1, air_temp_c.max() + 1, _TABLE_TEMPERATURES)
        velocity_m_s = turbulent_velocity_m_s(  # winds × temperatures × diameters
            self._diameter_m, self._settling_m_s, root_winds[:, None, None] ** 2, temperatures_c[:, None], hrz0
        )
        rate_per_h = _SECONDS_PER_HOUR * velocity_m_s @ self._cross_section_m2_m3
        table = scipy.interpolate.RegularGridInterpolator(
            (root_winds, temperatures_c), rate_per_h, bounds_error=False, fill_value=None
        )
        return np.asarray(table((np.sqrt(np.maximum(wind_m_s, 0)), air_temp_c)))
