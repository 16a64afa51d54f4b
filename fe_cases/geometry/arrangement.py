"""Curves cut wherever they meet, into pieces that touch only at their ends."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from fe_cases.core.arrays import Array, norm
from fe_cases.geometry import ovals
from fe_cases.geometry.curves import Piece, Segment, Smooth, ends_of, xy
from fe_cases.geometry.meetings import meetings
from fe_cases.geometry.nearby import SAME_POINT, merged
from fe_cases.geometry.strands import Strands

_HALF = np.array(0.5)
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
    tolerance = SAME_POINT * float(np.ptp(Strands.of(loop).tips, axis=(0, 1)).max())
    pieces, owners = arranged(loop, np.empty((0, 2)), tolerance)
    ends = ends_of(pieces).reshape(-1, 2)
    crowded = np.bincount(merged(ends, 2 * tolerance)) > 2
    doubled = [piece.at(_HALF) for piece, own in zip(pieces, owners, strict=True) if len(own) > 1]
    return next(iter([*ends[: len(crowded)][crowded], *doubled]), None)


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
