"""NGSolve as an expert would use it: graded by hand, condensed, one solve, and no estimate of the error."""

import ngsolve as ng
from netgen import occ
from netgen.geom2d import SplineGeometry

ng.ngsglobals.msg_level = 0


def _polygon(corners: list, singular: dict, names: list[str], size: float, layers: int) -> ng.Mesh:
    geometry = SplineGeometry()
    points = [geometry.AppendPoint(*corner, hpref=singular.get(corner, 0)) for corner in corners]
    for a, b, name in zip(points, [*points[1:], points[0]], names, strict=True):
        geometry.Append(["line", a, b], bc=name)
    mesh = ng.Mesh(geometry.GenerateMesh(maxh=size))
    mesh.RefineHP(layers, factor=0.25)
    return mesh


def _solve(form: ng.BilinearForm, load: ng.BaseVector, u: ng.GridFunction, inverse: str = "sparsecholesky") -> None:
    """From the boundary values that u holds."""
    form.Assemble()
    rest = load.CreateVector()
    rest.data = load + form.harmonic_extension_trans * load - form.mat * u.vec
    u.vec.data += form.mat.Inverse(u.space.FreeDofs(True), inverse=inverse) * rest
    u.vec.data += form.harmonic_extension * u.vec
    u.vec.data += form.inner_solve * load


def l_shape(degree: int) -> float:
    corners = [(-1, -1), (0, -1), (0, 0), (1, 0), (1, 1), (-1, 1)]
    space = ng.H1(
        _polygon(corners, dict.fromkeys(corners, 0.3) | {(0, 0): 1}, 6 * ["wall"], 0.5, degree + 1),
        order=degree,
        dirichlet="wall",
    )
    (u, v), answer = space.TnT(), ng.GridFunction(space)
    load = ng.LinearForm(v * ng.dx).Assemble().vec
    _solve(ng.BilinearForm(ng.grad(u) * ng.grad(v) * ng.dx, symmetric=True, condense=True), load, answer)
    return ng.InnerProduct(load, answer.vec) / 2


def coax(degree: int) -> float:
    shield, core = occ.Circle((0, 0), 1).Face(), occ.Circle((0.5, 0), 0.3).Face()
    shield.edges.name, core.edges.name = "shield", "core"
    mesh = ng.Mesh(occ.OCCGeometry(shield - core, dim=2).GenerateMesh(maxh=0.5))
    mesh.Curve(degree)
    space = ng.H1(mesh, order=degree, dirichlet="shield|core")
    (u, v), answer = space.TnT(), ng.GridFunction(space)
    answer.Set(1, definedon=mesh.Boundaries("core"))
    form = ng.BilinearForm(ng.grad(u) * ng.grad(v) * ng.dx(bonus_intorder=2), symmetric=True, condense=True)
    _solve(form, ng.GridFunction(space).vec, answer)
    return ng.Integrate(ng.grad(answer) * ng.grad(answer), mesh, order=2 * degree + 2)


def stokes(degree: int) -> tuple[float, float]:
    """The stream function and the vorticity at the vortex, whose place is given."""
    corners = [(0, 0), (1, 0), (1, 1), (0, 1)]
    mesh = _polygon(corners, dict.fromkeys(corners[2:], 1), ["wall", "wall", "lid", "wall"], 0.25, degree)
    space = ng.H1(mesh, order=degree, dirichlet="wall|lid") * ng.H1(mesh, order=degree)
    ((psi, omega), (v, w)), answer = space.TnT(), ng.GridFunction(space)
    terms = omega * w - ng.grad(psi) * ng.grad(w) - ng.grad(omega) * ng.grad(v)
    _solve(
        ng.BilinearForm(terms * ng.dx, condense=True),
        ng.LinearForm(-w * ng.ds("lid")).Assemble().vec,
        answer,
        "umfpack",
    )
    psi, omega = (part(mesh(0.5, 0.7650265435)) for part in answer.components)
    return psi, omega
