"""Reflectometers, and how much of a particle's shadow each one sees."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import scipy

from dustplan.core.site.model import InstrumentName
from dustplan.core.types import FloatArray

DUST_INDEX = 1.54
_DIFFRACTS_ABOVE = 300  # size parameter: beyond it Mie's series is slow, and diffraction is within 2 % of it
_DIAMETERS_UM = np.logspace(-3, 4, 281)


@dataclass(frozen=True)
class Instrument:
    title: str
    incidence_deg: float
    acceptance_mrad: float  # half-angle
    wavelengths_nm: tuple[float, ...]  # of its lamps, which count alike


INSTRUMENTS: dict[InstrumentName, Instrument] = {
    "ds-15r": Instrument("D&S 15R", 15, 12.5, (660,)),
    "condor": Instrument("Condor", 12, 145, (435, 525, 650, 780, 940, 1050)),
}


def light_lost(size_parameter: float, acceptance_rad: float) -> float:
    """Extinction less what is scattered into the acceptance cone, per unit of a sphere's cross-section."""
    if size_parameter > _DIFFRACTS_ABOVE:
        reach = size_parameter * np.sin(acceptance_rad)
        return float(1 + scipy.special.j0(reach) ** 2 + scipy.special.j1(reach) ** 2)
    import miepython  # here, as it brings Matplotlib with it

    nodes, weights = np.polynomial.legendre.leggauss(8 + int(size_parameter * acceptance_rad))
    angle = acceptance_rad * (nodes + 1) / 2
    intensity = miepython.i_unpolarized(DUST_INDEX, size_parameter, np.cos(angle), norm="qsca")
    accepted = np.pi * acceptance_rad * np.sum(weights * intensity * np.sin(angle))
    return float(miepython.efficiencies_mx(DUST_INDEX, size_parameter)[0] - accepted)


@cache
def _mie_table(instrument: Instrument) -> FloatArray:
    """One run over the size parameter serves every wavelength."""
    sizes = np.pi * _DIAMETERS_UM / 0.66
    lost = [light_lost(float(size), instrument.acceptance_mrad / 1000) for size in sizes]
    at = [np.log(np.pi * _DIAMETERS_UM * 1000 / wavelength) for wavelength in instrument.wavelengths_nm]
    return np.asarray(np.mean([np.interp(own, np.log(sizes), lost) for own in at], axis=0))


def mie_weights(instrument: Instrument, diameter_um: FloatArray) -> FloatArray:
    """What multiplies each particle's cross-section: near 0 for haze, 2 for silt and 1 for sand."""
    return np.asarray(np.interp(np.log(diameter_um), np.log(_DIAMETERS_UM), _mie_table(instrument)))
