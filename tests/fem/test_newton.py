import numpy as np
import pytest

from fe_cases.core.arrays import dot
from fe_cases.core.errors import SolveError
from fe_cases.discrete.quadrature import CellQuadrature
from fe_cases.discrete.space import Space
from fe_cases.fem.assembly import flux_load, stiffness
from fe_cases.fem.newton import downhill, newton
from fe_cases.fem.system import System


def soap_film(draw, steps):
    """Scherk's minimal surface, from a flat start where undamped Newton diverges."""
    space = Space(draw({"rectangle": [[-1.2, -1.2], [1.2, 1.2]]}, size=0.4).mesh, 7)
    cells, fixed = CellQuadrature(space), space.locate_nodes(space.mesh.across < 0)
    exact = np.log(np.cos(space.points[:, 0]) / np.cos(space.points[:, 1]))

    def residual(u):
        g = cells.gradients(u)
        return flux_load(cells, g / np.sqrt(1 + dot(g, g))[..., None])

    def linearised(u):
        g = cells.gradients(u)
        stretch = (1 + dot(g, g))[..., None, None]
        return System(
            space, stiffness(cells, (np.eye(2) - g[..., None] * g[..., None, :] / stretch) / stretch**0.5), fixed
        )

    u = newton(exact * fixed, residual, linearised, downhill(residual), lambda u, step: abs(step).max() < 1e-9, steps)
    return u, exact


def test_a_convex_problem_converges_from_afar(draw):
    u, exact = soap_film(draw, 60)
    assert u == pytest.approx(exact, abs=1e-5)


def test_running_out_of_steps_is_an_error(draw):
    with pytest.raises(SolveError, match="did not settle in 2 steps"):
        soap_film(draw, 2)
