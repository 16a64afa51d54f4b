import numpy as np
import pytest

from fe_cases.core.arrays import pair
from fe_cases.fem.exterior import Exterior
from fe_cases.fem.sites import Cells
from fe_cases.fem.space import Space
from fe_cases.fem.system import System
from fe_cases.geometry.curves import Arc
from fe_cases.geometry.painting import Painting
from fe_cases.geometry.shapes import oval
from fe_cases.meshing.triangulate import triangulate


@pytest.mark.parametrize("boundary", [Arc((0, 0), (1.5, 1.5)), Arc((0.3, -0.2), (1.6, 2.5), 0.7)])
def test_a_cylinder_in_a_uniform_field_with_a_charge(boundary):
    painting = Painting([oval(boundary), oval(Arc((0, 0), (1, 1)))], holes=[1])
    mesh = triangulate(painting.pieces, painting.paint, 0.5)
    space = Space(mesh, 8)
    exterior = Exterior(space, boundary, mesh.marks == 0)
    gradients, strengths = [[1, 0], [0.5, -2]], [0, 3]
    with System(space, Cells(space).stiffness(), space.on(mesh.marks == 1), coupling=exterior.coupling()) as system:
        u = system.solve(exterior.load(gradients, strengths))

    def exact(points):
        z, g, q = points @ [1, 1j], (np.array(gradients) @ [1, -1j])[:, None], np.array(strengths)[:, None]
        slope = g + g.conj() / z**2 + q / z
        return (g * z - g.conj() / z + q * np.log(z)).real, pair(slope.real, -slope.imag)

    far = np.array([[3.0, 1], [-40, 7], [0, -2.9]])
    assert u == pytest.approx(exact(space.points)[0], abs=1e-7)
    for found, wanted in zip(exterior.outside(far, u, gradients, strengths), exact(far), strict=True):
        assert found == pytest.approx(wanted, abs=1e-9)
