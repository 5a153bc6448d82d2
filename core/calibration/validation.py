"""How well does it predict? Leave each campaign out in turn, fit the others, and score the one left out."""

from dataclasses import dataclass, replace

import numpy as np

from dustplan.core.calibration.estimation import Estimate
from dustplan.core.calibration.fitter import Choice, Fitter, lacks, weather_keys
from dustplan.core.calibration.observed import Observed
from dustplan.core.errors import InputError


@dataclass(frozen=True)
class Score:
    """Of each mirror's drop in reflectance since its first reading, up to the first rain or wash."""

    campaign: str
    rmse_pp: float
    coverage_95: float
    band_width_pp: float
    readings: int


@dataclass(frozen=True)
class Validation:
    """Its figures are plain means over the campaigns."""

    campaigns: tuple[Score, ...]
    warnings: tuple[str, ...]

    @property
    def rmse_pp(self) -> float:
        return float(np.mean([score.rmse_pp for score in self.campaigns]))

    @property
    def coverage_95(self) -> float:
        return float(np.mean([score.coverage_95 for score in self.campaigns]))

    @property
    def band_width_pp(self) -> float:
        return float(np.mean([score.band_width_pp for score in self.campaigns]))


def _score(unseen: Observed, fitted: Estimate) -> Score | None:
    one = unseen.exposure
    first = np.where(one.base >= 0, one.base, len(one.base)).min(axis=0)
    one = replace(one, base=np.where(one.base == first, one.base, -1))
    if not one.compared.any():
        return None
    changes = -one.cleanliness, one.loss(fitted.model)[one.edge_of_reading]
    measured, predicted = (one.since_base(change)[one.compared] for change in changes)
    low, high = fitted.uncertainty.band(predicted)
    points = 100 * one.campaign.first_reflectance[np.nonzero(one.compared)[1]]
    return Score(
        campaign=one.campaign.file,
        rmse_pp=float(np.sqrt(np.mean((points * (predicted - measured)) ** 2))),
        coverage_95=float(np.mean((low <= measured) & (measured <= high))),
        band_width_pp=float(np.mean(points * (high - low))),
        readings=len(measured),
    )


def leave_one_out(fitter: Fitter, choice: Choice) -> Validation:
    """No reading of a campaign reaches the fit that is scored on it."""
    files = ", ".join(one.exposure.campaign.file for one in fitter.observed)
    if len(fitter.observed) < 2:
        raise InputError(f"{files}: a score on unseen campaigns needs at least two from one site. Name another.")
    if len({one.measured.tobytes() for one in fitter.observed}) < len(fitter.observed):
        raise InputError(f"{files}: two of these hold the same readings, so neither is unseen. Name each once.")
    scores, warnings = [], []
    for unseen in fitter.observed:
        file, others = unseen.exposure.campaign.file, [one for one in fitter.observed if one is not unseen]
        if choice not in fitter.choices(others):
            warnings.append(f"{file} is not scored: no other campaign has the weather for the {choice} model.")
            continue
        fitted = fitter.estimate(choice, others, weather_keys(unseen))
        warnings += fitted.warnings
        if lacking := lacks(unseen, fitted.model.needs):
            warnings.append(f"{file} is not scored: it has no {lacking}.")
        elif score := _score(unseen, fitted):
            scores.append(score)
        else:
            warnings.append(f"{file} is not scored: rain or a wash follows its first reading.")
    if not scores:
        raise InputError(f"{files}: none can be scored. {warnings[-1]} Use the auto model, or add a campaign.")
    return Validation(tuple(scores), tuple(dict.fromkeys(warnings)))
