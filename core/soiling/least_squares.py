"""Fit a model's one parameter to measured cleanliness (Anderson et al. 2023, eq 13)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize_scalar

from dustplan.core.errors import InputError
from dustplan.core.soiling.exposure import Exposure
from dustplan.core.soiling.models import SoilingModel
from dustplan.core.types import FloatArray

HRZ0_RANGE = (1.1, 1e5)
CAMPAIGN_SPREAD = 0.35
"""How the fitted rate differs between campaigns at one site, in natural log, across the public data."""


@dataclass(frozen=True)
class Estimate:
    """The fitted model, its error in percentage points of cleanliness, and what limits it."""

    model: SoilingModel
    rmse_pp: float
    warnings: tuple[str, ...]


def _best_hrz0(squared_error: Callable[[float], float]) -> float:
    """A scan, then a search beside its best point: the error is flat at large values and can dip twice."""
    low, high = np.log(np.log(HRZ0_RANGE))
    grid = np.linspace(low, high, 13)

    def error(log_log: float) -> float:
        return squared_error(float(np.exp(np.exp(log_log))))

    best = int(np.argmin([error(point) for point in grid]))
    bounds = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    return float(np.exp(np.exp(minimize_scalar(error, bounds=bounds, method="bounded", options={"xatol": 1e-4}).x)))


def _bound_warnings(model: SoilingModel) -> tuple[str, ...]:
    if model.name != "semi-physical":
        return ("The mirrors did not soil in this campaign, so the fitted rate is 0.",) if not model.parameter else ()
    if HRZ0_RANGE[0] * 1.01 < model.parameter < HRZ0_RANGE[1] * 0.9:
        return ()
    how = "faster than this dust can explain" if model.parameter < 10 else "more slowly than this dust settles"
    return (
        f"The semi-physical fit ends on a bound, hr/z0 = {model.parameter:,.6g}: the mirrors soiled {how}. "
        "Check the dust factor, or use constant-mean.",
    )


def fit_least_squares(template: SoilingModel, exposures: Sequence[Exposure]) -> Estimate:
    """The `template` with the parameter that best explains every compared reading."""
    files = ", ".join(exposure.campaign.file for exposure in exposures)
    measured = np.concatenate([-one.since_base(one.cleanliness)[one.compared] for one in exposures])
    if not len(measured):
        raise InputError(
            f"{files}: no mirror has two readings within the weather record and without rain or a wash between "
            "them. Check that the sheets' times are for the same days."
        )
    weights = [exposure.weights_h(template) for exposure in exposures]

    def predicted(parameter: float) -> FloatArray:
        model = replace(template, parameter=parameter)
        losses = [one.loss(model, own)[one.edge_of_reading] for one, own in zip(exposures, weights, strict=True)]
        return np.concatenate([one.since_base(loss)[one.compared] for one, loss in zip(exposures, losses, strict=True)])

    unit = predicted(5.0) / 5.0
    if unit.max() < 1e-12:
        raise InputError(
            f"{files}: the {template.name} model gives these mirrors no dust, so there is nothing to fit. "
            "Include a mirror tilted less than 90°, and check that the dust is not zero."
        )
    if template.name == "semi-physical":
        parameter = _best_hrz0(lambda hrz0: float(np.sum((predicted(hrz0) - measured) ** 2)))
    else:
        parameter = max(float(unit @ measured / (unit @ unit)), 0.0)
    model = replace(template, parameter=parameter)
    rmse_pp = 100 * float(np.sqrt(np.mean((predicted(parameter) - measured) ** 2)))
    return Estimate(model, rmse_pp, _bound_warnings(model))
