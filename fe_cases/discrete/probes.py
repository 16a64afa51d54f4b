"""Functions at given points, wherever among the ranks those lie."""

import numpy as np
from numpy.typing import ArrayLike

from fe_cases.core import parallel
from fe_cases.core.arrays import EPSILON, Array
from fe_cases.discrete.quadrature import EvaluationPoints
from fe_cases.discrete.space import Space
from fe_cases.meshing.locate import nearest_cells


class Probes:
    """Results are [..., probe] on every rank, and NaN where `found` is false.

    The Domain decides which points are inside. Here each takes the nearest cell, since a cell of a low degree only
    comes near the curve that a point lies on.
    """

    def __init__(self, space: Space, points: ArrayLike) -> None:
        self.points = np.reshape(np.asarray(points, dtype=float), (-1, 2))
        cells, reference, outside = nearest_cells(space.mapping, space.cells, self.points)
        everyone = np.array(parallel.gathered(outside))
        self.found: Array = np.isfinite(everyone.min(axis=0))
        # A gradient jumps between cells, so the choice among them must not depend on how they are shared out.
        numbers = np.array(parallel.gathered(np.append(space.cells, 0)[cells]))  # a rank may have no cell
        self._own = np.flatnonzero(self.found & (np.lexsort((numbers, everyone), axis=0)[0] == space.comm.rank))
        self.local = EvaluationPoints(space, cells[self._own], reference[self._own, None])

    def values(self, u: Array) -> Array:
        return self._shared(self.local.values(u)[..., 0])

    def gradients(self, u: Array) -> Array:
        return np.moveaxis(self._shared(np.moveaxis(self.local.gradients(u)[..., 0, :], -1, 0)), 0, -1)

    def round_off(self, u: Array) -> Array:
        """Of `gradients`: it grows as the probe's cell shrinks."""
        space, cells = self.local.space, self.local.cells
        sizes = np.abs(u[..., space.nodes[cells]]).max(axis=-1)
        return self._shared(2 * EPSILON * space.degree**2 * sizes / space.mesh.heights[space.cells[cells]])

    def _shared(self, own: Array) -> Array:
        """[..., probe] from an array [..., cell] over this rank's points."""
        whole = np.zeros((*own.shape[:-1], len(self.points)))
        whole[..., self._own] = own
        return np.where(self.found, parallel.summed(whole), np.nan)
