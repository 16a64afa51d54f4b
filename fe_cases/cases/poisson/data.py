"""The problem's formulas, at points of a mesh."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fe_cases.cases.poisson.geometry import switches
from fe_cases.cases.poisson.problem import Poisson
from fe_cases.core import parallel
from fe_cases.core.arrays import Array
from fe_cases.core.errors import InputError, place
from fe_cases.core.expression import expression, in_plane
from fe_cases.fem.sites import Cells


@dataclass(frozen=True)
class Data:
    """Points are [row, point, 2] from the origin, with a region or a mark for each row."""

    problem: Poisson
    origin: Array
    materials: Array  # for each region, its entry of `regions`, or -1
    entries: Array  # for each mark, its entry of `boundaries`, or -1; the last item is for no mark

    @cached_property
    def fixed(self) -> Array:
        """For each mark, whether it has a value."""
        return np.array([*(boundary.value is not None for boundary in self.problem.boundaries), False])[self.entries]

    def formulas(self, key: str) -> list[float | str]:
        """Of "coefficient", "source" or "boundary", by entry, and then the default."""
        if key == "boundary":
            return [*(b.flux or b.value or 0.0 for b in self.problem.boundaries), 0.0]
        return [*(getattr(region, key) for region in self.problem.regions), float(key == "coefficient")]

    def varies(self, key: str) -> bool:
        return any(expression(formula, "x", "y").uses for formula in self.formulas(key))

    def coefficient(self, regions: Array, points: Array) -> Array:
        k = self._evaluated("coefficient", self.materials[regions], points)
        if (k > 0).all():
            return k
        # A coefficient may vanish on an edge, and the points of the smallest cells may round onto it.
        visible = np.ptp(points, axis=1).max(axis=1) > 1e-10 * np.abs(points + self.origin).max()
        faulty = (k <= 0) & visible[:, None]
        if faulty.any():
            row, point = np.argwhere(faulty)[0]
            key, where = f"regions.{self.materials[regions[row]]}.coefficient", place(points[row, point] + self.origin)
            raise InputError(f"{key}: it should be positive, and is {k[row, point]:.3g} at {where}")
        return np.where(k > 0, k, 1e-14 * k.max(initial=0))

    def source(self, regions: Array, points: Array) -> Array:
        return self._evaluated("source", self.materials[regions], points)

    def boundary(self, marks: Array, points: Array) -> Array:
        """The value or the flux."""
        return self._evaluated("boundary", self.entries[marks], points)

    def _evaluated(self, key: str, entries: Array, points: Array) -> Array:
        formulas = self.formulas(key)
        parsed = [expression(formula, "x", "y") for formula in formulas]
        constants = np.array([0.0 if formula.uses else formula() for formula in parsed])
        values = np.repeat(constants[entries, None], points.shape[1], axis=1)
        for entry in (entry for entry, formula in enumerate(parsed) if formula.uses):
            name = f"boundaries.{entry}" if key == "boundary" else f"regions.{entry}.{key}"
            values[entries == entry] = in_plane(formulas[entry], points[entries == entry] + self.origin, name)
        return values


def unfollowed(data: Data, cells: Cells, k: Array, f: Array) -> float:
    """The share of the data that no polynomial can follow, in cells that a formula's switch runs through."""
    share, plane = 0.0, np.linalg.qr(np.c_[np.ones(len(cells.reference)), cells.reference])[0]
    for key, values in (("coefficient", k), ("source", f)):
        cut = np.zeros(len(cells.cells), bool)
        for entry, formula in enumerate(data.formulas(key)):
            for switch in switches(formula, data.origin):
                signs = switch(cells.points) > 0
                cut |= (data.materials[cells.regions] == entry) & (signs != signs[:, :1]).any(axis=1)
        if any(parallel.gathered(cut.any())):
            misfit = np.abs(values - values @ plane @ plane.T) * cut[:, None]
            natural = (
                values if key == "coefficient" else max(cells.integral(np.abs(values)), 1e-300) / cells.integral(1.0)
            )
            share += float(cells.integral(misfit / natural) / cells.integral(1.0))
    return share
