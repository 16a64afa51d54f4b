import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fe_cases.studies.converge.trends import Trend, of_halving, of_rising_degree


@given(st.floats(0.3, 5), st.floats(0.5, 9), st.sampled_from([-3, 0.02]))
def test_a_power_law_gives_its_order_and_its_limit(order, limit, size):
    values = [limit + size * 2 ** (-order * n) for n in range(4)]
    found = of_halving(values, 1e-14)
    assert (found.trend, found.order, found.richardson) == ("asymptotic", pytest.approx(order), pytest.approx(limit))
    assert found.gci * abs(values[-1]) == pytest.approx(1.25 * abs(values[-1] - limit))


@pytest.mark.parametrize(
    ("values", "name"),
    [
        ([1, 1.5], ""),
        ([2, 2, 2], "flat"),
        ([1e-17, -3e-17, 2e-17], "flat"),
        ([1.1, 1.0001, 1 + 4e-14, 1 + 1e-14], "round-off"),
        ([1.1, 1.0001, 1 + 4e-10, 1 + 1e-10], "noise"),
        ([1.1, 0.95, 1.01], "oscillating"),
        ([1, 2, 4], "diverging"),
        ([1, 2, 2.9999], "diverging"),
        ([1, 1, 1.1], "diverging"),
        ([4, 2, math.nan, 1, 0.5], ""),
    ],
)
def test_no_order_is_invented(values, name):
    assert of_halving(values, 1e-13, noise=1e-9) == Trend(trend=name)


def test_three_levels_need_the_formal_order_for_the_narrow_index():
    values = [1 + h**2 for h in (1, 0.5, 0.25)]
    bands = [of_halving(values, 0, formal=formal).gci * values[-1] / 0.25**2 for formal in (2, 3, 1)]
    assert bands == pytest.approx([1.25, 3, 9])


def test_an_order_that_still_drifts_is_not_asymptotic():
    assert of_halving([h + 4 * h**2 for h in (1, 0.5, 0.25, 0.125)], 0).trend == "monotone"


@pytest.mark.parametrize("ratio", [0.1, -0.1, 0.4])
def test_a_geometric_sequence_is_exponential_and_has_no_order(ratio):
    found = of_rising_degree([1 + ratio**p for p in range(1, 8)], 1e-14)
    assert found == Trend(trend="exponential", rate=pytest.approx(-math.log10(abs(ratio))))


@pytest.mark.parametrize("count", [5, 7, 12])
@pytest.mark.parametrize("power", [1, 2, 4, 8])
def test_a_power_of_the_degree_is_not_exponential(power, count):
    assert of_rising_degree(list(1 + np.arange(1.0, count + 1) ** -power), 1e-14) == Trend(trend="monotone")
