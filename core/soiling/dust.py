"""Airborne dust: how many particles there are of each size (Anderson et al. 2023, 2.1)."""

import numpy as np
from scipy.special import ndtr

from dustplan.core.readers.dust_sheet import DustSizes
from dustplan.core.types import FloatArray


def count_per_m3(sizes: DustSizes, diameter_um: FloatArray) -> FloatArray:
    """Particles in a cubic metre, per unit of log10 diameter: a sum of lognormal modes."""
    spread = np.log10(sizes.geometric_sds)
    distance = np.log10(diameter_um[:, None] / np.array(sizes.medians_um)) / spread
    modes = np.array(sizes.counts_per_cm3) / (np.sqrt(2 * np.pi) * spread) * np.exp(-(distance**2) / 2)
    return np.asarray(1e6 * modes.sum(axis=1))


def concentration_ug_m3(sizes: DustSizes, kind: str) -> float:
    """The distribution's own mass of `TSP`, or of `PMx` (diameters up to x µm), in closed form."""
    smallest_um, largest_um = sizes.range_um
    if kind != "TSP":
        largest_um = min(largest_um, float(kind[2:]))
    spread, median_um = np.log(sizes.geometric_sds), np.array(sizes.medians_um)
    mass_median_um = median_um * np.exp(3 * spread**2)
    share = ndtr(np.log(largest_um / mass_median_um) / spread) - ndtr(np.log(smallest_um / mass_median_um) / spread)
    volume_um3_cm3 = np.array(sizes.counts_per_cm3) * np.pi / 6 * median_um**3 * np.exp(4.5 * spread**2)
    return float(sizes.density_kg_m3 / 1000 * np.sum(volume_um3_cm3 * share))
