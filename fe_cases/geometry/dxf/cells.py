"""The faces into which a network of curves cuts the plane.

A *side* is a curve with a direction: 2 k is curve k, and 2 k + 1 its reverse. A loop is a closed row of sides that
visits no node twice. An anticlockwise one is the rim of a face, and a clockwise one an outline seen from outside.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from fe_cases.core.arrays import TINY, Array, norm, to_complex
from fe_cases.geometry.curves import Piece, ends_of, points_on
from fe_cases.geometry.dxf.network import Network
from fe_cases.geometry.strands import Strands

_NEAR_NODE = 0.1  # of the shortest curve at a node: where the order of its curves is read, as some may be tangent
_STEPS = 4  # towards that distance along each
_GAUSS = np.polynomial.legendre.leggauss(8)  # gives a strand's area to round-off, as it is nearly straight
_LARGER = 1 + 1e-9  # than a loop: one that is not the same, run the other way


@dataclass(frozen=True, eq=False)
class Cells:
    network: Network
    _rims: dict[int, Strands] = field(default_factory=dict)

    @cached_property
    def loops(self) -> list[list[int]]:
        """Curves that have the same face on both sides are in none."""
        following, tails = _following(self.network).tolist(), self.network.tips.ravel().tolist()
        loops, done = [], [False] * len(following)
        for side in range(len(following)):
            walk: list[int] = []
            visited: dict[int, int] = {}
            while not done[side]:
                done[side], visited[tails[side]] = True, len(walk)
                walk.append(side)
                if (start := visited.get(tails[side ^ 1])) is not None:
                    loop, walk = walk[start:], walk[:start]
                    for each in loop:
                        del visited[tails[each]]
                    loops += [loop] if loop[0] ^ 1 != loop[-1] else []
                side = following[side]
        return loops

    @cached_property
    def areas(self) -> Array:
        """Of each loop. An outline's is negative."""
        strands, tails = self.network.strands, to_complex(self.network.points)[self.network.tips]
        strand, x = np.repeat(np.arange(len(strands.owners)), len(_GAUSS[0])), np.tile(_GAUSS[0], len(strands.owners))
        z, velocity, _ = strands.at(strand, x)
        swept = ((z - tails[strands.owners[strand], 0]).conj() * velocity).imag.reshape(-1, len(_GAUSS[1])) @ _GAUSS[1]
        bulges = np.outer(np.bincount(strands.owners, swept), [1, -1]).ravel()
        spokes = (tails.ravel()[loop] - tails.ravel()[loop[0]] for loop in self.loops)
        polygons = [(each[:-1].conj() * each[1:]).imag.sum() for each in spokes]
        return np.add(polygons, [bulges[loop].sum() for loop in self.loops]) / 2

    @cached_property
    def outlines(self) -> Array:
        """The loops that are, from the largest down."""
        return np.argsort(self.areas)[: np.count_nonzero(self.areas < 0)]

    @cached_property
    def parents(self) -> Array:
        """For each outline, the face that it is a hole in, or -1."""
        middles = self.middles(np.array([self.loops[number][0] // 2 for number in self.outlines], int))
        return self.faces_at(middles, -_LARGER * self.areas[self.outlines])

    @cached_property
    def idle(self) -> Array:
        """The curves that bound no face."""
        return np.setdiff1d(np.arange(len(self.network.curves)), [side // 2 for loop in self.loops for side in loop])

    @cached_property
    def idle_faces(self) -> Array:
        """The face that each of those lies in, or -1."""
        return self.faces_at(self.middles(self.idle))

    def middles(self, curves: Array) -> Array:
        return points_on(self.network.curves, curves, np.full(len(curves), 0.5))

    def curves(self, loop: int) -> tuple[Piece, ...]:
        curves = self.network.curves
        return tuple(curves[side // 2].reversed() if side % 2 else curves[side // 2] for side in self.loops[loop])

    def faces_at(self, points: Array, least: Array | float = 0.0) -> Array:
        """For each point, the smallest rim round it that is over its `least` area, or -1."""
        faces, (low, high) = np.full(len(points), -1), self._boxes
        order = np.argsort(points[:, 0])
        firsts, lasts = (np.searchsorted(points[order, 0], bound[:, 0]) for bound in (low, high))
        rims = np.flatnonzero((self.areas > 0) & (lasts > firsts))
        for rim in rims[np.argsort(-self.areas[rims])].tolist():
            near = order[firsts[rim] : lasts[rim]]
            y, smaller = points[near, 1], np.broadcast_to(least, len(points))[near] < self.areas[rim]
            if len(near := near[smaller & (y > low[rim, 1]) & (y < high[rim, 1])]):
                if rim not in self._rims:
                    self._rims[rim] = Strands.of(self.curves(rim))
                faces[near[self._rims[rim].winding(points[near]) > 0]] = rim
        return faces

    @cached_property
    def _boxes(self) -> tuple[Array, Array]:
        """The lowest and the highest corners of a box round each loop."""
        strands, corners = self.network.strands, np.full((len(self.network.curves), 4), -np.inf)
        reaches = np.concatenate([-strands.tips, strands.tips], axis=2).max(axis=1) + strands.bulges[:, None]
        np.maximum.at(corners, strands.owners, reaches)
        boxes = np.reshape([corners[np.array(loop) // 2].max(axis=0) for loop in self.loops], (-1, 4))
        return -boxes[:, :2], boxes[:, 2:]


def _following(network: Network) -> Array:
    """For each side, the next one round the face on its left."""
    tails, angles = network.tips.ravel(), np.zeros(network.tips.size)
    branching = np.flatnonzero(network.degrees[tails] > 2)
    curve, end = np.divmod(branching, 2)
    radii = np.full(len(network.points), np.inf)
    np.minimum.at(radii, tails, _NEAR_NODE * np.repeat(network.lengths, 2))
    starts, radii = ends_of(network.curves)[curve, end], radii[tails[branching]]
    shares = radii / network.lengths[curve]
    for _ in range(_STEPS):
        chords = points_on(network.curves, curve, np.abs(end - shares)) - starts
        shares = np.minimum(shares * radii / (norm(chords) + TINY), 0.5)
    angles[branching] = np.angle(to_complex(chords))

    order = np.lexsort((angles, tails))
    firsts = (np.cumsum(network.degrees) - network.degrees)[tails[order]]
    clockwise = np.empty_like(order)
    clockwise[order] = order[firsts + (np.arange(len(order)) - firsts - 1) % network.degrees[tails[order]]]
    return clockwise[np.arange(len(order)) ^ 1]
