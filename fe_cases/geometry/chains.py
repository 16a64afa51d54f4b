"""Closed chains of many edges, straight or bent, that are given all at once as a function."""

from collections.abc import Callable, Sequence

import numpy as np

from fe_cases.core.arrays import Array, cross, dot, norm, repeated
from fe_cases.geometry import polygons
from fe_cases.geometry.curves import Curve, points_on
from fe_cases.geometry.nearby import SAME_POINT, Edges, merged, within
from fe_cases.geometry.seams import sign_change

_FIRST_PIECES = 4  # of a bent edge, so that one which winds to and fro is not taken for straight
_GENTLE = 0.05  # the most that a piece may leave its chord, over its length
_MOST_HALVINGS = 20  # a sharper bend is a corner


def spans_between(curves: Sequence[Curve], stops: Sequence[Array]) -> tuple[Edges, Array, Array, Array]:
    """Each curve cut at its `stops`. For each span: its curve, and the start and the width of its parameters."""
    which = np.repeat(np.arange(len(curves)), [len(t) - 1 for t in stops])
    starts, widths = np.concatenate([t[:-1] for t in stops]), np.concatenate([np.diff(t) for t in stops])

    def spans(span: Array, shares: Array) -> Array:
        return points_on(curves, which[span], starts[span, None] + shares * widths[span, None])

    return spans, which, starts, widths


def gentle_pieces(edges: Edges, bent: Array) -> tuple[Edges, Array]:
    """The edges cut until each piece is nearly straight, and the edge that each piece is part of."""
    counts = np.where(bent, _FIRST_PIECES, 1)
    owners, number = repeated(counts)
    starts, widths = number / counts[owners], 1 / counts[owners]

    def pieces(piece: Array, shares: Array) -> Array:
        return edges(owners[piece], starts[piece, None] + shares * widths[piece, None])

    tried = np.flatnonzero(bent[owners])
    for _ in range(_MOST_HALVINGS):
        points = pieces(tried, np.linspace(0, 1, 5)[None])
        steps = points[:, 1:] - points[:, :1]
        tried = tried[np.abs(cross(steps, steps[:, -1:])).max(axis=1) > _GENTLE * norm(steps[:, -1]) ** 2]
        if not len(tried):
            break
        widths[tried] /= 2
        added = len(owners) + np.arange(len(tried))
        owners, starts = np.r_[owners, owners[tried]], np.r_[starts, starts[tried] + widths[tried]]
        widths, tried = np.r_[widths, widths[tried]], np.r_[tried, added]
    return pieces, owners


def winding_of(edges: Edges, bent: Array, weights: Array) -> Callable[[Array], Array]:
    """The function of points that rises by an edge's weight from its right to its left, and is 0 far away."""
    pieces, owners = gentle_pieces(edges, bent)
    tips = pieces(np.arange(len(owners)), np.array([[0.0, 1.0]])).reshape(-1, 2)
    # Two curves meet only to round-off. A ray along an axis of symmetry would slip out through that gap.
    tips = tips[merged(tips, SAME_POINT * np.ptp(tips, axis=0).max())] if bent.any() else tips
    starts, ends = tips[::2], tips[1::2]
    chords, bulging = ends - starts, np.flatnonzero(bent[owners])

    def winding(points: Array) -> Array:
        total = polygons.winding(starts, ends, points, weights[owners])
        # That takes each piece for its chord. Put right the points between the two.
        piece, point = within((starts + ends)[bulging] / 2, norm(chords[bulging]) / 2, points)
        piece = bulging[piece]

        def beside(shares: Array) -> Array:
            return points[point] - pieces(piece, shares[:, None])[:, 0]

        abreast = sign_change(lambda t: dot(beside(t), chords[piece]), np.zeros(len(piece)), np.ones(len(piece)))
        truly, seemingly = (cross(chords[piece], away) > 0 for away in (beside(abreast), points[point] - starts[piece]))
        np.add.at(total, point, weights[owners[piece]] * (truly.astype(int) - seemingly))
        return total

    return winding
