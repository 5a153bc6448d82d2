"""An autoregression of an hourly series that has gaps (Anderson et al. 2023, eq 15)."""

from dataclasses import dataclass

import numpy as np
import scipy

from dustplan.core.types import FloatArray

MAX_ORDER = 50
_SETTLING_H = 2000  # how long the response to a shock is followed
_FALLBACK_COEFFICIENT = 0.99  # for a series so persistent that no order gives a stationary fit


def _impulse(length: int) -> FloatArray:
    """Make a series that is 1 at first and 0 ever after."""
    impulse = np.zeros(length)
    impulse[0] = 1
    return impulse


@dataclass(frozen=True)
class Autoregression:
    """A process in which each hour's value is a weighted sum of the hours before it, plus a random shock.

    Attributes
    ----------
    coefficients : array, shape (order,)
        The weights of the values 1, 2, … hours earlier.
    """

    coefficients: FloatArray

    def filtered(self, shocks: FloatArray) -> FloatArray:
        """Run the process from rest.

        Parameters
        ----------
        shocks : array, shape (hours,)
            Each hour's shock.

        Returns
        -------
        array, shape (hours,)
            The series that they drive.

        Examples
        --------
        >>> Autoregression(np.array([0.5])).filtered(np.array([1.0, 0, 0])).tolist()
        [1.0, 0.5, 0.25]
        """
        return np.asarray(scipy.signal.lfilter([1], np.append(1, -self.coefficients), shocks))

    @property
    def response(self) -> FloatArray:
        """The hourly response to one shock, scaled so that the series has a standard deviation of 1."""
        response = self.filtered(_impulse(_SETTLING_H))
        return response / float(np.linalg.norm(response))


def autocorrelation(series: FloatArray, lags: int) -> FloatArray:
    """Compute a series' autocorrelation, at each lag from the pairs of hours that both have a value.

    Parameters
    ----------
    series : array, shape (hours,)
        Hourly values. NaN marks a gap.
    lags : int
        The longest lag, in hours.

    Returns
    -------
    array, shape (lags + 1,)
        The correlation at lags 0 to `lags`. A constant series gives 1 and then zeros.
    """
    from statsmodels.tsa.stattools import acovf  # here, as it takes most of a second to load

    with np.errstate(invalid="ignore", divide="ignore"):
        covariance = np.nan_to_num(acovf(series, adjusted=True, fft=False, missing="conservative", nlag=lags))
    variance = covariance[0]
    if variance <= 1e-18:
        return _impulse(lags + 1)
    return np.asarray(covariance / variance)


def fit_autoregression(series: FloatArray) -> Autoregression:
    """Fit an autoregression by the Yule–Walker equations (Anderson et al. 2023, eq 15).

    Parameters
    ----------
    series : array, shape (hours,)
        Hourly values. NaN marks a gap.

    Returns
    -------
    Autoregression
        The stationary process, of order 1 to 50, that has the least AIC.

    Examples
    --------
    >>> shocks = np.random.default_rng(0).standard_normal(5000)
    >>> series = Autoregression(np.array([0.8])).filtered(shocks)
    >>> round(float(fit_autoregression(series).coefficients[0]), 1)
    0.8
    """
    from statsmodels.tsa.stattools import levinson_durbin

    orders = np.arange(1, MAX_ORDER + 1)
    measured_hours = np.isfinite(series).sum()
    with np.errstate(all="ignore"):
        correlation = autocorrelation(series, MAX_ORDER)
        _, _, partial_correlation, variances, coefficients_by_order = levinson_durbin(
            correlation, MAX_ORDER, isacov=True
        )
        aic = measured_hours * np.log(variances[1:]) + 2 * orders
    # Gaps can give correlations that no stationary series has. Only the orders before the first of those count.
    is_stationary = np.logical_and.accumulate(np.abs(partial_correlation[1:]) < 1)
    if not is_stationary.any():
        return Autoregression(np.array([_FALLBACK_COEFFICIENT]))
    order = int(np.argmin(aic[is_stationary])) + 1
    return Autoregression(coefficients_by_order[1 : order + 1, order])
