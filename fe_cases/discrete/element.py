"""The Lagrange element of one degree on the reference triangle."""

from functools import cache, cached_property
from typing import Any

import basix
import basix.ufl
import numpy as np

from fe_cases.core.arrays import Array

_NODES = basix.LagrangeVariant.gll_warped  # evenly spaced ones lose digits at high degrees
_KEPT_TABLES = 20  # sets of points whose tables are kept: the few quadrature rules, and not every probe


class Element:
    """Its first `side_nodes` nodes are on the sides, and the rest inside."""

    def __init__(self, degree: int) -> None:
        self.degree, self.side_nodes = degree, 3 * degree
        self.ufl: Any = basix.ufl.element("Lagrange", "triangle", degree, _NODES)
        self.nodes: Array = self.ufl.basix_element.points
        on_edges = self.ufl.basix_element.entity_closure_dofs[1]
        self.on_side = np.array([on_edges[2], on_edges[0], on_edges[1]])  # basix numbers an edge by the corner opposite
        self._tables: dict[bytes, Array] = {}

    @cached_property
    def discontinuous(self) -> Any:
        """With the same nodes, which no two cells share."""
        return basix.ufl.element("Lagrange", "triangle", self.degree, _NODES, discontinuous=True)

    def tables(self, reference: Array) -> Array:
        """[3, ..., node]: the basis functions and their two derivatives at reference points."""
        shared = reference.ndim == 2
        if shared and (known := self._tables.get(reference.tobytes())) is not None:
            return known
        flat = np.ascontiguousarray(reference.reshape(-1, 2))
        tables = self.ufl.basix_element.tabulate(1, flat).reshape(3, *reference.shape[:-1], len(self.nodes))
        if shared and len(self._tables) < _KEPT_TABLES:
            self._tables[reference.tobytes()] = tables
        return tables

    def values(self, reference: Array) -> Array:
        """[..., node]: the basis functions alone."""
        flat = np.ascontiguousarray(reference.reshape(-1, 2))
        return self.ufl.basix_element.tabulate(0, flat).reshape(*reference.shape[:-1], len(self.nodes))


@cache
def element(degree: int) -> Element:
    return Element(degree)


@cache
def rule(order: int) -> tuple[Array, Array]:
    """Points and weights that are exact for polynomials of this order."""
    points, weights = basix.make_quadrature(basix.CellType.triangle, order)
    return points, weights
