"""Curves made to meet exactly at their joints: trimmed or extended where that will do, and else bent a little."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from fe_cases.core.arrays import TINY, Array, cross, dot, norm, to_complex, to_points, unit
from fe_cases.geometry.curves import ENDS, Arc, Piece, Segment, Smooth, arc_between, points_on, xy
from fe_cases.geometry.dxf.gaps import PARALLEL, Stops
from fe_cases.geometry.dxf.network import Network
from fe_cases.geometry.nearby import within

_EXACT = 1e-3  # of the tolerance: a miss that is only the round-off of a curve's own formula
_STEPS = 4  # of Newton's method, which starts a gap away from its answer
_STEP = 1e-5  # of a parameter, for a central difference
_FURTHEST = 2  # times the widest gap: how far a joint may slide to where two curves cross
_WIDE_ARC = 1.2 * math.pi  # the middle of a wider one moves far when its ends turn
_NEARLY_WHOLE = 1.8 * math.pi  # the chord of such an arc is too short a lever to turn it by


@dataclass(frozen=True)
class Gap:
    width: float
    place: Array
    loose: bool  # whether only loose ends missed there


def joined(network: Network, stops: Stops, widest: float) -> tuple[Network, list[Gap]]:
    """The curves cut at their stops, with the same ends at each joint, and the gaps that this closes."""
    curves, t = network.curves, stops.t.copy()
    places, gaps = points_on(curves, stops.curve, t), []
    # The curve that holds its course is one that runs on, or meets another already, or would turn most if bent.
    order = np.lexsort((network.lengths[stops.curve], stops.loose, ~stops.passing, stops.joint))
    for own in np.split(order, np.flatnonzero(np.diff(stops.joint[order])) + 1) if len(order) else ():
        drawn = places[own]
        point = drawn[0]
        if (width := float(norm(drawn - drawn[:, None]).max())) > _EXACT * network.tolerance:
            members = [curves[k] for k in stops.curve[own]]
            fixed = np.array([isinstance(curve, Smooth) for curve in members]) & ~stops.passing[own]  # cannot extend
            point = _meeting(members, t[own], (drawn[fixed] if fixed.any() else drawn).mean(axis=0), widest)
            t[own] = [_foot(curve, start, point) for curve, start in zip(members, t[own], strict=True)]
            firm = drawn[~stops.loose[own]]
            gaps.append(Gap(width, point, bool(norm(firm - firm[:, None]).max(initial=0.0) < width / 2)))
        places[own] = point

    pieces, owners = [], []
    order = np.lexsort((stops.t, stops.curve))
    for number, own in enumerate(np.split(order, np.searchsorted(stops.curve[order], np.arange(1, len(curves))))):
        marks = list(zip(t[own].tolist(), places[own], strict=True))
        if marks and network.whole[number]:
            marks.append((marks[0][0] + 1, marks[0][1]))
        cut = [] if marks else [curves[number]]
        for (start, first), (end, last) in pairwise(marks):
            if (first != last).any() or (end - start) * network.lengths[number] > _FURTHEST * widest:
                cut += _bent(curves[number].between(start, end), np.array([first, last]), _EXACT * network.tolerance)
        pieces += cut
        owners += [network.owners[number]] * len(cut)
    return Network(pieces, owners, network.tolerance), gaps


def with_sound_cusps(network: Network, widest: float) -> Network:
    """An arc that leaves a joint along another curve may cross it a little further on. It is made tangent instead."""
    headings, curvatures = (each.ravel() for each in network.departures)
    spread = to_points(headings + 3 * network.tips.ravel())  # which keeps the directions of two nodes apart
    a, b = within(spread, PARALLEL, spread)
    angles = np.angle(headings[a] * headings[b].conj())
    crossing = (np.abs(curvatures[a]) > np.abs(curvatures[b])) & (angles * (curvatures[a] - curvatures[b]) < 0)
    lifts = np.abs(angles) * network.lengths[a // 2] / 4  # how far that moves the arc's middle
    chosen = np.flatnonzero(crossing & (lifts <= widest) & (lifts > _EXACT * network.tolerance))
    curves = list(network.curves)
    for k in chosen[np.argsort(lifts[chosen])]:  # of the cures for its two ends, the larger stays
        number, end = divmod(a[k], 2)
        arc = network.curves[number]
        if isinstance(arc, Arc) and arc.axes[0] == arc.axes[1] and abs(turn := arc.end - arc.start) <= _WIDE_ARC:
            first, last = arc.at(ENDS)
            curves[number] = arc_between(first, last, turn + 2 * angles[k] * (-1) ** end)
    return Network(curves, network.owners, network.tolerance) if len(chosen) else network


def _meeting(curves: list[Piece], t: Array, near: Array, widest: float) -> Array:
    """The point of the first curve at which the next one that can does cross it, or else that nearest to `near`."""
    for other, u in zip(curves[1:], t[1:], strict=True):
        s = t[0]
        for _ in range(_STEPS):
            (p, along), (q, across) = _tangent(curves[0], s), _tangent(other, u)
            if abs(cross(unit(along), unit(across))) < PARALLEL:
                break
            s, u = s + cross(q - p, across) / cross(along, across), u + cross(q - p, along) / cross(along, across)
        else:
            if norm((point := _tangent(curves[0], s)[0]) - near) <= _FURTHEST * widest:
                return point
    return _tangent(curves[0], _foot(curves[0], t[0], near))[0]


def _tangent(curve: Piece, t: float) -> tuple[Array, Array]:
    """The point and its velocity. Past its ends a line or an arc runs on as it is, and another curve straight."""
    inside = min(max(t, _STEP), 1 - _STEP) if isinstance(curve, Smooth) else t
    on = min(max(t, 0.0), 1.0) if isinstance(curve, Smooth) else t
    before, after, point = curve.at(np.array([inside - _STEP, inside + _STEP, on]))
    velocity = (after - before) / (2 * _STEP)
    return point + (t - on) * velocity, velocity


def _foot(curve: Piece, t: float, point: Array) -> float:
    for _ in range(_STEPS):
        place, velocity = _tangent(curve, t)
        t += float(dot(point - place, velocity) / (dot(velocity, velocity) + TINY))
    return min(max(t, 0.0), 1.0) if isinstance(curve, Smooth) else t


def _bent(piece: Piece, ends: Array, exact: float) -> list[Piece]:
    """With these ends, which it nearly has. An arc is turned and scaled, so that it stays one."""
    if isinstance(piece, Segment) or piece.start == piece.end:
        return [Segment(xy(ends[0]), xy(ends[1]))]
    if norm(misses := ends - (drawn := piece.at(ENDS))).max() <= exact:
        return [piece]
    if isinstance(piece, Smooth):
        return [piece.with_ends(*ends)]
    if (ends[0] == ends[1]).all():
        return [replace(piece, center=xy(piece.center + misses[0]))]
    if abs(piece.end - piece.start) > _NEARLY_WHOLE:
        middle = piece.at(np.array(0.5)) + misses.mean(axis=0)
        halves = (piece.between(0, 0.5), [ends[0], middle]), (piece.between(0.5, 1), [middle, ends[1]])
        return [arc for half, own in halves for arc in _bent(half, np.array(own), exact)]
    factor = to_complex(ends[1] - ends[0]) / to_complex(drawn[1] - drawn[0])
    matrix = np.array([[factor.real, -factor.imag], [factor.imag, factor.real]])
    return [piece.mapped(matrix, ends[0] - matrix @ drawn[0])]
