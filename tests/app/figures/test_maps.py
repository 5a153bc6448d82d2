import numpy as np
import pytest

from dustplan.app.figures.field import value_map


@pytest.mark.parametrize(
    ("heliostats", "drawn", "legend"), [(3600, 3600, None), (10_301, 3600, "A random 3,600 of 10,301")]
)
def test_a_map_says_when_it_leaves_heliostats_out_and_each_dot_keeps_its_own_value(heliostats, drawn, legend):
    positions_m = np.random.default_rng(1).uniform(-900, 900, (heliostats, 3))
    dots = value_map(positions_m, positions_m[:, 0], "East, m", "Viridis").data[0]
    assert len(dots.x) == drawn
    assert dots.name == legend
    assert dots.showlegend == (legend is not None)
    np.testing.assert_array_equal(dots.marker.color, dots.x)
