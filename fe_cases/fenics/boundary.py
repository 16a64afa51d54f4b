"""Loads on the boundary: the integrals of given functions times each test function."""

from functools import cache
from typing import Any

import numpy as np
from numpy.polynomial.legendre import leggauss, legvander
from ufl import Coefficient, TestFunction

from fe_cases.core import parallel
from fe_cases.core.arrays import Array, norm
from fe_cases.discrete.element import element
from fe_cases.discrete.quadrature import FacetQuadrature
from fe_cases.fenics.assembler import Assembler
from fe_cases.fenics.compiler import compiled
from fe_cases.fenics.symbols import Symbols
from fe_cases.meshing.mapping import CORNERS
from fe_cases.meshing.mesh import NEXT

_SIDE_LENGTHS = norm(CORNERS[NEXT] - CORNERS)


@cache
def _form(symbols: Symbols) -> tuple[Any, Any]:
    given, v = Coefficient(symbols.discontinuous()), TestFunction(symbols.continuous())
    return given, compiled(given * v * symbols.ds(), f"the boundary's form for degree {symbols.degree}")


def boundary_loads(assembler: Assembler, rule: FacetQuadrature, functions: Array) -> Array:
    """[function, node], from functions [function, side, point] at the points of a rule."""
    space, (given, form) = assembler.space, _form(assembler.symbols)
    nodal = np.einsum("fsp,spn->fsn", functions, _projection(space.degree, rule)[rule.sides])
    loads, values = np.zeros((len(nodal), space.size)), np.zeros(space.nodes.shape)
    # A cell with two such sides has two values at their corner, so the second waits for a turn of its own.
    turns = np.arange(len(rule.cells)) - np.searchsorted(rule.cells, rule.cells)
    for turn in range(max(parallel.gathered(int(turns.max(initial=0)))) + 1):
        own = turns == turn
        cells, sides = rule.cells[own], rule.sides[own]
        for load, function in zip(loads, nodal[:, own], strict=True):
            values[cells[:, None], space.element.on_side[sides]] = function
            assembler.assign(given, values)
            load += assembler.load(form, (cells, sides))
    return loads


def _projection(degree: int, rule: FacetQuadrature) -> Array:
    """[side, point, node of the side]: to the nearest polynomial, which needs no value at a corner."""
    roots, weights = leggauss(rule.weights.shape[1])
    nodes = 2 * norm(element(degree).nodes[element(degree).on_side] - CORNERS[:, None]) / _SIDE_LENGTHS[:, None] - 1
    series = legvander(roots, degree) * weights[:, None] * (np.arange(degree + 1) + 0.5)
    return series @ legvander(nodes, degree).mT
