"""Continuous functions of one degree on a mesh, shared out among the ranks by dolfinx.

A function is an array over this rank's nodes, ghosts included, with any leading axes.
A load has the same shape, but holds only what this rank's cells add: `parallel.summed(load @ u)` is their product.
"""

from functools import cached_property
from typing import Any

import basix.ufl
import dolfinx
import numpy as np

from fe_cases.core import limits, parallel
from fe_cases.core.arrays import Array
from fe_cases.discrete.element import element
from fe_cases.meshing.mapping import CellMap
from fe_cases.meshing.mesh import Mesh

_BYTES = (1200, 25)  # that an unknown was measured to take: the first, and the second times the degree squared
_COORDINATES = basix.ufl.element("Lagrange", "triangle", 1, shape=(2,))


def require_room(mesh: Mesh, degree: int, factor: float = 1.0) -> None:
    """Refuse a space that would not fit, if it takes `factor` times the memory that `fem` needs."""
    each = factor * (_BYTES[0] + _BYTES[1] * degree**2)
    parallel.on_all(lambda: limits.require_room(len(mesh.cells) * degree**2 / 2, each))


def partitioned(mesh: Mesh) -> Any:
    """dolfinx's own mesh, with straight sides, scaled to an extent of one."""
    comm = parallel.communicator()
    share = slice(None) if comm.rank == 0 else slice(0)
    cells, points = mesh.cells[share].astype(np.int64), mesh.points[share] / mesh.extent
    return dolfinx.mesh.create_mesh(comm, cells, _COORDINATES, points)


class Space:
    """`partition` is `partitioned(mesh)`, for an engine that goes on to use it."""

    def __init__(self, mesh: Mesh, degree: int, partition: Any = None) -> None:
        self.mesh, self.degree, self.element = mesh, degree, element(degree)
        require_room(mesh, degree)
        self.comm = parallel.communicator()
        functions = dolfinx.fem.functionspace(partitioned(mesh) if partition is None else partition, self.element.ufl)
        topology, index = functions.mesh.topology, functions.dofmap.index_map
        own = topology.index_map(2).size_local
        self.cells: Array = np.array(topology.original_cell_index[:own])  # this rank's, as the mesh numbers them
        self.nodes: Array = np.array(functions.dofmap.list[:own])  # [cell, node of the element]
        self.owned: int = index.size_local  # these nodes come before the ghosts
        self.size: int = self.owned + index.num_ghosts
        self.unknowns: int = index.size_global
        # A result keeps its space, and each object of dolfinx takes one of MPI's two thousand communicators.
        self._index: Any = index if self.comm.size > 1 else None
        self.mapping = CellMap(mesh, degree + 4)

    @cached_property
    def points(self) -> Array:
        """[node, 2]"""
        points = np.zeros((self.size, 2))
        points[self.nodes] = self.mapping.points(self.cells, self.element.nodes)
        return points

    def locate_nodes(self, sides: Array) -> Array:
        """Which nodes lie on the sides that a [cell, side] mask of the whole mesh names."""
        cell, side = np.nonzero(sides[self.cells])
        hits = np.zeros(self.size)
        hits[self.nodes[cell[:, None], self.element.on_side[side]]] = 1
        return self.scatter_add(hits) > 0

    def by_cell(self, u: Array) -> Array:
        """[cell, node of the element]: a function over the whole mesh, on every rank."""
        nodal = np.zeros((len(self.mesh.cells), self.nodes.shape[1]))
        nodal[self.cells] = u[self.nodes]
        return parallel.summed(nodal)

    def summed_at_nodes(self, parts: Array, cells: Array | slice = slice(None)) -> Array:
        """What the parts [..., cell, node of the element] of this rank's cells add up to."""
        nodes = self.nodes[cells].ravel()
        rows = parts.reshape(int(np.prod(parts.shape[:-2])), nodes.size)
        return np.array([np.bincount(nodes, row, self.size) for row in rows], float).reshape(
            *parts.shape[:-2], self.size
        )

    def scatter_add(self, load: Array) -> Array:
        """A load with every rank's share added in, at owners and ghosts alike."""
        return self._exchanged(load, add=True)

    def scatter_forward(self, u: Array) -> Array:
        """A function with the owners' values at the ghosts."""
        return self._exchanged(u, add=False)

    def _exchanged(self, array: Array, add: bool) -> Array:
        if self._index is None:
            return array
        vector, result = dolfinx.la.vector(self._index), np.array(array, dtype=float)
        for index in np.ndindex(array.shape[:-1]):
            vector.array[:] = result[index]
            if add:
                vector.scatter_reverse(dolfinx.la.InsertMode.add)
            vector.scatter_forward()
            result[index] = vector.array
        return result
