"""First derivatives and interpolation on an even grid in one dimension, as sparse matrices."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array

from fe_cases.core.arrays import Array

# The offsets for a wave that runs towards +x. The order is one less than their number.
STENCILS = {"upwind2": (-1, 0), "centered3": (-1, 0, 1), "biased4": (-2, -1, 0, 1)}
_DECIMALS = 11  # of a place in cells, so that one that round-off keeps off a grid point is on it
_ROUND_OFF = 1e-13  # a smaller weight is a true zero


def weights(offsets: Array, order: int) -> Array:
    """Of the points at these offsets (the last axis), for the value (order 0) or the slope (order 1) at offset 0."""
    powers = np.arange(offsets.shape[-1])
    return np.linalg.solve(offsets[..., None, :] ** powers[:, None], 1.0 * (powers == order))


def derivative(stencil: str, x: Array, direction: int = 1) -> Any:
    """d/dx, biased for a wave that runs in this direction. Near an end the stencil shifts inward."""
    offsets = direction * np.array(STENCILS[stencil])
    own = np.arange(len(x))
    return _matrix(own, own + offsets.min(), len(offsets), len(x), 1) / (x[1] - x[0])


def interpolation(x: Array, places: Array) -> Any:
    """From the grid to these places, through the six nearest points."""
    index = np.round((places - x[0]) / (x[-1] - x[0]) * (len(x) - 1), _DECIMALS)
    return _matrix(index, np.floor(index).astype(int) - 2, min(6, len(x)), len(x), 0)


def _matrix(index: Array, first: Array, width: int, points: int, order: int) -> Any:
    columns = np.clip(first, 0, points - width)[:, None] + np.arange(width)
    entries = weights(1.0 * columns - index[:, None], order)
    entries[np.abs(entries) < _ROUND_OFF] = 0
    return csr_array((entries.ravel(), columns.ravel(), width * np.arange(len(index) + 1)), (len(index), points))
