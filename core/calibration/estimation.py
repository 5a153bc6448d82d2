"""Fit each term's one parameter, by maximum likelihood or by least squares (Anderson et al. 2023, eq 13)."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy

from dustplan.core.calibration.likelihood import NoiseFit
from dustplan.core.calibration.observed import HRZ0_RANGE, Observed
from dustplan.core.errors import InputError
from dustplan.core.site.model import PARAMETER_OF, Method, ModelName
from dustplan.core.soiling.models import SoilingModel
from dustplan.core.soiling.uncertainty import CAMPAIGN_SPREAD, Uncertainty, shrunk_spread

_ROUGHNESS = np.exp(np.geomspace(np.log(HRZ0_RANGE[0]), np.log(HRZ0_RANGE[1]), 60))
_MOST_FIT_SD = 1.5


@dataclass(frozen=True)
class Estimate:
    """`intervals` hold each parameter with 95 % confidence, for the campaigns that were fitted."""

    model: SoilingModel
    intervals: dict[str, tuple[float, float]]
    uncertainty: Uncertainty
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class _Term:
    parameter: float
    interval: tuple[float, float]
    fit_sd: float
    noises: list[NoiseFit]


def _minimum(name: ModelName, error: Callable[[float], float]) -> float:
    if name != "semi-physical":  # the error is a parabola
        at_0, at_1, at_2 = error(0), error(1), error(2)
        return max(0.5 - (at_1 - at_0) / (at_2 - 2 * at_1 + at_0), 0.0)
    # A scan first: the error is flat at large values, and can dip twice.
    best = int(np.argmin([error(hrz0) for hrz0 in _ROUGHNESS]))
    bounds = _ROUGHNESS[max(best - 1, 0)], _ROUGHNESS[min(best + 1, len(_ROUGHNESS) - 1)]
    return float(scipy.optimize.minimize_scalar(error, bounds=bounds, method="bounded", options={"xatol": 1e-5}).x)


def _disagreement(noises: Sequence[NoiseFit]) -> float:
    """The variance between the campaigns' scales that their own errors do not explain (DerSimonian and Laird)."""
    if len(noises) < 2:
        return 0.0
    scales, weights = np.array([(own.scale, own.scale_se**-2) for own in noises]).T
    excess = weights @ (scales - np.average(scales, weights=weights)) ** 2 - (len(noises) - 1)
    return float(max(excess, 0) / max(weights @ (1 - weights / weights.sum()), 1e-300))


def _pooled(noises: Sequence[NoiseFit]) -> tuple[float, float]:
    """The likeliest common scale and its standard error, where each campaign may run fast or slow as a whole."""
    variances = np.array([own.scale_se**2 for own in noises])
    weights = 1 / (variances + CAMPAIGN_SPREAD**2)
    weights /= weights.sum()
    return float(weights @ [own.scale for own in noises]), float(
        np.sqrt(weights**2 @ (variances + _disagreement(noises)))
    )


def _scaled(name: ModelName, campaigns: Sequence[Observed], parameter: float, factor: float) -> float:
    """The parameter that gives `factor` times the loss, or comes nearest to it."""
    if name != "semi-physical":
        return max(parameter * factor, 0.0)

    def total(hrz0: float) -> float:
        return float(sum(one.predicted(name, hrz0).sum() for one in campaigns))

    # In very rough air dust bounces and the loss falls again, so the search stops at its peak.
    wanted, peak = factor * total(parameter), max(_ROUGHNESS[:20], key=total)
    if not total(HRZ0_RANGE[1]) < wanted < total(peak):
        return float(peak) if wanted >= total(peak) else HRZ0_RANGE[1]
    return float(scipy.optimize.brentq(lambda hrz0: total(hrz0) - wanted, peak, HRZ0_RANGE[1], rtol=1e-9))


def _noises(name: ModelName, campaigns: Sequence[Observed], parameter: float) -> list[NoiseFit]:
    return [one.fit_noise(name, parameter) for one in campaigns]


