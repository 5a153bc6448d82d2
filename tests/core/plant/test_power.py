import numpy as np
import pytest

from dustplan.core.plant.power import PowerPlant


@pytest.mark.parametrize(("storage", "night", "drawn"), [(0, False, 8), (5, False, 13), (99, False, 24), (5, True, 5)])
def test_dispatch_on_a_day_that_can_be_worked_by_hand(storage, night, drawn):
    tracking = np.tile((np.arange(24) >= 8) & (np.arange(24) < 16), 365)
    plant = PowerPlant(1, 9, 0, rated_power_mw=0.5, efficiency=0.5, storage_mwh=storage, night_dispatch=night)
    made_mwh = plant.electricity_mwh(np.full(8 * 365, 4.0), np.zeros((8 * 365, 1), np.float32), tracking)
    assert made_mwh == pytest.approx([365 * drawn / 2])
