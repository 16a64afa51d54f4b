"""Inner sides that bend with the cell they were cut from.

A sliver beside a curve, as between two tangent circles, is thinner than its curves bulge. A straight cut through it
would leave it, and fold the cells on both sides. So there the cut is a parabola that follows the parent's map.
"""

from dataclasses import replace

import numpy as np

from fe_cases.core.arrays import Array, cross
from fe_cases.meshing.mapping import CORNERS, ROUGH, CellMap, along_sides, determinant
from fe_cases.meshing.mesh import NEXT, PREVIOUS, Mesh, Parents

_SAMPLES = np.concatenate([CORNERS, along_sides(np.arange(3), np.array([0.5]))[:, 0]])
# The least Jacobian there, over that of the straight cell. At the tip of a cusp it is zero, but for round-off.
_LEAST = np.repeat([-1e-3, 0.1], 3)


def with_bows(finer: Mesh, parents: Parents, shares: Array) -> Mesh:
    """The children keep the bows of their parents' sides, and get their own where straight cuts would fold them.

    `shares` [cell, corner, 3] are their corners in their parents' barycentric coordinates.
    """
    coarse = parents.mesh
    on = shares[..., PREVIOUS] == 0
    along = on & on[:, NEXT]  # [cell, side, side of the parent]
    if coarse.bows is not None:
        lengths = (shares[:, NEXT] - shares) * along
        finer = replace(finer, bows=lengths**2 @ coarse.bows[parents.cells])

    cut = np.bincount(parents.cells)[parents.cells] > 1
    tried = np.flatnonzero(cut & (coarse.curved | coarse.bowed).any(axis=1)[parents.cells])
    spoilt = parents.cells[tried[_nearly_folded(finer.only(tried))]]
    if not len(children := np.flatnonzero(np.isin(parents.cells, spoilt))):
        return finer
    corners = parents.corners[children]
    jacobians = CellMap(coarse, ROUGH).jacobians(parents.cells[children], corners)
    # An eighth of the second derivative. A difference of points would have no digits left in a deep layer.
    followed = ((jacobians - jacobians[:, NEXT]) @ (corners[:, NEXT] - corners)[..., None])[..., 0] / 8
    bows = np.zeros(finer.sides.shape) if finer.bows is None else finer.bows.copy()
    bows[children] = np.where(along[children].any(axis=2, keepdims=True), bows[children], followed)
    return replace(finer, bows=bows)


def _nearly_folded(mesh: Mesh) -> Array:
    jacobians = CellMap(mesh, ROUGH).jacobians(np.arange(len(mesh.cells)), _SAMPLES)
    straight = np.abs(cross(mesh.sides[:, 0], mesh.sides[:, 1]))
    return (determinant(jacobians) < _LEAST * straight[:, None]).any(axis=1)
