import numpy as np
import pytest

from dustplan.core.plant.power import PowerPlant, Receiver


@pytest.mark.parametrize(
    ("storage", "dispatch", "drawn"),
    [(0, "continuous", 8), (5, "continuous", 13), (99, "continuous", 24), (5, "night", 5)],
)
def test_dispatch_on_a_day_that_can_be_worked_by_hand(storage, dispatch, drawn):
    tracking = np.tile((np.arange(24) >= 8) & (np.arange(24) < 16), 365)
    plant = PowerPlant(1, Receiver(9, 0), rated_power_mw=0.5, efficiency=0.5, storage_mwh=storage, dispatch=dispatch)
    (made_mwh,) = plant.electricity_mwh(
        np.full(8 * 365, 4.0), np.zeros((8 * 365, 1), np.float32), tracking, np.zeros(8760)
    )
    assert made_mwh == pytest.approx([365 * drawn / 2])
