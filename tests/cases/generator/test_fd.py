import numpy as np
import pytest

import fe_cases
from fe_cases.cases.generator import fd
from fe_cases.core.method import Level

TWO_VANES = fe_cases.load("generator")


def test_even_grids_converge_at_first_order():
    grids = [[20 * n + 1, 10 * n + 1] for n in (4, 8, 16)]
    misses = [
        fe_cases.solve(TWO_VANES.replace({"fd.grid": grid}), "fd")["conductance"].value - 2.4361125987 for grid in grids
    ]
    assert np.log2(np.divide(misses[:-1], misses[1:])) == pytest.approx([1, 1], abs=0.15)
    assert abs(misses[-1]) < 0.02


@pytest.mark.parametrize(("count", "doubled"), [(0, 0), (1, 7), (2, 10)])
def test_the_papers_examples_have_two_values_at_each_node_of_a_vane(count, doubled):
    problem = TWO_VANES.replace({"vanes": TWO_VANES.to_dict()["vanes"][:count], "fd.grid": [21, 11]})
    result = fe_cases.solve(problem, "fd")
    assert result.unknowns == 21 * 11 + doubled
    assert result["conductance"].error is None


def test_under_a_long_electrode_the_scheme_is_exact():
    # There the potential is linear in Y, so more electrode adds its own length to G, I0 and W0.
    a, b = (
        fd.solve(fe_cases.Generator(electrode=xe, length=xe + 4, fd={"grid": [4 * xe + 17, 9]}), Level(1), None).values
        for xe in (8, 11)
    )
    assert [b[name].value - a[name].value for name in list(a)[:3]] == pytest.approx([3, 3, 3], abs=1e-8)


@pytest.mark.parametrize(
    "vanes",
    [
        [{"x": [0, 2], "y": 0.5}],
        [{"x": [0.5, 3], "y": 0}, {"x": [1, 3], "y": 0.8}],
        [{"x": [1.2, 2], "y": 0.4}, {"x": [1.5, 2.5], "y": 0.6}],
    ],
)
def test_it_agrees_with_the_finite_elements(vanes):
    comparison = fe_cases.compare(fe_cases.Generator(electrode=1, length=3, efold=0.7, vanes=vanes))
    assert set(comparison.results) == {"fem", "fd", "dolfinx"}
    assert comparison.agree
    assert comparison.converged
