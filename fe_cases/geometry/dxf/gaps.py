"""Which ends and curves of a drawing are meant to meet, though they miss each other.

A small gap and a small feature look alike. A loose end is taken to have missed whatever it comes near. But an outline
never closes on itself elsewhere, as a thin trailing edge would, and a short side keeps its two ends apart.
"""

from dataclasses import dataclass

import numpy as np

from fe_cases.core import limits
from fe_cases.core.arrays import Array, norm
from fe_cases.core.errors import InputError
from fe_cases.geometry import ovals
from fe_cases.geometry.dxf.network import Network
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


def stops_of(network: Network, widest: float, round_off: float) -> Stops:
    """Gaps up to the `round_off` are all closed, and those up to the `widest` where they are not features."""
    strands, whole = network.strands, ovals.is_whole(ovals.rows_of(network.curves))
    _check_crowding(*strands.discs, widest)
    met = meetings(network.curves, strands, widest)
    if len(met := met[np.unique(merged(met, network.tolerance))]) > limits.DRAWING_CURVES:
        raise InputError(
            f"its curves cross over {limits.DRAWING_CURVES:,} times, which is the limit; choose fewer with `layer`"
        )
    # The start of a whole ellipse is no end. Like a crossing, it is only a place where curves may meet.
    points, open_ = np.r_[network.points, met], np.flatnonzero(~whole)
    ended, tip = np.repeat(open_, 2), network.tips[open_].ravel()
    degrees = np.bincount(tip, minlength=len(points))
    chains = _chains(len(whole), ended, tip, degrees)
    own_chains: list[set[int]] = [set() for _ in points]
    for node, chain in zip(tip.tolist(), chains[ended].tolist(), strict=True):
        own_chains[node].add(chain)
    short = network.tips[~whole & (network.lengths <= _SHORT * widest)]
    details = components(len(points), *short.T)

    strand, point, x, distances = strands.feet(points, widest)
    curve, t = strands.owners[strand], strands.parameters(strand, x)
    from_ends = np.where(whole[curve, None], np.inf, np.column_stack([t, 1 - t]) * network.lengths[curve, None])
    inside = from_ends.min(axis=1) > round_off

    # An end that lands exactly on the side of a curve was put there, as one that has a short side was.
    headings = np.zeros(len(points), complex)
    headings[tip] = network.departures[0][open_].ravel()
    along = strands.at(strand, x)[1]
    across = np.abs((headings[point] * along.conj()).imag) > PARALLEL * np.abs(along)
    pinned = np.isin(np.arange(len(points)), short) & (degrees > 1)
    pinned[point[inside & across & (distances <= network.tolerance)]] = True
    loose = (degrees == 1) & ~pinned

    # Where no curve ends, two outlines have to meet for there to be a joint.
    reached = np.unique(np.column_stack([point, chains[curve]]), axis=0)[:, 0]
    real = (degrees > 0) | (np.bincount(reached, minlength=len(points)) > 1)
    a, b = within(points, widest, points)
    a, b = (each[(a < b) & real[a] & real[b]] for each in (a, b))
    apart = [not own_chains[i] & own_chains[j] for i, j in zip(a.tolist(), b.tolist(), strict=True)]
    gaps = norm(points[a] - points[b])
    linked = (gaps <= round_off) | ((details[a] != details[b]) & (loose[a] | loose[b] | np.array(apart, bool)))
    joints = _joints(a[linked], b[linked], gaps[linked] / round_off, pinned)

    nearby = components(len(points), np.r_[joints, details], np.tile(np.arange(len(points)), 2))
    at_own_end = ((nearby[network.tips[curve]] == nearby[point, None]) & (from_ends <= _SHORT * widest)).any(axis=1)
    foreign = [
        chain not in own_chains[node] for node, chain in zip(point.tolist(), chains[curve].tolist(), strict=True)
    ]
    free = ~np.isin(joints[point], joints[pinned]) & (loose[point] | np.array(foreign, bool))
    cuts = np.flatnonzero(real[point] & inside & ~at_own_end & ((distances <= round_off) | free))
    cuts = cuts[np.argsort(distances[cuts])]
    cuts = cuts[np.unique(np.column_stack([joints[point[cuts]], curve[cuts]]), axis=0, return_index=True)[1]]
    return Stops(
        joints[np.r_[tip, point[cuts]]],
        np.r_[ended, curve[cuts]],
        np.r_[np.tile([0.0, 1.0], len(open_)), t[cuts]],
        np.arange(len(tip) + len(cuts)) >= len(tip),
        np.r_[loose[tip], np.zeros(len(cuts), bool)],
    )


def _check_crowding(centers: Array, radii: Array, widest: float) -> None:
    if len(centers) ** 2 <= limits.DRAWING_NEIGHBOURS:
        return
    from scipy.spatial import KDTree

    if (
        KDTree(centers).query_ball_point(centers, 2 * radii + widest, return_length=True).sum()
        > limits.DRAWING_NEIGHBOURS
    ):
        raise InputError(
            f"over {limits.DRAWING_NEIGHBOURS:,} pairs of its curves lie within their length of each other, or within "
            "snap, which is the limit; choose fewer with `layer`, or set a smaller snap"
        )


def _chains(count: int, curve: Array, tip: Array, degrees: Array) -> Array:
    """For each curve, the first of those that follow on from it with no branch. `curve` ends at the node `tip`."""
    plain = np.flatnonzero(degrees[tip] == 2)
    return components(count, *curve[plain[np.argsort(tip[plain])]].reshape(-1, 2).T)


def _joints(a: Array, b: Array, gaps: Array, pinned: Array) -> Array:
    """For each point, one that stands for all that it is linked to. Only a gap under 1 may link two pinned ones."""
    leaders, held = np.arange(len(pinned)), pinned.copy()

    def leader(point: int) -> int:
        while leaders[point] != point:
            leaders[point] = point = leaders[leaders[point]]
        return point

    for k in np.argsort(gaps):
        first, second = sorted((leader(a[k]), leader(b[k])))
        if gaps[k] <= 1 or not (held[first] and held[second]):
            leaders[second], held[first] = first, held[first] or held[second]
    return components(len(pinned), np.arange(len(pinned)), leaders)
