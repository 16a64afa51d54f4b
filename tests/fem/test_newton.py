import numpy as np
import pytest

from fe_cases.core.arrays import dot
from fe_cases.core.errors import SolveError
from fe_cases.fem.newton import downhill, newton
from fe_cases.fem.sites import Cells
from fe_cases.fem.space import Space
from fe_cases.fem.system import System
from fe_cases.geometry.shapes import polygon
from fe_cases.meshing.triangulate import triangulate


def soap_film(steps):
    """Scherk's minimal surface, from a flat start where undamped Newton diverges."""
    square = polygon(np.array([[-1.2, -1.2], [1.2, -1.2], [1.2, 1.2], [-1.2, 1.2]]))
    space = Space(triangulate(square.curves, lambda points: square.contains(points) - 1, 0.4), 7)
    cells, fixed = Cells(space), space.on(space.mesh.across < 0)
    exact = np.log(np.cos(space.points[:, 0]) / np.cos(space.points[:, 1]))

    def residual(u):
        g = cells.gradients(u)
        return cells.flux_load(g / np.sqrt(1 + dot(g, g))[..., None])

    def linearised(u):
        g = cells.gradients(u)
        stretch = (1 + dot(g, g))[..., None, None]
        return System(
            space, cells.stiffness((np.eye(2) - g[..., None] * g[..., None, :] / stretch) / stretch**0.5), fixed
        )

    u = newton(
        space, exact * fixed, residual, linearised, downhill(residual), lambda u, step: abs(step).max() < 1e-9, steps
    )
    return u, exact


def test_a_convex_problem_converges_from_afar():
    u, exact = soap_film(60)
    assert u == pytest.approx(exact, abs=1e-5)


def test_running_out_of_steps_is_an_error():
    with pytest.raises(SolveError, match="did not settle in 2 steps"):
        soap_film(2)
