"""The nodes where u is given, and the flux through each named boundary, from what the equations leave over there."""

import numpy as np

from fe_cases.cases.poisson.data import Data
from fe_cases.cases.poisson.layout import Layout
from fe_cases.cases.poisson.problem import name_of
from fe_cases.core import parallel
from fe_cases.core.arrays import EPSILON, Array
from fe_cases.core.method import Value
from fe_cases.fem.space import Space


class Held:
    """The nodes with a given value. One that two sides share belongs half to each."""

    def __init__(self, space: Space, data: Data) -> None:
        fixed = data.fixed[space.mesh.marks]
        self.cells, side = np.nonzero(fixed[space.cells])
        marks, local = space.mesh.marks[space.cells[self.cells], side], space.element.on_side[side]
        self.nodes, self.entries = space.nodes[self.cells[:, None], local], data.entries[marks]
        points = space.mapping.points(space.cells[self.cells], space.element.nodes[local])
        given = parallel.on_all(lambda: data.boundary(marks, points))
        counts, sums = space.added(
            np.array([np.bincount(self.nodes.ravel(), a.ravel(), space.size) for a in (1 + 0 * given, given)], float)
        )
        self.mask, self.values, self.shares = counts > 0, sums / np.maximum(counts, 1), 1 / counts[self.nodes]
        self.top = max(parallel.gathered(float(given.max(initial=-np.inf))))
        self.base = float(np.clip(0, min(parallel.gathered(float(given.min(initial=np.inf)))), self.top))
        self.vertices = np.isin(
            np.arange(len(space.mesh.points)), [space.mesh.cells[fixed], np.roll(space.mesh.cells, -1, 1)[fixed]]
        )

    def totals(self, nodal: Array, count: int) -> Array:
        """By entry, of numbers [side, node]."""
        return parallel.summed(np.bincount(self.entries, np.sum(nodal * self.shares, axis=1), count))


def fluxes(
    plan: Layout, held: Held, given: Array, leftover: Array, k: Array, w: Array, noise: float
) -> dict[str, Value]:
    names, count = np.array([name_of(boundary) for boundary in plan.data.problem.boundaries]), len(given)
    totals = given + held.totals(leftover[held.nodes], count)
    scale = float(np.sum(np.abs(given) + held.totals(np.abs(leftover[held.nodes]), count))) / 2
    round_off = 8 * EPSILON * held.totals(k[held.cells, None] * np.abs(w[held.nodes]), count)
    # Where two values meet, what leaves one enters the other: only a name that covers both has a finite flux.
    endless = {name for _, entries in plan.jumps if len(pair := set(names[list(entries)])) > 1 for name in pair}
    return {
        f"flux.{name}": Value(
            np.nan if name in endless else totals[names == name].sum(),
            scale,
            noise=noise * scale + round_off[names == name].sum(),
        )
        for name in dict.fromkeys(names.tolist())
    }
