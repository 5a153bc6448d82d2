"""One fitted model beside the readings that it was fitted to."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from dustplan.core.calibration.curves import Curve, TiltRate, curves, rates_by_tilt
from dustplan.core.calibration.estimation import Estimate
from dustplan.core.calibration.fitter import Choice, Fitter, lacks
from dustplan.core.calibration.observed import Observed
from dustplan.core.calibration.vertical import VerticalShare, fit_vertical_share
from dustplan.core.soiling.models import SoilingModel


@dataclass(frozen=True)
class Fit:
    """One fitted model. `rmse_pp` is in points of cleanliness, on the readings that it saw.

    `intervals` are the parameters' at 95 %, for these campaigns. `rate_sd` is the rate's deviation in natural log for
    a new period, and `noise_pp_per_root_day` is what chance adds to a flat mirror's loss in the campaigns' weather.
    """

    model: SoilingModel
    intervals: dict[str, tuple[float, float]]
    rate_sd: float
    noise_pp_per_root_day: float
    rmse_pp: float
    readings: int
    by_tilt: tuple[TiltRate, ...]
    curves: tuple[Curve, ...]
    warnings: tuple[str, ...]
    vertical_share: VerticalShare | None = None


def _noise_pp(found: Estimate, shown: Sequence[Observed]) -> float:
    of = partial(found.uncertainty.noise_variance_per_day, found.model)
    return 100 * float(np.sqrt(np.mean([of(one.exposure.weather, one.exposure.dust_kind).mean() for one in shown])))


def fit_model(fitter: Fitter, choice: Choice, among: Sequence[Observed]) -> Fit:
    found = fitter.estimate(choice, among)
    shown = [one for one in among if not lacks(one, found.model.needs)]
    errors = np.concatenate([one.exactly(found.model.terms) - one.measured for one in shown])
    return Fit(
        model=found.model,
        intervals=found.intervals,
        rate_sd=found.uncertainty.rate_sd,
        noise_pp_per_root_day=_noise_pp(found, shown),
        rmse_pp=100 * float(np.sqrt(np.mean(errors**2))),
        readings=len(errors),
        by_tilt=rates_by_tilt([one.exposure for one in shown], found.model),
        curves=tuple(curve for one in shown for curve in curves(one.exposure, found, fitter.observed.index(one))),
        warnings=found.warnings,
    )


def vertical_share_of(fitter: Fitter, model: SoilingModel) -> VerticalShare | None:
    return fit_vertical_share([one.exposure for one in fitter.observed if not lacks(one, model.needs)], model)
