"""The integrals that weak forms are made of: loads by node, and matrices by cell.

In a matrix [cell, i, j], the test function v goes with i and the trial function u with j.
"""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from fe_cases.core.arrays import Array
from fe_cases.discrete.element import element, rule
from fe_cases.discrete.quadrature import CellQuadrature, Quadrature
from fe_cases.meshing.mapping import determinant

_BATCH = 2_000_000  # numbers in the work arrays of one batch of cells


def load(quadrature: Quadrature, f: ArrayLike) -> Array:
    """The integral of f v."""
    return quadrature.space.summed_at_nodes(_tested(quadrature, np.asarray(f), 0), quadrature.cells)


def flux_load(cells: CellQuadrature, flux: Array) -> Array:
    """The integral of flux . grad v."""
    parts = (_tested(cells, _along(cells, flux, axis), 1 + axis) for axis in (0, 1))
    return cells.space.summed_at_nodes(np.add(*parts), cells.cells)


def stiffness(cells: CellQuadrature, coefficient: ArrayLike = 1.0) -> Array:
    """The integral of grad v . coefficient grad u, for a scalar at the points or a tensor [cell, point, 2, 2]."""
    space, k = cells.space, np.asarray(coefficient, dtype=float)
    count, nodes = len(cells.cells), len(space.element.nodes)
    plain = np.zeros(count, bool)
    if k.ndim < 4:
        k = np.broadcast_to(k, cells.weights.shape)
        plain = ~space.mapping.curved[space.cells[cells.cells]] & (k == k[:, :1]).all(axis=1)
    g = cells.inverses[:, 0]
    metric = (g @ g.mT) * (determinant(cells.jacobians[:, 0]) * (k[:, 0] if k.ndim < 4 else 0))[:, None, None]
    matrices = (metric.reshape(count, 4) @ _reference_stiffness(space.degree)).reshape(count, nodes, nodes)
    slopes = cells.tables[1:].transpose(1, 0, 2)
    for batch in _batches(cells, np.flatnonzero(~plain)):
        g = cells.inverses[batch]
        metric = g @ k[batch] @ g.mT if k.ndim == 4 else (g @ g.mT) * k[batch, :, None, None]
        fluxes = (metric * cells.weights[batch, :, None, None]) @ slopes
        matrices[batch] = slopes.reshape(-1, nodes).T @ fluxes.reshape(len(batch), -1, nodes)
    diagonal = np.arange(nodes)
    matrices[:, diagonal, diagonal] -= matrices.sum(axis=2)  # so that a constant has no flux, even in round-off
    return matrices


def mass(cells: CellQuadrature, coefficient: ArrayLike = 1.0) -> Array:
    """The integral of coefficient u v."""
    return _products(cells, [(cells.weights * np.asarray(coefficient), cells.tables[0])])


def transport(cells: CellQuadrature, velocity: Array) -> Array:
    """The integral of (velocity . grad u) v."""
    return _products(
        cells, [(cells.weights * _along(cells, velocity, axis), cells.tables[1 + axis]) for axis in (0, 1)]
    )


@cache
def _reference_stiffness(degree: int) -> Array:
    """[4, node x node]: the integrals of products of derivatives, of which a straight cell's matrix is a sum."""
    points, weights = rule(2 * degree)
    slopes = element(degree).tables(points)[1:]
    return np.array([(a.T * weights) @ b for a in slopes for b in slopes]).reshape(4, -1)


def _tested(quadrature: Quadrature, f: Array, table: int) -> Array:
    weighted, basis = quadrature.weights * f, quadrature.tables[table]
    return weighted @ basis if basis.ndim == 2 else (weighted[..., None, :] @ basis)[..., 0, :]


def _along(cells: CellQuadrature, vectors: Array, axis: int) -> Array:
    """A component of vectors in the reference cell."""
    return cells.inverses[..., axis, 0] * vectors[..., 0] + cells.inverses[..., axis, 1] * vectors[..., 1]


def _products(cells: CellQuadrature, terms: list[tuple[Array, Array]]) -> Array:
    nodes = len(cells.space.element.nodes)
    matrices = np.empty((len(cells.cells), nodes, nodes))
    for batch in _batches(cells, np.arange(len(cells.cells))):
        matrices[batch] = cells.tables[0].T @ sum(weights[batch, :, None] * trial for weights, trial in terms)
    return matrices


def _batches(cells: CellQuadrature, chosen: Array) -> list[Array]:
    step = max(_BATCH // cells.tables.size, 1)
    return [chosen[start : start + step] for start in range(0, len(chosen), step)]
