import numpy as np
import pytest
from scipy.optimize import brentq

from dustplan.core.readers.dust_sheet import DustSizes
from dustplan.core.soiling.dust import concentration_ug_m3, count_per_m3
from dustplan.core.soiling.loss import geometry_factor, orientation, share_left_by_rain
from dustplan.core.soiling.models import SoilingModel
from dustplan.core.soiling.roll_off import largest_staying_um


def cos(*degrees):
    return np.cos(np.radians(degrees))


def test_rural_dust_has_its_known_concentrations():
    assert concentration_ug_m3(DustSizes(), "TSP") == pytest.approx(46.50, abs=0.02)
    assert concentration_ug_m3(DustSizes(), "PM10") == pytest.approx(30.1, rel=0.01)


def test_the_largest_particle_that_stays():
    assert largest_staying_um(np.array([5, 30, 60, 85]), 2000) == pytest.approx([259, 122, 96, 90], rel=0.01)


def test_orientation():
    assert orientation(cos(0, 60, 90, 135), 0) == pytest.approx([1, 0.5, 0, 0])
    assert orientation(cos(0, 60, 90, 135, 180), 0.2) == pytest.approx([1, 0.6, 0.2, 0.15, 0.1])


def test_geometry_factors_of_anderson_eq_9():
    assert geometry_factor(cos(0, 60), "second") == pytest.approx([2, 4])
    assert geometry_factor(cos(0, 30), "first") == pytest.approx([1, np.sqrt(3)])


def test_rain_cleans_on_the_day_that_reaches_the_threshold():
    rain = np.zeros(72)
    rain[:20] = 0.3
    rain[47:49] = 5  # either side of a midnight
    assert share_left_by_rain(rain, 6, 0.8) == pytest.approx([0.2, 1, 1])


def plain_velocity_m_s(diameter, wind, kelvin, hrz0):
    """The resistance model one particle at a time, in the form in which it is published. Units are SI."""
    viscosity = 1.817e-5
    air_density = 1.2047
    gravity = 9.81
    slip = 1 + 2 * 6.5e-8 / diameter * (1.257 + 0.4 * np.exp(-0.55 * diameter / 6.5e-8))
    stokes_velocity = 2000 * gravity * diameter**2 * slip / (18 * viscosity)

    def excess_drag(velocity):
        reynolds = air_density * velocity * diameter / viscosity
        return velocity * (1 + 0.15 * reynolds**0.687) - stokes_velocity

    settling = brentq(excess_drag, 0, 100, xtol=1e-18)
    if not wind:
        return settling
    friction = 0.4 * wind / np.log(hrz0)
    kinematic_viscosity = viscosity / air_density
    schmidt = kinematic_viscosity / (1.380649e-23 * kelvin * slip / (3 * np.pi * viscosity * diameter))
    stokes = friction**2 * settling / (kinematic_viscosity * gravity)
    collection = schmidt ** (-2 / 3) + stokes**2 / (400 + stokes**2)
    boundary_resistance = 1 / (3 * friction * np.exp(-np.sqrt(stokes)) * collection)
    aerodynamic_resistance = np.log(hrz0) ** 2 / (0.16 * wind)
    return settling + 1 / (aerodynamic_resistance + boundary_resistance)


@pytest.mark.parametrize(("wind", "celsius", "tilt"), [(0, 20, 85), (0.4, 0, 85), (2.4, 25, 30), (9, 40, 5)])
def test_the_tabulated_rate_is_the_integral_over_the_particles_that_stay(wind, celsius, tilt):
    log_diameters = np.linspace(-3, np.log10(largest_staying_um(np.array([tilt]), 2000)[0]), 800)
    diameters_m = 10**log_diameters * 1e-6
    velocity = np.array([plain_velocity_m_s(diameter, wind, celsius + 273.15, 5.8) for diameter in diameters_m])
    area_per_s = velocity * count_per_m3(DustSizes(), 10**log_diameters) * np.pi * diameters_m**2 / 4
    expected = 3600 * np.trapezoid(area_per_s, log_diameters) * 10 / 46.5

    model = SoilingModel({"semi-physical": 5.8})
    weather = {"dust": np.full(2, 10.0), "wind": np.array([wind, 12.0]), "temperature": np.array([celsius, 10.0])}
    rate = model.rate(weather, "TSP", (2,))
    tabulated = rate.staying + rate.settling * model.share_staying(np.array([tilt]))
    assert tabulated[0] == pytest.approx(expected, rel=3e-3)


def test_a_fitted_constant_converts_between_kinds_of_dust_and_a_given_one_does_not():
    weather = {"dust": np.array([10.0])}
    given = SoilingModel({"constant-mean": 0.03}, dust_kind=None)
    fitted = SoilingModel({"constant-mean": 0.03}, dust_kind="TSP")
    as_given = given.rate(weather, "PM10", (1,)).staying
    assert 100 * 24 * as_given * 2 / cos(15) == pytest.approx(0.3)
    assert fitted.rate(weather, "PM10", (1,)).staying / as_given == pytest.approx(46.5 / 30.1, rel=0.01)
