"""Places in the cells of a mesh, and on its sides."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fe_cases.core.arrays import TINY, Array, cross, dot, norm
from fe_cases.geometry.curves import points_on
from fe_cases.geometry.nearby import SAME_POINT, Edges, feet_on, within
from fe_cases.geometry.seams import sign_change
from fe_cases.meshing.mapping import CORNERS, CellMap, clipped, inverse
from fe_cases.meshing.mesh import NEXT, Mesh
from fe_cases.meshing.refinement import split

_BULGE = 0.25  # of its length: further than any curved side leaves its chord
_NEWTON_STEPS = 12  # at most: they invert the map of a curved cell to round-off
_SETTLED = 1e-9  # a step in the reference triangle after which the next would be round-off
_OVERSHOOT = 0.05  # how far the last step may leave that triangle, beyond which the map can fold
_SAMPLES = 65  # along a side, between which a change of sign is looked for
_ZERO = 1e-9  # of a function's size


@dataclass(frozen=True)
class Hits:
    """Each is a point on a side of a cell, a share of the way along. `vertex` is -1 unless it is at an end."""

    point: Array
    cell: Array
    side: Array
    share: Array
    vertex: Array

    def only(self, chosen: Array) -> "Hits":
        return Hits(*(array[chosen] for array in vars(self).values()))


def nearest_cells(mapping: CellMap, cells: Array, points: Array) -> tuple[Array, Array, Array]:
    """For each point: the index among `cells` of the one that holds it, its reference point, and how far outside it is.

    That distance is infinite for a point that is not even near one of them. Of cells that share it, the first holds it.
    """
    holder, reference, outside = np.zeros(len(points), int), np.zeros(points.shape), np.full(len(points), np.inf)
    if len(points):
        point, cell = _candidates(mapping, cells, points)
        found, misses = _inverted(mapping, cells[cell], points[point])
        order = np.lexsort((cells[cell], misses))
        best = order[np.unique(point[order], return_index=True)[1]]
        holder[point[best]], reference[point[best]], outside[point[best]] = cell[best], found[best], misses[best]
    return holder, reference, outside


def _candidates(mapping: CellMap, cells: Array, points: Array) -> tuple[Array, Array]:
    """Pairs of a point and a cell that may hold it."""
    mesh = mapping.mesh
    corners, sides = mesh.points[mesh.cells[cells]], mesh.sides[cells]
    lengths, centers = norm(sides), corners.mean(axis=1)
    margins = _BULGE * lengths.max(axis=1, initial=0) * mapping.curved[cells] + SAME_POINT * mesh.extent
    cell, point = within(centers, norm(corners - centers[:, None]).max(axis=1, initial=0) + margins, points)
    inward = cross(sides[cell], points[point, None] - corners[cell]) / lengths[cell]
    near = (inward >= -margins[cell, None]).all(axis=1)
    return point[near], cell[near]


def _inverted(mapping: CellMap, cells: Array, points: Array) -> tuple[Array, Array]:
    """Each point in its cell's reference coordinates, by Newton's method, and how far outside the cell it lies."""
    first = mapping.mesh.cells[cells, 0]
    target = ((points - mapping.mesh.anchors[first]) - mapping.mesh.offsets[first])[:, None]
    if mapping.parents and (parents := mapping.mesh.parents):  # Newton's steps would miss a thin, curved cell
        offset = _inverted(mapping.parents, parents.cells[cells], points)[0] - parents.corners[cells, 0]
        reference = clipped(offset[:, None] @ inverse(parents.frames(cells)).mT, _OVERSHOOT)
    else:
        reference, going = np.full(target.shape, 1 / 3), np.flatnonzero(mapping.curved[cells])
        for _ in range(_NEWTON_STEPS):
            if not len(going):
                break
            last = reference[going]
            reference[going] = _step_within(mapping, cells[going], last, target[going])
            going = going[norm(reference[going] - last)[:, 0] > _SETTLED]
        miss = target - mapping.from_corner(cells, reference)
        step = (inverse(mapping.jacobians(cells, reference)) @ miss[..., None])[..., 0]
        step[mapping.curved[cells] & (norm(step)[:, 0] > _OVERSHOOT)] = 0
        reference = clipped(reference + step, _OVERSHOOT)
    return reference[:, 0], norm(target - mapping.from_corner(cells, clipped(reference)))[:, 0]


def _step_within(mapping: CellMap, cells: Array, reference: Array, target: Array) -> Array:
    """Newton's step, or if that would leave the cell, the one to its side that comes nearest. Points are [cell, 1, 2].

    Nearest in true lengths: in a sliver, a step that is merely clipped loses its place along it, and may never settle.
    """
    miss, jacobians = target - mapping.from_corner(cells, reference), mapping.jacobians(cells, reference)[:, 0]
    directions = CORNERS[NEXT] - CORNERS
    starts, sides = (CORNERS - reference) @ jacobians.mT, directions @ jacobians.mT
    shares = np.clip(dot(miss - starts, sides) / np.maximum(dot(sides, sides), TINY), 0, 1)
    free = clipped(reference + miss @ inverse(jacobians).mT)
    tried = np.concatenate([free, CORNERS + shares[..., None] * directions], axis=1)
    best = norm((tried - reference) @ jacobians.mT - miss).argmin(axis=1)
    return tried[np.arange(len(cells)), best, None]


def as_edges(mesh: Mesh, sides: Array) -> Edges:
    """The sides that a [cell, side] mask names, numbered in its order, on their true curves."""
    starts, ends = mesh.points[mesh.ends(sides)]
    bent, tags, spans = mesh.curved[sides], mesh.facet_tags[sides], mesh.spans[sides]

    def points(edge: Array, shares: Array) -> Array:
        shares = np.broadcast_to(shares, (len(edge), shares.shape[-1]))
        found = (1 - shares[..., None]) * starts[edge, None] + shares[..., None] * ends[edge, None]
        own, t = edge[bent[edge]], shares[bent[edge]]
        found[bent[edge]] = points_on(mesh.curves, tags[own], spans[own, :1] * (1 - t) + spans[own, 1:] * t)
        return found

    return points


def on_sides(mesh: Mesh, points: Array, sides: Array) -> Hits:
    """Where points lie on the sides that a [cell, side] mask names."""
    reach = SAME_POINT * mesh.extent
    feet = feet_on(as_edges(mesh, sides), int(sides.sum()), points, reach)
    cell, side = (each[feet.edge] for each in np.nonzero(sides))
    at_end = np.minimum(feet.share, 1 - feet.share) * norm(mesh.sides[cell, side]) <= reach
    return Hits(
        feet.point, cell, side, feet.share, np.where(at_end, mesh.cells[cell, (side + (feet.share > 0.5)) % 3], -1)
    )


def with_vertices(mesh: Mesh, points: Array, sides: Callable[[Mesh], Array]) -> Mesh:
    """With a vertex at each of the points that lies on one of these sides."""
    for _ in range(len(points)):
        hits = on_sides(mesh, points, sides(mesh))
        inside = np.flatnonzero(hits.vertex < 0)
        if not len(inside):
            break
        once = inside[np.unique(mesh.edges[hits.cell, hits.side][inside], return_index=True)[1]]
        shares = np.zeros(mesh.cells.shape)
        shares[hits.cell[once], hits.side[once]] = hits.share[once]
        mesh = split(mesh, shares > 0, shares[shares > 0])
    return mesh


def zeros_along(mesh: Mesh, sides: Array, f: Callable[[Array], Array]) -> Array:
    """The points of these sides at which a function of points changes sign, or comes to zero at an end."""
    edges, shares = as_edges(mesh, sides), np.linspace(0, 1, _SAMPLES)
    samples = edges(np.arange(sides.sum()), shares)
    values = f(samples)
    sizes = np.abs(values).max(axis=1, initial=0.0)[:, None]
    alive = sizes > _ZERO * np.abs(np.diff(f(mesh.points))).max()  # not a side along which it is zero throughout
    row, step = np.nonzero(np.diff(values > 0, axis=1) & alive)

    def places(share: Array) -> Array:
        return edges(row, share[:, None])[:, 0]

    crossings = places(sign_change(lambda share: f(places(share)), shares[step], shares[step + 1]))
    return np.concatenate([crossings, samples[:, [0, -1]][(np.abs(values[:, [0, -1]]) <= _ZERO * sizes) & alive]])
