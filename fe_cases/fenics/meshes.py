"""A mesh as an ordinary one of dolfinx, in its user's coordinates."""

from typing import Any

import basix.ufl
import dolfinx
import numpy as np

from fe_cases.core.arrays import Array
from fe_cases.discrete.element import element
from fe_cases.geometry.curves import XY
from fe_cases.meshing.mapping import ACCURATE, CellMap
from fe_cases.meshing.mesh import NEXT, Mesh

_ENDS = ((0, 1), (1, 2), (0, 2))  # of each side, in the order in which basix runs along it


class DolfinxMesh:
    """Curved cells have coordinates of `degree`, and at least 2. `cells` has the source's number of each cell here."""

    def __init__(self, source: Mesh, degree: int, comm: Any, stretch: XY = (1.0, 1.0)) -> None:
        degree = max(degree, 2) if source.curved.any() else 1
        nodes, points = _nodes(source, degree)
        share = slice(None) if comm.rank == 0 else slice(0)
        # Each rank also sees the cells across its borders, which integrals over inner facets need.
        partitioner = dolfinx.mesh.create_cell_partitioner(dolfinx.mesh.GhostMode.shared_facet, 2)
        shape = basix.ufl.blocked_element(element(degree).ufl, shape=(2,))
        self.mesh = dolfinx.mesh.create_mesh(
            comm, nodes[share], shape, (points * stretch)[share], partitioner if comm.size > 1 else None
        )
        topology = self.mesh.topology
        topology.create_connectivity(1, 2)
        self.cells: Array = np.array(topology.original_cell_index)
        self._facets = topology.connectivity(2, 1).array.reshape(-1, 3)[:, NEXT[NEXT]]  # basix: by the corner opposite

    def cell_tags(self, numbers: Array) -> Any:
        """From a number for each cell of the source."""
        return self._tags(2, np.arange(len(self.cells)), numbers[self.cells], "cell_tags")

    def facet_tags(self, numbers: Array) -> Any:
        """From [cell, side] of the source, where 0 is no tag."""
        own = numbers[self.cells]
        facets, once = np.unique(self._facets[own > 0], return_index=True)
        return self._tags(1, facets, own[own > 0][once], "facet_tags")

    def _tags(self, dimension: int, entities: Array, values: Array, name: str) -> Any:
        tags = dolfinx.mesh.meshtags(self.mesh, dimension, entities.astype(np.int32), values.astype(np.int32))
        tags.name = name
        return tags


def _nodes(mesh: Mesh, degree: int) -> tuple[Array, Array]:
    """The numbers [cell, node of the element], and their points."""
    shape, count = element(degree), len(mesh.cells)
    beyond = len(mesh.points) + (mesh.edges.max() + 1) * (degree - 1)
    nodes = beyond + np.arange(count * len(shape.nodes)).reshape(count, -1)
    nodes[:, :3], steps = mesh.cells, np.arange(degree - 1)
    for side, (a, b) in enumerate(_ENDS):
        along = np.where((mesh.cells[:, a] < mesh.cells[:, b])[:, None], steps, steps[::-1])
        nodes[:, shape.on_side[side, 2:]] = len(mesh.points) + mesh.edges[:, side, None] * (degree - 1) + along
    places = CellMap(mesh, max(ACCURATE, degree + 1)).points(np.arange(count), shape.nodes)
    places[:, :3] = mesh.points[mesh.cells]  # to the last bit, for those who find a wall by its coordinate
    _, once, numbers = np.unique(nodes, return_index=True, return_inverse=True)
    return numbers.reshape(nodes.shape).astype(np.int64), places.reshape(-1, 2)[once] + mesh.origin
