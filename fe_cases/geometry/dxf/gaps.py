"""Which ends and curves of a drawing are meant to meet, though they miss each other.

A small gap and a small feature look alike. A loose end is taken to have missed whatever it comes near. But an outline
never closes on itself elsewhere, as a thin trailing edge would, and a short side keeps its two ends apart.
"""

from dataclasses import dataclass

import numpy as np

from fe_cases.core import limits
from fe_cases.core.arrays import TINY, Array, norm
from fe_cases.core.errors import InputError
from fe_cases.geometry import ovals
from fe_cases.geometry.dxf.network import Network, directions
from fe_cases.geometry.meetings import meetings
from fe_cases.geometry.nearby import components, merged, within

PARALLEL = 0.05  # radians: curves that meet at a smaller angle do so at no definite point

_SHORT = 3  # times the widest gap: the length of a side that is a detail, or of the stretch that counts as an end


@dataclass(frozen=True)
class Stops:
    """Each row is a place on a curve, and the joint that belongs there."""

    joint: Array
    curve: Array
    t: Array
    passing: Array  # whether the curve runs on through it
    loose: Array  # whether it ends there, and meets nothing exactly


@dataclass(frozen=True)
class _Contacts:
    """Each row is a point and a curve that passes near it."""

    point: Array
    curve: Array
    t: Array
    distance: Array
    from_ends: Array  # [row, 2]: along the curve
    across: Array  # whether a curve ends at the point, at a clear angle to this one
    in_cusp: Array  # whether one ends there that touches this one a little further on


def stops_of(network: Network, widest: float, round_off: float) -> Stops:
    """Gaps up to the `round_off` are all closed, and those up to the `widest` where they are not features."""
    points = np.r_[network.points, _crossings(network, widest)]
    open_ = np.flatnonzero(~network.whole)  # the start of a whole ellipse is no end
    ended, tip = np.repeat(open_, 2), network.tips[open_].ravel()
    degrees, chains = np.bincount(tip, minlength=len(points)), network.chains
    own_chains: list[set[int]] = [set() for _ in points]
    for node, chain in zip(tip.tolist(), chains[ended].tolist(), strict=True):
        own_chains[node].add(chain)
    short = network.tips[~network.whole & (network.lengths <= (longest := _SHORT * widest))]
    details = components(len(points), *short.T)
    near = _contacts(network, points, degrees, widest, round_off)
    point, curve, inside = near.point, near.curve, near.from_ends.min(axis=1) > round_off
    a, b = within(points, widest, points)

    # The end of a short side was put there, as was one that lands exactly on a curve, and so a corner beside either.
    pinned = np.isin(np.arange(len(points)), short) & (degrees > 1)
    pinned[point[inside & near.across & (near.distance <= network.tolerance)]] = True
    pinned[b[pinned[a] & (degrees[b] > 1)]] = True
    loose = (degrees == 1) & ~pinned

    # Where no curve ends, two outlines have to meet for there to be a joint.
    reached = np.unique(np.column_stack([point, chains[curve]]), axis=0)[:, 0]
    real = (degrees > 0) | (np.bincount(reached, minlength=len(points)) > 1)
    a, b = (each[(a < b) & real[a] & real[b]] for each in (a, b))
    apart = np.array([not own_chains[i] & own_chains[j] for i, j in zip(a, b, strict=True)], bool)
    gaps = norm(points[a] - points[b])
    # The two ends of a long row of short sides are no detail, though those sides link them.
    far = loose & np.isin(np.arange(len(points)), tip[np.bincount(chains, network.lengths)[chains[ended]] > longest])
    distinct = (details[a] != details[b]) | (far[a] & far[b])
    linked = (gaps <= round_off) | (distinct & (loose[a] | loose[b] | apart))
    joints = _joints(a[linked], b[linked], gaps[linked] / round_off, pinned)

    # A curve is cut at a joint that it passes, unless it ends there anyway.
    nearby = components(len(points), np.r_[joints, details], np.tile(np.arange(len(points)), 2))
    ending = ((nearby[network.tips[curve]] == nearby[point, None]) & (near.from_ends <= longest)).any(axis=1)
    foreign = np.array([chain not in own_chains[node] for node, chain in zip(point, chains[curve], strict=True)], bool)
    free = ~np.isin(joints[point], joints[pinned]) & (loose[point] | (foreign & ~near.in_cusp))
    cuts = np.flatnonzero(real[point] & inside & ~ending & ((near.distance <= round_off) | free))
    cuts = cuts[np.argsort(near.distance[cuts])]
    cuts = cuts[np.unique(np.column_stack([joints[point[cuts]], curve[cuts]]), axis=0, return_index=True)[1]]
    return Stops(
        joints[np.r_[tip, point[cuts]]],
        np.r_[ended, curve[cuts]],
        np.r_[np.tile([0.0, 1.0], len(open_)), near.t[cuts]],
        np.arange(len(tip) + len(cuts)) >= len(tip),
        np.r_[loose[tip], np.zeros(len(cuts), bool)],
    )


