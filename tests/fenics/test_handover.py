"""What `to_dolfinx` and `fe-cases mesh` give is used as its receiver would use it."""

import json
import math
import pickle

import numpy as np
import pytest

import fe_cases
import fe_cases.discrete  # it starts MPI

# isort: split
import dolfinx
import ufl
from mpi4py import MPI


def integral(form):
    return dolfinx.fem.assemble_scalar(dolfinx.fem.form(form))


def measures(handed):
    dx = ufl.Measure("dx", handed.mesh, subdomain_data=handed.cell_tags)
    return dx, ufl.Measure("ds", handed.mesh, subdomain_data=handed.facet_tags)


LAYERED = fe_cases.Poisson(
    regions=[
        {"name": "jacket", "circle": {"radius": 4, "center": [10, 0]}},
        {"name": "sleeve", "circle": {"radius": 2, "center": [10, 0]}, "coefficient": 3},
        {"name": "core", "circle": {"radius": 1, "center": [10, 0]}, "hole": True},
    ],
    boundaries=[{"name": "outer wall", "on": "all", "value": 0}, {"on": "core", "value": 1}],
)
CAPACITANCE = 2 * math.pi / (math.log(2) / 3 + math.log(2))


def test_names_curves_and_functions():
    handed = fe_cases.solve(LAYERED).to_dolfinx()
    (dx, ds), tags, u = measures(handed), handed.tags, handed.functions["u"]
    assert integral(1 * dx(tags["sleeve"])) == pytest.approx(3 * math.pi, rel=1e-9)
    assert integral(u * ds(tags["core"])) == pytest.approx(2 * math.pi, rel=1e-9)
    assert integral(ufl.SpatialCoordinate(handed.mesh)[0] * ds(tags["outer wall"])) == pytest.approx(80 * math.pi)
    square = ufl.inner(ufl.grad(u), handed.functions["gradient"])
    assert integral(3 * square * dx(tags["sleeve"]) + square * dx(tags["jacket"])) == pytest.approx(CAPACITANCE, 1e-6)


def test_layers_that_coordinates_cannot_hold_leave_no_hole_and_no_flat_cell():
    problem = fe_cases.Poisson(
        regions=[
            {"rectangle": [[1, 1], [3, 3]]},
            {"rectangle": [[1, 1], [2, 2]], "coefficient": 100},
            {"rectangle": [[2, 2], [3, 3]], "coefficient": 100},
        ],
        slits=[{"name": "plate", "line": [[1.2, 2.5], [1.7, 2.5]]}],
        boundaries=[{"name": "box", "on": "all", "value": 0}, {"on": "plate", "value": 1}],
        fem={"size": 0.5, "degree": 2, "layers": 50},
    )
    result = fe_cases.solve(problem)
    handed = result.to_dolfinx()
    u, (dx, ds) = handed.functions["u"], measures(handed)
    assert u.x.array.size < result.unknowns
    named = np.concatenate([handed.facet_tags.find(handed.tags[name]) for name in ("box", "plate")])
    assert sorted(named) == sorted(dolfinx.mesh.exterior_facet_indices(handed.mesh.topology))
    corners = handed.mesh.geometry.x[handed.mesh.geometry.dofmaps[0], :2]
    assert np.all(np.linalg.det(corners[:, 1:] - corners[:, :1]) > 0)
    assert integral(u * ds) == pytest.approx(1)
    assert integral(u * dx) == pytest.approx(result["integral"].value)


@pytest.mark.parametrize("example", ["generator", "duct", "airfoil", "magnet", "cavity-stokes", "poisson-mesh"])
def test_a_pickled_result_has_its_fields_and_functions(example):
    result = fe_cases.solve(fe_cases.load(example), tolerance=1e-3)
    copy = pickle.loads(pickle.dumps(result))
    assert copy == result
    picture, handed = copy.fields["solution"], copy.to_dolfinx()
    assert set(handed.functions) == set(picture.point_data)
    # The first function has the picture's values at the vertices that the two share.
    name, function = next(iter(handed.functions.items()))
    points = handed.mesh.geometry.x[handed.mesh.geometry.dofmaps[0][:, 0]]
    values = function.eval(points, np.arange(len(points), dtype=np.int32))[:, 0]
    nearest = [picture.find_closest_point(point) for point in points]
    apart = np.abs(picture[name][nearest] - values) > 1e-6 * np.ptp(values)
    assert apart.mean() < 0.1  # a point on a slit has two values


def test_a_result_with_no_finite_elements_says_so(tmp_path):
    result = fe_cases.solve(fe_cases.Duct(), "exact")
    with pytest.raises(fe_cases.InputError, match="is by exact"):
        result.to_dolfinx()
    (tmp_path / "result.json").write_text(json.dumps(fe_cases.solve(fe_cases.Duct()).to_dict()))
    with pytest.raises(fe_cases.InputError, match="saved"):
        fe_cases.load_result(tmp_path).to_dolfinx()


@pytest.mark.parametrize("kind", ["msh", "vtu", "xdmf"])
def test_a_written_mesh_can_be_solved_on_by_its_names(cli, tmp_path, kind):
    named_alike = LAYERED.replace({"boundaries.0.name": "jacket"})
    (tmp_path / "result.json").write_text(json.dumps({"format": 1, "input": named_alike.to_dict()}))
    assert cli("mesh", "result.json", "--format", kind, "--set", "fem.size=0.3").returncode == 0
    again = fe_cases.Poisson(
        mesh=tmp_path / f"mesh/mesh.{kind}",
        regions=[{"name": "sleeve", "coefficient": 3}],
        boundaries=[{"on": "jacket", "value": 0}, {"on": "core", "value": 1}],
    )
    result = fe_cases.solve(again, tolerance=1e-3)
    assert result["flux.core"].value == pytest.approx(CAPACITANCE, rel=1e-4)
    assert not result.warnings


def test_dolfinx_reads_the_xdmf(cli, tmp_path):
    assert cli("mesh", "poisson-coax", "--format", "xdmf").returncode == 0
    with dolfinx.io.XDMFFile(MPI.COMM_SELF, tmp_path / "mesh/mesh.xdmf", "r") as file:
        mesh = file.read_mesh()
        mesh.topology.create_connectivity(1, 2)
        facets, core = file.read_meshtags(mesh, "facet_tags"), int(file.read_information("core"))
    radius = fe_cases.load("poisson-coax").regions[1].circle.radius
    assert integral(1 * ufl.ds(core, domain=mesh, subdomain_data=facets)) == pytest.approx(
        2 * math.pi * radius, rel=1e-3
    )


def test_xdmf_never_points_to_anothers_numbers(cli, tmp_path):
    (tmp_path / "mesh.h5").write_text("mine")
    assert cli("mesh", "duct", "--format", "xdmf", "--out", ".").returncode == 2
    assert [path.name for path in tmp_path.iterdir()] == ["mesh.h5"]
