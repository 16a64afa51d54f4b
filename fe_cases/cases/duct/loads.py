"""The right-hand side of the difference equations: the source and the fluxes, weighted as the stencil asks.

The five-point star takes the source at its own point. The bilinear stencil takes it through the mass matrix, with the
weights 4/9, 1/9 and 1/36 on an even grid. Each cell reads the data from its own side of a break.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from scipy.sparse import coo_array

from fe_cases.cases.duct.problem import Duct
from fe_cases.cases.duct.walls import inset, sides, switches
from fe_cases.core.arrays import Array, pair
from fe_cases.core.expression import Expression, in_plane

_CORNERS = np.array([[-1, -1], [-1, 1], [1, -1], [1, 1]])
_NINE = np.array([[i, j] for i in (-1, 0, 1) for j in (-1, 0, 1)])
_DEPTH = 30  # quarterings at most: round a lone point the cut cells never spend the budget
_MAY_VANISH = 0.75  # of a switch's range over a cell: if a sample is nearer 0, a zero may lie between the samples
_BUDGET = 150  # cut cells for each grid line, so that the error of an area falls with the grid's own


def load(problem: Duct, x: Array, y: Array) -> Array:
    """Integrals in x and y over each point's share of the duct."""
    weights = [_weights(lines, problem.fd.stencil == "five-point") for lines in (x, y)]
    if curved(problem):
        total = _integrate_source(problem, x, y)
    else:
        total = weights[0] @ in_plane(problem.source, pair(inset(x)[:, None], inset(y)), "source") @ weights[1].T
    for side in sides(problem):
        if not side.held:
            along = 1 - side.across
            total.swapaxes(0, side.across)[min(-side.end, 0)] += weights[along] @ side(inset((x, y)[along]))
    return total


def set_wall_values(problem: Duct, x: Array, y: Array, w: Array) -> None:
    """Put the walls' values into w. A point at which two values meet takes their mean."""
    total, count = np.zeros((2, *w.shape))
    for side in sides(problem):
        if side.held:
            ends = side(inset(x if side.across else y))
            line = min(-side.end, 0)
            total.swapaxes(0, side.across)[line] += (np.r_[ends[::2], ends[-1]] + np.r_[ends[0], ends[1::2]]) / 2
            count.swapaxes(0, side.across)[line] += 1
    np.divide(total, count, out=w, where=count > 0)


def curved(problem: Duct) -> list[Expression]:
    """The switches of the source that no grid line can follow."""
    return [switch for switch in switches(problem.source) if len(switch.uses) == 2]


def leaves(cuts: Sequence[Expression], x: Array, y: Array, budget: int) -> Iterator[tuple[Array, Array]]:
    """The cells, quartered again and again where a switch may have a zero, as centres and half-widths.

    The last batch holds the cells that are still cut when the budget is spent.
    """
    centres = pair((x[1:] + x[:-1])[:, None] / 2, (y[1:] + y[:-1]) / 2).reshape(-1, 2)
    halves = pair(np.diff(x)[:, None] / 2, np.diff(y) / 2).reshape(-1, 2)
    for _ in range(_DEPTH):
        points = centres + _NINE[:, None] * halves
        cut = np.zeros(len(centres), dtype=bool)
        for switch in cuts:
            values = np.nan_to_num(switch(x=points[..., 0], y=points[..., 1]), posinf=0, neginf=0)
            cut |= np.abs(values).min(axis=0) < np.ptp(values, axis=0) * _MAY_VANISH
        yield centres[~cut], halves[~cut]
        centres, halves = centres[cut], halves[cut]
        if not 0 < len(centres) < budget:
            break
        centres, halves = (centres + _CORNERS[:, None] * halves / 2).reshape(-1, 2), np.tile(halves / 2, (4, 1))
    yield centres, halves


def _weights(lines: Array, lumped: bool) -> Any:
    """From data at both ends of each cell to the points."""
    h, end = np.repeat(np.diff(lines), 2), np.arange(2 * len(lines) - 2)
    share = 0 if lumped else 1 / 6
    rows = np.r_[(end + 1) // 2, ((end ^ 1) + 1) // 2]
    return coo_array((np.r_[(0.5 - share) * h, share * h], (rows, np.r_[end, end]))).tocsr()


def _integrate_source(problem: Duct, x: Array, y: Array) -> Array:
    """The source against each point's hat. Point values would miss the area inside a curve by an erratic amount."""
    total = np.zeros(len(x) * len(y))
    for centres, halves in leaves(curved(problem), x, y, _BUDGET * max(len(x), len(y))):
        i, j = np.searchsorted(x, centres[:, 0]) - 1, np.searchsorted(y, centres[:, 1]) - 1
        points = centres + _CORNERS[:, None] * halves / np.sqrt(3)
        masses = in_plane(problem.source, points, "source") * halves.prod(axis=1)
        s, t = (points[..., 0] - x[i]) / np.diff(x)[i], (points[..., 1] - y[j]) / np.diff(y)[j]
        for right, up in (_CORNERS + 1) // 2:
            shares = masses * (s if right else 1 - s) * (t if up else 1 - t)
            total += np.bincount((i + right) * len(y) + j + up, shares.sum(axis=0), total.size)
    return total.reshape(len(x), len(y))
