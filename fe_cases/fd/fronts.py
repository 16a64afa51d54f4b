"""The error near kinks and jumps, which a hyperbolic system carries about.

There the error waves along x and falls slowly, so values at one place can agree from grid to grid by chance. Whole
profiles cannot. Each function takes profiles [..., point] on grids that halve, and gives an array over the finest.
"""

from collections.abc import Sequence

import numpy as np

from fe_cases.core.arrays import Array
from fe_cases.fd.stencils import interpolation

PERSISTS = 0.65  # of a coarser grid's difference across a cell: a smooth one keeps 0.5, and a jump at least 0.7
NEAR = 8  # cells
_SAFETY = 1.5


def resampled(profiles: Array, places: Array) -> Array:
    """At these shares of the length."""
    points = profiles.shape[-1]
    found = interpolation(np.linspace(0, 1, points), places) @ profiles.reshape(-1, points).T
    return found.T.reshape(*profiles.shape[:-1], len(places))


def irregular(grids: Sequence[Array], order: int) -> Array:
    """From three grids, what extrapolation at this order leaves. At a kink it falls as h^(order / (order + 1))."""
    coarse, middle, fine = (resampled(grid, np.linspace(0, 1, grids[-1].shape[-1])) for grid in grids)
    left_over = np.abs(fine - middle - (middle - coarse) / 2**order) / (1 - 2.0**-order)
    smeared = max(round(2 * fine.shape[-1] ** (1 / (order + 1))), NEAR)  # cells
    return _SAFETY * greatest(left_over, smeared) / (2 ** (order / (order + 1)) - 1)


def near_jumps(coarse: Array, fine: Array) -> Array:
    """Whether a difference nearby has failed to halve with the cells."""
    before, after = (np.abs(np.diff(grid, append=grid[..., -1:])) for grid in (coarse, fine))
    # The wider view keeps a kink at the edge of the narrower from passing for a jump.
    return greatest(after, NEAR) > PERSISTS * greatest(before, NEAR)[..., np.arange(fine.shape[-1]) // 2]


def spread(profiles: Array, cells: float) -> Array:
    """How far the values stray within so many cells, or such a share of one."""
    reach = max(int(np.ceil(cells)), 1)
    return np.maximum(greatest(profiles, reach) - profiles, greatest(-profiles, reach) + profiles) * min(cells, 1)


def greatest(values: Array, reach: int) -> Array:
    """Within so many points."""
    from scipy.ndimage import maximum_filter1d

    return maximum_filter1d(values, 2 * reach + 1)
