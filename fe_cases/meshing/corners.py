"""Where a potential is singular, and how strongly.

Round a vertex it goes like r^exponent f(angle). The exponent is the least eigenvalue of the wedges that meet there,
with their coefficients, between the fixed or free sides that bound them.
"""

from dataclasses import dataclass, replace

import numpy as np

from fe_cases.core.arrays import Array, cross, dot, norm
from fe_cases.meshing.mapping import CORNERS, CellMap
from fe_cases.meshing.mesh import NEXT, PREVIOUS, Mesh

_TRIED = np.r_[np.geomspace(1e-5, 0.2, 80), np.arange(0.21, 4, 0.01)] * (1 - 1e-7)
_FLAT = 1e-7  # radians


@dataclass(frozen=True)
class Corners:
    """For each vertex. The exponent is infinite where the potential is smooth; else it is rounded down a little."""

    exponents: Array
    kinks: Array  # by how much two sides that are alike miss a straight line, in radians; infinite at other corners

    def graded(self, mesh: Mesh) -> Mesh:
        """The mesh with the strengths that these corners need. A slight kink is a weak singularity."""
        weight = np.clip(1 + np.log10(np.maximum(self.kinks, _FLAT)) / 3, 0.25, 1)
        return replace(mesh, strength=np.maximum(mesh.strength, 0.5 * weight / self.exponents))


def corners(
    mesh: Mesh, coefficients: Array, fixed: Array | None = None, kinds: Array | None = None, seams: Array | bool = False
) -> Corners:
    """`coefficients` is [cell] or [cell, corner]. The others are [cell, side].

    The data change between boundary sides of different `kinds`, and across `seams` as they do between regions.
    """
    fixed = np.zeros(mesh.cells.shape, bool) if fixed is None else fixed
    kinds = np.zeros(mesh.cells.shape, int) if kinds is None else kinds
    walls = (mesh.across < 0) | fixed
    drawn = walls | seams | (mesh.regions[mesh.across // 3] != mesh.regions[:, None])
    exponents, kinks = np.full((2, len(mesh.anchors)), np.inf)
    near = np.flatnonzero(np.isin(mesh.cells, [mesh.cells[drawn], mesh.cells[:, NEXT][drawn]]).any(axis=1))
    angles, bends = np.zeros(mesh.cells.shape), np.zeros((*mesh.cells.shape, 2))
    angles[near], bends[near] = _angles_and_bends(mesh, near)

    # A fan starts at a drawn side, and turns anticlockwise to a wall or until it is back.
    cell, corner = np.nonzero(drawn)
    walled = np.isin(mesh.cells[cell, corner], mesh.cells[walls])
    starts = walls[cell, corner]
    starts[np.flatnonzero(~walled)[np.unique(mesh.cells[cell, corner][~walled], return_index=True)[1]]] = True
    first, closed = 3 * cell[starts] + corner[starts], ~walled[starts]
    steps, going = [first], np.ones(len(first), bool)
    while going.any():
        cell, corner = np.divmod(steps[-1], 3)
        onward = mesh.across[cell, PREVIOUS[corner]]
        going &= ~walls[cell, PREVIOUS[corner]] & (onward != first)
        steps.append(np.where(going, onward, steps[-1]))
    fans = np.array(steps).T
    cell, corner = np.divmod(fans, 3)
    real = np.c_[np.ones(len(fans), bool), fans[:, 1:] != fans[:, :-1]]
    wedges, leaving, last = angles[cell, corner] * real, (cell, corner), (cell[:, -1], PREVIOUS[corner[:, -1]])

    # Plain points: one wedge between like walls, or two halves either side of one interface.
    lines = drawn[leaving] & real
    start = (cell[:, 0], corner[:, 0])
    opening = np.where(closed, np.sum(wedges * (np.cumsum(lines, axis=1) == 1), axis=1), wedges.sum(axis=1))
    second = (np.arange(len(fans)), np.argmax(np.cumsum(lines, axis=1) == 2, axis=1))
    bend = np.where(closed, -bends[cell[second], corner[second], 0], bends[*last, 1])
    alike = (lines.sum(axis=1) == 1 + closed) & (
        closed | ((kinds[start] == kinds[last]) & (fixed[start] == fixed[last]))
    )
    kink = np.where(alike, np.abs(opening - np.pi), np.inf)
    eased = np.abs(bend - bends[*start, 0]) * norm(mesh.sides[start]) < 1e-4
    rough = np.flatnonzero(((kink > _FLAT) | ~eased) & (wedges.sum(axis=1) > 1e-5))

    k = np.broadcast_to(coefficients.reshape(len(mesh.cells), -1), mesh.cells.shape)[leaving]
    found = np.full(len(rough), 2.0)  # where only the curvature jumps
    for batch in np.array_split(np.flatnonzero(kink[rough] > _FLAT), 1 + len(rough) // 2000):
        fan = rough[batch]
        found[batch] = _least_exponent(wedges[fan], k[fan], closed[fan], fixed[start][fan], fixed[last][fan])
    vertices = mesh.cells[start][rough]
    np.minimum.at(exponents, vertices, found)
    kinks[vertices] = 0
    np.maximum.at(kinks, vertices, np.where(kink[rough] > _FLAT, kink[rough], 1.0))
    return Corners(exponents, kinks)


def _angles_and_bends(mesh: Mesh, cells: Array) -> tuple[Array, Array]:
    """The true angle at each corner, and the curvature at both ends of each side."""
    mapping, directions, step = CellMap(mesh, 12), CORNERS[NEXT] - CORNERS, 1e-5
    reference = (CORNERS[:, None] + np.array([0, step, 1 - step, 1])[:, None] * directions[:, None]).reshape(-1, 2)
    jacobians = np.broadcast_to(mapping.jacobians(cells, reference), (len(cells), 12, 2, 2))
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
