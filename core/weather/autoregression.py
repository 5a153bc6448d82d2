"""An autoregression of an hourly series that has gaps (Anderson et al. 2023, eq 15)."""

from dataclasses import dataclass

import numpy as np
import scipy

from dustplan.core.types import FloatArray

MOST_ORDER = 50
_SETTLING_H = 2000


@dataclass(frozen=True)
class Autoregression:
    coefficients: FloatArray

    def filtered(self, shocks: FloatArray) -> FloatArray:
        return np.asarray(scipy.signal.lfilter([1], np.append(1, -self.coefficients), shocks))

    @property
    def response(self) -> FloatArray:
        """To one shock, scaled so that the series has a deviation of 1."""
        response = self.filtered(np.eye(1, _SETTLING_H)[0])
        return response / float(np.linalg.norm(response))


def autocorrelation(series: FloatArray, lags: int) -> FloatArray:
    """At lags 0 to `lags`, each from the pairs of hours that both have a value."""
    from statsmodels.tsa.stattools import acovf  # here, as it takes most of a second to load

    with np.errstate(invalid="ignore", divide="ignore"):
        covariance = np.nan_to_num(acovf(series, adjusted=True, fft=False, missing="conservative", nlag=lags))
    return np.asarray(covariance / covariance[0] if covariance[0] > 1e-18 else np.eye(1, lags + 1)[0])


def fit_autoregression(series: FloatArray) -> Autoregression:
    """By Yule and Walker, with the order from 1 to 50 that has the least AIC. NaN marks a gap."""
    from statsmodels.tsa.stattools import levinson_durbin

    with np.errstate(all="ignore"):
        _, _, partial, variances, by_order = levinson_durbin(
            autocorrelation(series, MOST_ORDER), MOST_ORDER, isacov=True
        )
        aic = np.isfinite(series).sum() * np.log(variances[1:]) + 2 * np.arange(1, MOST_ORDER + 1)
    # Gaps can give correlations that no stationary series has. Only the orders before that count.
    sound = np.cumprod(np.abs(partial[1:]) < 1).astype(bool)
    if not sound.any():
        return Autoregression(np.array([0.99]))
    order = int(np.argmin(aic[sound])) + 1
    return Autoregression(by_order[1 : order + 1, order])
