"""Airborne dust: how many particles there are of each size (Anderson et al. 2023, 2.1).

A kind of dust is what a sampler reports: "TSP" for all suspended particles, or "PMx" for those up to x µm.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import scipy

from dustplan.core.readers.dust_sheet import DustSizes
from dustplan.core.types import FloatArray

# `fit_sizes` holds the shape of the fine mode fixed.
_FINE_MASS_MEDIAN_UM = 0.3
_FINE_GEOMETRIC_SD = 1.8
# It searches over three numbers, in this order: the logit of the fine mode's share of the mass, the log of the coarse
# mode's mass median diameter in µm, and the log of the log of the coarse mode's geometric standard deviation.
_RURAL_POINT = np.array([-1.0, np.log(7.5), np.log(np.log(3.6))])
_RURAL_POINT_SD = (3, 1, 0.5)
_LOWEST_POINT = (-9, 0, -1.2)
_HIGHEST_POINT = (6, 4, 0.5)
_MEASURED_SHARE_SD = 0.005


def count_per_m3(sizes: DustSizes, diameter_um: FloatArray) -> FloatArray:
    """Compute the number density of particles, as a sum of lognormal modes (Anderson et al. 2023, 2.1).

    Parameters
    ----------
    sizes : DustSizes
        The modes.
    diameter_um : array, shape (diameters,)
        The diameters at which to evaluate them [µm].

    Returns
    -------
    array, shape (diameters,)
        Particles per unit of log10 diameter [1/m³].

    Examples
    --------
    >>> f"{count_per_m3(DustSizes(), np.array([10.0]))[0]:.3g}"
    '2.65e+04'
    """
    log_sd = np.log10(sizes.geometric_sds)
    sds_from_median = np.log10(diameter_um[:, None] / np.array(sizes.medians_um)) / log_sd
    peak_per_cm3 = np.array(sizes.counts_per_cm3) / (np.sqrt(2 * np.pi) * log_sd)
    modes_per_cm3 = peak_per_cm3 * np.exp(-(sds_from_median**2) / 2)
    return np.asarray(1e6 * modes_per_cm3.sum(axis=1))


def concentration_ug_m3(sizes: DustSizes, kind: str) -> float:
    """Compute the mass of one kind of dust that a size distribution holds, in closed form.

    Parameters
    ----------
    sizes : DustSizes
        The distribution. Particles outside its `range_um` do not count.
    kind : str
        "TSP", or "PMx" for diameters up to x µm.

    Returns
    -------
    float
        The concentration [µg/m³].

    Examples
    --------
    >>> round(concentration_ug_m3(DustSizes(), "TSP"), 1)
    46.5
    """
    bottom_um, top_um = sizes.range_um
    top_um = min(top_um, largest_um(kind))
    log_sd = np.log(sizes.geometric_sds)
    median_um = np.array(sizes.medians_um)

    # The mass of a lognormal mode is lognormal too, with the same deviation about a larger median.
    mass_median_um = median_um * np.exp(3 * log_sd**2)
    share_below_top = scipy.special.ndtr(np.log(top_um / mass_median_um) / log_sd)
    share_below_bottom = scipy.special.ndtr(np.log(bottom_um / mass_median_um) / log_sd)
    volume_um3_cm3 = np.array(sizes.counts_per_cm3) * np.pi / 6 * median_um**3 * np.exp(4.5 * log_sd**2)
    return float(sizes.density_kg_m3 / 1000 * np.sum(volume_um3_cm3 * (share_below_top - share_below_bottom)))


def band_shares(sizes: DustSizes, kinds: Sequence[str]) -> FloatArray:
    """Compute each kind's concentration as a share of the last kind's.

    Parameters
    ----------
    sizes : DustSizes
        The size distribution.
    kinds : sequence of str
        Kinds of dust, with the coarsest last.

    Returns
    -------
    array, shape (kinds,)
        The shares. The last is 1.

    Examples
    --------
    >>> band_shares(DustSizes(), ["PM10", "TSP"]).round(2).tolist()
    [0.65, 1.0]
    """
    concentrations = np.array([concentration_ug_m3(sizes, kind) for kind in kinds])
    return np.asarray(concentrations / concentrations[-1])


def largest_um(kind: str) -> float:
    """Return the largest diameter that a kind of dust includes, in µm. TSP has no limit.

    >>> largest_um("PM2.5"), largest_um("TSP")
    (2.5, inf)
    """
    if kind == "TSP":
        return np.inf
    return float(kind[len("PM") :])


def _two_modes(point: FloatArray, start: DustSizes) -> DustSizes:
    """Build the fine and the coarse mode that one point of the search stands for."""
    fine_share_logit, log_coarse_median, log_coarse_log_sd = point
    fine_share = scipy.special.expit(fine_share_logit)
    mass_shares = np.array([fine_share, 1 - fine_share])
    mass_medians_um = np.array([_FINE_MASS_MEDIAN_UM, np.exp(log_coarse_median)])
    log_sds = np.array([np.log(_FINE_GEOMETRIC_SD), np.exp(log_coarse_log_sd)])

    medians_um = mass_medians_um / np.exp(3 * log_sds**2)
    counts = mass_shares / (medians_um**3 * np.exp(4.5 * log_sds**2))
    return replace(
        start,
        counts_per_cm3=tuple(counts.tolist()),
        medians_um=tuple(medians_um.tolist()),
        geometric_sds=tuple(np.exp(log_sds).tolist()),
    )


def fit_sizes(means_ug_m3: Mapping[str, float], start: DustSizes) -> DustSizes:
    """Fit a fine and a coarse lognormal mode to the mean concentrations of a sampler's channels.

    What the channels leave open, above all the dust larger than the last of them, leans on rural air.

    Parameters
    ----------
    means_ug_m3 : mapping of str to float
        The mean concentration of two or more kinds of dust [µg/m³].
    start : DustSizes
        Gives the density and the range of diameters, which are not fitted.

    Returns
    -------
    DustSizes
        A distribution with the measured ratios between the kinds. Its overall level is arbitrary.

    Examples
    --------
    >>> sizes = fit_sizes({"PM2.5": 4.0, "PM10": 10.0}, DustSizes())
    >>> band_shares(sizes, ["PM2.5", "PM10"]).round(2).tolist()
    [0.4, 1.0]
    """
    kinds = sorted(means_ug_m3, key=largest_um)
    measured_shares = np.array([means_ug_m3[kind] for kind in kinds]) / means_ug_m3[kinds[-1]]

    def residuals(point: FloatArray) -> FloatArray:
        modelled_shares = band_shares(_two_modes(point, start), kinds)
        from_measured = (modelled_shares - measured_shares) / _MEASURED_SHARE_SD
        from_rural = (point - _RURAL_POINT) / _RURAL_POINT_SD
        return np.concatenate([from_measured, from_rural])

    solution = scipy.optimize.least_squares(residuals, _RURAL_POINT, bounds=(_LOWEST_POINT, _HIGHEST_POINT))
    return _two_modes(solution.x, start)
