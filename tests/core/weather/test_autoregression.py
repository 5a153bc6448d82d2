import numpy as np
import pytest
from scipy.signal import lfilter

from dustplan.core.weather.autoregression import fit_autoregression


@pytest.mark.parametrize("missing", [0, 0.2])
def test_a_known_autoregression_is_recovered(missing):
    rng = np.random.default_rng(4)
    series = lfilter([1], [1, -0.9, 0.3, -0.15], rng.standard_normal(40_000))
    series[np.repeat(rng.random(2000) < missing, 20)] = np.nan
    coefficients = fit_autoregression(series).coefficients
    assert coefficients == pytest.approx(np.pad([0.9, -0.3, 0.15], (0, len(coefficients) - 3)), abs=0.03)
