"""A mesh as pictures want it."""

import numpy as np

from fe_cases.core.arrays import Array
from fe_cases.core.field import Field
from fe_cases.meshing.mapping import ROUGH, CellMap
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
