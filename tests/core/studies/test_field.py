import numpy as np
import pytest

from dustplan.core import field_study, load_site, plan_study
from dustplan.core.studies.field import revenue_lost, value_per_delivered_kwh
from tests.made_up import MOUNT_ISA, small_site


def test_mount_isa_soils_as_in_anderson_figs_15_and_16():
    result = field_study(load_site(MOUNT_ISA))
    assert result.mean_covered_pp_per_day == pytest.approx(0.07, rel=0.15)
    assert result.maps(stow_tilt_deg=0).covered_pp_per_day.mean() == pytest.approx(0.15, rel=0.15)
    covered = result.maps().covered_pp_per_day
    east_m = result.positions_m[:, 0]
    north_m = result.positions_m[:, 1]
    assert np.corrcoef(np.hypot(east_m, north_m), covered)[0, 1] < -0.8
    assert covered[east_m > 0].mean() > covered[east_m < 0].mean()


def test_the_map_of_lost_revenue_adds_up_to_the_plans_soiling_cost_where_nothing_is_defocused(tmp_path):
    unlimited = {"receiver.max_power_mw": 9, "receiver.loss_mw": 0, "plant.rated_power_mw": 9}
    steady = {"soiling.hrz0": None, "soiling.loss_pp_per_day": 0.5, "crew.cleaning_efficiency": 1}
    site = small_site(tmp_path, unlimited | steady)
    mapped = revenue_lost(field_study(site).maps(), value_per_delivered_kwh(site), 365 / 26).sum() * 26
    assert mapped == pytest.approx(plan_study(site).plan(1, 26).soiling_cost, rel=0.05)
