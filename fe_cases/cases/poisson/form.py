"""The weak form of Poisson's equation on one space:

    integral coefficient grad u . grad v = integral source v + boundary integral flux v

for every v that vanishes where u is given.
"""

import numpy as np

from fe_cases.cases.poisson.data import Data
from fe_cases.cases.poisson.fluxes import Held
from fe_cases.core import parallel
from fe_cases.core.arrays import Array, cross, norm
from fe_cases.core.method import Level
from fe_cases.fem.peak import peak
from fe_cases.fem.sites import Cells, Sides
from fe_cases.fem.solver import PetscOptions
from fe_cases.fem.space import Space
from fe_cases.fem.system import System

_SLENDER = 60  # a cell's length over its height


class WeakForm:
    """It is solved for w = u - held.base, since a large constant would only cost digits."""

    def __init__(self, space: Space, data: Data) -> None:
        self.space, self._data, marks = space, data, space.mesh.marks
        varying = data.varies("coefficient") or data.varies("source")
        self.cells = cells = Cells(space, 4 if varying or space.mesh.curved.any() else -1)
        self.held, self._free = Held(space, data), Sides(space, (data.entries[marks] >= 0) & ~data.fixed[marks])
        points = cells.points if varying else np.zeros((len(cells.cells), 1, 2))  # a constant needs no more
        self.k, self.f, self._inflow = parallel.on_all(
            lambda: (
                data.coefficient(cells.regions, points),
                data.source(cells.regions, points),
                data.boundary(self._free.marks, self._free.points),
            )
        )
        self.load = cells.load(self.f) + self._free.load(self._inflow)

    def solved(self, petsc: PetscOptions) -> tuple[Array, float]:
        """w, and the relative error that round-off may have left in it."""
        with System(self.space, self.cells.stiffness(self.k), self.held.mask, petsc=petsc) as system:
            w, doubt = system.solve(self.load, self.held.values - self.held.base), system.doubt
            # A sliver's matrix loses its weak direction to round-off; a residual from gradients does not.
            sides = self.space.mesh.sides
            slender = np.any(norm(sides).max(axis=1) ** 2 > _SLENDER * cross(sides[:, 0], sides[:, 1]))
            for _ in range(2 if slender else 0):
                step = system.solve(self.load - self.cells.flux_load(self.k[..., None] * self.cells.gradients(w)))
                w = w + step
                moved, size = np.max(parallel.gathered([np.abs(a).max(initial=0.0) for a in (step, w)]), axis=0)
                doubt = float(moved / max(size, 1e-300))
        return w, doubt

    def inflows(self) -> Array:
        """The given fluxes, by entry."""
        totals = np.sum(self._free.weights * self._inflow, axis=1)
        count = len(self._data.problem.boundaries)
        return parallel.summed(np.bincount(self._data.entries[self._free.marks], totals, count))

    def maximum(self, w: Array, level: Level, jumps: list[Array]) -> float:
        mesh, held = self.space.mesh, self.held
        fed = any(parallel.gathered(bool((self.f > 0).any() or (self._inflow > 0).any())))
        if not (fed or self._data.varies("boundary")):
            return held.top  # by the maximum principle
        # The cells at a tip of a fixed wall overshoot at every level. A mild corner may hide the true peak.
        innermost = ((mesh.strength > 0.55) & held.vertices)[mesh.cells].any(axis=1) & bool(level.layers)
        tiny = norm(mesh.sides).max(axis=1) < 1e-5 * mesh.extent
        for where in jumps:
            innermost |= tiny & (norm(mesh.points[mesh.cells[:, 0]] + mesh.origin - where) < 1e-4 * mesh.extent)
        return max(held.base + peak(self.space, w, innermost), held.top)
