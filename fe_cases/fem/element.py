"""The Lagrange element of one degree on the reference triangle."""

from functools import cache, cached_property
from typing import Any

import basix
import basix.ufl
import numpy as np

from fe_cases.core.arrays import Array


class Element:
    """Its first 3 x degree nodes are on the sides, and the rest inside."""

    def __init__(self, degree: int) -> None:
        self.degree, self.rim = degree, 3 * degree
        self.ufl: Any = basix.ufl.element("Lagrange", "triangle", degree, basix.LagrangeVariant.gll_warped)
        self.nodes: Array = self.ufl.basix_element.points
        on_edges = self.ufl.basix_element.entity_closure_dofs[1]
        self.on_side = np.array([on_edges[2], on_edges[0], on_edges[1]])  # basix numbers an edge by the corner opposite
        self._tables: dict[bytes, Array] = {}

    def tables(self, reference: Array) -> Array:
        """[3, ..., node]: the basis functions and their two derivatives at reference points."""
        shared = reference.ndim == 2
        if shared and (known := self._tables.get(reference.tobytes())) is not None:
            return known
        flat = np.ascontiguousarray(reference.reshape(-1, 2))
        tables = self.ufl.basix_element.tabulate(1, flat).reshape(3, *reference.shape[:-1], len(self.nodes))
        if shared and len(self._tables) < 20:
            self._tables[reference.tobytes()] = tables
        return tables

    def values(self, reference: Array) -> Array:
        """[..., node]: the basis functions alone."""
        flat = np.ascontiguousarray(reference.reshape(-1, 2))
        return self.ufl.basix_element.tabulate(0, flat).reshape(*reference.shape[:-1], len(self.nodes))

    @cached_property
    def stiffness(self) -> Array:
        """[4, node x node]: the integrals of products of derivatives, of which a straight cell's matrix is a sum."""
        points, weights = rule(2 * self.degree)
        slopes = self.tables(points)[1:]
        return np.array([(a.T * weights) @ b for a in slopes for b in slopes]).reshape(4, -1)


@cache
def element(degree: int) -> Element:
    return Element(degree)


@cache
def rule(order: int) -> tuple[Array, Array]:
    """Points and weights that are exact for polynomials of this order."""
    points, weights = basix.make_quadrature(basix.CellType.triangle, order)
    return points, weights
