"""The exponent of the singularity at each vertex.

Round a vertex a potential goes like r^exponent f(angle). The exponent is the least eigenvalue of the wedges that meet
there, with their coefficients, between the fixed or free sides that bound them.
"""

from dataclasses import dataclass

import numpy as np

from fe_cases.core.arrays import Array, cross, dot, norm
from fe_cases.geometry.curves import Smooth
from fe_cases.meshing.mapping import ACCURATE, CORNERS, CellMap
from fe_cases.meshing.mesh import NEXT, PREVIOUS, Mesh

FLAT = 1e-7  # radians: the round-off in an angle between curved sides

# Exponents in steps that change the number of layers by a few percent, each just under any round value.
_TRIED = np.r_[np.geomspace(1e-5, 0.2, 80), np.arange(0.21, 4, 0.01)] * (1 - 1e-7)
_CUSP = 1e-5  # radians: in a narrower wedge nothing is singular
_EASED = 1e-4  # the jump of the curvature, times the side's length, that its measurement cannot tell from none
_BEND_STEP = 1e-5  # of a side, for the difference of tangents that gives its curvature
_SAME_COEFFICIENT = 1e-12
_AT_KNOT = 1e-12  # the round-off of a parameter
_BATCH = 2000  # fans whose exponents are looked for at once
_CURVATURE_JUMP = 2.0  # the exponent where only the curvature jumps


@dataclass(frozen=True)
class Corners:
    """For each vertex. The exponent is infinite where nothing meets; else it is rounded down a little.

    A `plain` vertex has one coefficient all round, and is inside, or between straight walls whose reflections fill the
    plane. There the wedges have only polynomials for solutions, and any singularity comes from the data.
    """

    exponents: Array
    kinks: Array  # by how much two sides that are alike miss a straight line, in radians; infinite at other corners
    plain: Array
    smooth: Array  # whether an outline runs on with no kink, and only its curvature jumps


