"""Functions at points of cells, and the integrals that weak forms are made of.

Arrays at sites are [..., cell, point], and vectors have a last axis of 2. In a matrix [cell, i, j], the test function
v goes with i and the trial function u with j.
"""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from fe_cases.core import parallel
from fe_cases.core.arrays import Array, clockwise, norm, pair
from fe_cases.fem.element import rule
from fe_cases.fem.space import Space
from fe_cases.meshing.mapping import CORNERS, along_sides, determinant, inverse
from fe_cases.meshing.mesh import NEXT

_BATCH = 2_000_000  # numbers in the work arrays of one batch of cells


class Sites:
    """Reference points, [point, 2] or [cell, point, 2], in some of this rank's cells."""

    def __init__(self, space: Space, cells: Array, reference: Array, tables: Array | None = None) -> None:
        self.space, self.cells, self.reference = space, cells, reference
        self.regions: Array = space.mesh.regions[space.cells[cells]]
        self._tables = space.element.tables(reference) if tables is None else tables

    @cached_property
    def points(self) -> Array:
        return self.space.mapping.points(self.space.cells[self.cells], self.reference)

    @cached_property
    def jacobians(self) -> Array:
        return self.space.mapping.jacobians(self.space.cells[self.cells], self.reference)

    @cached_property
    def _inverses(self) -> Array:
        return inverse(self.jacobians)

    def values(self, u: Array) -> Array:
        return self._combined(u[..., self.space.nodes[self.cells]], 0)

    def gradients(self, u: Array) -> Array:
        nodal = u[..., self.space.nodes[self.cells]]
        nodal = nodal - nodal[..., :1]  # a large constant would cost a small cell its digits
        a, b, g = self._combined(nodal, 1), self._combined(nodal, 2), self._inverses
        return pair(a * g[..., 0, 0] + b * g[..., 1, 0], a * g[..., 0, 1] + b * g[..., 1, 1])

    def _combined(self, nodal: Array, table: int) -> Array:
        basis = self._tables[table]
        return nodal @ basis.T if basis.ndim == 2 else (basis @ nodal[..., None])[..., 0]


class _Rule(Sites):
    weights: Array

    def integral(self, f: ArrayLike) -> Array:
        """Over all ranks."""
        return parallel.summed(np.sum(self.weights * np.asarray(f), axis=(-2, -1)))

    def load(self, f: ArrayLike) -> Array:
        """The integral of f v."""
        return self.space.assembled(self._tested(self.weights * np.asarray(f), 0), self.cells)

    def _tested(self, f: Array, table: int) -> Array:
        basis = self._tables[table]
        return f @ basis if basis.ndim == 2 else (f[..., None, :] @ basis)[..., 0, :]


class Cells(_Rule):
    """A quadrature rule over all cells, or those that a mask of the whole mesh names.

    It is exact for the product of two functions, with `extra` orders to spare for coefficients and curved cells.
    """

    def __init__(self, space: Space, extra: int = 2, where: Array | None = None) -> None:
        reference, weights = rule(2 * space.degree + extra)
        cells = np.arange(len(space.cells)) if where is None else np.flatnonzero(where[space.cells])
        super().__init__(space, cells, reference)
        self.weights = determinant(self.jacobians) * weights

    def flux_load(self, flux: Array) -> Array:
        """The integral of flux . grad v."""
        parts = (self._tested(self.weights * self._along(flux, axis), 1 + axis) for axis in (0, 1))
        return self.space.assembled(np.add(*parts), self.cells)

    def stiffness(self, coefficient: ArrayLike = 1.0) -> Array:
        """The integral of grad v . coefficient grad u, for a scalar at the sites or a tensor [cell, point, 2, 2]."""
        k = np.asarray(coefficient, dtype=float)
        count, nodes = len(self.cells), len(self.space.element.nodes)
        plain = np.zeros(count, bool)
        if k.ndim < 4:
            k = np.broadcast_to(k, self.weights.shape)
            plain = ~self.space.mapping.curved[self.space.cells[self.cells]] & (k == k[:, :1]).all(axis=1)
        g = self._inverses[:, 0]
        metric = (g @ g.mT) * (determinant(self.jacobians[:, 0]) * (k[:, 0] if k.ndim < 4 else 0))[:, None, None]
        matrices = (metric.reshape(count, 4) @ self.space.element.stiffness).reshape(count, nodes, nodes)
        slopes = self._tables[1:].transpose(1, 0, 2)
        for batch in self._batches(np.flatnonzero(~plain)):
            g = self._inverses[batch]
            metric = g @ k[batch] @ g.mT if k.ndim == 4 else (g @ g.mT) * k[batch, :, None, None]
            fluxes = (metric * self.weights[batch, :, None, None]) @ slopes
            matrices[batch] = slopes.reshape(-1, nodes).T @ fluxes.reshape(len(batch), -1, nodes)
        diagonal = np.arange(nodes)
        matrices[:, diagonal, diagonal] -= matrices.sum(axis=2)  # so that a constant has no flux, even in round-off
        return matrices

    def mass(self, coefficient: ArrayLike = 1.0) -> Array:
        """The integral of coefficient u v."""
        return self._products([(self.weights * np.asarray(coefficient), self._tables[0])])

    def transport(self, velocity: Array) -> Array:
        """The integral of (velocity . grad u) v."""
        return self._products([(self.weights * self._along(velocity, axis), self._tables[1 + axis]) for axis in (0, 1)])

    def _along(self, vectors: Array, axis: int) -> Array:
        """A component of vectors in the reference cell."""
        return self._inverses[..., axis, 0] * vectors[..., 0] + self._inverses[..., axis, 1] * vectors[..., 1]

    def _products(self, terms: list[tuple[Array, Array]]) -> Array:
        nodes = len(self.space.element.nodes)
        matrices = np.empty((len(self.cells), nodes, nodes))
        for batch in self._batches(np.arange(len(self.cells))):
            matrices[batch] = self._tables[0].T @ sum(weights[batch, :, None] * trial for weights, trial in terms)
        return matrices

    def _batches(self, cells: Array) -> list[Array]:
        step = max(_BATCH // self._tables.size, 1)
        return [cells[start : start + step] for start in range(0, len(cells), step)]


class Sides(_Rule):
    """A Gauss rule on the sides that a [cell, side] mask of the whole mesh names. Normals point out of the cell."""

    def __init__(self, space: Space, where: Array, extra: int = 6) -> None:
        cells, sides = np.nonzero(where[space.cells])
        roots, weights = np.polynomial.legendre.leggauss(space.degree + 1 + extra // 2)
        reference = along_sides(np.arange(3), (1 + roots) / 2)
        super().__init__(space, cells, reference[sides], space.element.tables(reference)[:, sides])
        self.marks: Array = space.mesh.marks[space.cells[cells], sides]
        tangents = (self.jacobians @ (CORNERS[NEXT] - CORNERS)[sides, None, :, None])[..., 0]
        self.weights = norm(tangents) * weights / 2
        self.normals: Array = np.broadcast_to(clockwise(tangents) / norm(tangents)[..., None], (*self.weights.shape, 2))
