"""Users' own functions. The manual's examples, of elasticity and an eigenvalue, check their own numbers."""

import math
import os
import subprocess
import sys

import numpy as np
import pytest

import fe_cases
import fe_cases.discrete  # it starts MPI
from fe_cases import Custom, InputError

# isort: split
import dolfinx
import ufl
from dolfinx.fem.petsc import LinearProblem

DISC = [{"name": "plate", "circle": {"radius": 1}}]
SQUARE = [{"name": "plate", "rectangle": [[0, 0], [1, 1]]}]
DIRECT = {"ksp_type": "preonly", "pc_type": "lu", "pc_factor_mat_solver_type": "mumps"}


def total(level, form):
    return level.mesh.comm.allreduce(dolfinx.fem.assemble_scalar(dolfinx.fem.form(form)))


def heat(level):
    V = dolfinx.fem.functionspace(level.mesh, ("Lagrange", level.degree))
    u, v = ufl.TrialFunction(V), ufl.TestFunction(V)
    cold = dolfinx.fem.dirichletbc(0.0, dolfinx.fem.locate_dofs_topological(V, 1, level.facets("wall")), V)
    a, L = ufl.inner(ufl.grad(u), ufl.grad(v)) * level.dx, v * level.dx("plate")
    u = LinearProblem(a, L, bcs=[cold], petsc_options_prefix="heat_", petsc_options=DIRECT).solve()
    moment = total(level, u * ufl.SpatialCoordinate(level.mesh)[0] * level.dx)
    return {"heat": total(level, u * level.dx), "moment": moment, "u": u}


def on_one_mesh(model, **keys):
    return fe_cases.solve(Custom(model, fem={"size": 0.5, "degree": 2}, **{"regions": SQUARE, **keys}))


def test_numbers_get_errors_and_functions_become_fields(covers, tmp_path):
    result = fe_cases.solve(Custom(heat, regions=DISC, edges={"wall": "all"}), tolerance=1e-5)
    covers(result["heat"], math.pi / 8, 4e-6)
    covers(result["moment"], 0, 4e-6)
    field = result.fields["solution"]
    assert field["u"] == pytest.approx((1 - np.sum(field.points**2, axis=1)) / 4, abs=1e-5)
    handed = result.to_dolfinx()
    assert handed.functions["u"].x.array.max() == pytest.approx(0.25, abs=1e-2)
    assert set(handed.tags) == {"plate", "wall"}

    result.save(tmp_path)
    assert {"u.png", "mesh.png", "report.html", "solution.vtu"} <= {path.name for path in tmp_path.iterdir()}
    saved = fe_cases.load_result(tmp_path)
    assert saved["heat"] == result["heat"]
    for again in (lambda: fe_cases.solve(saved.problem), lambda: fe_cases.load(tmp_path / "result.json")):
        with pytest.raises(InputError, match="holds only its name"):
            again()


def test_the_tip_of_a_slit_is_graded(covers):
    """The torsion of a circle that is cut along a radius, after Saint-Venant."""
    edges, slits = {"wall": "all", "cut": "cut"}, [{"name": "cut", "line": [[0, 0], [1, 0]]}]

    def fixed_on_both(level):
        facets = level.facets
        level.facets = lambda _: np.union1d(facets("wall"), facets("cut"))
        return {"heat": heat(level)["heat"]}

    result = fe_cases.solve(Custom(fixed_on_both, regions=DISC, slits=slits, edges=edges), tolerance=1e-5)
    covers(result["heat"], (math.pi - 64 / (9 * math.pi)) / 4, 3e-6)


@pytest.mark.parametrize("contrast", [100.0, 1e3, 1e8])
def test_where_the_layers_run_out_the_error_still_covers(covers, contrast):
    """A checkerboard conducts as the geometric mean of its squares (Dykhne, 1971)."""

    def conductance(level):
        V = dolfinx.fem.functionspace(level.mesh, ("Lagrange", level.degree))
        ends = [dolfinx.fem.locate_dofs_topological(V, 1, level.facets(name)) for name in ("left", "right")]
        bcs = [dolfinx.fem.dirichletbc(float(value), dofs, V) for value, dofs in enumerate(ends)]
        k, zero = (dolfinx.fem.Constant(level.mesh, value) for value in (contrast, 0.0))

        def a(u, v):
            product = ufl.inner(ufl.grad(u), ufl.grad(v))
            return product * level.dx("white") + k * product * level.dx("black")

        u, v = ufl.TrialFunction(V), ufl.TestFunction(V)
        u = LinearProblem(a(u, v), zero * v * level.dx, bcs=bcs, petsc_options_prefix="g", petsc_options=DIRECT).solve()
        return {"conductance": total(level, a(u, u))}

    squares = [("white", 1, 3), ("black", 1, 2), ("black", 2, 3)]
    regions = [{"name": name, "rectangle": [[a, a], [b, b]]} for name, a, b in squares]
    problem = Custom(conductance, regions=regions, edges={"left": [[1, 1], [1, 3]], "right": [[3, 1], [3, 3]]})
    with pytest.warns(fe_cases.ConvergenceWarning):
        result = fe_cases.solve(problem, tolerance=1e-5)
    covers(result["conductance"], math.sqrt(contrast), contrast / 5)


def test_converge_and_sweep():
    problem = Custom(heat, regions=DISC, edges={"wall": "all"}, quantities="heat")
    study = fe_cases.converge(problem, mesh="uniform", degree=1, levels=4, tolerance=1e-5)
    assert study.table["order"][-1] == pytest.approx(2, abs=0.2)
    points = fe_cases.sweep(problem, {"regions.0.circle.radius": [1, 2]}, tolerance=1e-5).points
    assert [point.quantities["heat"].value for point in points] == pytest.approx([math.pi / 8, 2 * math.pi], rel=1e-5)


