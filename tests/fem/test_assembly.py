import dolfinx
import numpy as np
import pytest
import ufl

from fe_cases.core.arrays import dot, pair
from fe_cases.discrete.probes import Probes
from fe_cases.discrete.quadrature import CellQuadrature, FacetQuadrature
from fe_cases.discrete.space import Space, partitioned
from fe_cases.fem.assembly import mass, stiffness, transport
from fe_cases.fem.system import System
from fe_cases.meshing.refinement import graded

TRIANGLE = {"polygon": [[0, 0], [1, 0], [0.3, 0.8]]}


def test_the_matrices_are_those_that_dolfinx_compiles(tmp_path, draw):
    space = Space(draw(TRIANGLE, size=0.4).mesh, 3)
    functions = dolfinx.fem.functionspace(partitioned(space.mesh), space.element.ufl)
    u, v = ufl.TrialFunction(functions), ufl.TestFunction(functions)
    x, y = ufl.SpatialCoordinate(functions.mesh)
    form = ((1 + x) * ufl.dot(ufl.grad(u), ufl.grad(v)) + y * u * v + (y * u.dx(0) - u.dx(1)) * v) * ufl.dx
    compiled = dolfinx.fem.assemble_matrix(dolfinx.fem.form(form, jit_options={"cache_dir": tmp_path})).to_dense()
    cells = CellQuadrature(space)
    x, y = np.moveaxis(cells.points, -1, 0)
    ours = np.zeros_like(compiled)
    np.add.at(
        ours,
        (space.nodes[:, :, None], space.nodes[:, None]),
        stiffness(cells, 1 + x) + mass(cells, y) + transport(cells, pair(y, -1.0)),
    )
    assert ours == pytest.approx(compiled, abs=1e-12)


@pytest.mark.parametrize("degree", [1, 2, 5, 9])
def test_a_degree_reproduces_its_polynomials_on_a_graded_mesh(degree, draw):
    space = Space(graded(draw(TRIANGLE, size=0.5).mesh.singular_at(np.array([[1, 0], [0, 0]])), 40), degree)
    exact = ((space.points @ [1, 1j] + 0.3) ** degree).real
    with System(space, stiffness(CellQuadrature(space)), space.locate_nodes(space.mesh.across < 0)) as system:
        u = system.solve(given=exact)
    assert u == pytest.approx(exact, abs=1e-11)
    slope = degree * (0.7 + 0.2j) ** (degree - 1)
    assert Probes(space, [[0.4, 0.2]]).gradients(u)[0] == pytest.approx([slope.real, -slope.imag], abs=1e-9)


def test_curved_cells_fill_an_ellipse_exactly(draw):
    space = Space(draw({"ellipse": {"center": [1, 2], "axes": [3, 0.5], "angle": 23}}, size=1).mesh, 6)
    rim = FacetQuadrature(space, space.mesh.across < 0)
    assert CellQuadrature(space).integral(1.0) == pytest.approx(1.5 * np.pi, rel=1e-13)
    assert rim.integral(dot(rim.points, rim.normals)) == pytest.approx(3 * np.pi, rel=1e-13)


def test_probes_find_a_curved_boundary_and_nothing_far_beyond(draw):
    space = Space(draw({"circle": {"radius": 1}}, size=1).mesh, 6)
    around = pair(np.cos(np.arange(20.0)), np.sin(np.arange(20.0)))
    assert Probes(space, around).values(space.points[:, 0]) == pytest.approx(around[:, 0], abs=1e-8)
    assert not Probes(space, 1.5 * around).found.any()
