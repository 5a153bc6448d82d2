import numpy as np
import pytest

from dustplan.core.soiling.instruments import INSTRUMENTS, light_lost, mie_weights


def test_mie_weights_meet_their_limits():
    haze, silt, sand = mie_weights(INSTRUMENTS["ds-15r"], np.array([0.01, 5, 900]))
    assert (haze, silt, sand) == pytest.approx((0, 2.1, 1), abs=0.2)
    assert mie_weights(INSTRUMENTS["condor"], np.array([20.0]))[0] == pytest.approx(1.05, abs=0.1)
    assert light_lost(299.9, 0.0125) == pytest.approx(light_lost(300.1, 0.0125), rel=0.03)
