"""The greatest value of a function, between its nodes."""

import numpy as np

from fe_cases.core import parallel
from fe_cases.core.arrays import Array, pair
from fe_cases.fem.space import Space
from fe_cases.meshing.mapping import clipped, lattice

_PATTERN = pair(*np.meshgrid(*2 * [np.linspace(-1, 1, 7)])).reshape(-1, 2)


def peak(space: Space, u: Array, skipped: Array) -> float:
    """By a shrinking pattern search in the likeliest cells, leaving out those that a mask of the whole mesh names."""
    nodal = u[space.nodes[~skipped[space.cells]]]
    best = float(nodal.max(initial=-np.inf))
    nodal = nodal[nodal.max(axis=1) + np.ptp(nodal, axis=1) / space.degree > best]
    grid = lattice(3 * space.degree)[0]
    samples = nodal @ space.element.tables(grid)[0].T
    # The highest cells, and those in which the most could hide between two samples.
    tops, hidden = samples.max(axis=1), np.ptp(samples, axis=1) / (3 * space.degree) ** 2
    likely = np.union1d(np.argsort(-tops)[:10], np.argsort(-tops - hidden)[:10])
    likely = likely[(tops + 4 * hidden)[likely] >= tops.max(initial=best)]
    nodal, values, centers = nodal[likely], tops[likely], grid[samples[likely].argmax(axis=1)]
    reach = np.full(len(likely), 0.5 / space.degree)
    for _ in range(60):
        if not len(nodal):
            break
        tried = clipped(centers[:, None] + reach[:, None, None] * _PATTERN)
        found = (space.element.values(tried) @ nodal[..., None])[..., 0]
        choice = found.argmax(axis=1)
        gained = found.max(axis=1) > values
        centers, values = tried[np.arange(len(tried)), choice], found.max(axis=1)
        reach = np.where(gained & (np.abs(_PATTERN[choice]).max(axis=1) == 1), reach, reach / 4)
        best = max(best, float(values.max()))
        going = (reach > 2e-7) & (values + np.ptp(found, axis=1) >= best)
        nodal, centers, reach, values = nodal[going], centers[going], reach[going], values[going]
    return max(parallel.gathered(best))
