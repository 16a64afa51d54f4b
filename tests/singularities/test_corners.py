from functools import partial

import numpy as np
import pytest

from fe_cases.core.arrays import norm
from fe_cases.singularities.corners import corners

BOX = {"rectangle": [[-1, -1], [1, 1]]}


@pytest.fixture
def exponents(draw):
    return partial(exponents_in, draw)


def exponents_in(draw, shapes, coefficients, holes=(), slit=(), fixed=lambda x, y: x > 9):
    mesh = draw(*({**keys, "hole": n in holes} for n, keys in enumerate(shapes)), slits=slit).mesh
    x, y = np.moveaxis(mesh.points[mesh.cells] + mesh.sides / 2, -1, 0)
    return mesh, corners(mesh, np.array(coefficients)[mesh.regions], (mesh.across < 0) & fixed(x, y)).exponents


def quadrant(sign):
    return {"rectangle": [[0, 0], [sign, sign]]}


@pytest.mark.parametrize(
    ("model", "known"),
    [
        ({"shapes": [BOX, quadrant(1)], "coefficients": [1, 1], "holes": [1]}, 2 / 3),
        ({"shapes": [BOX, quadrant(1)], "coefficients": [1, 1], "holes": [1], "fixed": lambda x, y: x == 0}, 1 / 3),
        ({"shapes": [BOX], "coefficients": [1], "slit": [[(0, 0), (1, 0)]]}, 1 / 2),
        ({"shapes": [quadrant(1)], "coefficients": [1]}, 2),
        ({"shapes": [BOX, quadrant(1)], "coefficients": [1, 1e9]}, 2 / 3),
        ({"shapes": [BOX, quadrant(1), quadrant(-1)], "coefficients": [1, 161.4476, 161.4476]}, 0.1),  # Kellogg, 1974
    ],
)
def test_known_exponents(model, known, exponents):
    mesh, found = exponents(**model)
    assert 0.87 * known < found[norm(mesh.points).argmin()] <= known


def test_smooth_outlines_have_no_corner(exponents):
    shapes = [{"ellipse": {"axes": [2, 1], "angle": 20}}, {"circle": {"radius": 0.5}}, {"circle": {"radius": 0.2}}]
    assert np.isinf(exponents(shapes, [1, 9, 1], holes=[2])[1]).all()
