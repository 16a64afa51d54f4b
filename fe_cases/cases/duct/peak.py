"""The greatest value of w: scan a grid of lines, then close in on each top that may be the highest."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import ndimage

from fe_cases.cases.duct.problem import Duct, short_side
from fe_cases.cases.duct.walls import Side, inset, sides, wall_edges
from fe_cases.core.arrays import Array
from fe_cases.core.method import Value

type Surface = Callable[[Array, Array], Array]  # w at each x and each y, indexed [i, j]

_FLAT = 1e-12  # of the greatest magnitude: lesser differences are taken for round-off
_TOPS = 64
_OFF_WALL = np.array([1e-6, 1e-4, 1e-2])  # of the short side: a top may lie just off a wall that holds a value
_WALL_SAMPLES = 4097  # many, as they cost only a formula's values
_RESOLUTION = 1e-10  # between places closer than this, round-off decides which is higher
_WINDOW = np.linspace(-1, 1, 7)  # a third as wide, the next window reaches the neighbours of the best sample
_MOVES, _GROWTH = 200, 1.5  # of the window: most are for a walk along a ridge, on which it grows


def maximum(problem: Duct, surface: Surface, x: Array, y: Array) -> Value:
    """The lines must be close enough to show every top."""
    floor, where = highest_wall(problem)
    x, y = (
        _distinct(np.r_[lines, at, -1 + reach * _OFF_WALL, 1 - reach * _OFF_WALL])
        for lines, at, reach in zip((x, y), where, short_side(problem), strict=True)
    )
    w = surface(x, y)
    open_to = np.ones(w.shape, dtype=bool)
    for side in sides(problem):
        open_to.swapaxes(0, side.across)[min(-side.end, 0)] &= not side.held
    return _search(surface, x, y, w, open_to, floor)[0]


@lru_cache(maxsize=16)
def highest_wall(problem: Duct) -> tuple[float, Array]:
    """The least upper bound of the values that the walls hold, and its place."""
    return max((_highest(side) for side in sides(problem) if side.held), key=lambda found: found[0])


def _highest(side: Side) -> tuple[float, Array]:
    def data(along: Array, across: Array) -> Array:
        values = side.unchecked(along)
        return np.where(np.isfinite(values), values, least)[:, None] + across

    ends, line = wall_edges(side), np.zeros(1)
    least = side(inset(ends)).min()
    along = np.unique(np.r_[np.linspace(-1, 1, _WALL_SAMPLES), ends, inset(ends)])
    top, at = _search(data, along, line, data(along, line), np.ones((len(along), 1), dtype=bool), -np.inf)
    return float(np.asarray(top.value)), side.points(at)


def _search(surface: Surface, x: Array, y: Array, w: Array, open_to: Array, best: float) -> tuple[Value, float]:
    """The maximum, and its x if it beats `best`. A plateau counts as one top."""
    flat, at = _FLAT * np.abs(w).max(), 0.0
    labels, count = ndimage.label(open_to & (w >= ndimage.maximum_filter(w, 3) - flat), np.ones((3, 3)))
    hope = 2 * w - ndimage.minimum_filter(w, 3)
    tops = sorted(ndimage.maximum_position(w, labels, range(1, count + 1)) if count else [], key=lambda ij: -hope[ij])
    for i, j in tops[:_TOPS]:
        if hope[i, j] > best:
            reach = np.array([np.diff(v[max(k - 1, 0) : k + 2]).max(initial=0) for v, k in ((x, i), (y, j))])
            best, at = max((best, at), _refine_peak(surface, np.array([x[i], y[j]]), reach, best, flat))
    untried = max((hope[ij] - best for ij in tops[_TOPS:]), default=0)
    return Value(best, noise=flat + max(untried, 0)), at


def _refine_peak(surface: Surface, centre: Array, reach: Array, rival: float, flat: float) -> tuple[float, float]:
    last, top = _RESOLUTION * reach.max(), -np.inf
    for _ in range(_MOVES):
        x, y = np.clip(centre[:, None] + reach[:, None] * _WINDOW, -1, 1)
        w = surface(x, y)
        i, j = np.unravel_index(w.argmax(), w.shape)
        # On a slanting ridge the top may lie beyond the window, which then moves and grows.
        beyond = w[i, j] > w[1:-1, 1:-1].max() + flat
        centre, top = np.array([x[i], y[j]]), w[i, j]
        if not beyond and (np.ptp(w) <= flat or top + np.ptp(w) < rival or reach.max() <= last):
            break
        reach = reach * _GROWTH if beyond else reach / 3
    return float(top), float(centre[0])


def _distinct(lines: Array) -> Array:
    """Sorted, without lines so close to the one before that round-off would decide which is higher."""
    lines = np.unique(lines)
    return np.r_[lines[:-1][np.diff(lines) > _RESOLUTION], 1.0]
