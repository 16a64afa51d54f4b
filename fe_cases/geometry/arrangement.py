"""Lines and arcs cut wherever they meet, into pieces that touch only at their ends."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from fe_cases.core.arrays import Array, dot, norm
from fe_cases.geometry.curves import Arc, Segment
from fe_cases.geometry.nearby import distance_to_segment, merged, overlapping, within
from fe_cases.geometry.polygons import crossings
from fe_cases.geometry.seams import sign_change
from fe_cases.geometry.shapes import xy

type Piece = Segment | Arc

_TURN = 2 * math.pi
_SWEEP_ROUND_OFF = 1e-14  # of a turn: what a whole ellipse may fall short of it by
_HALF = np.array(0.5)
_SHORT_ARC = 0.5  # radians: round a shorter arc, a disc about its chord is a tighter bound than its whole ellipse
_ROUND_OFF = 1.001  # on the tolerance, so that a point which was merged at that distance still lies on its curve
_NEGLIGIBLE = 1e-9  # the second harmonic of a gap, over its first: that of two circles is only round-off


def arranged(curves: Sequence[Piece], breaks: Array, tolerance: float) -> tuple[list[Piece], list[set[int]]]:
    """The pieces, and the curves that each is part of. Curves are also cut at any of the `breaks` that lie on them."""
    ends = np.array(
        [curve.at(np.array([0.0, 1.0])) if isinstance(curve, Arc) else (curve.start, curve.end) for curve in curves]
    )
    centers, radii = ends.mean(axis=1), norm(ends[:, 1] - ends[:, 0]) / 2 + 2 * tolerance
    straight = np.array([curve.straight for curve in curves])
    for number, curve in enumerate(curves):
        if isinstance(curve, Arc) and abs(curve.end - curve.start) > _SHORT_ARC:
            centers[number], radii[number] = curve.center, max(curve.axes) + 2 * tolerance
        elif isinstance(curve, Arc):
            radii[number] += max(curve.axes) * abs(curve.end - curve.start) / 2

    i, j = overlapping(centers, radii)
    both = straight[i] & straight[j]
    whole = np.array([_is_whole(curve) for curve in curves])
    found = [ends[~whole].reshape(-1, 2), breaks, _crossings(ends[i[both]], ends[j[both]], tolerance)]
    found += [_meetings(curves[a], curves[b], tolerance) for a, b in zip(i[~both], j[~both], strict=True)]
    points, curves = np.concatenate(found), list(curves)
    # A whole ellipse starts where something meets it: a start of its own might lie a hair beside that.
    arcs = np.flatnonzero(whole)
    near, node = within(centers[arcs], radii[arcs], points)
    for number, nodes in zip(
        arcs.tolist(), np.split(node, np.searchsorted(near, np.arange(1, len(arcs)))), strict=False
    ):
        curves[number] = _restarted(curves[number], points[nodes], tolerance)
    points = np.concatenate([points, *(curves[number].at(np.zeros(1)) for number in arcs)])
    points = points[np.unique(merged(points, tolerance))]

    near, node = within(centers, radii, points)
    on_line = distance_to_segment(points[node], ends[near, 0], ends[near, 1]) <= _ROUND_OFF * tolerance
    near, node = near[on_line | ~straight[near]], node[on_line | ~straight[near]]
    pieces: list[Piece] = []
    owners: list[set[int]] = []
    between: dict[frozenset[int], list[int]] = {}
    for number, nodes in enumerate(np.split(node, np.searchsorted(near, np.arange(1, len(curves))))):
        for piece, a, b in _cut(curves[number], points, nodes, tolerance):
            rivals = between.setdefault(frozenset((a, b)), [])
            twin = next((k for k in rivals if norm(pieces[k].at(_HALF) - piece.at(_HALF)) <= 2 * tolerance), None)
            if twin is None:
                rivals.append(len(pieces))
                pieces.append(piece)
                owners.append(set())
            owners[rivals[-1] if twin is None else twin].add(number)
    return pieces, owners


def _crossings(a: Array, b: Array, tolerance: float) -> Array:
    """Of lines [pair, end, 2]. Where one ends on the other they meet there, wherever round-off makes them cross."""
    misses = [distance_to_segment(own, other[:, :1], other[:, 1:]).min(axis=1) for own, other in ((a, b), (b, a))]
    clear = np.minimum(*misses) > tolerance
    return crossings(*a[clear].swapaxes(0, 1), *b[clear].swapaxes(0, 1))[1]


def _is_whole(curve: Piece) -> bool:
    return isinstance(curve, Arc) and math.isclose(abs(curve.end - curve.start), _TURN, rel_tol=_SWEEP_ROUND_OFF)


def _restarted(whole: Piece, points: Array, tolerance: float) -> Piece:
    """From the first of the points that lies on it, if any does."""
    assert isinstance(whole, Arc)
    t = _parameters(whole, points)
    shift = (whole.end - whole.start) * float(min(t[norm(whole.at(t) - points) <= tolerance], default=0.0))
    return replace(whole, start=whole.start + shift, end=whole.end + shift)


def _cut(curve: Piece, points: Array, nodes: Array, tolerance: float) -> list[tuple[Piece, int, int]]:
    """The curve's pieces between those of the nodes that lie on it."""
    if isinstance(curve, Segment):
        if len(nodes) > 1:
            nodes = nodes[np.argsort(dot(points[nodes] - curve.start, np.subtract(curve.end, curve.start)))]
        return [(Segment(xy(points[a]), xy(points[b])), a, b) for a, b in pairwise(nodes)]
    first, last = (nodes[norm(points[nodes] - end).argmin()] for end in curve.at(np.array([0.0, 1.0])))
    nodes = nodes[(nodes != first) & (nodes != last)]
    t = _parameters(curve, points[nodes])
    on = (t < 1) & (norm(curve.at(t) - points[nodes]) <= _ROUND_OFF * tolerance * max(curve.axes) / min(curve.axes))
    order = np.argsort(t[on])
    stops = zip(
        [first, *nodes[on][order], last],
        curve.start + np.r_[0, t[on][order], 1] * (curve.end - curve.start),
        strict=True,
    )
    return [(replace(curve, start=float(start), end=float(end)), a, b) for (a, start), (b, end) in pairwise(stops)]


