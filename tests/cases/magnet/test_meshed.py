"""Mesh files."""

import meshio
import numpy as np
import pytest

import fe_cases
from fe_cases import InputError, Magnet

RING = """
SetFactory("OpenCASCADE");
Disk(1) = {0, 0, 0, 1.1}; Disk(2) = {0, 0, 0, 0.7};
BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};
Physical Surface("iron") = {3};
Mesh.MeshSizeMax = 0.4; Mesh.ElementOrder = 4;
"""


@pytest.fixture
def strip(tmp_path):
    """Groups 1, 2 and 3 side by side, with no air round them."""
    x, y = np.meshgrid(np.arange(7) / 2, np.arange(3) / 2, indexing="ij")
    index = np.arange(21).reshape(7, 3)
    quads = np.stack([index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]], axis=-1).reshape(-1, 4)
    tags = {name: [1 + np.arange(12) // 4] for name in ("gmsh:physical", "gmsh:geometrical")}
    mesh = meshio.Mesh(np.column_stack([x.ravel(), y.ravel(), 0 * x.ravel()]), [("quad", quads)], cell_data=tags)
    meshio.gmsh.write(tmp_path / "strip.msh", mesh, "2.2", binary=False)
    return tmp_path / "strip.msh"


def test_a_mesh_gives_what_its_shapes_do_whatever_its_outline(strip, covers):
    iron, coil = {"name": "1", "permeability": 50}, {"name": "3", "current": 1e5}
    keys = {
        "probes": [[0.4, 0.3], [1.5, 0.5], [-9, 9]],
        "multipoles": {"center": [1.5, 0.5], "radius": 0.3, "count": 3},
    }
    shapes = [iron | {"rectangle": [[0, 0], [1, 1]]}, coil | {"rectangle": [[2, 0], [3, 1]]}]
    result = fe_cases.solve(Magnet(mesh=strip, regions=[iron, coil], **keys), tolerance=1e-4)
    for name, truth in fe_cases.solve(Magnet(regions=shapes, **keys), tolerance=1e-6).quantities.items():
        covers(result[name], truth.value, 1e-3 * max(np.abs(truth.value).max(), 0.01), truth.error)


def test_curved_cells_are_followed(tmp_path):
    (tmp_path / "ring.geo").write_text(RING)
    regions, probes = [{"name": "Iron", "permeability": 10}], [[0, 0], [0.48, 0.5]]
    problem = Magnet(mesh=tmp_path / "ring.geo", background=[0, 1], regions=regions, probes=probes)
    field = fe_cases.solve(problem, tolerance=1e-4)["probe_field"].value
    assert field == pytest.approx(np.array([[0, 0.453523238]] * 2), abs=5e-5)


def test_an_unknown_group_is_named(strip):
    with pytest.raises(InputError, match=r"regions.0.name: unknown name 'yoke'"):
        fe_cases.solve(Magnet(mesh=strip, regions=[{"name": "yoke", "current": 1}]))
