"""The error at each place along the channel, from the profiles [..., point] of three grids that halve.

A front's error is as large as its jump on every grid, so it must not be shared out as a smooth solution's is. The
changes from grid to grid are gathered over a neighbourhood instead, since at one point they may vanish by chance.
"""

from collections.abc import Sequence

import numpy as np

from fe_cases.core.arrays import TINY, Array
from fe_cases.fd.fronts import PERSISTS, greatest, spread

SAFETY = 2.0
_WITH_FRONTS = 1.5  # times that, for grids that are not asymptotic: 3 in all, as in Roache's grid convergence index
_SMOOTH = 0.35  # the ratio of two changes, in sum and at most: a smooth flow has 0.25, and one with fronts or kinks 0.5
_SLOWEST = 0.7  # and the most that is assumed: beside a contact it is 2^(-2/3) = 0.63
_SHOCK_CELLS = 6  # to either side of a captured shock, which hold all of its jump
_CROSSINGS = 4  # of the channel, by a contact
_WIDE = 4  # times a front's reach: the humps and ripples that it sheds are about so wide
_TYPICAL = 90  # the percentile of the changes over that width: high, but clear of a front at its edge


def reach_of(cells: int, steps: int) -> int:
    """The cells to either side of a front that it is smeared over. A contact widens with the cube root of its path."""
    return max(_SHOCK_CELLS, round(min(steps, _CROSSINGS * cells) ** (1 / 3)))


def local_errors(profiles: Sequence[Array], reach: int, has_fronts: bool) -> Array:
    """Over the finest grid, whose fronts have this reach. Unless it is known to have some, the changes tell."""
    coarse, middle, fine = profiles
    before, latest = np.abs(_halved(middle - _halved(coarse))), np.abs(fine - _halved(middle))
    smooth = np.all([size(latest, -1) < _SMOOTH * size(before, -1) for size in (np.sum, np.max)], axis=0)[..., None]
    smooth &= not has_fronts
    near = tail(greatest(before, reach), greatest(latest, reach), np.where(smooth, 4, 2))
    # A hump that a front has shed gets narrower with the cells, but no lower, so the grids agree on its crest.
    wide = tail(_typical(before, _WIDE * reach), _typical(latest, _WIDE * reach), np.where(smooth, 4, 1))
    errors = np.where(smooth, 1, _WITH_FRONTS) * np.max([near, wide, SAFETY * _widened(latest, reach)], axis=0)
    jumps = _range(fine, reach) > PERSISTS * _halved(_range(middle, reach))
    return np.where(jumps, np.maximum(errors, spread(fine, reach)), errors)


def tail(before: Array, latest: Array, shrinking: Array | float = 2.0) -> Array:
    """What the changes still to come can add up to, from the sizes of the last two.

    The last is never taken to be less than the one before over `shrinking`, which is 2 at first order.
    """
    ratio = np.minimum(latest / np.maximum(before, TINY), _SLOWEST)
    return SAFETY * np.maximum(latest * np.maximum(ratio / (1 - ratio), 1), before / shrinking)


def _typical(changes: Array, reach: int) -> Array:
    from scipy.ndimage import percentile_filter

    size = min(2 * reach + 1, changes.shape[-1])
    return np.apply_along_axis(percentile_filter, -1, changes, _TYPICAL, size)  # which is fast in one dimension alone


def _widened(changes: Array, reach: int) -> Array:
    """A change that holds over some width may be a front that has moved so far, and will move as far again."""
    widened, half = changes, max(reach // 2, 1)
    while (half := 2 * half) < changes.shape[-1] // 4:
        widened = np.maximum(widened, greatest(-greatest(-changes, half), 4 * half))
    return widened


def _range(profiles: Array, reach: int) -> Array:
    return greatest(profiles, reach) + greatest(-profiles, reach)


def _halved(profiles: Array) -> Array:
    """On the next finer grid."""
    finer = np.repeat(profiles, 2, axis=-1)[..., :-1]
    finer[..., 1::2] = (profiles[..., :-1] + profiles[..., 1:]) / 2
    return finer