def _parameters(arc: Arc, points: Array) -> Array:
    """Where points of the whole ellipse are along the arc: over 1 for those that are not on it."""
    sweep = arc.end - arc.start
    return (np.sign(sweep) * (np.angle(arc.to_circle(points)) - arc.start)) % _TURN / abs(sweep)


def _meetings(a: Piece, b: Piece, tolerance: float) -> Array:
    """The points where an arc crosses or touches another curve."""
    if isinstance(a, Segment) or (isinstance(b, Arc) and max(b.axes) < max(a.axes)):
        a, b = b, a
    assert isinstance(a, Arc)

    # Round the whole of a, the equation of b is a trigonometric polynomial of degree two, scaled to a distance.
    whole = replace(a, start=0.0, end=_TURN)
    samples = whole.at(np.arange(8) / 8)
    if isinstance(b, Segment):
        chord = np.subtract(b.end, b.start)
        off = dot(samples - b.start, np.array([-chord[1], chord[0]]) / norm(chord))
    else:
        off = (np.abs(b.to_circle(samples)) ** 2 - 1) * max(b.axes) / 2
    series = np.fft.rfft(off)[:3] / 8 * [1, 2, 2]
    if np.abs(series).sum() <= 2 * tolerance or abs(series[0]) > np.abs(series[1:]).sum() + tolerance:
        return np.empty((0, 2))  # they coincide, so that their ends cut each other, or they stay apart

    def gap(angles: Array) -> Array:
        return (np.exp(1j * angles[:, None] * np.arange(3)) @ series).real

    c1, c2 = series[1], series[2] if abs(series[2]) > _NEGLIGIBLE * abs(series[1]) else 0
    turns = np.sort(
        np.angle(np.roots([2 * c2, c1, 0, -np.conj(c1), -2 * np.conj(c2)] if c2 else [c1, 0, -np.conj(c1)]))
    )
    signs = np.sign(gap(turns)) * (np.abs(gap(turns)) > tolerance)
    crossed = signs * np.roll(signs, -1) < 0
    roots = sign_change(gap, turns[crossed], np.r_[turns[1:], turns[:1] + _TURN][crossed])
    # Not every root is a true turn of the gap. Of several in a row at which the curves touch, the flattest is.
    runs = np.cumsum(signs != 0) % max(np.count_nonzero(signs), 1)
    slopes = np.abs((np.exp(1j * turns[:, None] * np.arange(3)) @ (np.arange(3) * series)).imag)
    touches = np.flatnonzero(signs == 0)[np.argsort(slopes[signs == 0])]
    points = whole.at(np.r_[turns[touches[np.unique(runs[touches], return_index=True)[1]]], roots] / _TURN)
    points = points[_parameters(a, points) <= 1]
    if isinstance(b, Arc):
        return points[_parameters(b, points) <= 1]
    return points[distance_to_segment(points, np.array(b.start), np.array(b.end)) <= 2 * tolerance]
