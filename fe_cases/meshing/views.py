"""A mesh as pictures and files want it."""

from pathlib import Path

import numpy as np

from fe_cases.core.arrays import Array
from fe_cases.core.field import Field
from fe_cases.meshing.mapping import ROUGH, CellMap, along_sides
from fe_cases.meshing.mesh import Mesh

_BEND_POINTS = 9  # along a side, which then looks smooth
_MANY_SIDES = 100_000  # with more, each is too short on a screen to show its bend


def lines(mesh: Mesh, sides: Array | None = None) -> Field:
    """The sides that a [cell, side] mask names, or all of them, bent as they are."""
    chosen = np.flatnonzero(np.ones(mesh.cells.size) if sides is None else sides)
    cell, side = np.divmod(chosen[np.unique(mesh.edges.ravel()[chosen], return_index=True)[1]], 3)
    shares = np.linspace(0, 1, _BEND_POINTS if mesh.curved.any() and len(cell) < _MANY_SIDES else 2)
    return Field.of_lines(CellMap(mesh, ROUGH).along(cell, side, shares) + mesh.origin)


def views(mesh: Mesh) -> dict[str, Field]:
    """The fields that every `fem` result has: the cells' edges, and the outlines of the model."""
    return {"mesh": lines(mesh), "outline": lines(mesh, (mesh.across < 0) | mesh.interfaces)}


def write_mesh(mesh: Mesh, path: Path) -> None:
    """As .msh or .vtu, quadratic where sides bend. Regions and curves are numbered from 1."""
    import meshio

    points, triangles = mesh.points, mesh.cells
    cell, side = np.nonzero(mesh.facet_tags >= 0)
    once = np.unique(mesh.edges[cell, side], return_index=True)[1]
    cell, side = cell[once], side[once]
    segments = np.column_stack([triangles[cell, side], triangles[cell, (side + 1) % 3]])
    kinds = ["triangle", "line"]
    if mesh.curved.any():
        owner, number = np.divmod(np.unique(mesh.edges, return_index=True)[1], 3)
        middles = CellMap(mesh, 7).points(owner, along_sides(number, np.array([0.5])))[:, 0]
        triangles = np.column_stack([triangles, len(points) + mesh.edges])
        segments = np.column_stack([segments, len(points) + mesh.edges[cell, side]])
        points, kinds = np.concatenate([points, middles]), ["triangle6", "line3"]
    tags = [mesh.regions + 1, mesh.facet_tags[cell, side] + 1]
    blocks = list(zip(kinds, (triangles, segments), strict=True))
    in_space = np.column_stack([points + mesh.origin, np.zeros(len(points))])
    saved = meshio.Mesh(in_space, blocks, cell_data={"gmsh:physical": tags, "gmsh:geometrical": tags})
    if path.suffix == ".msh":
        meshio.gmsh.write(path, saved, "2.2", binary=False)
    else:
        meshio.vtu.write(path, saved)
