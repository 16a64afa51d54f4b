"""Values and gradients between the nodes of a cut grid, from a polynomial fitted to the nodes and the wall nearby."""

from typing import Any

import numpy as np
from scipy.sparse import coo_array

from fe_cases.core.arrays import Array, dot
from fe_cases.fd.cut_cells import STEPS, CutGrid

_WINDOW = np.arange(-3, 5)  # lines, from the one before the point
_POWERS = np.array([(total - b, b) for total in range(5) for b in range(total + 1)])
_BATCH = 500  # points fitted at once, which bounds the memory
_RIDGE = 1e-12  # a faint pull towards 0 on the higher terms keeps the fit sound where few nodes are in sight
_LINEAR_RIDGE = 1e-6  # the share of that on the value and the slopes, which must not be biased


def fitted(grid: CutGrid, numbers: Array, points: Array, feet: Array, normals: Array, reach: float = 2.0) -> list[Any]:
    """The matrices [point, node] of the value, d/dx and d/dy of a function that is 0 on the wall.

    `numbers` is -1 where a node has no value. The nearest point of the wall and its normal tell which side is meant.
    The weight of a node falls off within `reach` lines.
    """
    batches = np.array_split(np.arange(len(points)), 1 + len(points) // _BATCH)
    parts = [_weights(grid, numbers, points[batch], feet[batch], normals[batch], reach) for batch in batches]
    nodes, weights = map(np.concatenate, zip(*parts, strict=True))
    point, near = np.nonzero(nodes >= 0)
    shape = (len(points), numbers.max() + 1)
    return [coo_array((weights[point, k, near], (point, nodes[point, near])), shape).tocsr() for k in range(3)]


def _weights(
    grid: CutGrid, numbers: Array, points: Array, feet: Array, normals: Array, reach: float
) -> tuple[Array, Array]:
    """The nodes [point, near], and their weights [point, 3, near]."""
    count, width = len(points), len(_WINDOW)
    axes = list(zip((grid.x, grid.y), points.T, strict=True))
    i, j = (np.clip(np.searchsorted(at, p)[:, None] - 1 + _WINDOW, 0, len(at) - 1) for at, p in axes)
    window = (i[:, :, None], j[:, None, :])
    nodes, cut = grid.points[window], grid.cut[window]
    seen = _visible_nodes(numbers[window] >= 0, cut, dot(nodes - feet[:, None, None], normals[:, None, None]))

    # Each node, then the ends of its arms. They count for less the more lines lie between them and the point.
    places = np.concatenate([nodes[..., None, :], nodes[..., None, :] + grid.arms[window][..., None] * STEPS], axis=-2)
    used = np.concatenate([seen[..., None], seen[..., None] & cut], axis=-1).reshape(count, 5 * width**2)
    places = places.reshape(*used.shape, 2)
    apart = sum(
        (np.interp(places[..., k], at, np.arange(len(at))) - np.interp(p, at, np.arange(len(at)))[:, None]) ** 2
        for k, (at, p) in enumerate(axes)
    )
    trust = used * np.exp(-apart / reach**2)
    spans = (nodes[:, -1, -1] - nodes[:, 0, 0]) / 4
    terms = np.zeros((*used.shape, len(_POWERS)))
    powers = np.polynomial.polynomial.polyvander(((places - points[:, None]) / spans[:, None])[used], _POWERS.max())
    terms[used] = powers[:, 0, _POWERS[:, 0]] * powers[:, 1, _POWERS[:, 1]] * trust[used, None]
    normal = terms.mT @ terms + np.diag(_RIDGE * np.maximum(_POWERS.sum(axis=1) - 1, _LINEAR_RIDGE))
    weights = np.linalg.solve(normal, (terms[:, ::5] * trust[:, ::5, None]).mT)[:, :3]
    weights[:, 1:] /= spans[..., None]
    return np.where(seen, numbers[window], -1).reshape(count, width**2), weights


def _visible_nodes(known: Array, cut: Array, heights: Array) -> Array:
    """The nodes that whole arms join to the corner of the point's cell that stands highest above the wall."""
    own = np.isin(_WINDOW, [0, 1])
    ranks = np.where(known, heights + 4 * np.abs(heights).max(initial=0.0) * (own[:, None] & own), -np.inf)
    seen = known & (ranks == ranks.max(axis=(1, 2), keepdims=True))
    for _ in range(len(_WINDOW)):
        seen[:, :-1] |= seen[:, 1:] & ~cut[:, 1:, :, 0]
        seen[:, 1:] |= seen[:, :-1] & ~cut[:, :-1, :, 1]
        seen[:, :, :-1] |= seen[:, :, 1:] & ~cut[:, :, 1:, 2]
        seen[:, :, 1:] |= seen[:, :, :-1] & ~cut[:, :, :-1, 3]
        seen &= known
    return seen
