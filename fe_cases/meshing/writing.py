"""A mesh as a file for gmsh or VTK, with the names of its groups. Its cells are quadratic where sides bend."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fe_cases.core.arrays import Array
from fe_cases.core.field import save_grid
from fe_cases.core.remarks import printable
from fe_cases.meshing.mapping import ACCURATE, CellMap
from fe_cases.meshing.mesh import Mesh

# By the number of a cell's nodes, for lines and for triangles.
_GMSH_TYPES = ({2: 1, 3: 8}, {3: 2, 6: 9})
_VTK_TYPES = ({2: 3, 3: 21}, {3: 5, 6: 22})
_EXACT = "%.17g"


@dataclass(frozen=True)
class Groups:
    """The group of each region number and of each facet tag. `titles` go by a group's number and its dimension."""

    of_region: Array
    of_tag: Array
    numbers: dict[str, int]
    titles: dict[tuple[int, int], str]


def write_msh(mesh: Mesh, groups: Groups, path: Path) -> None:
    """Format 2.2, which every program reads. meshio could not give one name to both a region and an edge."""
    points, blocks = _blocks(mesh, groups)
    names = [f'{d} {number} "{printable(name).replace('"', "'")}"\n' for (number, d), name in groups.titles.items()]
    with path.open("w", encoding="utf-8") as file:
        file.write(f"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n{len(names)}\n{''.join(names)}")
        file.write(f"$EndPhysicalNames\n$Nodes\n{len(points)}\n")
        np.savetxt(file, np.column_stack([1 + np.arange(len(points)), points]), _EXACT)
        file.write(f"$EndNodes\n$Elements\n{sum(len(nodes) for nodes, _ in blocks)}\n")
        first = 1
        for (nodes, tags), types in zip(blocks, _GMSH_TYPES, strict=True):
            kind = np.tile([types[nodes.shape[1]], 2], (len(nodes), 1))  # two tags follow: physical and geometrical
            np.savetxt(file, np.column_stack([first + np.arange(len(nodes)), kind, tags, tags, 1 + nodes]), "%d")
            first += len(nodes)
        file.write("$EndElements\n")


def write_vtu(mesh: Mesh, groups: Groups, path: Path) -> None:
    """Each name is field data, with the number and the dimension of its group, as meshio has them."""
    import pyvista

    points, blocks = _blocks(mesh, groups)
    kinds = [(types[nodes.shape[1]], nodes, tags) for (nodes, tags), types in zip(blocks, _VTK_TYPES, strict=True)]
    kinds.reverse()  # the triangles come first, so that they keep their numbers
    grid = pyvista.UnstructuredGrid(
        np.concatenate([np.insert(nodes, 0, nodes.shape[1], axis=1).ravel() for _, nodes, _ in kinds]),
        np.concatenate([np.full(len(nodes), kind) for kind, nodes, _ in kinds]),
        points,
    )
    grid.cell_data["gmsh:physical"] = grid.cell_data["gmsh:geometrical"] = np.concatenate([k[2] for k in kinds])
    for name in set(groups.titles.values()):
        grid.field_data[printable(name)] = np.ravel([key for key, title in groups.titles.items() if title == name])
    save_grid(grid, path)


def _blocks(mesh: Mesh, groups: Groups) -> tuple[Array, list[tuple[Array, Array]]]:
    """The points in space, and the nodes and groups of the lines and then of the triangles."""
    points, triangles = mesh.points, mesh.cells
    cell, side = np.nonzero(mesh.facet_tags >= 0)
    once = np.unique(mesh.edges[cell, side], return_index=True)[1]
    cell, side = cell[once], side[once]
    lines = np.column_stack([triangles[cell, side], triangles[cell, (side + 1) % 3]])
    if mesh.curved.any():
        owner, number = np.divmod(np.unique(mesh.edges, return_index=True)[1], 3)
        triangles = np.column_stack([triangles, len(points) + mesh.edges])
        lines = np.column_stack([lines, len(points) + mesh.edges[cell, side]])
        points = np.concatenate([points, CellMap(mesh, ACCURATE).along(owner, number, np.array([0.5]))[:, 0]])
    in_space = np.column_stack([points + mesh.origin, np.zeros(len(points))])
    return in_space, [(lines, groups.of_tag[mesh.facet_tags[cell, side]]), (triangles, groups.of_region[mesh.regions])]
