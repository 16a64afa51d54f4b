"""A body cut out of a Cartesian grid. A node's arm ends at the next node or at the wall (Shortley and Weller, 1938).

Each arm is cut on its own, so a body may be thinner than a cell, as an airfoil is near its trailing edge.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import coo_array

from fe_cases.core.arrays import Array, pair, repeated
from fe_cases.fd.grids import one_sided, second_difference
from fe_cases.geometry.contours import Contour

STEPS = np.array([[-1, 0], [1, 0], [0, -1], [0, 1]])  # of the four arms
_SHORTEST_ARM = 1e-7  # of a whole one: a node nearer the wall is on it, since its weights would swamp the others
_ON_CORNER = 1e-13  # of the body's size: only round-off parts such a node from a corner
_BISECTIONS = 44  # which narrow a side of the polygon to the round-off of its parameter


@dataclass(frozen=True)
class CutGrid:
    x: Array
    y: Array
    points: Array  # [i, j, 2]
    fluid: Array  # [i, j]: outside the body, and not on it
    arms: Array  # [i, j, arm]: the length
    cut: Array  # [i, j, arm]: whether it ends at the wall


def cut_grid(x: Array, y: Array, contour: Contour) -> CutGrid:
    points = pair(x[:, None], y)
    arms, cut = np.ones((len(x), len(y), 4)), np.zeros((len(x), len(y), 4), bool)
    arms[1:, :, 0] = arms[:-1, :, 1] = np.diff(x)[:, None]
    arms[:, 1:, 2] = arms[:, :-1, 3] = np.diff(y)
    whole = arms.copy()
    for axis, (along, across) in enumerate(((x, y), (y, x))):
        line, at = _crossings(contour, across, 1 - axis)
        before = np.searchsorted(along, at) - 1
        for node, arm in ((before, 2 * axis + 1), (before + 1, 2 * axis)):
            where: Any = (line, node, arm) if axis else (node, line, arm)
            np.minimum.at(arms, where, np.abs(at - along[node]))
            cut[where] = True
        if not axis:
            passed = np.zeros(points.shape[:2], int)
            np.add.at(passed, (before + 1, line), 1)
            fluid = np.cumsum(passed, axis=0) % 2 == 0
    fluid &= (arms > _SHORTEST_ARM * whole).all(axis=-1)
    arms[~fluid] = whole[~fluid]
    reach = _ON_CORNER * contour.size
    for corner in contour.joints[0]:  # a line may touch one without crossing
        fluid[np.ix_(np.abs(x - corner[0]) < reach, np.abs(y - corner[1]) < reach)] = 0
    for arm, step in enumerate(STEPS):
        cut[..., arm] |= ~np.roll(fluid, -step, axis=(0, 1))
    return CutGrid(x, y, points, fluid, arms, cut)


def laplacian(grid: CutGrid, numbers: Array, count: int) -> Any:
    """With 0 on the wall, and a unit diagonal. Its rows are for the nodes numbered from 0 to under `count`."""
    i, j = np.nonzero((numbers >= 0) & (numbers < count))
    arms = grid.arms[i, j].T
    (west, own_x, east), (south, own_y, north) = second_difference(*arms[:2]), second_difference(*arms[2:])
    entries = [(numbers[i, j], numbers[i, j], np.ones(count))]
    for arm, (weights, (di, dj)) in enumerate(zip((west, east, south, north), STEPS, strict=True)):
        on = ~grid.cut[i, j, arm]
        entries.append((numbers[i, j][on], numbers[i + di, j + dj][on], (weights / (own_x + own_y))[on]))
    rows, columns, values = map(np.concatenate, zip(*entries, strict=True))
    return coo_array((values, (rows.astype(np.int32), columns.astype(np.int32))), (count, numbers.max() + 1)).tocsr()


def slopes(grid: CutGrid, u: Array) -> Array:
    """[i, j, 2]: the gradient at the nodes of a function that is 0 on the wall."""
    ends = np.stack([np.roll(u, -step, axis=(0, 1)) for step in STEPS], axis=-1) * ~grid.cut
    own, before, after = one_sided(-grid.arms[..., ::2], grid.arms[..., 1::2])
    return own * u[..., None] + before * ends[..., ::2] + after * ends[..., 1::2]


def _crossings(contour: Contour, lines: Array, axis: int) -> tuple[Array, Array]:
    """Where the true contour meets the lines on which this coordinate is fixed: the line, and the other coordinate."""
    u, start = contour.parameters, contour.polygon[:, axis]
    end = np.roll(start, -1)
    first, last = (np.searchsorted(lines, pick(start, end)) for pick in (np.minimum, np.maximum))
    side, number = repeated(last - first)
    line, rising = first[side] + number, (end > start)[side]
    low, high = u[side], u[side + 1]
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        short = (contour.at(middle)[:, axis] <= lines[line]) == rising
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return line, contour.at((low + high) / 2)[:, 1 - axis]
