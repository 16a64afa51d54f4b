"""Functions at given points, wherever among the ranks those lie."""

import numpy as np
from numpy.typing import ArrayLike

from fe_cases.core import parallel
from fe_cases.core.arrays import EPSILON, Array, cross, norm
from fe_cases.fem.sites import Sites
from fe_cases.fem.space import Space
from fe_cases.geometry.nearby import within
from fe_cases.meshing.mapping import clipped, inverse


class Probes:
    """Results are [..., probe] on every rank, and NaN where `found` is false.

    A point counts as inside within `reach` of a cell, as a share of the mesh's extent.
    """

    def __init__(self, space: Space, points: ArrayLike, reach: float = 1e-9) -> None:
        self.points = np.reshape(np.asarray(points, dtype=float), (-1, 2))
        probe, cell = _candidates(space, self.points, reach)
        reference, outside = _located(space, space.cells[cell], self.points[probe])
        order = np.argsort(outside, kind="stable")
        best = order[np.unique(probe[order], return_index=True)[1]]
        distances = np.full(len(self.points), np.inf)
        distances[probe[best]] = outside[best]
        everyone = np.array(parallel.gathered(distances))
        self.found: Array = everyone.min(axis=0) <= reach * space.mesh.extent
        best = best[(self.found & (everyone.argmin(axis=0) == space.comm.rank))[probe[best]]]
        self._own = probe[best]
        self.sites = Sites(space, cell[best], reference[best, None])

    def values(self, u: Array) -> Array:
        return self.shared(self.sites.values(u)[..., 0])

    def gradients(self, u: Array) -> Array:
        return np.moveaxis(self.shared(np.moveaxis(self.sites.gradients(u)[..., 0, :], -1, 0)), 0, -1)

    def round_off(self, u: Array) -> Array:
        """Of `gradients`: it grows as the probe's cell shrinks."""
        space, cells = self.sites.space, self.sites.cells
        sides = space.mesh.sides[space.cells[cells]]
        heights = cross(sides[:, 0], sides[:, 1]) / norm(sides).max(axis=1)
        return self.shared(2 * EPSILON * space.degree**2 * np.abs(u[..., space.nodes[cells]]).max(axis=-1) / heights)

    def shared(self, own: Array) -> Array:
        """[..., probe] from an array [..., cell] over this rank's `sites`."""
        whole = np.zeros((*own.shape[:-1], len(self.points)))
        whole[..., self._own] = own
        return np.where(self.found, parallel.summed(whole), np.nan)


def _candidates(space: Space, points: Array, reach: float) -> tuple[Array, Array]:
    """Pairs of a point and a cell of this rank that may hold it."""
    if not len(points):
        return np.zeros(0, int), np.zeros(0, int)
    mesh, slack = space.mesh, reach * space.mesh.extent
    corners, sides = mesh.points[mesh.cells[space.cells]], mesh.sides[space.cells]
    lengths, centers = norm(sides), corners.mean(axis=1)
    bulges = 0.25 * lengths * mesh.curved[space.cells] + slack
    cell, probe = within(centers, norm(corners - centers[:, None]).max(axis=1) + bulges.max(axis=1), points)
    inward = cross(sides[cell], points[probe, None] - corners[cell]) / lengths[cell]
    near = (inward >= -bulges[cell].max(axis=1, keepdims=True)).all(axis=1)
    return probe[near], cell[near]


def _located(space: Space, cells: Array, points: Array) -> tuple[Array, Array]:
    """Each point in its cell's reference coordinates, by Newton's method, and how far outside the cell it lies."""
    mapping, first = space.mapping, space.mesh.cells[cells, 0]
    target = ((points - space.mesh.anchors[first]) - space.mesh.offsets[first])[:, None]
    reference = np.full(target.shape, 1 / 3)
    for _ in range(10 if mapping.curved[cells].any() else 1):
        miss = target - mapping.from_corner(cells, reference)
        reference = clipped(reference + (inverse(mapping.jacobians(cells, reference)) @ miss[..., None])[..., 0], 0.05)
    return reference[:, 0], norm(target - mapping.from_corner(cells, clipped(reference)))[:, 0]
