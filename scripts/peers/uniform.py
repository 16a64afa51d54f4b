"""The usual scripts: degree 2 on uniformly refined meshes, in scikit-fem and in plain dolfinx.

Each solves -div grad u = source, with u = 1 on `hot` and 0 on `cold`, and gives the integral of |grad u|^2.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Model:
    points: np.ndarray
    cells: np.ndarray
    source: float
    hot: Callable
    cold: Callable


def _grid(x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    index = np.arange(len(x) * len(y)).reshape(len(x), len(y))
    a, b, c, d = (part.ravel() for part in (index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]))
    return np.stack(np.meshgrid(x, y, indexing="ij"), axis=-1).reshape(-1, 2), np.r_[np.c_[a, b, c], np.c_[a, c, d]]


def l_shape(halvings: int) -> Model:
    points, cells = _grid(*2 * [np.linspace(-1, 1, 2 * 2**halvings + 1)])
    x, y = points[cells].mean(axis=1).T
    used, cells = np.unique(cells[(x < 0) | (y > 0)], return_inverse=True)
    return Model(points[used], cells.reshape(-1, 3), 1.0, lambda p: p[0] > 9, lambda p: p[0] < 9)


def generator(halvings: int) -> Model:
    points, cells = _grid(np.linspace(0, 20, 40 * 2**halvings + 1), np.linspace(0, 1, 10 * 2**halvings + 1))
    for left, right, height in ((4, 10, 0.3), (3, 5, 0.7)):
        x, y = points.T
        on = np.isclose(y, height) & (x > left + 1e-9) & (x < right - 1e-9)
        twins = np.where(on, len(points) + np.cumsum(on) - 1, np.arange(len(points)))
        cells = np.where(y[cells].mean(axis=1, keepdims=True) > height, twins[cells], cells)
        points = np.r_[points, points[on]]

    def electrode(p: np.ndarray) -> np.ndarray:
        return np.isclose(p[1], 1) & (p[0] < 2 + 1e-9)

    return Model(points, cells, 0.0, electrode, lambda p: np.isclose(p[1], 0) | np.isclose(p[0], 20))


def with_scikit_fem(model: Model) -> float:
    import skfem
    from skfem.models import laplace, unit_load

    mesh = skfem.MeshTri(np.ascontiguousarray(model.points.T), np.ascontiguousarray(model.cells.T))
    basis = skfem.Basis(mesh, skfem.ElementTriP2())
    hot, cold = (
        basis.get_dofs(mesh.facets_satisfying(on, boundaries_only=True)).all() for on in (model.hot, model.cold)
    )
    matrix, u = laplace.assemble(basis), basis.zeros()
    u[hot] = 1
    u = skfem.solve(*skfem.condense(matrix, model.source * unit_load.assemble(basis), u, D=np.r_[hot, cold]))
    return u @ matrix @ u


def with_dolfinx(model: Model) -> float:
    from mpi4py import MPI  # isort: skip
    import basix.ufl
    import ufl
    from dolfinx import fem, mesh
    from dolfinx.fem.petsc import LinearProblem

    domain = mesh.create_mesh(
        MPI.COMM_SELF, model.cells, basix.ufl.element("P", "triangle", 1, shape=(2,)), model.points
    )
    space = fem.functionspace(domain, ("P", 2))
    walls = [mesh.locate_entities_boundary(domain, 1, on) for on in (model.cold, model.hot)]
    held = [
        fem.dirichletbc(float(n), fem.locate_dofs_topological(space, 1, wall), space) for n, wall in enumerate(walls)
    ]
    u, v = ufl.TrialFunction(space), ufl.TestFunction(space)
    options = {"ksp_type": "preonly", "pc_type": "cholesky", "pc_factor_mat_solver_type": "mumps"}
    a, load = ufl.dot(ufl.grad(u), ufl.grad(v)) * ufl.dx, fem.Constant(domain, model.source) * v * ufl.dx
    u = LinearProblem(a, load, bcs=held, petsc_options=options, petsc_options_prefix="peer_").solve()
    return fem.assemble_scalar(fem.form(ufl.dot(ufl.grad(u), ufl.grad(u)) * ufl.dx))
