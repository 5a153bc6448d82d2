import numpy as np
import pytest

from dustplan.core.weather.patterns import as_series, monthly


def test_the_trend_and_the_season_of_a_record_are_told_apart():
    hours = np.arange(4 * 8760)
    by_month = monthly(as_series(10 + hours / 8760 + 3 * np.sin(2 * np.pi * hours / 8760)))
    assert by_month.trend[36] - by_month.trend[12] == pytest.approx(2, abs=0.05)
    assert np.ptp(by_month.seasonal) == pytest.approx(5.8, abs=0.4)
