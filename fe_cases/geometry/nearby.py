"""Which points are near which, in time that grows with their number and not with its square."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import chain

import numpy as np

from fe_cases.core.arrays import TINY, Array, dot, norm, unit

SAME_POINT = 1e-9  # of a model's extent: two points that are closer than this are one

_DIRECT = 200_000  # pairs or links that NumPy deals with in less than the quarter second that SciPy takes to import
_FEW = 8  # points or discs, against which any number of the others is tried directly
_FOOT_STEPS = 10  # of Gauss and Newton's method, which gains several digits a step this near a curve
_TANGENT_STEP = 1e-4  # of an edge, for a central difference

type Edges = Callable[[Array, Array], Array]  # the points [edge, share, 2] at shares [edge, share] of some edges


@dataclass(frozen=True)
class Feet:
    """Each row is a point and an edge near it: the place on the edge that is nearest, and the direction there."""

    point: Array
    edge: Array
    share: Array  # of the way along the edge
    place: Array
    tangent: Array


def within(centers: Array, radii: Array | float, points: Array) -> tuple[Array, Array]:
    """Every (i, j) such that point j lies in disc i."""
    radii = np.broadcast_to(radii, len(centers))
    if len(centers) * len(points) <= _DIRECT or min(len(centers), len(points)) <= _FEW:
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
    if len(a) > _DIRECT:
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        labels = connected_components(coo_array((np.ones(len(a), bool), (a, b)), (count, count)), directed=False)[1]
        return np.unique(labels, return_index=True)[1][labels]
    first = np.arange(count)
    while (apart := first[a] != first[b]).any():  # each round joins some, so there are fewer than `count`
        a, b = a[apart], b[apart]
        np.minimum.at(first, np.maximum(first[a], first[b]), np.minimum(first[a], first[b]))
        while not np.array_equal(first, first[first]):
            first = first[first]
    return first


def distance_to_segment(points: Array, starts: Array, ends: Array) -> Array:
    chord = ends - starts
    along = np.clip(dot(points - starts, chord) / np.maximum(dot(chord, chord), TINY), 0, 1)
    return norm(points - starts - along[..., None] * chord)


def feet_on(edges: Edges, count: int, points: Array, reach: float) -> Feet:
    """Every pair of a point and one of `count` edges that lie within reach of each other. An edge may bend gently."""
    outline = edges(np.arange(count), np.tile([0, 0.5, 1], (count, 1)))
    edge, point = within(outline[:, 1], norm(outline - outline[:, 1:2]).max(axis=1) + reach, points)
    share = np.full(len(edge), 0.5)
    for _ in range(_FOOT_STEPS):
        around = np.clip(share[:, None] + [-_TANGENT_STEP, 0, _TANGENT_STEP], 0, 1)
        before, place, after = edges(edge, around).swapaxes(0, 1)
        tangent = (after - before) / (around[:, 2:] - around[:, :1])
        share = np.clip(share + dot(points[point] - place, tangent) / np.maximum(dot(tangent, tangent), TINY), 0, 1)
    near = norm(points[point] - place) <= reach
    return Feet(point[near], edge[near], share[near], place[near], unit(tangent[near]))
