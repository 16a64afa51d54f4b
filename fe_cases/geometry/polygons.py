"""Closed chains of straight sides, each an array of corners without the first one repeated."""

import numpy as np

from fe_cases.core.arrays import Array, cross, norm, repeated
from fe_cases.geometry.nearby import distance_to_segment, overlapping

TOUCHING = 1e-12  # of a polygon's size: the round-off of its own corners
_BATCH = 2_000_000  # pairs of a side and a point that are held in memory at once


def area(corners: Array) -> float:
    """Positive when anticlockwise."""
    spokes = corners - corners[0]
    return float(cross(spokes, np.roll(spokes, -1, axis=0)).sum() / 2)


def encloses(corners: Array, points: Array) -> Array:
    """Which points lie inside."""
    return winding(corners, np.roll(corners, -1, axis=0), points) != 0


def winding(starts: Array, ends: Array, points: Array, weights: Array | float = 1.0) -> Array:
    """How often closed chains of these sides wind anticlockwise round each point. A side counts as its weight."""
    signs = np.sign(ends[:, 1] - starts[:, 1]) * weights
    order = np.argsort(points[:, 1])
    first, last = (
        np.searchsorted(points[order, 1], pick(starts[:, 1], ends[:, 1])) for pick in (np.minimum, np.maximum)
    )
    total = np.zeros(len(points))
    for sides in np.array_split(np.arange(len(starts)), 1 + (last - first).sum() // _BATCH):
        side, number = repeated(last[sides] - first[sides])
        side = sides[side]
        point, chord = order[first[side] + number], ends[side] - starts[side]
        crossed = cross(chord, points[point] - starts[side]) * chord[:, 1] > 0  # by a ray to the right
        total += np.bincount(point[crossed], signs[side[crossed]], len(points))
    return np.rint(total).astype(int)


def crossings(a0: Array, a1: Array, b0: Array, b1: Array) -> tuple[Array, Array]:
    """Which segments a cross their segments b properly, and where those do."""
    before, after = cross(b1 - b0, a0 - b0), cross(b1 - b0, a1 - b0)
    proper = (np.sign(before) * np.sign(after) < 0) & (
        np.sign(cross(a1 - a0, b0 - a0)) * np.sign(cross(a1 - a0, b1 - a0)) < 0
    )
    share = before[proper] / (before - after)[proper]
    return proper, a0[proper] + share[:, None] * (a1 - a0)[proper]


def self_contact(corners: Array) -> Array | None:
    """A point where the polygon crosses or touches itself, if there is one."""
    starts, ends = corners, np.roll(corners, -1, axis=0)
    i, j = overlapping((starts + ends) / 2, (0.5 + TOUCHING**0.5) * norm(ends - starts))
    i, j = np.r_[i, j], np.r_[j, i]
    others = (i != j) & (i != (j + 1) % len(corners))
    touching = others & (distance_to_segment(starts[i], starts[j], ends[j]) <= TOUCHING * np.ptp(corners, axis=0).max())
    found = np.concatenate([crossings(starts[i], ends[i], starts[j], ends[j])[1], starts[i[touching]]])
    return found[0] if len(found) else None
