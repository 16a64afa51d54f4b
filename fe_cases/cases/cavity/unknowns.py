"""What both engines need to know of a flow [psi, omega][node]."""

import numpy as np

from fe_cases.cases.cavity.problem import Cavity, solid
from fe_cases.core import parallel
from fe_cases.core.arrays import Array
from fe_cases.discrete.quadrature import CellQuadrature
from fe_cases.discrete.space import Space

_BALANCE = 20  # of psi's unit against omega's: round-off grows below 3, and pivots run short above 300


def fixed_nodes(problem: Cavity, space: Space) -> Array:
    """psi is zero on every wall, and omega on a line of symmetry."""
    outer = space.mesh.across < 0
    return np.array([space.locate_nodes(outer), space.locate_nodes(outer & ~solid(problem)[space.mesh.facet_tags])])


def units_of(space: Space) -> Array:
    """Cells differ in size by many orders. In these units their matrices are alike, and pivots can be found."""
    cells = CellQuadrature(space, 0)
    lengths = _BALANCE * np.sqrt(space.scatter_add(space.summed_at_nodes(cells.weights @ cells.tables[0] ** 2)))
    return np.array([lengths, 1 / lengths])


def relative_step(flow: Array, step: Array) -> float:
    """Measured by psi."""
    return parallel.largest(step[0]) / parallel.largest(flow[0])
