"""Airborne dust: how many particles there are of each size (Anderson et al. 2023, 2.1)."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import scipy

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
    smallest_um, top_um = sizes.range_um[0], min(sizes.range_um[1], largest_um(kind))
    spread, median_um = np.log(sizes.geometric_sds), np.array(sizes.medians_um)
    mass_median_um = median_um * np.exp(3 * spread**2)
    share = scipy.special.ndtr(np.log(top_um / mass_median_um) / spread) - scipy.special.ndtr(
        np.log(smallest_um / mass_median_um) / spread
    )
    volume_um3_cm3 = np.array(sizes.counts_per_cm3) * np.pi / 6 * median_um**3 * np.exp(4.5 * spread**2)
    return float(sizes.density_kg_m3 / 1000 * np.sum(volume_um3_cm3 * share))


def band_shares(sizes: DustSizes, kinds: Sequence[str]) -> FloatArray:
    """Each kind's concentration as a share of the last one's."""
    found = np.array([concentration_ug_m3(sizes, kind) for kind in kinds])
    return np.asarray(found / found[-1])


def largest_um(kind: str) -> float:
    return np.inf if kind == "TSP" else float(kind[2:])


def fit_sizes(means_ug_m3: Mapping[str, float], start: DustSizes) -> DustSizes:
    """A fine and a coarse lognormal mode that give these mean concentrations, of two or more kinds.

    What the channels leave open, above all the dust larger than the last of them, leans on rural air.
    """
    kinds = sorted(means_ug_m3, key=largest_um)
    wanted = np.array([means_ug_m3[kind] for kind in kinds]) / means_ug_m3[kinds[-1]]
    rural = np.array([-1.0, np.log(7.5), np.log(np.log(3.6))])

    def modes(point: FloatArray) -> DustSizes:
        fine_share, spread = scipy.special.expit(point[0]), np.array([np.log(1.8), np.exp(point[2])])
        median_um = np.array([0.3, np.exp(point[1])]) / np.exp(3 * spread**2)
        counts = np.array([fine_share, 1 - fine_share]) / (median_um**3 * np.exp(4.5 * spread**2))
        return replace(
            start,
            counts_per_cm3=tuple(counts.tolist()),
            medians_um=tuple(median_um.tolist()),
            geometric_sds=tuple(np.exp(spread).tolist()),
        )

    def misfit(point: FloatArray) -> FloatArray:
        return np.concatenate([(band_shares(modes(point), kinds) - wanted) / 0.005, (point - rural) / [3, 1, 0.5]])

    return modes(scipy.optimize.least_squares(misfit, rural, bounds=([-9, 0, -1.2], [6, 4, 0.5])).x)
