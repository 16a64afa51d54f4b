"""Files that dolfinx itself has written."""

import numpy as np
import pytest

from fe_cases import InputError
from fe_cases.core.parallel import start_mpi

ENDS = {"cold": [[0, 0], [0, 1]], "hot": [[3, 0], [3, 1]]}


@pytest.fixture(scope="module")
def dolfinx():
    start_mpi()
    import dolfinx.io

    return dolfinx


@pytest.fixture(params=["triangle", "quadrilateral"])
def wall(dolfinx, request):
    """The mesh, the tags of its cells and of its facets, and the first again as a function."""
    kind = getattr(dolfinx.mesh.CellType, request.param)
    mesh = dolfinx.mesh.create_rectangle(start_mpi().COMM_SELF, [[0, 0], [3, 1]], [3, 2], kind)
    mesh.topology.create_connectivity(1, 2)
    tags = []
    for name, dimension, where, first in (
        ("cells", 2, lambda x: x[0] > -1, 1),
        ("facets", 1, lambda x: np.isclose(np.abs(x[0] - 1.5), 1.5), 11),
    ):
        entities = dolfinx.mesh.locate_entities(mesh, dimension, where)
        values = first + (dolfinx.mesh.compute_midpoints(mesh, dimension, entities)[:, 0] > 1)
        tags.append(dolfinx.mesh.meshtags(mesh, dimension, entities, values.astype(np.int32)))
        tags[-1].name = name
    material = dolfinx.fem.Function(dolfinx.fem.functionspace(mesh, ("DG", 0)), name="material")
    material.x.array[tags[0].indices] = tags[0].values
    return mesh, tags, material


@pytest.mark.parametrize("encoding", ["HDF5", "ASCII"])
def test_xdmf_with_tags(dolfinx, wall, tmp_path, is_the_wall, encoding):
    (mesh, tags, _), files = wall, dolfinx.io.XDMFFile
    with files(mesh.comm, tmp_path / "wall.xdmf", "w", getattr(files.Encoding, encoding)) as file:
        file.write_mesh(mesh)
        for each in tags:
            file.write_meshtags(each, mesh.geometry)
        for name, value in {"wool": "2", "hot": "12", "brick": "1", "floor": "1"}.items():
            file.write_information(name, value)
    assert not is_the_wall(tmp_path / "wall.xdmf", cold=11).warnings
    with pytest.raises(InputError, match="'brick' stands for 1, which is not the tag of one group alone"):
        is_the_wall(tmp_path / "wall.xdmf", wool="brick", cold=11)
    if encoding == "HDF5":
        (tmp_path / "wall.h5").unlink()
        with pytest.raises(InputError, match=r"wall.h5, which cannot be read \(it is missing"):
            is_the_wall(tmp_path / "wall.xdmf")


@pytest.mark.parametrize("name", ["wall.pvd", "wall000001.pvtu", "wall_p0_000001.vtu"])
def test_vtk_with_a_function_of_the_cells(dolfinx, wall, tmp_path, is_the_wall, name):
    mesh, _, material = wall
    with dolfinx.io.VTKFile(mesh.comm, tmp_path / "wall.pvd", "w") as file:
        file.write_mesh(mesh)
        file.write_function(material, 0.0)
        file.write_function(material, 1.0)
    assert not is_the_wall(tmp_path / name, wool=2, **ENDS).warnings


def test_vtk_with_a_discontinuous_function(dolfinx, wall, tmp_path, is_the_wall):
    mesh, _, material = wall
    with dolfinx.io.VTKFile(mesh.comm, tmp_path / "wall.pvd", "w") as file:
        file.write_function([dolfinx.fem.Function(dolfinx.fem.functionspace(mesh, ("DG", 2))), material])
    assert "are joined" in is_the_wall(tmp_path / "wall.pvd", wool=2, **ENDS).warnings[0]


@pytest.mark.parametrize("degree", [2, 3])
@pytest.mark.parametrize("cell", ["triangle", "quadrilateral"])
def test_curved_cells(dolfinx, tmp_path, area, covers, cell, degree):
    import basix.ufl
    import ufl

    element = basix.ufl.element("Lagrange", cell, degree, basix.LagrangeVariant.equispaced, shape=(2,))
    x, y = element.basix_element.points.T
    # The side x = 0 is drawn out to x = -(1 - y) y^(degree - 1) / 4, and no other moves.
    bulge, room = y ** (degree - 1), 1 - x - y if cell == "triangle" else (1 - x) * (1 - y)
    points = np.column_stack([x - bulge * room / 4, y])
    truth = (0.5 if cell == "triangle" else 1) + 1 / (4 * degree * (degree + 1))
    mesh = dolfinx.mesh.create_mesh(start_mpi().COMM_SELF, np.arange(len(x))[None], ufl.Mesh(element), points)
    for files, name in ((dolfinx.io.XDMFFile, "cell.xdmf"), (dolfinx.io.VTKFile, "cell.pvd")):
        with files(mesh.comm, tmp_path / name, "w") as file:
            file.write_mesh(mesh)
        covers(area(tmp_path / name)["integral"], truth, 1e-9)
