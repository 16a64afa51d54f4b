"""Curves cut wherever they meet, into pieces that touch only at their ends."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from fe_cases.core.arrays import Array, norm
from fe_cases.geometry import ovals
from fe_cases.geometry.curves import Piece, Segment, Smooth, ends_of, xy
from fe_cases.geometry.meetings import meetings
from fe_cases.geometry.nearby import SAME_POINT, merged, within
from fe_cases.geometry.strands import Strands

_HALF, _OFF_MIDDLE = np.array(0.5), np.array(0.38)
_ROUND_OFF = 1.001  # on the tolerance, so that a point which was merged at that distance still lies on its curve


def arranged(curves: Sequence[Piece], breaks: Array, tolerance: float) -> tuple[list[Piece], list[set[int]]]:
    """The pieces, and the curves that each is part of. Curves are also cut at any of the `breaks` that lie on them."""
    strands, ends, whole = Strands.of(curves), ends_of(curves), ovals.is_whole(ovals.rows_of(curves))
    points = np.concatenate([ends[~whole].reshape(-1, 2), breaks, meetings(curves, strands, tolerance)])
    # A whole ellipse starts where something meets it: a start of its own might lie a hair beside that.
    alone = whole.copy()
    if whole.any():
        alone[strands.owners[strands.feet(points, tolerance)[0]]] = False
    points = np.concatenate([points, ends[alone, 0]])
    firsts = merged(points, tolerance)
    kept, numbers = np.unique(firsts, return_inverse=True)
    points, tips = points[kept], np.full((len(curves), 2), -1)
    tips[~whole] = numbers[: 2 * np.count_nonzero(~whole)].reshape(-1, 2)

    pieces: list[Piece] = []
    owners: list[set[int]] = []
    between: dict[frozenset[int], list[int]] = {}
    for number, (nodes, t) in enumerate(_nodes_along(strands, points, tips, tolerance)):
        for (a, b), span in zip(pairwise(nodes), pairwise(t), strict=True):
            curve = curves[number]
            piece = Segment(xy(points[a]), xy(points[b])) if curve.straight else curve.between(*span)
            rivals = between.setdefault(frozenset((a, b)), [])
            twin = next((k for k in rivals if _are_twins(pieces[k], piece, tolerance)), None)
            if twin is None:
                rivals.append(len(pieces))
                pieces.append(piece)
                owners.append(set())
            owners[rivals[-1] if twin is None else twin].add(number)
    return pieces, owners


def self_contact(loop: Sequence[Piece]) -> Array | None:
    """A point where a closed chain of curves crosses or touches itself, if there is one."""
    strands = Strands.of(loop)
    tolerance, ends = SAME_POINT * float(np.ptp(strands.tips, axis=(0, 1)).max()), ends_of(loop)
    found = meetings(loop, strands, tolerance)
    if len(found := np.delete(found, within(found, 2 * tolerance, ends[:, 0])[0], axis=0)):  # one may be closed
        return found[0]
    # That leaves the ends that lie on other curves, and the curves that run along each other.
    points = np.r_[ends[:, 0], [curve.at(_OFF_MIDDLE) for curve in loop]]
    strand, point, x, _ = strands.feet(points, tolerance)
    stops = np.r_[0, np.cumsum(strands.lengths)]
    own = np.r_[stops[:-1], stops[:-1] + _OFF_MIDDLE * strands.lengths][point]
    curve = strands.owners[strand]
    apart = np.abs(stops[curve] + strands.parameters(strand, x) * strands.lengths[curve] - own)
    elsewhere = np.minimum(apart, stops[-1] - apart) > _away(stops[-1], tolerance)
    return points[point[elsewhere].min()] if elsewhere.any() else None


def _nodes_along(strands: Strands, points: Array, tips: Array, tolerance: float) -> list[tuple[list[int], list[float]]]:
    """For each curve, the points on it in order, and their parameters. `tips` are those at its ends, or else -1."""
    strand, node, x, misses = strands.feet(points, _ROUND_OFF * tolerance)
    open_ = np.flatnonzero(tips[:, 0] >= 0)
    curve, node = np.r_[strands.owners[strand], open_, open_], np.r_[node, tips[open_].T.ravel()]
    t = np.r_[strands.parameters(strand, x), np.repeat([-1.0, 2.0], len(open_))]  # so that the ends sort outermost
    misses = np.r_[misses, np.full(2 * len(open_), -1.0)]
    order = np.lexsort((t, curve))
    curve, node, t, misses = curve[order], node[order], np.clip(t[order], 0, 1), misses[order]

    # Two strands in a row may both find a point. But a curve that comes back to it has been elsewhere in between.
    lengths = strands.lengths[curve[1:]]
    again = (curve[1:] == curve[:-1]) & (node[1:] == node[:-1]) & (np.diff(t) * lengths < _away(lengths, tolerance))
    visits = np.cumsum(np.r_[True, ~again])[: len(curve)]
    order = np.lexsort((misses, visits))
    best = order[np.unique(visits[order], return_index=True)[1]]
    found = []
    for number, own in enumerate(np.split(best, np.searchsorted(curve[best], np.arange(1, len(tips))))):
        nodes, places = node[own].tolist(), t[own].tolist()
        if tips[number, 0] < 0 and nodes:  # a whole ellipse goes on round to its first point
            count = len(nodes) - (len(nodes) > 1 and nodes[0] == nodes[-1])
            nodes, places = [*nodes[:count], nodes[0]], [*places[:count], places[0] + 1]
        found.append((nodes, places))
    return found


def _away(lengths: Array, tolerance: float) -> Array:
    """How far a curve must run to have left a point: far more than the tolerance, and far less than its length."""
    return np.maximum(np.sqrt(lengths * tolerance), 4 * tolerance)


def _are_twins(first: Piece, second: Piece, tolerance: float) -> bool:
    """Of two pieces between the same points, which meet nowhere else unless they are one."""
    if first.straight and second.straight:
        return True
    middle = second.at(_HALF)
    if norm(first.at(_HALF) - middle) <= 2 * tolerance:
        return True
    if isinstance(first, Smooth) or isinstance(second, Smooth):  # their parameters may run at different speeds
        return bool(len(Strands.of([first]).feet(middle[None], 2 * tolerance)[0]))
    return False
