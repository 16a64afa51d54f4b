"""The greatest value of a function, between its nodes."""

import numpy as np

from fe_cases.core import parallel
from fe_cases.core.arrays import Array, pair
from fe_cases.discrete.space import Space
from fe_cases.meshing.mapping import clipped, lattice

_DENSITY = 3  # samples along a side for each degree, in the first look at every cell
_LIKELIEST = 10  # cells that are searched, by each of two measures
_HIDDEN = 4  # times the estimate of what can hide between two samples: room for it to be wrong
_MOST_STEPS = 60
_CLOSE = 2e-7  # of a cell: a smooth top is then known to its square, which is round-off
_PATTERN = pair(*np.meshgrid(*2 * [np.linspace(-1, 1, 7)])).reshape(-1, 2)


def peak(space: Space, u: Array, skipped: Array) -> float:
    """By a shrinking pattern search in the likeliest cells, leaving out those that a mask of the whole mesh names."""
    nodal = u[space.nodes[~skipped[space.cells]]]
    best = float(nodal.max(initial=-np.inf))
    nodal = nodal[nodal.max(axis=1) + np.ptp(nodal, axis=1) / space.degree > best]
    grid = lattice(_DENSITY * space.degree)[0]
    samples = nodal @ space.element.tables(grid)[0].T
    # The highest cells, and those in which the most could hide between two samples.
    tops, hidden = samples.max(axis=1), np.ptp(samples, axis=1) / (_DENSITY * space.degree) ** 2
    likely = np.union1d(np.argsort(-tops)[:_LIKELIEST], np.argsort(-tops - hidden)[:_LIKELIEST])
    likely = likely[(tops + _HIDDEN * hidden)[likely] >= tops.max(initial=best)]
    nodal, values, centers = nodal[likely], tops[likely], grid[samples[likely].argmax(axis=1)]
    reach = np.full(len(likely), 0.5 / space.degree)
    for _ in range(_MOST_STEPS):
        if not len(nodal):
            break
        tried = clipped(centers[:, None] + reach[:, None, None] * _PATTERN)
        found = (space.element.values(tried) @ nodal[..., None])[..., 0]
        choice = found.argmax(axis=1)
        gained = found.max(axis=1) > values
        centers, values = tried[np.arange(len(tried)), choice], found.max(axis=1)
        reach = np.where(gained & (np.abs(_PATTERN[choice]).max(axis=1) == 1), reach, reach / 4)
        best = max(best, float(values.max()))
        going = (reach > _CLOSE) & (values + np.ptp(found, axis=1) >= best)
        nodal, centers, reach, values = nodal[going], centers[going], reach[going], values[going]
    return max(parallel.gathered(best))
