import numpy as np
import pytest

from fe_cases.fd.cut_cells import cut_grid, laplacian, slopes
from fe_cases.fd.fits import fitted
from fe_cases.geometry.contours import Contour
from fe_cases.geometry.curves import Arc


@pytest.mark.parametrize("b", [0.7, 0.01])
def test_a_quadratic_that_vanishes_on_the_wall_is_exact(b):
    """The thin ellipse passes between two rows of nodes."""
    wall = Contour((Arc((0, 0), (1, b)),))
    grid = cut_grid(np.sinh(np.linspace(-1.5, 1.4, 41)), np.linspace(-1.53, 1.5, 40), wall)
    x, y = np.moveaxis(grid.points, -1, 0)
    u = (b * x) ** 2 + y**2 - b**2
    assert (grid.fluid == (u > 0)).all()
    free = np.pad(grid.fluid[1:-1, 1:-1], 1)
    order = np.r_[np.flatnonzero(free), np.flatnonzero(grid.fluid & ~free)]
    numbers = np.full(u.shape, -1)
    numbers.flat[order] = np.arange(len(order))

    arms = grid.arms[free]
    diagonal = -2 / (arms[:, 0] * arms[:, 1]) - 2 / (arms[:, 2] * arms[:, 3])
    assert laplacian(grid, numbers, free.sum()) @ u.flat[order] * diagonal == pytest.approx(2 * b * b + 2, abs=1e-8)
    assert slopes(grid, u)[free] == pytest.approx(grid.points[free] * [2 * b * b, 2], abs=1e-9)
    t = np.arange(0.1, 1, 0.2)
    on_wall = wall.at(t)
    found = [matrix @ u.flat[order] for matrix in fitted(grid, numbers, on_wall, on_wall, wall.normals(t))]
    assert found == pytest.approx(np.vstack([0 * t, (on_wall * [2 * b * b, 2]).T]), abs=1e-6)
