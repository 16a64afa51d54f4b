"""A mesh of triangles that knows the true curves under its sides."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from fe_cases.core.arrays import Array, cross, norm
from fe_cases.geometry.curves import Curve, points_on
from fe_cases.geometry.nearby import SAME_POINT, components, within

NEXT = np.array([1, 2, 0])
PREVIOUS = np.array([2, 0, 1])

# These three are shares of the mesh's extent.
STRAIGHT = 1e-7  # a shorter side of a curve of usual size bulges by less than round-off
TANGENT = 1e-11  # along a shorter piece of any curve, a difference of two points is mostly round-off
_ROUND_OFF = 2e-14  # in the bulge of a side, or the height of a cell


@dataclass(frozen=True, eq=False)
class Parents:
    """Where each cell lies in a coarser mesh. Thin cells at a curve take their shape from it, or they would fold."""

    mesh: "Mesh"
    cells: Array  # [cell]
    corners: Array  # [cell, corner, 2], in the parent's reference triangle

    def frames(self, cells: Array) -> Array:
        """[cell, i, j]: the derivative of the parent's reference coordinate i by the cell's own j."""
        return (self.corners[cells, 1:] - self.corners[cells, :1]).mT


@dataclass(frozen=True, eq=False)
class Mesh:
    """Side s of a cell runs anticlockwise from its corner s to the next. A slit has two rows of vertices.

    A vertex lies at origin + anchor + offset. The layers round a singular point share its anchor, so that cells far
    smaller than the round-off of their place keep their shape. Curves, and all that `fem` gives, leave out the origin.
    """

    anchors: Array  # [vertex, 2]
    offsets: Array
    strength: Array  # [vertex]: its share of a level's layers; 1 at a crack's tip, 0 where the solution is smooth
    cells: Array  # [cell, corner]
    regions: Array  # [cell]
    facet_tags: Array  # [cell, side]: the number of the curve under it, or -1
    spans: Array  # [cell, side, 2]: that curve's parameter at the side's two ends
    curves: tuple[Curve, ...]
    origin: Array
    parents: Parents | None = None  # a mesh that has them is not refined further
    bows: Array | None = None  # [cell, side, 2]: from the middle of an inner side's chord to its own, if any bends

    @cached_property
    def points(self) -> Array:
        return self.anchors + self.offsets

    @cached_property
    def extent(self) -> float:
        return float(np.ptp(self.points, axis=0).max())

    @cached_property
    def sides(self) -> Array:
        """[cell, side, 2]: each side as a vector."""
        return self.between(self.cells, self.cells[:, NEXT])

    @cached_property
    def edges(self) -> Array:
        """[cell, side]: a number that two cells share where they meet."""
        a, b = self.cells.astype(np.int64), self.cells[:, NEXT]
        return np.unique(np.minimum(a, b) * len(self.anchors) + np.maximum(a, b), return_inverse=True)[1].reshape(-1, 3)

    @cached_property
    def across(self) -> Array:
        """[cell, side]: 3 x cell + side of the neighbour, or -1 on the boundary and on a slit."""
        edges = self.edges.ravel()
        order = np.argsort(edges, kind="stable")
        twice = np.flatnonzero(edges[order[1:]] == edges[order[:-1]])
        across = np.full(edges.size, -1)
        across[order[twice]], across[order[twice + 1]] = order[twice + 1], order[twice]
        return across.reshape(-1, 3)

    @cached_property
    def curved(self) -> Array:
        """[cell, side]: whether it bends by more than round-off."""
        bends = np.array([*(not curve.straight for curve in self.curves), False])
        marked, lengths = bends[self.facet_tags], norm(self.sides) / self.extent
        curved, short = marked & (lengths > STRAIGHT), marked & (lengths <= STRAIGHT) & (lengths > TANGENT)
        if short.any():  # these are straight unless their curve is tiny too
            spans = self.spans[short]
            a, b, middle = points_on(self.curves, self.facet_tags[short], np.c_[spans, spans.mean(axis=1)]).swapaxes(
                0, 1
            )
            curved[short] = np.abs(cross(b - a, middle - a)) > _ROUND_OFF * self.extent * norm(b - a)
        return curved

    @cached_property
    def bowed(self) -> Array:
        """[cell, side]: whether it bends though it lies on no curve."""
        return np.zeros(self.cells.shape, bool) if self.bows is None else norm(self.bows) > _ROUND_OFF * self.extent

    @cached_property
    def heights(self) -> Array:
        """[cell]: over its longest side."""
        return cross(self.sides[:, 0], self.sides[:, 1]) / norm(self.sides).max(axis=1)

    @property
    def empty(self) -> Array:
        """[cell]: whether its area is no more than round-off. dolfinx would abort the process on such a cell."""
        return cross(self.sides[:, 0], self.sides[:, 1]) <= _ROUND_OFF * norm(self.sides).max(axis=1) ** 2

    @cached_property
    def interfaces(self) -> Array:
        """[cell, side]: whether another region lies across it."""
        return (self.across >= 0) & (self.regions[self.across // 3] != self.regions[:, None])

    def ends(self, sides: Array) -> Array:
        """[2, side]: the vertices at which the sides of a [cell, side] mask start and end."""
        return np.array([self.cells[sides], self.cells[:, NEXT][sides]])

    def touching(self, tags: ArrayLike) -> Array:
        """[cell]: whether it has a corner on a side with one of these tags."""
        return np.isin(self.cells, self.ends(np.isin(self.facet_tags, tags))).any(axis=1)

    def center_of(self, cell: int | np.integer) -> Array:
        """In the user's coordinates, for a message."""
        return self.points[self.cells[cell]].mean(axis=0) + self.origin

    def between(self, a: Array, b: Array) -> Array:
        """The vectors from some vertices to others."""
        return (self.anchors[b] - self.anchors[a]) + (self.offsets[b] - self.offsets[a])

    def parts(self, walls: Array | None = None) -> Array:
        """For each cell, the first one that it is joined to without crossing the sides given as walls."""
        cell, side = np.nonzero((self.across >= 0) if walls is None else (self.across >= 0) & ~walls)
        return components(len(self.cells), cell, self.across[cell, side] // 3)

    def singular_at(self, points: Array, strength: Array | float = 1.0) -> Self:
        """A copy that is to be graded towards the vertices at these points."""
        points = np.reshape(points, (-1, 2))
        point, vertex = within(points, SAME_POINT * self.extent, self.points)
        stronger = self.strength.copy()
        np.maximum.at(stronger, vertex, np.broadcast_to(strength, len(points))[point])
        return replace(self, strength=stronger)

    def only(self, cells: Array) -> Self:
        """A copy with just the cells of a mask."""
        kept = {name: getattr(self, name)[cells] for name in ("cells", "regions", "facet_tags", "spans")}
        if self.bows is not None:
            kept["bows"] = self.bows[cells]
        if self.parents:
            kept["parents"] = Parents(self.parents.mesh, self.parents.cells[cells], self.parents.corners[cells])
        return replace(self, **kept)

    def opened(self, slits: Array) -> Self:
        """A copy in which cells share a vertex only through sides that are not slits. Unused vertices go."""
        cell, side = np.nonzero((self.across >= 0) & ~slits)
        other, facing = np.divmod(self.across[cell, side], 3)
        fans = components(self.cells.size, 3 * cell + side, 3 * other + NEXT[facing])
        corners, cells = np.unique(fans, return_inverse=True)
        old = self.cells.ravel()[corners]
        return replace(
            self,
            anchors=self.anchors[old],
            offsets=self.offsets[old],
            strength=self.strength[old],
            cells=cells.reshape(-1, 3),
        )
