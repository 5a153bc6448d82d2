import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from dustplan.core import InputError, field_study, load_site, plan_study
from dustplan.core.field.generate import generate_layout
from dustplan.core.field.geometry import Aperture, Array, Heliostat, sun_vectors, track
from dustplan.core.field.optics import efficiency, transmittance
from dustplan.core.field.zones import cut_sectors
from dustplan.core.simulation.climate import site_climate
from dustplan.core.simulation.optics import optics_table, site_array
from dustplan.core.site.sources import GeneratedLayout
from dustplan.core.studies.field import revenue_lost, value_per_delivered_kwh
from tests.made_up import MOUNT_ISA, small_site
from tests.oracles.ray_trace import trace

MIRROR = Heliostat(4, 3, 12, 1.5)


def sun(azimuth, zenith):
    return sun_vectors(np.array([azimuth]), np.array([zenith]))


def layout(side=0, surround=False, **spec):
    return generate_layout(GeneratedLayout(**spec), MIRROR, 40, side, surround)


def test_the_normal_bisects_sun_and_aim():
    array = Array(np.array([[0.0, 50, 0]]), MIRROR, Aperture("flat", 50, 2, 2, 0))
    aims, _ = array.aim()
    cos_incidence, cos_tilt = track(sun(180, 5), aims)
    assert np.degrees(np.arccos([cos_incidence[0, 0], cos_tilt[0, 0]])) == pytest.approx([20, 25])


def test_a_cylinder_is_aimed_at_on_its_facing_surface():
    array = Array(np.array([[35.0, 0, 0]]), MIRROR, Aperture("cylinder", 40, 10, 10, 0))
    _, range_m = array.aim()
    assert range_m == pytest.approx([50])


@pytest.mark.parametrize(("azimuth", "zenith"), [(180, 20), (120, 55), (250, 75), (20, 60)])
def test_the_optics_agree_with_a_ray_trace_of_a_crowded_field(azimuth, zenith):
    positions = layout(kind="grid", heliostats=48, first_row_m=60, spacing_m=5, row_spacing_m=4.3)
    array = Array(positions, MIRROR, Aperture("flat", 30, 2.4, 2.4, 0))
    shares = trace(array, sun(azimuth, zenith)[0], seed=1)
    _, range_m = array.aim()
    traced = shares.cosine * shares.lit * shares.unblocked * shares.intercepted * transmittance(range_m)
    ours = efficiency(array, sun(azimuth, zenith))[0]
    assert shares.unblocked.mean() < 0.97
    assert ours.mean() == pytest.approx(traced.mean(), abs=0.015)
    assert np.abs(ours - traced).max() < 0.05


def test_cosine_optics_are_the_cosine_times_the_factor(tmp_path):
    array, _ = site_array(small_site(tmp_path, {"field.optics": "cosine", "field.optical_factor": 0.8}))
    aims, _ = array.aim()
    cos_incidence, _ = track(sun(100, 70), aims)
    np.testing.assert_allclose(efficiency(array, sun(100, 70)), 0.8 * cos_incidence)


@pytest.mark.parametrize("latitude", [0, -31, 45, 68])
def test_the_table_interpolates_to_what_tracing_each_hour_gives(tmp_path, latitude):
    site = small_site(tmp_path, {"location.latitude": latitude, "weather.normals.dni_kwh_m2_day": 0})
    array, _ = site_array(site)
    table = optics_table(site, array, cut_sectors(array.positions_m, 1))
    _, suns, values = table.through_year(site_climate(site))
    error = values[::13].mean(axis=1) - efficiency(array, suns[::13]).mean(axis=1)
    assert abs(error.mean()) < 0.001
    assert np.abs(error).max() < 0.015


@given(st.sampled_from(["grid", "radial"]), st.integers(2, 3000), st.booleans())
def test_a_generated_field_has_its_count_and_no_mirror_can_touch_another(kind, count, surround):
    positions = layout(kind=kind, heliostats=count, surround=surround)
    assert len(positions) == count
    distances_m, _ = KDTree(positions).query(positions, 2)
    to_nearest_other_m = distances_m[:, 1]
    assert to_nearest_other_m.min() >= np.hypot(4, 3) * 0.94


@pytest.mark.parametrize(("latitude", "side"), [(30, 1), (-30, -1)])
def test_a_one_sided_field_lies_away_from_the_equator(tmp_path, latitude, side):
    array, warnings = site_array(small_site(tmp_path, {"location.latitude": latitude}))
    assert (side * array.positions_m[:, 1] > 0).all()
    assert warnings == []


def test_a_receiver_with_its_back_to_the_field_is_refused(tmp_path):
    (tmp_path / "l.csv").write_text("x,y\n0,30\n5,30\n")
    with pytest.raises(InputError, match="2 of 2 heliostats stand behind"):
        site_array(small_site(tmp_path, {"field.layout": "l.csv", "receiver.facing_deg": 180}))


@given(st.sampled_from(["grid", "radial"]), st.integers(1, 40), st.sampled_from([0, 180]), st.booleans())
def test_zones_are_equal_and_contiguous(kind, zones, side, surround):
    positions = layout(side, surround, kind=kind, heliostats=2000)
    sectors = cut_sectors(positions, zones)
    assert np.ptp(np.bincount(sectors.zone_of_heliostat, minlength=zones)) <= 1
    assert np.array_equal(sectors.of_heliostat[sectors.representative], np.arange(zones * sectors.per_zone))
    for zone in range(zones):
        tree = KDTree(positions[sectors.zone_of_heliostat == zone])
        pieces, _ = connected_components(tree.sparse_distance_matrix(tree, 25))
        assert pieces == 1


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