def _likeliest(name: ModelName, campaigns: Sequence[Observed], parameter: float) -> float:
    """The parameter whose prediction needs no scaling. hr/z0 also bends the prediction, so it takes a few rounds."""
    for _ in range(6 if name == "semi-physical" else 1):
        parameter = _scaled(name, campaigns, parameter, _pooled(_noises(name, campaigns, parameter))[0])
    return parameter


def _fit_term(name: ModelName, campaigns: Sequence[Observed], method: Method) -> _Term:
    trial = 5.0 if name == "semi-physical" else 0.1
    files = ", ".join(one.exposure.campaign.file for one in campaigns)
    campaigns = [one for one in campaigns if one.predicted(name, trial).max() > 1e-12]
    if not campaigns:
        raise InputError(
            f"{files}: the {name} model gives these mirrors no dust, so there is nothing to fit. "
            "Include a mirror tilted less than 90°, and check that the dust and the wind are not zero."
        )
    parameter = _minimum(
        name, lambda value: sum(float(np.sum((one.predicted(name, value) - one.measured) ** 2)) for one in campaigns)
    )
    if method == "likelihood":
        parameter = _likeliest(name, campaigns, parameter or trial)
    noises = _noises(name, campaigns, parameter or trial)
    se = _pooled(noises)[1]
    # With few readings the noise is itself unsure.
    intervals = max(sum(one.likelihood(name).intervals for one in campaigns), 3)
    reach = float(scipy.special.stdtrit(intervals - 1, 0.975)) * se
    if not parameter:
        return _Term(0.0, (0.0, reach * trial), _MOST_FIT_SD, noises)
    factor = float(np.exp(min(reach, 2 * _MOST_FIT_SD)))
    # Without the campaigns' disagreement, which the spread between campaigns stands for.
    own_error = float(sum(own.scale_se**-2 for own in noises) ** -0.5)
    ends = [parameter, *(_scaled(name, campaigns, parameter, own) for own in (1 / factor, factor))]
    return _Term(parameter, (min(ends), max(ends)), min(own_error, _MOST_FIT_SD), noises)


def _bound_warning(name: ModelName, parameter: float) -> str | None:
    if name != "semi-physical":
        return None if parameter else "The mirrors did not soil in this campaign, so the fitted rate is 0."
    if HRZ0_RANGE[0] * 1.01 < parameter < HRZ0_RANGE[1] * 0.9:
        return None
    how = "faster than this dust can explain" if parameter < 10 else "more slowly than this dust settles"
    return (
        f"The semi-physical fit ends on a bound, hr/z0 = {parameter:,.6g}: the mirrors soiled {how}. "
        "Check the dust factor, or use constant-mean."
    )


def estimate(campaigns_of: Mapping[ModelName, Sequence[Observed]], method: Method) -> Estimate:
    """The mean of these terms, each fitted on its own to the campaigns that have its weather."""
    terms = {name: _fit_term(name, campaigns, method) for name, campaigns in campaigns_of.items()}
    scales = []
    for one in (campaigns := list(dict.fromkeys(one for own in campaigns_of.values() for one in own))):
        fitted = np.mean(
            [one.predicted(name, term.parameter) for name, term in terms.items() if one in campaigns_of[name]], axis=0
        )
        scales.append(float(fitted @ one.measured / (fitted @ fitted)) if fitted.any() else 1.0)
    uncertainty = Uncertainty(
        fit_sd=float(np.mean([term.fit_sd for term in terms.values()])),
        spread=shrunk_spread(scales),
        noise={name: float(np.median([own.noise for own in term.noises])) for name, term in terms.items()},
        reading_variance=float(np.median([own.reading_variance for term in terms.values() for own in term.noises])),
    )
    return Estimate(
        replace(campaigns[0].template, terms={name: term.parameter for name, term in terms.items()}),
        {PARAMETER_OF[name]: term.interval for name, term in terms.items()},
        uncertainty,
        tuple(dict.fromkeys(filter(None, (_bound_warning(name, term.parameter) for name, term in terms.items())))),
    )