def _crossings(network: Network, widest: float) -> Array:
    """The points at which curves cross, or touch to within the widest gap."""
    centers, radii = network.strands.discs
    if len(centers) ** 2 > limits.DRAWING_NEIGHBOURS:
        from scipy.spatial import KDTree

        pairs = KDTree(centers).query_ball_point(centers, 2 * radii + widest, return_length=True).sum()
        if pairs > limits.DRAWING_NEIGHBOURS:
            raise InputError(
                f"over {limits.DRAWING_NEIGHBOURS:,} pairs of its curves lie within their length of each other, or "
                "within snap, which is the limit; choose fewer with `layer`, or set a smaller snap"
            )
    points = meetings(network.curves, network.strands, widest)
    if len(points) > limits.DRAWING_CURVES:
        raise InputError(
            f"its curves cross over {limits.DRAWING_CURVES:,} times, which is the limit; choose fewer with `layer`"
        )
    return points[np.unique(merged(points, network.tolerance))]


def _contacts(network: Network, points: Array, degrees: Array, widest: float, round_off: float) -> _Contacts:
    strands, (headings, curvatures) = network.strands, network.departures
    strand, point, x, distances = strands.feet(points, widest)
    # Of the curves that end at each node, the most bent one speaks for it.
    sides, order = np.zeros(len(points), int), np.argsort(np.abs(curvatures).ravel())
    sides[network.tips.ravel()[order]] = order
    # The start of a whole ellipse meets only another that runs all along it.
    started = (point < len(network.points)) & (degrees[point] == 0)
    kept = ~started | ovals.coincide(ovals.rows_of(network.curves), sides[point] // 2, strands.owners[strand], widest)
    strand, point, x, distances = strand[kept], point[kept], x[kept], distances[kept]

    curve, t = strands.owners[strand], strands.parameters(strand, x)
    along = np.where(network.whole[curve, None], np.inf, np.column_stack([t, 1 - t]) * network.lengths[curve, None])
    heading, curvature = directions(strands, strand, x)
    turn = np.where(degrees[point] > 0, headings.ravel()[sides[point]] * heading.conj(), 1)
    parting = np.abs(curvatures.ravel()[sides[point]] - np.sign(turn.real) * curvature) + TINY
    across = np.abs(turn.imag) > PARALLEL
    in_cusp = ~across & (np.abs(2 * parting * distances - turn.imag**2) < 2 * parting * round_off)
    return _Contacts(point, curve, t, distances, along, across, in_cusp)


def _joints(a: Array, b: Array, gaps: Array, pinned: Array) -> Array:
    """For each point, one that stands for all that it is linked to. Only a gap under 1 may link two pinned ones."""
    if not len(a):  # as in most drawings, which then need not wait for SciPy
        return np.arange(len(pinned))
    from scipy.cluster.hierarchy import DisjointSet

    sets, held = DisjointSet(range(len(pinned))), pinned.copy()
    for k in np.argsort(gaps):
        first, second = sets[a[k]], sets[b[k]]
        if gaps[k] <= 1 or not (held[first] and held[second]):
            sets.merge(first, second)
            held[sets[first]] = held[first] or held[second]
    return np.array([sets[point] for point in range(len(pinned))])
