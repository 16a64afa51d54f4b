"""Which points are near which, in time that grows with their number and not with its square."""

from itertools import chain

import numpy as np

from fe_cases.core.arrays import Array, dot, norm

_DIRECT = 200_000  # pairs that are quicker to try than a tree is to import


def within(centers: Array, radii: Array | float, points: Array) -> tuple[Array, Array]:
    """Every (i, j) such that point j lies in disc i."""
    radii = np.broadcast_to(radii, len(centers))
    if len(centers) * len(points) <= _DIRECT or min(len(centers), len(points)) <= 8:
        dx, dy = (centers[:, None, axis] - points[:, axis] for axis in (0, 1))
        i, j = np.nonzero(dx * dx + dy * dy <= radii[:, None] ** 2)
        return i, j
    from scipy.spatial import KDTree

    found = KDTree(points).query_ball_point(centers, radii)
    return np.repeat(np.arange(len(centers)), list(map(len, found))), np.fromiter(chain.from_iterable(found), int)


def overlapping(centers: Array, radii: Array) -> tuple[Array, Array]:
    """Every pair of discs that meet, once."""
    i, j = within(centers, 2 * radii, centers)  # the larger of two finds the other
    once = ((radii[i] > radii[j]) | ((radii[i] == radii[j]) & (i < j))) & (
        norm(centers[i] - centers[j]) <= radii[i] + radii[j]
    )
    return i[once], j[once]


def merged(points: Array, tolerance: float) -> Array:
    """For each point, the first of those that it coincides with."""
    return components(len(points), *within(points, tolerance, points))


def components(count: int, a: Array, b: Array) -> Array:
    """For each of `count` items, the first one that the links from `a` to `b` join it to."""
    first = np.arange(count)
    while (apart := first[a] != first[b]).any():
        a, b = a[apart], b[apart]
        np.minimum.at(first, np.maximum(first[a], first[b]), np.minimum(first[a], first[b]))
        while not np.array_equal(first, first[first]):
            first = first[first]
    return first


def distance_to_segment(points: Array, starts: Array, ends: Array) -> Array:
    chord = ends - starts
    along = np.clip(dot(points - starts, chord) / np.maximum(dot(chord, chord), 1e-300), 0, 1)
    return norm(points - starts - along[..., None] * chord)
