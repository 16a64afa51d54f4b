"""The vector potential on one mesh. For every v,

    integral flux(grad A) . grad v + the open boundary's term = integral mu0 J v.

Far away, A is the background's potential less mu0 I log(r) / 2 pi. Its mean on the boundary is zero.
"""

import math

import numpy as np

from fe_cases.cases.magnet.layout import Layout
from fe_cases.core import parallel
from fe_cases.core.arrays import Array, dot
from fe_cases.fem.exterior import Exterior
from fe_cases.fem.newton import downhill, newton
from fe_cases.fem.sites import Cells
from fe_cases.fem.space import Space
from fe_cases.fem.system import System
from fe_cases.geometry.curves import Arc


class Potential:
    """`values` is A, once `solve` has run. `density` is mu0 J by region."""

    def __init__(self, layout: Layout, space: Space) -> None:
        self.layout, self.space, self.materials = layout, space, layout.materials
        mesh, materials = space.mesh, layout.materials
        assert isinstance(mesh.curves[0], Arc)
        self.boundary = mesh.curves[0]
        self.exterior = Exterior(space, self.boundary, mesh.marks == 0)
        self.source = materials.background, -materials.net_current / (2 * math.pi)
        self.coupling = self.exterior.coupling(grounded=True)
        saturates = materials.steel[mesh.regions] >= 0
        self.linear, self.iron = Cells(space, where=~saturates), Cells(space, 4, saturates)
        self.saturates = bool(saturates.any())
        self.parts = (self.linear, self.iron)
        areas = parallel.summed(
            sum(np.bincount(part.regions, part.weights.sum(axis=1), materials.air + 1) for part in self.parts)
        )
        self.density = np.divide(materials.currents, areas, out=np.zeros(len(areas)), where=areas > 0)
        self._load = self.exterior.load(*self.source) + sum(p.load(self.density[p.regions, None]) for p in self.parts)
        self.values, self.doubt = np.zeros(space.size), 0.0

    def solve(self, tolerance: float, start: Array | None) -> None:
        space, materials = self.space, self.materials
        matrices = np.empty((len(space.cells), *space.nodes.shape[1:] * 2))
        matrices[self.linear.cells] = self.linear.stiffness(materials.initial[self.linear.regions, None])

        def linearised(u: Array) -> System:
            if len(self.iron.cells):
                tangent = materials.tangent(self.iron.regions, self.iron.gradients(u))
                matrices[self.iron.cells] = self.iron.stiffness(tangent)
            free = np.zeros(space.size, bool)
            return System(space, matrices, free, coupling=self.coupling, petsc=self.layout.problem.fem.petsc)

        def settled(u: Array, step: Array) -> bool:
            # The step is taken even so, and leaves about its square.
            change, size = (self.mean_square(each, self.iron) for each in (step, u))
            limit = min(max(tolerance, 1e-8), 1e-5)
            return change <= limit**2 * max(size, 1e-6 * self.mean_square(u, self.linear))

        if self.saturates:
            start = self.values if start is None else start
            self.values = newton(space, start, self.residual, linearised, downhill(self.residual), settled, 200)
            return
        with linearised(self.values) as system:
            self.values = system.solve(-self.residual(self.values))
            self.doubt = system.doubt

    def residual(self, u: Array) -> Array:
        loads, matrix = self.coupling
        inside = sum(part.flux_load(self.materials.flux(part.regions, part.gradients(u))) for part in self.parts)
        return inside + parallel.summed(loads @ u) @ matrix @ loads - self._load

    def energy(self) -> float:
        """Of the whole plane, where that is finite."""
        loads, matrix = self.coupling
        moments = parallel.summed(loads @ self.values)
        inside = sum(p.integral(self.materials.energy(p.regions, p.gradients(self.values))) for p in self.parts)
        return float(inside + moments[1:] @ matrix[1:, 1:] @ moments[1:] / 2)

    def outside(self, points: Array) -> tuple[Array, Array]:
        """A and its gradient beyond the boundary."""
        return self.exterior.outside(points, self.values, *self.source)

    @staticmethod
    def mean_square(u: Array, cells: Cells) -> float:
        """Of the gradient."""
        g = cells.gradients(u)
        return float(cells.integral(dot(g, g)) / cells.integral(1.0))