def corners(
    mesh: Mesh, coefficients: Array, fixed: Array | None = None, kinds: Array | None = None, seams: Array | bool = False
) -> Corners:
    """`coefficients` is [cell] or [cell, corner]. The others are [cell, side].

    The data change between boundary sides of different `kinds`, and across `seams` as they do between regions.
    """
    fixed = np.zeros(mesh.cells.shape, bool) if fixed is None else fixed
    kinds = np.zeros(mesh.cells.shape, int) if kinds is None else kinds
    walls = (mesh.across < 0) | fixed
    drawn = walls | seams | mesh.interfaces
    near = np.flatnonzero(np.isin(mesh.cells, mesh.ends(drawn)).any(axis=1))
    angles, bends = np.zeros(mesh.cells.shape), np.zeros((*mesh.cells.shape, 2))
    angles[near], bends[near] = _angles_and_bends(mesh, near)

    fans, closed = _fans(mesh, drawn, walls)
    cell, corner = np.divmod(fans, 3)
    real = np.c_[np.ones(len(fans), bool), fans[:, 1:] != fans[:, :-1]]
    wedges, leaving, last = angles[cell, corner] * real, (cell, corner), (cell[:, -1], PREVIOUS[corner[:, -1]])

    # Points on a line: one wedge between like walls, or two halves either side of one interface.
    lines = drawn[leaving] & real
    start = (cell[:, 0], corner[:, 0])
    opening = np.where(closed, np.sum(wedges * (np.cumsum(lines, axis=1) == 1), axis=1), wedges.sum(axis=1))
    second = (np.arange(len(fans)), np.argmax(np.cumsum(lines, axis=1) == 2, axis=1))
    bend = np.where(closed, -bends[cell[second], corner[second], 0], bends[*last, 1])
    alike = (lines.sum(axis=1) == 1 + closed) & (
        closed | ((kinds[start] == kinds[last]) & (fixed[start] == fixed[last]))
    )
    kink = np.where(alike, np.abs(opening - np.pi), np.inf)
    eased = np.abs(bend - bends[*start, 0]) * norm(mesh.sides[start]) < _EASED
    rough = np.flatnonzero(((kink > FLAT) | ~eased) & (wedges.sum(axis=1) > _CUSP))
    # Between its knots a curve is smooth, though beside a cusp the cells may follow it too loosely to show that.
    rough = rough[~(alike[rough] & ~closed[rough] & _between_knots(mesh, start[0][rough], start[1][rough]))]

    k = np.broadcast_to(coefficients.reshape(len(mesh.cells), -1), mesh.cells.shape)[leaving]
    found = np.full(len(rough), _CURVATURE_JUMP)
    for batch in np.array_split(np.flatnonzero(kink[rough] > FLAT), 1 + len(rough) // _BATCH):
        fan = rough[batch]
        found[batch] = _least_exponent(wedges[fan], k[fan], closed[fan], fixed[start][fan], fixed[last][fan])

    right_angle = np.abs(opening - np.pi / 2) < FLAT
    in_line = (np.abs(opening - np.pi) < FLAT) & (fixed[start] == fixed[last])
    reflected = (right_angle | in_line) & ~mesh.curved[start] & ~mesh.curved[last]
    simple = (closed | reflected) & (np.ptp(k, axis=1) <= _SAME_COEFFICIENT * k.max(axis=1))

    vertices = mesh.cells[start][rough]
    exponents, kinks = np.full((2, len(mesh.anchors)), np.inf)
    plain = np.ones(len(mesh.anchors), bool)
    np.minimum.at(exponents, vertices, found)
    kinks[vertices] = 0
    np.maximum.at(kinks, vertices, np.where(kink[rough] > FLAT, kink[rough], 1.0))
    np.logical_and.at(plain, vertices, simple[rough])
    smooth = np.isfinite(exponents) & ~np.isin(np.arange(len(plain)), vertices[kink[rough] > FLAT])
    return Corners(exponents, kinks, plain, smooth)


def at_knots(mesh: Mesh) -> Array:
    """[vertex]: whether it is a knot or an end of a spline or a formula curve, where a higher derivative may jump."""
    found = np.zeros(len(mesh.anchors), bool)
    cell, side = np.nonzero(np.array([*(isinstance(curve, Smooth) for curve in mesh.curves), False])[mesh.facet_tags])
    for end, corner in enumerate((side, NEXT[side])):
        found[mesh.cells[cell, corner][~_between_knots(mesh, cell, side, end)]] = True
    return found


def _fans(mesh: Mesh, drawn: Array, walls: Array) -> tuple[Array, Array]:
    """[fan, step]: 3 x cell + corner round a vertex, the last repeated to fill the row. Also which fans close.

    A fan starts at a drawn side, and turns anticlockwise to a wall or until it is back.
    """
    cell, corner = np.nonzero(drawn)
    walled = np.isin(mesh.cells[cell, corner], mesh.cells[walls])
    starts = walls[cell, corner]
    starts[np.flatnonzero(~walled)[np.unique(mesh.cells[cell, corner][~walled], return_index=True)[1]]] = True
    first = 3 * cell[starts] + corner[starts]
    steps, going = [first], np.ones(len(first), bool)
    for _ in range(np.bincount(mesh.cells.ravel()).max()):
        cell, corner = np.divmod(steps[-1], 3)
        onward = mesh.across[cell, PREVIOUS[corner]]
        going &= ~walls[cell, PREVIOUS[corner]] & (onward != first)
        if not going.any():
            break
        steps.append(np.where(going, onward, steps[-1]))
    return np.array(steps).T, ~walled[starts]


def _between_knots(mesh: Mesh, cells: Array, sides: Array, end: int = 0) -> Array:
    """Whether these sides start, or else end, on a curve and at none of its knots."""
    between = mesh.curved[cells, sides]
    for row, (tag, t) in enumerate(zip(mesh.facet_tags[cells, sides], mesh.spans[cells, sides, end], strict=True)):
        between[row] = between[row] and np.abs(mesh.curves[tag].knots - t).min() > _AT_KNOT
    return between


def _angles_and_bends(mesh: Mesh, cells: Array) -> tuple[Array, Array]:
    """The true angle at each corner, and the curvature at both ends of each side."""
    mapping, directions, step = CellMap(mesh, ACCURATE), CORNERS[NEXT] - CORNERS, _BEND_STEP
    reference = (CORNERS[:, None] + np.array([0, step, 1 - step, 1])[:, None] * directions[:, None]).reshape(-1, 2)
    jacobians = np.broadcast_to(mapping.jacobians(cells, reference), (len(cells), len(reference), 2, 2))
    tangents = (jacobians.reshape(-1, 3, 4, 2, 2) @ directions[:, None, :, None])[..., 0]
    out, back = tangents[:, :, 0], -tangents[:, PREVIOUS, 3]
    bends = cross(tangents[:, :, ::2], tangents[:, :, 1::2]) / (step * norm(tangents[:, :, ::2]) ** 3)
    return np.abs(np.arctan2(cross(out, back), dot(out, back))), bends


def _least_exponent(wedges: Array, k: Array, closed: Array, fixed_start: Array, fixed_end: Array) -> Array:
    """Carry (f, k f' / exponent) through the wedges for many exponents, and find the first that fits the ends."""
    state = np.broadcast_to(np.eye(2)[:, :, None, None], (2, 2, len(wedges), len(_TRIED)))
    for angle, weight in zip(wedges.T, (k / k[:, :1]).T[..., None], strict=True):
        cos, sin = np.cos(angle[:, None] * _TRIED), np.sin(angle[:, None] * _TRIED)
        state = np.array([cos * state[0] + sin / weight * state[1], cos * state[1] - sin * weight * state[0]])
    misfit = state[np.where(fixed_end | closed, 0, 1), np.where(fixed_start | closed, 1, 0), np.arange(len(wedges))]
    roots = np.cumsum(np.diff(misfit > 0, axis=1), axis=1)
    # A closed fan's least eigenvalue lies between the first two of the same fan cut open and fixed.
    periodic = (roots >= 2) | ((roots == 1) & (state[0, 0] + state[1, 1] >= 2)[:, 1:])
    passed = np.where(closed[:, None], periodic, roots >= 1)
    return np.where(passed.any(axis=1), _TRIED[passed.argmax(axis=1)], _TRIED[-1])