def test_names_may_overlap_and_lie_inside():
    def sizes(level):
        sides = [level.ds("rim"), level.ds("floor"), level.ds(("floor", "box")), level.dS("box"), level.ds(degree=1)]
        found = [total(level, 1 * measure) for measure in (*sides, level.dx("box"), level.dx(degree=1)("plate"))]
        return {
            "sizes": found,
            "cells": len(level.cells("box")) + len(level.cells("plate")) - level.mesh.topology.index_map(2).size_local,
        }

    regions = [*SQUARE, {"name": "box", "rectangle": [[0.5, 0.5], [1, 1]]}]
    result = on_one_mesh(sizes, regions=regions, edges={"rim": "all", "floor": [[0, 0], [0.3, 0]], "box": "box"})
    assert result["sizes"].value == pytest.approx([4, 0.3, 1.3, 1, 4, 0.25, 0.75])
    assert result["cells"].value == 0


def test_a_mesh_file_gives_its_own_names():
    def lengths(level):
        return {"in": total(level, 1 * level.ds("in")), "end": total(level, 1 * level.ds("end"))}

    result = on_one_mesh(lengths, regions=[], mesh=fe_cases.load("poisson-mesh").mesh, edges={"end": "in"})
    assert result["in"].value == result["end"].value > 0


def test_functions_of_any_space_are_drawn():
    def functions(level):
        import basix.ufl

        vector, scalar = (basix.ufl.element("Lagrange", "triangle", 3, shape=shape) for shape in ((2,), ()))
        mixed, curl, tensor = (
            dolfinx.fem.Function(dolfinx.fem.functionspace(level.mesh, kind))
            for kind in (basix.ufl.mixed_element([vector, scalar]), ("N1curl", 1), ("DG", 1, (2, 2)))
        )
        mixed.sub(1).interpolate(lambda x: x[0] ** 3)
        curl.interpolate(lambda x: np.array([-x[1], x[0]]))
        tensor.interpolate(lambda x: np.array([x[0], x[1], 2 * x[1], 0 * x[0]]))
        return {"z": 1 + 2j, "w": mixed, "a": curl, "t": tensor}

    result = on_one_mesh(functions)
    field = result.fields["solution"]
    x, y, _ = field.points.T
    assert result["z"].value == [1, 2]
    assert np.array([field["w.1"], field["a"][:, 0], field["t.1.0"]]) == pytest.approx(np.array([x**3, -y, 2 * y]))


@pytest.mark.parametrize("error", [KeyError("mine"), InputError("mine"), MemoryError(), StopIteration()])
@pytest.mark.parametrize("study", [fe_cases.solve, fe_cases.converge, fe_cases.compare])
def test_an_exception_reaches_its_user_unchanged(study, error):
    def fails(level):
        raise error

    with pytest.raises(type(error)) as caught:
        study(Custom(fails, regions=SQUARE))
    assert caught.value is error and error.__context__ is None
    assert caught.traceback[-1].name == "fails"


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        (lambda level: 1.0, "should return a dict"),
        (lambda level: {}, "no number"),
        (lambda level: {"form": 1 * level.dx}, "'form' should be a number"),
        (lambda level: {"text": "1.5"}, "'text' should be a number"),
        (lambda level: {"dofs": np.ones(level.degree)}, "at one level and"),
        (lambda level: {f"at {level.degree}": 1.0}, "not at the next"),
        (lambda level: level.ds("wal"), "did you mean 'wall'"),
        (lambda level: level.dS("wall"), r"use level\.ds"),
        (lambda level: level.dx(1), "takes the name"),
        (3, "should be a function"),
    ],
)
def test_a_mistake_is_named(model, cause):
    with pytest.raises(InputError, match=cause):
        fe_cases.solve(Custom(model, regions=SQUARE, edges={"wall": "all"}))


def test_a_number_that_grows_at_a_corner_never_converges():
    def singular(level):
        distances = np.hypot(*(level.mesh.geometry.x[:, :2] - 1).T)
        return {"large": 1e30, "slope": distances[distances > 0].min() ** -1e-2}

    shape = [{"polygon": [[0, 0], [1, 0], [1, 1], [2, 1], [2, 2], [0, 2]]}]
    with pytest.warns(fe_cases.ConvergenceWarning, match="slope"):
        assert not fe_cases.solve(Custom(singular, regions=shape)).converged


def test_under_mpi_the_ranks_must_agree(tmp_path):
    script = f"""
import runpy, fe_cases
heat = runpy.run_path({__file__!r})["heat"]
disc = dict(regions={DISC}, edges={{"wall": "all"}})
result = fe_cases.solve(fe_cases.Custom(heat, **disc), tolerance=1e-5)
assert abs(result["heat"].value - {math.pi / 8}) <= result["heat"].error
assert abs(result.fields["solution"].area - {math.pi}) < 1e-2
assert result.to_dolfinx().mesh.comm.size == 2
try:
    fe_cases.solve(fe_cases.Custom(lambda level: {{"share": level.mesh.comm.rank}}, **disc))
except fe_cases.InputError as error:
    print(error)
"""
    command = ["mpiexec", "-n", "2", sys.executable, "-c", script]
    done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, timeout=240, env=dict(os.environ))
    assert (done.returncode, done.stdout.count("allreduce")) == (0, 2), done.stderr
