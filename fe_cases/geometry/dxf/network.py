"""Curves, and the nodes at which they end."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from fe_cases.core.arrays import TINY, Array
from fe_cases.geometry import ovals
from fe_cases.geometry.curves import Piece, ends_of
from fe_cases.geometry.nearby import components, merged
from fe_cases.geometry.strands import Strands

_SAMPLES = np.array([0.25, 0.5, 0.75])
_SLENDER = 0.05  # of their length: two short curves that are further apart outline a small hole


@dataclass(frozen=True, eq=False)
class Network:
    """Curve i is part of the entities `owners[i]`. Ends within the `tolerance` of each other are one node."""

    curves: Sequence[Piece]
    owners: Sequence[frozenset[int]]
    tolerance: float

    @property
    def points(self) -> Array:
        return self._nodes[0]

    @property
    def tips(self) -> Array:
        """[curve, 2]: the nodes at its start and its end."""
        return self._nodes[1]

    @cached_property
    def _nodes(self) -> tuple[Array, Array]:
        ends = ends_of(self.curves).reshape(-1, 2)
        firsts, numbers = np.unique(merged(ends, self.tolerance), return_inverse=True)
        return ends[firsts], numbers.reshape(-1, 2)

    @cached_property
    def degrees(self) -> Array:
        """How many ends meet at each node."""
        return np.bincount(self.tips.ravel())

    @cached_property
    def chains(self) -> Array:
        """For each curve, the first of those that follow on from it with no branch."""
        tips = self.tips.ravel()
        plain = np.flatnonzero(self.degrees[tips] == 2)
        return components(len(self.curves), *(plain[np.argsort(tips[plain])] // 2).reshape(-1, 2).T)

    @cached_property
    def whole(self) -> Array:
        """Which curves are whole circles or ellipses."""
        return ovals.is_whole(ovals.rows_of(self.curves))

    @cached_property
    def strands(self) -> Strands:
        return Strands.of(self.curves)

    @property
    def lengths(self) -> Array:
        """To within a hundredth."""
        return self.strands.lengths

    @cached_property
    def departures(self) -> tuple[Array, Array]:
        """[curve, end]: the direction in which it leaves that end, as a complex number, and its curvature that way."""
        order = np.lexsort((self.strands.spans[:, 0], self.strands.owners))
        firsts = np.searchsorted(self.strands.owners[order], np.arange(len(self.curves) + 1))
        outermost = order[np.column_stack([firsts[:-1], firsts[1:] - 1])].ravel()
        x = np.tile([-1.0, 1.0], len(self.curves))
        headings, curvatures = directions(self.strands, outermost, x)
        return (-x * headings).reshape(-1, 2), (-x * curvatures).reshape(-1, 2)

    def only(self, chosen: Sequence[int] | Array) -> Self:
        return type(self)([self.curves[k] for k in chosen], [self.owners[k] for k in chosen], self.tolerance)

    def without_twins(self, reach: float) -> tuple[Self, list[tuple[float, Array]]]:
        """With one curve for all that run within reach of it between the same nodes. Also how far off, and where."""
        kept: dict[int, frozenset[int]] = {}
        between: dict[frozenset[int], list[int]] = {}
        misses = []
        for k in sorted(range(len(self.curves)), key=lambda k: not self.curves[k].straight):
            rivals = between.setdefault(frozenset(self.tips[k].tolist()), [])
            for rival in rivals:
                limit = min(reach, _SLENDER * self.lengths[k])
                if (apart := _distance(self.curves[rival], self.curves[k], limit)) <= limit:
                    kept[rival] |= self.owners[k]
                    misses.append((apart, self.curves[k].at(_SAMPLES[1])))
                    break
            else:
                rivals.append(k)
                kept[k] = self.owners[k]
        if not misses:
            return self, misses
        return type(self)([self.curves[k] for k in kept], list(kept.values()), self.tolerance), misses


def directions(strands: Strands, strand: Array, x: Array) -> tuple[Array, Array]:
    """The unit tangents at these places, as complex numbers, and the curvatures."""
    _, velocity, acceleration = strands.at(strand, x)
    speed = np.abs(velocity) + TINY
    return velocity / speed, (acceleration * (velocity / speed).conj()).imag / speed / speed


def _distance(first: Piece, second: Piece, reach: float) -> float:
    """Between two curves with the same ends. It is infinite if they part by more than the reach."""
    if first.straight and second.straight:
        return 0.0
    points = second.at(_SAMPLES)
    _, point, _, distances = Strands.of([first]).feet(points, reach)
    return float(max(distances[point == k].min(initial=np.inf) for k in range(len(points))))
