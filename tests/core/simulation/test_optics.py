import numpy as np
import pytest

from dustplan.core import InputError
from dustplan.core.field.geometry import sun_vectors, track
from dustplan.core.field.optics import efficiency
from dustplan.core.field.zones import cut_sectors
from dustplan.core.simulation.climate import site_climate
from dustplan.core.simulation.optics import optics_table, site_array
from tests.made_up import small_site


def sun(azimuth, zenith):
    return sun_vectors(np.array([azimuth]), np.array([zenith]))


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


@pytest.mark.parametrize(("latitude", "side"), [(30, 1), (-30, -1)])
def test_a_one_sided_field_lies_away_from_the_equator(tmp_path, latitude, side):
    array, warnings = site_array(small_site(tmp_path, {"location.latitude": latitude}))
    assert (side * array.positions_m[:, 1] > 0).all()
    assert warnings == []


def test_a_receiver_with_its_back_to_the_field_is_refused(tmp_path):
    (tmp_path / "l.csv").write_text("x,y\n0,30\n5,30\n")
    with pytest.raises(InputError, match="2 of 2 heliostats stand behind"):
        site_array(small_site(tmp_path, {"field.layout": "l.csv", "receiver.facing_deg": 180}))
