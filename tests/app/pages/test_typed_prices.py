import numpy as np
import pytest

from dustplan.app.text.prices import factors_text, typed_factors
from dustplan.core import InputError
from dustplan.core.plant.price_shapes import SHAPES
from dustplan.core.year import MONTH_DAYS


@pytest.mark.parametrize(
    "text", ["1 0.5 -2", "1, 0.5, -2", "[1,0.5,-2]", "1\t0,5\t-2", "1;0,5;−2", "1 0,5 -2", "1\n0,5\n-2\n"]
)
def test_factors_are_read_as_they_are_typed_or_pasted(text):
    assert typed_factors(text) == [[1, 0.5, -2]]


def test_a_word_among_them_is_named_with_its_line():
    with pytest.raises(InputError, match='Line 2: "x" is not a number'):
        typed_factors("Jan 1 2\nFeb 1 x")


@pytest.mark.parametrize("name", SHAPES)
def test_each_shape_keeps_the_mean_price_and_reads_back_as_it_is_written(name):
    factors = SHAPES[name].factors(latitude=-25)
    assert np.average(factors.mean(axis=1), weights=MONTH_DAYS) == pytest.approx(1, abs=0.005)
    assert np.array_equal(np.broadcast_to(typed_factors(factors_text(factors)), (12, 24)), factors)
