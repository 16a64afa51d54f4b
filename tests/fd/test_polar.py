import numpy as np
import pytest

from fe_cases.core.arrays import pair
from fe_cases.fd.polar import PolarGrid

UNEVEN = PolarGrid(np.array([0, 0.1, 0.25, 0.3, 0.5, 0.8, 0.9, 1.3]), 12)


def test_a_linear_function_is_harmonic_and_a_paraboloid_has_its_source():
    inner = slice(-UNEVEN.rays)
    assert UNEVEN.outflow(UNEVEN.gradients(UNEVEN.points @ [2, -3]))[inner] == pytest.approx(0, abs=1e-14)
    bowl = np.sum(UNEVEN.points**2, axis=1)
    assert UNEVEN.outflow(UNEVEN.gradients(bowl))[inner] == pytest.approx(UNEVEN.load(np.array(-4.0))[inner])


def test_the_matrix_is_that_of_the_outflow():
    random = np.random.default_rng(1)
    tensors, u = random.normal(size=(*UNEVEN.weights.shape, 2, 2)), random.normal(size=UNEVEN.size)
    flux = (tensors @ UNEVEN.gradients(u)[..., None])[..., 0]
    assert UNEVEN.matrix(tensors) @ u == pytest.approx(UNEVEN.outflow(flux))


def test_interpolation_is_exact_for_a_cubic_with_a_kink_on_a_break():
    def exact(points):
        x, y = points.T
        beyond = x * x + y * y > 0.09
        return x**3 + x * y + y + beyond * (x * x + y * y - 0.09), pair(3 * x * x + y, x + 1) + 2 * (
            points.T * beyond
        ).T

    points = np.array([[0, 0], [0.01, -0.02], [0.29, 0], [0, 0.31], [-0.7, 0.9]])
    found = UNEVEN.interpolated(UNEVEN.modes(exact(UNEVEN.points)[0]), np.array([3]), points)
    for ours, wanted in zip(found, exact(points), strict=True):
        assert ours == pytest.approx(wanted, abs=1e-11)
