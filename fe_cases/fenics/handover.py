"""Results and meshes for those who go on in dolfinx."""

import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import basix.ufl
import dolfinx

from fe_cases.core import parallel
from fe_cases.core.arrays import Array
from fe_cases.core.remarks import printable
from fe_cases.discrete.element import element
from fe_cases.discrete.sampling import NodalFields
from fe_cases.fenics.meshes import DolfinxMesh
from fe_cases.meshing.files.xdmf import TAG_GRIDS
from fe_cases.meshing.mesh import Mesh
from fe_cases.meshing.plain import without_lost_layers
from fe_cases.meshing.writing import Groups


@dataclass(frozen=True)
class DolfinxResult:
    """A `dolfinx.mesh.Mesh` and its `MeshTags`, the tag of each region and edge by name, and `Function`s by name."""

    mesh: Any
    cell_tags: Any
    facet_tags: Any
    tags: dict[str, int]
    functions: dict[str, Any]


def handed_over(fields: NodalFields) -> DolfinxResult:
    (source, kept), groups = without_lost_layers(fields.mesh), fields.groups
    built = DolfinxMesh(source, fields.degree, parallel.communicator(), fields.stretch)
    functions = {
        name: _function(built.mesh, name, fields.degree, values[kept[built.cells]], name in fields.continuous)
        for name, values in fields.values.items()
    }
    return DolfinxResult(built.mesh, *_tags(built, source, groups), dict(groups.numbers), functions)


def xdmf_files(source: Mesh, groups: Groups) -> dict[str, bytes]:
    """By name. The grids are "mesh", "cell_tags" and "facet_tags", and each group's name is an Information element."""
    built = DolfinxMesh(source, 2, parallel.start_mpi().COMM_SELF)
    with tempfile.TemporaryDirectory() as folder:
        with dolfinx.io.XDMFFile(built.mesh.comm, Path(folder, "mesh.xdmf"), "w") as file:
            file.write_mesh(built.mesh)
            for tags in _tags(built, source, groups):
                file.write_meshtags(tags, built.mesh.geometry)
            for name, number in groups.numbers.items():
                file.write_information(printable(name), str(number))
            for (number, dimension), name in groups.titles.items():  # a number alone does not tell cells from facets
                file.write_information(f"{TAG_GRIDS[dimension]}/{number}", printable(name))
        return {name: Path(folder, name).read_bytes() for name in ("mesh.h5", "mesh.xdmf")}


def _tags(built: DolfinxMesh, source: Mesh, groups: Groups) -> tuple[Any, Any]:
    return built.cell_tags(groups.of_region[source.regions]), built.facet_tags(groups.of_tag[source.facet_tags])


def _function(mesh: Any, name: str, degree: int, values: Array, continuous: bool) -> Any:
    """From values [cell, node], with a last axis if they are vectors."""
    kind, shape = element(degree).ufl if continuous else element(degree).discontinuous, values.shape[2:]
    space = dolfinx.fem.functionspace(mesh, basix.ufl.blocked_element(kind, shape) if shape else kind)
    function = dolfinx.fem.Function(space, name=name)
    function.x.array.reshape(-1, *shape)[space.dofmap.list] = values
    function.x.scatter_forward()
    return function
